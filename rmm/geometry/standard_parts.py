"""The standard tests, at scale 1: their thinnest member is one cell across, so the scale is n."""

from rmm.geometry.footprint import Point
from rmm.geometry.part import Grip, Part

MOVE = 1e-3


def box(columns: int, rows: int) -> list[Point]:
    return [(0, 0), (columns, 0), (columns, rows), (0, rows)]


def _between_ends(columns: int, u: Point) -> Part:
    return Part(box(columns, 1), [Grip((0, 0), (0, 1), (0, 0)), Grip((columns, 0), (columns, 1), u)])


def _on_its_base(columns: int, rows: int, stretch: tuple[int, int], u: Point, *holes: list[Point]) -> Part:
    top = Grip((stretch[0], rows), (stretch[1], rows), u)
    return Part(box(columns, rows), [Grip((0, 0), (columns, 0), (0, 0)), top], holes=holes)


FITTED_SIZES = (2, 3)
#: A material is fitted to these, at those sizes.
FITTED = {
    "tension": _between_ends(4, (MOVE, 0)),
    "guided_slender": _between_ends(6, (0, MOVE)),
    "guided_short": _between_ends(2, (0, MOVE)),
    "lap_shear": _on_its_base(4, 1, (0, 4), (MOVE, 0)),
    "compression": _on_its_base(1, 1, (0, 1), (0, -MOVE)),
}
#: It is judged by these, which no fit sees.
UNSEEN = {
    "bracket": Part(
        [(0, 0), (4, 0), (4, 1), (1, 1), (1, 4), (0, 4)],
        [Grip((0, 4), (1, 4), (0, 0)), Grip((4, 0), (4, 1), (MOVE, -MOVE))],
    ),
    "frame": _on_its_base(4, 4, (0, 4), (MOVE, 0), [(1, 1), (3, 1), (3, 3), (1, 3)]),
    "punch": _on_its_base(3, 2, (1, 2), (0, -MOVE)),
}
STANDARD_PARTS = FITTED | UNSEEN

#: The ending of a test that is turned by 90°.
TURNED = "_turned"
#: Every test by name. Pure bending is of an infinite strip, which is no part.
TESTS: dict[str, Part | None] = (
    {"bending": None, **FITTED, f"bending{TURNED}": None}
    | {name + TURNED: part.turned() for name, part in FITTED.items()}
    | UNSEEN
)
