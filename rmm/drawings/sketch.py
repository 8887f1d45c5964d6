"""What a DXF or SVG file draws, as polylines, and the limits on both formats."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from rmm.drawings import warn
from rmm.drawings.arcs import Points
from rmm.errors import InputError
from rmm.tensors import Array

MOST_BYTES = 20_000_000
MOST_ENTITIES = 50_000
MOST_POINTS = 500_000
DEEPEST = 50
#: A curve becomes chords that turn by about this angle, which keeps a circle's area to 3·10⁻⁵.
CHORD_TURN = np.radians(0.75)
WHITE = "#ffffff"
_FURTHEST = 1e15


@dataclass(frozen=True, eq=False)
class Stroke:
    """A polyline drawn with a pen of some `width`. It is closed if it ends where it starts.

    `fill` is the colour that the file gives to the inside of its `shape`, which may have several strokes.
    It `is_paper` if that is white, with no line round it.
    A hatch's border `is_hatch`, and often doubles other lines.
    """

    points: Points
    width: float = 0.0
    fill: str | None = None
    is_paper: bool = False
    is_hatch: bool = False
    shape: int = 0

    @property
    def closed(self) -> bool:
        return bool(self.points[0] == self.points[-1])


@dataclass(eq=False)
class Sketch:
    """Filled by a reader, with y upwards. `unit` is in metres, if the file states one."""

    layers: Collection[str] | None = None
    unit: float | None = None
    page: shapely.Polygon | None = None
    counts_y_downwards: bool = False
    strokes: list[Stroke] = field(default_factory=list)
    _left_out: Counter[str] = field(default_factory=Counter)
    _layers_seen: set[str] = field(default_factory=set)
    _drawn: set[bytes] = field(default_factory=set)
    _points: int = 0

    def add(self, stroke: Stroke) -> None:
        if not (np.abs(stroke.points) < _FURTHEST).all():
            raise InputError(f"some of its coordinates are not numbers, or are beyond {_FURTHEST:g}")
        self._points += len(stroke.points)
        require_few_points(self._points)
        points = stroke.points[np.diff(stroke.points, prepend=np.inf) != 0]
        # Blocks that are pasted on each other would make every later step quadratic.
        if len(points) > 1 and (key := points.tobytes()) not in self._drawn:
            self._drawn.add(key)
            self.strokes.append(replace(stroke, points=points))

    def leave_out(self, what: str) -> None:
        self._left_out[what] += 1

    def wants(self, layers: Collection[str]) -> bool:
        """Whether something that lies in all these layers is to be read."""
        self._layers_seen.update(layers)
        if self.layers is None or _folded(layers) & _folded(self.layers):
            return True
        self.leave_out("outside `layers`")
        return False

    def finish(self) -> None:
        """Name what was not read."""
        if missing := sorted(_folded(self.layers or ()) - _folded(self._layers_seen)):
            raise InputError(f"nothing is drawn on a layer {missing[0]!r}{self.layer_list()}")
        left_out = ", ".join(f"{count} × {what}" for what, count in self._left_out.items())
        if not self.strokes:
            raise InputError("it draws no lines" + (f". Left out: {left_out}" if left_out else ""))
        if left_out:
            warn(f"Left out of the drawing: {left_out}.")

    def layer_list(self) -> str:
        """To end a message with."""
        names = ", ".join(map(repr, sorted(self._layers_seen)[:12]))
        return f"; its layers are {names}" if names else "; it has no layers"

    def place(self, point: complex) -> str:
        y = -point.imag if self.counts_y_downwards else point.imag
        return f"({round(point.real, 9) + 0:.6g}, {round(y, 9) + 0:.6g})"


def _folded(names: Collection[str]) -> set[str]:
    return {name.strip().casefold() for name in names}


def require_few_points(count: int) -> None:
    if count > MOST_POINTS:
        raise InputError(
            f"its lines need more than the limit of {MOST_POINTS} points, of which a circle takes 480: "
            "draw one cell only"
        )


def require_few_entities(count: float) -> None:
    if count > MOST_ENTITIES:
        raise InputError(
            f"with all copies it holds more than the limit of {MOST_ENTITIES} entities: draw one cell only"
        )


def require_shallow(depth: int) -> None:
    if depth > DEEPEST:
        raise InputError(f"a group or block holds itself, or they are nested beyond the limit of {DEEPEST}")


def chord_ends(turn: float) -> Array:
    """From 0 to 1 along a curve that turns so far. A quarter circle has a whole number of chords."""
    return np.linspace(0, 1, max(int(np.ceil(abs(turn) / CHORD_TURN - 0.01)), 1) + 1)
