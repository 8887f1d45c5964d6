"""The unknowns of a material for waves. Any values keep C_macro, the symmetry and positive energies.

Units are the cell, the mean density and a modulus of C_macro. A tensor is given by its principal values, and by
the angles that mix its principal modes. A micro-inertia is given by the cut-off that it makes with its stiffness,
since the bands often fix that ratio and neither of its terms.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rmm.continuum.material import Material
from rmm.identification.parameters import matrix_function
from rmm.tensors import Array
from rmm.tensors.symmetry import MANDEL
from rmm.waves.dispersion import WaveMaterial, block_diagonal
from rmm.waves.rays import Rays

_MODES = ("dilatation", "distortion", "shear")
CUT_OFF = "cut-off"
# An angle's unknown is 4^(angle/step), so that an open one is rounded to a multiple of this step, in degrees.
_ANGLE_STEP = 22.5
_ROUNDED = "the bands fix it only roughly, so it is rounded"
_TENSORS = ("C_micro", "J_micro", "T_e")
_MIXED = {"isotropic": [], "cubic": [], "orthotropic": [(0, 1)], "anisotropic": [(0, 1), (0, 2), (1, 2)]}
# About the rotary inertia of a cell, over its mass.
_GYRATION = 1 / 16


class WaveParameter(NamedTuple):
    """A fitted one has a linearised `standard_error`. One that was set has a `reason` instead."""

    value: float
    standard_error: float
    units: str
    reason: str


class _Group(NamedTuple):
    """Unknowns whose names differ in their `endings`. A value of one is `size` of the `units`."""

    endings: list[str]
    rule: float
    units: str
    size: float = 1.0


@dataclass(frozen=True, eq=False)
class _Terms:
    """Each is by (set of values, …)."""

    C_e: Array
    C_micro: Array
    mu_c: Array
    curvature: Array
    J_micro: Array
    J_c: Array
    T_e: Array
    T_c: Array
    J_curl: Array


class WaveUnknowns:
    def __init__(self, rays: Rays) -> None:
        self._rays, self._mixed = rays, _MIXED[rays.symmetry.name]
        # Between the two softest principal moduli, which in a lattice may differ a thousandfold.
        self._modulus = float(np.sqrt(np.linalg.eigvalsh(rays.C_macro * MANDEL)[:2].prod())) / 2
        #: The frequency of a unit ω.
        self.hertz = float(np.sqrt(self._modulus / rays.density) / (2 * np.pi * rays.cell))
        self._modes = rays.symmetry.modes().T
        self._root = matrix_function(rays.C_macro / self._modulus * MANDEL, np.sqrt) @ self._modes
        groups = self._groups()
        self._group_of = {name + end: group for name, group in groups.items() for end in group.endings}
        self.names = list(self._group_of)
        #: The places of each group's unknowns. One that symmetry repeats is there twice.
        self.places = {
            name: [self.names.index(name + end) for end in group.endings] for name, group in groups.items()
        }
        self.rules: Array = np.log([each.rule for each in self._group_of.values()])

    def material(self, logs: Array) -> WaveMaterial:
        """In SI."""
        terms, modulus, cell = self._terms(logs[None]), self._modulus, self._rays.cell
        inertia = self._rays.density * cell**2
        return WaveMaterial(
            Material(
                self._rays.C_macro,
                modulus * terms.C_micro[0],
                modulus * cell**2 * terms.curvature[0],
                modulus * terms.mu_c.item(),
            ),
            self._rays.density,
            inertia * terms.J_micro[0],
            inertia * terms.J_c.item(),
            inertia * terms.T_e[0],
            inertia * terms.T_c.item(),
            inertia * cell**2 * terms.J_curl[0],
        )

    def parameter(self, name: str, log: float, error: float) -> WaveParameter:
        """In SI, or in degrees. The `error` of its logarithm is NaN if it was set."""
        group = self._group_of[name]
        if group.units == "degree":
            value, error = _angle(np.array([log, error]))
        else:
            value, error = group.size * np.exp(log) * np.array([1, error])
        return WaveParameter(float(value), float(error), group.units, _ROUNDED if np.isnan(error) else "")

    def energies(self, logs: Array) -> tuple[Array, Array]:
        """For many sets of values at once, which may be complex: their `moduli` and their `inertias`."""
        terms = self._terms(logs)
        moduli = [terms.C_e, terms.C_micro, terms.mu_c, terms.curvature]
        inertias = [np.ones((len(logs), 2)), terms.J_micro, terms.J_c, terms.T_e, terms.T_c, terms.J_curl]
        return block_diagonal(moduli), block_diagonal(inertias)

    def _groups(self) -> dict[str, _Group]:
        rays, symmetry = self._rays, self._rays.symmetry
        modes = [
            f", {mode}"
            for mode in (_MODES[0], "shear" if symmetry.name == "isotropic" else _MODES[1], "shear")
        ]
        by_row = symmetry.name in ("orthotropic", "anisotropic") and not symmetry.angle
        rows = [", row x", ", row y"] if by_row else ["", ""]
        pairs = [f", {_MODES[i]} with {_MODES[j]}" for i, j in self._mixed]
        optic = float(np.exp(np.log(rays.frequencies[0, 0, 2:]).mean())) / self.hertz
        inertia = rays.density * rays.cell**2
        return {
            CUT_OFF: _Group([*modes, ", rotation"], optic, "Hz", self.hertz),
            "C_micro/C_e": _Group(modes, 1, "1"),
            "mu_c": _Group([""], 1, "Pa", self._modulus),
            "curvature": _Group(rows, _GYRATION, "N", self._modulus * rays.cell**2),
            "curl frequency": _Group(rows, optic, "Hz", self.hertz),
            "T_e": _Group(modes, _GYRATION, "kg/m", inertia),
            "T_c": _Group([""], _GYRATION, "kg/m", inertia),
        } | {f"mixing in {tensor}": _Group(pairs, 1, "degree") for tensor in _TENSORS}

    def _terms(self, logs: Array) -> _Terms:
        value = {group: np.exp(logs[:, places]) for group, places in self.places.items()}
        turn_C, turn_J, turn_T = (self._turns(logs[:, self.places[f"mixing in {each}"]]) for each in _TENSORS)
        ratios, cut_offs = value["C_micro/C_e"], value[CUT_OFF]
        # A root of C_e + C_micro, which resists P while u is at rest.
        root = self._root @ (turn_C * np.sqrt(2 + ratios + 1 / ratios)[:, None]) @ turn_C.mT
        return _Terms(
            C_e=_tensor(self._root @ turn_C, 1 + 1 / ratios),
            C_micro=_tensor(self._root @ turn_C, 1 + ratios),
            mu_c=value["mu_c"],
            curvature=value["curvature"],
            J_micro=_tensor(root @ turn_J, cut_offs[:, :3] ** -2),
            J_c=value["mu_c"] / cut_offs[:, 3:] ** 2,
            T_e=_tensor(self._modes @ turn_T, value["T_e"]),
            T_c=value["T_c"],
            J_curl=value["curvature"] / value["curl frequency"] ** 2,
        )

    def _turns(self, logs: Array) -> Array:
        """By (set, 3, 3): the modes, turned into each other."""
        turns = np.tile(np.eye(3, dtype=logs.dtype), (len(logs), 1, 1))
        for (i, j), angle in zip(self._mixed, np.pi / 180 * _angle(logs.T), strict=True):
            cos, sin = np.cos(angle)[:, None], np.sin(angle)[:, None]
            first, second = turns[..., i], turns[..., j]
            turns[..., i], turns[..., j] = cos * first + sin * second, cos * second - sin * first
        return turns


def _angle(logs: Array) -> Array:
    """In degrees."""
    return logs * _ANGLE_STEP / np.log(4)


def _tensor(modes: Array, values: Array) -> Array:
    """From Mandel columns and their principal values to Voigt form."""
    return (modes * values[:, None]) @ modes.mT / MANDEL
