"""The symmetry class of a plane elasticity tensor, on any axes."""

from dataclasses import dataclass

import numpy as np

from rmm.tensors import Array
from rmm.tensors.voigt import relative_distance

# Voigt to Mandel: there rotations are orthogonal and matrix functions keep the class.
MANDEL = np.outer([1, 1, np.sqrt(2)], [1, 1, np.sqrt(2)])

_BULK, _DISTORTION, _SHEAR = np.array([[1, 1, 0], [1, -1, 0], [0, 0, np.sqrt(2)]]) / np.sqrt(2)


@dataclass(frozen=True)
class Symmetry:
    """`isotropic`, `cubic`, `orthotropic` or `anisotropic`, with axes turned by `angle` degrees."""

    name: str = "anisotropic"
    angle: float = 0.0

    def modes(self) -> Array:
        """Dilatation, distortion and shear on the axes, as orthonormal Mandel rows."""
        c, s = np.cos(np.radians(2 * self.angle)), np.sin(np.radians(2 * self.angle))
        return np.array([_BULK, c * _DISTORTION + s * _SHEAR, c * _SHEAR - s * _DISTORTION])

    def basis(self) -> Array:
        """Orthonormal Mandel matrices that span the class."""
        modes = self.modes()
        pairs = [(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)]
        dyads = np.array([np.outer(modes[i], modes[j]) + np.outer(modes[j], modes[i]) for i, j in pairs])
        members = {
            "isotropic": np.array([dyads[0], dyads[1] + dyads[2]]),
            "cubic": dyads[:3],
            "orthotropic": dyads[:4],
            "anisotropic": dyads,
        }[self.name]
        return members / np.linalg.norm(members, axis=(1, 2), keepdims=True)

    def project(self, C: Array) -> Array:
        """The nearest tensor of the class."""
        basis = self.basis()
        return np.tensordot(np.tensordot(basis, C * MANDEL), basis, 1) / MANDEL


def detect_symmetry(C: Array, tolerance: float = 1e-8) -> Symmetry:
    """The highest class that holds C to within `tolerance` of its energy under every strain."""
    M = C * MANDEL
    # The tensor's two harmonics turn with twice and four times the angle; either may vanish.
    second = np.arctan2(_BULK @ M @ _SHEAR, _BULK @ M @ _DISTORTION) / 2
    fourth = np.arctan2(2 * _DISTORTION @ M @ _SHEAR, _DISTORTION @ M @ _DISTORTION - _SHEAR @ M @ _SHEAR) / 4
    nearest_fourth = second + (fourth - second + np.pi / 8) % (np.pi / 4) - np.pi / 8
    candidates = [
        Symmetry("isotropic"),
        Symmetry("cubic"),
        Symmetry("cubic", _wrapped(fourth, 45)),
        Symmetry("orthotropic"),
        Symmetry("orthotropic", _wrapped(second, 90)),
        Symmetry("orthotropic", _wrapped(nearest_fourth, 90)),
    ]
    return next((s for s in candidates if relative_distance(s.project(C), C) <= tolerance), Symmetry())


def _wrapped(radians: float, period: float) -> float:
    return float((np.degrees(radians) + period / 2) % period - period / 2)


def symmetrised(fine: Array, coarse: Array) -> tuple[Symmetry, Array, Array]:
    """The class that a computed tensor has within its discretisation error, and both meshes' tensors in it."""
    symmetry = detect_symmetry(fine, float(np.clip(relative_distance(coarse, fine) / 2, 1e-8, 0.01)))
    return symmetry, symmetry.project(fine), symmetry.project(coarse)
