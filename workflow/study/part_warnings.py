"""The words for a part whose whole cells differ from its outline."""

from typing import TYPE_CHECKING

import numpy as np

from rmm.tensors import Array

if TYPE_CHECKING:
    from rmm.geometry.part import Part

_REMEDY = (
    "Set `trim: true` to cut the cells at the outline, or put its corners on theirs; `preview` draws both."
)
_MOST_NAMED = 20


def part_label(name: str, scale: float, scales: list[float]) -> str:
    """What leads a message about one scale of a part."""
    return f"parts.{name}" + (f" at scale {scale:g}" if scales != [1] else "")


def outline_warning(part: "Part", width: float, height: float, stagger: bool) -> str:
    """For cells of this size in metres; empty if they fill the outline."""
    from rmm.geometry.deviations import NEGLIGIBLE, deviation  # SciPy is slow to import

    if (found := deviation(part, stagger)) is None:
        return ""
    millimetres = 1000 * np.array([width, height])

    def lengths(cells: Array, between: str) -> str:
        return between.join(f"{value:.5g}" for value in np.round(cells, 6) * millimetres + 0)

    solved, given = lengths(found.solved, " × "), lengths(found.given, " × ")
    resized = np.abs(found.solved - found.given).max() > NEGLIGIBLE
    clauses = [
        f"it is solved as {solved} mm in whole cells, {'not' if resized else 'for'} the {given} mm given"
    ]
    features = [f"hole {number} at ({lengths(place, ', ')}) mm" for number, place in found.holes.items()]
    features += [f"the notch at ({lengths(place, ', ')}) mm" for place in found.notches]
    if len(features) > _MOST_NAMED:
        features[_MOST_NAMED:] = [f"{len(features) - _MOST_NAMED} more"]
    if features:
        clauses.append(f"no cell is removed by {' or by '.join(features)}")
    elif not resized:
        gap = np.hypot(*(found.offset * millimetres))
        clauses.append(f"its boundary is off by {gap:.3g} mm at ({lengths(found.farthest, ', ')}) mm")
    if abs(found.excess) > 0.005:
        word = "more" if found.excess > 0 else "less"
        clauses.append(f"its cells cover {abs(found.excess):.0%} {word} than the outline")
    return f"{'; '.join(clauses)}. {_REMEDY}"
