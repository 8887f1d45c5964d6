"""The unit cell, and square windows cut from its lattice."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
import shapely
import shapely.affinity

from rmm.errors import InputError
from rmm.geometry.shapes import Shape, rectangle
from rmm.tensors import Array

# The geometry kernel merges points closer than a tenth of this, in cell edges.
TOUCHING = 1e-6


@dataclass(frozen=True, eq=False)
class Inclusion:
    """A shape at `position` from the cell's centre, filled with tensor `material`, or void if None."""

    shape: Shape
    material: Array | None
    position: tuple[float, float] = (0.0, 0.0)


@dataclass(frozen=True)
class Window:
    """A rectangle `width` × `edge` about `centre`, in cell heights, turned by `angle` degrees."""

    edge: float = 1.0
    centre: tuple[float, float] = (0.0, 0.0)
    angle: float = 0.0
    width: float = 1.0

    def shape(self) -> Shape:
        return rectangle(self.width, self.edge, self.angle)


# Centres count from the first inclusion, so that the windows do not depend on where the lattice is cut.
WINDOWS = {
    "centred": Window(),
    "corner": Window(centre=(0.5, 0.5)),
    "rotated_centred": Window(2**0.5, (0.0, 0.0), 45.0, 2**0.5),
    "rotated_corner": Window(2**0.5, (0.5, 0.5), 45.0, 2**0.5),
    "shifted_x": Window(centre=(0.5, 0.0)),
    "shifted_y": Window(centre=(0.0, 0.5)),
    "rotated_shifted": Window(2**0.5, (0.5, 0.0), 45.0, 2**0.5),
}


@dataclass(frozen=True, eq=False)
class Copy:
    """One of an inclusion's periodic copies, in cell edges. Phase 0 is the matrix."""

    phase: int
    shape: Shape
    offset: Array
    outline: shapely.Polygon


@dataclass(frozen=True, eq=False)
class Cell:
    """A rectangle `width` × `edge` of tensor `matrix`, or void if None, with inclusions that wrap round.

    A later inclusion covers an earlier one. With `stagger`, every second row is shifted by half a width.
    `offset` moves the pattern under the cut.
    """

    edge: float
    matrix: Array | None
    inclusions: Sequence[Inclusion] = ()
    _: KW_ONLY
    width: float | None = None
    stagger: bool = False
    offset: tuple[float, float] = (0.0, 0.0)

    def __post_init__(self) -> None:
        if not 0 < self.edge < np.inf:
            raise InputError(f"the cell's edge must be positive, not {self.edge}")
        for number, inclusion in enumerate(self.inclusions):
            low, high = np.reshape(inclusion.shape.outline().bounds, (2, 2))
            extent = (high - low).max() / self.edge
            if not 1e-4 <= extent <= 4:
                raise InputError(
                    f"inclusions[{number}] spans {extent:.3g} cell edges, outside 0.0001 to 4: check its units"
                )

    @property
    def aspect(self) -> float:
        """The width over the height."""
        return 1.0 if self.width is None else self.width / self.edge

    def tensors(self) -> Array:
        """Each phase's tensor, zero for a void."""
        materials = [self.matrix, *(inclusion.material for inclusion in self.inclusions)]
        return np.array([np.zeros((3, 3)) if material is None else material for material in materials])

    def window(self, name: str) -> Window:
        """The named window, with its centre counted from the cell's."""
        if name not in WINDOWS:
            raise InputError(f"unknown window {name!r}; choose from {', '.join(WINDOWS)}")
        window = WINDOWS[name]
        x, y = self.inclusions[0].position if self.inclusions else (0.0, 0.0)
        x, y = np.add((x, y), self.offset) / self.edge + np.multiply(window.centre, (self.aspect, 1))
        return Window(window.edge, (x, y), window.angle, window.width * self.aspect)

    def copies(self, window: Window, margin: float) -> list[Copy]:
        """The copies within `margin` of the window, placed about the window's centre."""
        frame, found = window.shape().outline(), []
        for phase, inclusion in enumerate(self.inclusions, start=1):
            shape = inclusion.shape.scaled(1 / self.edge)
            outline = shape.outline()
            position = np.add(inclusion.position, self.offset) / self.edge - window.centre
            low, high = np.reshape(outline.bounds, (2, 2)) + position
            reach, period = np.array(frame.bounds[2:]) + margin, np.array([self.aspect, 1])
            first, last = np.ceil((-reach - high) / period), np.floor((reach - low) / period)
            columns, rows = np.meshgrid(
                np.arange(first[0] - 1, last[0] + 1), np.arange(first[1], last[1] + 1)
            )
            for step in np.dstack([columns + self.stagger * (rows % 2) / 2, rows]).reshape(-1, 2) * period:
                moved = shapely.affinity.translate(outline, *(position + step))
                if frame.dwithin(moved, margin):
                    found.append(Copy(phase, shape, position + step, moved))
        return found
