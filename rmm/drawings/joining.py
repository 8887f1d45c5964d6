"""Loose lines joined into loops, with what is drawn twice taken once."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree

from rmm.drawings import arcs
from rmm.drawings.arcs import Points
from rmm.geometry.points import components
from rmm.geometry.shapes import as_pairs
from rmm.tensors import Indices, Mask

# Where along a segment it is compared with other lines. Uneven, so that no regular grid passes through all.
_PROBES = np.array([0, 0.29, 0.53, 0.83, 1])


def not_doubled(lines: Sequence[Points], fixed: Sequence[Points], tolerance: float) -> list[list[Points]]:
    """For each of the `lines`, its stretches that do not run along an earlier or a `fixed` one."""
    if not lines:
        return []
    ranked = [*fixed, *_with_vertices_at_ends(lines, tolerance)]
    starts, ends, owner = _segments(ranked)
    tree = shapely.STRtree(arcs.segments(starts, ends))
    doubled = np.flatnonzero(owner >= len(fixed))
    for share in _PROBES:
        probes = shapely.points(as_pairs(starts + share * (ends - starts))[doubled])
        probe, near = tree.query(probes, "dwithin", tolerance)
        doubled = doubled[np.unique(probe[owner[near] < owner[doubled[probe]]])]
    kept = np.ones(len(owner), dtype=bool)
    kept[doubled] = False
    by_line = np.split(kept, np.flatnonzero(np.diff(owner)) + 1)[len(fixed) :]
    return [
        _stretches(line, keep, tolerance) for line, keep in zip(ranked[len(fixed) :], by_line, strict=True)
    ]


def _segments(lines: Sequence[Points]) -> tuple[Points, Points, Indices]:
    """Their starts, their ends and the line of each."""
    starts, ends = (np.concatenate([line[part] for line in lines]) for part in (np.s_[:-1], np.s_[1:]))
    return starts, ends, np.repeat(np.arange(len(lines)), [len(line) - 1 for line in lines])


def _with_vertices_at_ends(lines: Sequence[Points], tolerance: float) -> list[Points]:
    """Where one line ends on another, that gets a vertex, since an overlap may stop there."""
    starts, ends, owner = _segments(lines)
    tips = np.unique([line[[0, -1]] for line in lines])
    tree = shapely.STRtree(arcs.segments(starts, ends))
    tip, segment = tree.query(shapely.points(as_pairs(tips)), "dwithin", tolerance)
    inner = np.minimum(np.abs(tips[tip] - starts[segment]), np.abs(tips[tip] - ends[segment])) > tolerance / 2
    tip, segment = tip[inner], segment[inner]
    steps = (ends - starts)[segment]
    shares = np.clip(((tips[tip] - starts[segment]) / steps).real, 0, 1)
    order = np.lexsort((shares, segment))
    points = np.insert(starts, segment[order] + 1, (starts[segment] + shares * steps)[order])
    owner = np.insert(owner, segment[order] + 1, owner[segment[order]])
    by_line = np.split(points, np.flatnonzero(np.diff(owner)) + 1)
    return [np.append(new, old[-1]) for new, old in zip(by_line, lines, strict=True)]


def _stretches(line: Points, keep: Mask, tolerance: float) -> list[Points]:
    if keep.all() or (keep.any() and np.abs(np.diff(line))[~keep].sum() < 4 * tolerance):
        return [line]
    breaks = np.flatnonzero(np.diff(np.r_[False, keep, False])).reshape(-1, 2)
    return [line[first : last + 1] for first, last in breaks]


def with_ends_joined(lines: Sequence[Points], rounding: float, gap: float) -> tuple[list[Points], Points]:
    """Ends within `rounding` meet, and then those still loose within `gap`, whose places are returned too."""
    if not lines:
        return [], np.array([])
    ends = np.array([line[[0, -1]] for line in lines]).ravel()
    ends = _gathered(ends, rounding)
    _, node, counts = np.unique(ends, return_inverse=True, return_counts=True)
    loose = np.flatnonzero(counts[node] % 2)
    moved = _gathered(ends[loose], gap)
    bridged = np.unique(moved[moved != ends[loose]])
    ends[loose] = moved
    pairs = ends.reshape(-1, 2)
    return [np.r_[start, line[1:-1], end] for line, (start, end) in zip(lines, pairs, strict=True)], bridged


def _gathered(points: Points, reach: float) -> Points:
    """Each cluster moved to its first point."""
    distinct, index = np.unique(points, return_inverse=True)
    first, second = KDTree(as_pairs(distinct)).query_pairs(reach, output_type="ndarray").T
    cluster = components(first, second, len(distinct))
    return distinct[np.unique(cluster, return_index=True)[1]][cluster][index]


def loops_and_rest(
    lines: Sequence[Points], rounding: float
) -> tuple[list[shapely.Polygon], list[shapely.LineString]]:
    """The loops that lines form end to end, the outermost first, and the open lines that remain."""
    if not lines:
        return [], []
    nodes = np.unique([line[[0, -1]] for line in lines], return_inverse=True)[1].reshape(-1, 2)
    group = components(nodes[:, 0], nodes[:, 1], nodes.max() + 1)[nodes[:, 0]]
    strings = np.array([shapely.LineString(as_pairs(line)) for line in lines])
    loops, rest = [], []
    for members in np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1]):
        network = shapely.union_all(strings[members])
        while not (faces := shapely.polygonize(shapely.get_parts(network))).is_empty:
            outermost = shapely.get_exterior_ring(shapely.get_parts(shapely.union_all(faces)))
            loops += list(shapely.polygons(outermost))
            network -= shapely.multilinestrings(outermost)
        rest += [line for line in shapely.get_parts(shapely.line_merge(network)) if line.length > rounding]
    return loops, rest
