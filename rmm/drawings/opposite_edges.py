"""Where a drawing meets its copies: outlines that nearly continue are joined, and the rest is reported."""

from collections import defaultdict

import numpy as np
import shapely
from scipy import ndimage

from rmm.drawings import warn
from rmm.drawings.arcs import Points
from rmm.drawings.outlines import Drawing
from rmm.geometry.shapes import as_pairs
from rmm.tensors import Indices

_SAMPLES = 2000
# Ends slide further along the edge where their outlines meet it at a small angle, down to this sine.
_FLATTEST = 0.1


def joined(drawing: Drawing, stagger: bool) -> Drawing:
    """Two ends that face each other across the cell's edge meet halfway, if that is within the precision."""
    moved: dict[complex, complex] = {}
    width, height = drawing.size.real, drawing.size.imag
    for along, period, depth, shift in ((1j, height, width, 0), (1, width, height, stagger * width / 2)):
        ends = _ends(drawing, along, period, depth)
        for (side, *phases), near in list(ends.items()):
            if side or not (far := ends[(1, *phases)]):
                continue
            (low, low_sine), (high, high_sine) = np.array(near).T, np.array(far).T
            gaps = (np.real(high / along) + shift) % period - np.real(low / along)[:, None]
            for i, j in enumerate(np.abs(gaps).argmin(axis=1)):
                sine = max(low_sine[i].real, high_sine[j].real, _FLATTEST)
                if np.abs(gaps[:, j]).argmin() == i and abs(gaps[i, j]) / 2 * sine <= drawing.precision:
                    moved[low[i]] = low[i] + along * gaps[i, j] / 2
                    moved[high[j]] = high[j] - along * gaps[i, j] / 2
    result = drawing.moved(moved)
    return drawing if result.faulty() else result


def _ends(
    drawing: Drawing, along: complex, period: float, depth: float
) -> dict[tuple[int, ...], list[tuple[complex, float]]]:
    """Each end and the sine of its angle to the edge, by the edge and the phases before and after it."""
    found = defaultdict(list)
    for outline in drawing.outlines:
        leaving, arriving = outline.tangents()
        for end, tangent in ((outline.vertices[0], leaving[0]), (outline.vertices[-1], arriving[-1])):
            level, sine = abs((end / along).imag), (tangent / along).imag
            if level in (0, depth) and 0 < (end / along).real < period:
                phases = (outline.left, outline.right)[:: 1 if sine > 0 else -1]
                found[(int(level > 0), *phases)].append((end, abs(sine)))
    return found


def warn_of_mismatch(drawing: Drawing, stagger: bool, mirror: bool) -> None:
    rows = [_mismatch(drawing, 1, shift) for shift in (0, _SAMPLES // 2)]
    shares = {"left and right": _mismatch(drawing, 1j, 0), "bottom and top": rows[stagger]}
    if not any(shares.values()):
        return
    where = ", and ".join(f"{name} over {100 * share:.1f} %" for name, share in shares.items() if share)
    if not shares["left and right"] and not rows[not stagger]:
        remedy = f"They match with `stagger: {str(not stagger).lower()}`."
    elif mirror:
        remedy = "Check `mirror` and `stagger`."
    else:
        remedy = "If this is the upper right quarter of a symmetric cell, set `mirror: true`."
    warn(
        f"The drawing's opposite edges do not match: the materials differ {where} of their length. "
        f"It is repeated as drawn. {remedy}"
    )


def _mismatch(drawing: Drawing, along: complex, shift: int) -> float:
    """The share of the two edges in the direction `along` on which they differ, one rolled by `shift` samples."""
    across, (length, depth) = 1j / along, np.abs(as_pairs(np.array(drawing.size / along)))
    edge = along * length * (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    at_edge, inside = (
        _phases_at(drawing, edge + across * inset)
        != np.roll(_phases_at(drawing, edge + across * (depth - inset)), shift)
        for inset in (1e-9 * depth, 3 * drawing.precision)
    )
    # A shape that only grazes the edge differs on a much longer stretch just inside it.
    stretches = ndimage.label(at_edge | inside)[0]
    counts = np.bincount(stretches, at_edge)
    least = np.maximum(0.6 * np.bincount(stretches), _SAMPLES * 4 * drawing.precision / length)
    return float(counts[counts > np.maximum(least, 2)].sum() / _SAMPLES)


def _phases_at(drawing: Drawing, points: Points) -> Indices:
    faces, phases = zip(*drawing.faces, strict=True)
    face, point = shapely.STRtree(shapely.points(as_pairs(points))).query(faces, predicate="intersects")
    found = np.zeros(len(points), dtype=np.intp)
    found[point] = np.array(phases)[face]
    return found
