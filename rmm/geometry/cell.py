"""The unit cell, and square windows cut from its lattice."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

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
    """A square whose `edge` and `centre` are in cell edges, turned by `angle` degrees."""

    edge: float = 1.0
    centre: tuple[float, float] = (0.0, 0.0)
    angle: float = 0.0

    def shape(self) -> Shape:
        return rectangle(self.edge, self.edge, self.angle)


# Centres count from the first inclusion, so that the windows do not depend on where the lattice is cut.
WINDOWS = {
    "centred": Window(),
    "corner": Window(centre=(0.5, 0.5)),
    "rotated_centred": Window(2**0.5, (0.0, 0.0), 45.0),
    "rotated_corner": Window(2**0.5, (0.5, 0.5), 45.0),
    "shifted_x": Window(centre=(0.5, 0.0)),
    "shifted_y": Window(centre=(0.0, 0.5)),
    "rotated_shifted": Window(2**0.5, (0.5, 0.0), 45.0),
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
    """A square of tensor `matrix` with inclusions, which wrap round where they cross its edge."""

    edge: float
    matrix: Array
    inclusions: Sequence[Inclusion] = ()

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
        self._refuse_overlaps()

    def tensors(self) -> Array:
        """Each phase's tensor, zero for a void."""
        filled = (np.zeros((3, 3)) if i.material is None else i.material for i in self.inclusions)
        return np.array([self.matrix, *filled])

    def window(self, name: str) -> Window:
        """The named window, with its centre counted from the cell's."""
        if name not in WINDOWS:
            raise InputError(f"unknown window {name!r}; choose from {', '.join(WINDOWS)}")
        window = WINDOWS[name]
        x, y = self.inclusions[0].position if self.inclusions else (0.0, 0.0)
        centre = (window.centre[0] + x / self.edge, window.centre[1] + y / self.edge)
        return Window(window.edge, centre, window.angle)

    def copies(self, window: Window, margin: float) -> list[Copy]:
        """The copies within `margin` of the window, placed about the window's centre."""
        frame, found = window.shape().outline(), []
        for phase, inclusion in enumerate(self.inclusions, start=1):
            shape = inclusion.shape.scaled(1 / self.edge)
            outline = shape.outline()
            position = np.array(inclusion.position) / self.edge - window.centre
            low, high = np.reshape(outline.bounds, (2, 2)) + position
            reach = frame.bounds[2] + margin
            first, last = np.ceil(-reach - high).astype(int), np.floor(reach - low).astype(int)
            for step in product(range(first[0], last[0] + 1), range(first[1], last[1] + 1)):
                moved = shapely.affinity.translate(outline, *(position + step))
                if frame.dwithin(moved, margin):
                    found.append(Copy(phase, shape, position + step, moved))
        return found

    def _refuse_overlaps(self) -> None:
        copies = self.copies(Window(), TOUCHING)
        outlines = np.array([copy.outline for copy in copies], dtype=object)
        for i, j in shapely.STRtree(outlines).query(outlines, predicate="intersects").T:
            if i < j and outlines[i].intersection(outlines[j]).area > 1e-10:
                a, b = copies[i].phase - 1, copies[j].phase - 1
                other = "its own copy in the next cell" if a == b else f"inclusions[{b}]"
                raise InputError(f"inclusions[{a}] overlaps {other}; shapes may touch but not overlap")
