"""The unit cell, and windows cut from its lattice."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from rmm.errors import InputError
from rmm.geometry.shapes import Shape
from rmm.tensors import Array, Indices
from rmm.tensors.planes import density_of, solid_key, solid_labels
from rmm.tensors.voigt import check_tensor

#: Outlines closer than this, in cell heights, touch.
TOUCHING = 4e-6
# The most that a cell's width and height may differ, as a factor.
_LONGEST = 20
#: A shape's extent, in the longer of the two.
SMALLEST_SHAPE, LARGEST_SHAPE = 1e-4, 4


@dataclass(frozen=True, eq=False)
class Inclusion:
    """A shape at `position` from the cell's centre, filled with tensor `material`, or void if None."""

    shape: Shape
    material: Array | None
    position: tuple[float, float] = (0.0, 0.0)


@dataclass(frozen=True)
class Window:
    """A rectangle `width` × `edge` about `centre`, in cell heights, turned by `angle` degrees.

    The cell itself is the `periodic` one, whose opposite edges are meshed alike.
    """

    edge: float = 1.0
    centre: tuple[float, float] = (0.0, 0.0)
    angle: float = 0.0
    width: float = 1.0
    periodic: bool = False
    stagger: bool = False

    def cuts(self) -> tuple[Array, Array]:
        """The x and the y of the lines along which specimens are cut, in the window's own axes."""
        across = np.array([-0.5, 0.0, 0.5] if self.stagger else [-0.5, 0.5])
        return across * self.width, np.array([-0.5, 0.5]) * self.edge

    def on_cuts(self, points: Array) -> Array:
        """On how many cuts each point x + iy lies."""
        across, up = self.cuts()
        return (across[:, None] == points.real).sum(axis=0) + (up[:, None] == points.imag).sum(axis=0)

    def neighbours(self) -> Array:
        """The shifts x + iy to the cell itself and to those around it."""
        if not self.periodic:
            return np.zeros(1, dtype=complex)
        rows = np.array([0, -1, 1])
        return ((rows[:, None] + self.stagger * rows / 2) * self.width + 1j * rows).ravel()


# Centres count in widths and heights from the first inclusion, so that they do not depend on the cut.
_WINDOWS = {
    "centred": ((0.0, 0.0), 0.0),
    "corner": ((0.5, 0.5), 0.0),
    "rotated_centred": ((0.0, 0.0), 45.0),
    "rotated_corner": ((0.5, 0.5), 45.0),
    "shifted_x": ((0.5, 0.0), 0.0),
    "shifted_y": ((0.0, 0.5), 0.0),
    "rotated_shifted": ((0.5, 0.0), 45.0),
}


@dataclass(frozen=True, eq=False)
class Cell:
    """A rectangle `width` × `edge` of tensor `matrix`, or void if None, with inclusions that wrap round.

    A later inclusion covers an earlier one. With `stagger`, every second row is shifted by half a width.
    `offset` moves the pattern under the cut. Curves as tight as the radius `fillet` are meshed for their
    peak stress, which needs smaller elements than the stiffness does.
    """

    edge: float
    matrix: Array | None
    inclusions: Sequence[Inclusion] = ()
    _: KW_ONLY
    width: float | None = None
    stagger: bool = False
    offset: tuple[float, float] = (0.0, 0.0)
    fillet: float = 0.0

    def __post_init__(self) -> None:
        if not 0 < self.edge < np.inf:
            raise InputError(f"the cell's edge must be positive, not {self.edge}")
        if not 1 / _LONGEST <= round(self.aspect, 9) <= _LONGEST:
            raise InputError(
                f"width is {self.aspect:.3g} times the height, outside 1/{_LONGEST} to {_LONGEST}: check its units"
            )
        _require_point(self.offset, "offset")
        _require_material(self.matrix, "matrix")
        for number, inclusion in enumerate(self.inclusions):
            _require_point(inclusion.position, f"inclusions[{number}].position")
            _require_material(inclusion.material, f"inclusions[{number}].material")
            low, high = np.reshape(inclusion.shape.outline().bounds, (2, 2))
            extent = (high - low).max() / (self.edge * max(self.aspect, 1))
            if not SMALLEST_SHAPE <= round(extent, 9) <= LARGEST_SHAPE:
                raise InputError(
                    f"inclusions[{number}] spans {extent:.3g} cell edges, "
                    f"outside {SMALLEST_SHAPE:g} to {LARGEST_SHAPE}: check its units"
                )

    @property
    def aspect(self) -> float:
        """The width over the height."""
        return 1.0 if self.width is None else self.width / self.edge

    def fillings(self) -> list[Array | None]:
        """Each phase's material as it was given. Phase 0 is the matrix."""
        return [self.matrix, *(inclusion.material for inclusion in self.inclusions)]

    def tensors(self) -> Array:
        """Each phase's tensor, zero for a void."""
        return np.array([np.zeros((3, 3)) if material is None else material for material in self.fillings()])

    def densities(self) -> Array:
        """Each phase's density: zero for a void, and NaN where none is given."""
        return np.array([density_of(material) if solid_key(material) else 0 for material in self.fillings()])

    def materials(self) -> Indices:
        """A label for each phase, equal for those of one tensor and density."""
        return solid_labels(self.fillings())

    def frame(self) -> Window:
        """The cell itself."""
        return Window(width=self.aspect, periodic=True, stagger=self.stagger)

    def has_window(self, name: str) -> bool:
        """Turned by 45°, a window holds whole periods only of square cells that are not staggered."""
        if name not in _WINDOWS:
            raise InputError(f"unknown window {name!r}; choose from {', '.join(_WINDOWS)}")
        return not _WINDOWS[name][1] or (abs(self.aspect - 1) < TOUCHING and not self.stagger)

    def window(self, name: str) -> Window:
        """The named window, with its centre counted from the cell's."""
        if not self.has_window(name):
            raise InputError(f"the window {name} exists only for square cells that are not staggered")
        centre, angle = _WINDOWS[name]
        origin = np.add(self.inclusions[0].position if self.inclusions else 0.0, self.offset)
        x, y = origin / self.edge + np.multiply(centre, (self.aspect, 1))
        return Window(2**0.5, (x, y), angle, 2**0.5) if angle else Window(1.0, (x, y), width=self.aspect)


def _require_material(material: Array | None, name: str) -> None:
    if material is not None and np.any(material):
        check_tensor(np.asarray(material, dtype=float), name)


def _require_point(point: tuple[float, float], name: str) -> None:
    if np.shape(point) != (2,) or not np.isfinite(point).all():
        raise InputError(f"{name} must be two finite numbers (x, y), not {point}")
