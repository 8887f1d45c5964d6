"""A part as it is filled, held and loaded."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from rmm.geometry.attachments import Attachment, Force, Grip, HeldPin, Pin
from rmm.geometry.cell import Cell
from rmm.geometry.composition import Composition, cell_centres
from rmm.geometry.contents import contour_corners
from rmm.geometry.part import Part
from rmm.tensors import Array, Mask
from rmm_workflow.figures.drawing import MATRIX_COLOUR, Pattern, as_path, draw_tiles, label_plane
from rmm_workflow.figures.style import COLOURS

_SOLID_COLOURS = ["#4F6475", "#A67C2E", "#2E6F5E", "#7A4A68"]
_MOST_TILES = 6000
# The eye tells no more steps of a grading apart, and each costs a cell's geometry.
_MOST_STEPS = 32


def draw_part(axes: Axes, pattern: Pattern, part: Part) -> None:
    """Its cells and solids, the outline as given, and where the grips and loads act."""
    cell = pattern.cell
    if part.trim or part.skin or part.regions or part.grading:
        _draw_contents(axes, pattern, part)
    else:
        footprint = part.footprint(pattern.stagger)
        draw_tiles(axes, pattern, footprint.mask, footprint.first)
    domain = part.domain(pattern.stagger)
    axes.add_patch(PathPatch(_path(domain, cell), fill=False, edgecolor="0.2", linewidth=0.5))
    if not part.trim:
        for ring in (part.outline, *part.hole_corners()):
            _draw_ring(axes, np.multiply(ring, cell), ":", "outline")
    low, high = np.reshape(domain.bounds, (2, 2)) * cell
    arrow_length = 0.16 * (high - low).max()
    _draw_attachments(axes, pattern, part, arrow_length)
    if any(part.gravity):
        start = high + arrow_length * np.array([0.7, 0])
        _draw_arrow(axes, start, np.array(part.gravity), 0.6 * arrow_length, COLOURS[2])
        _draw_label(axes, start, "$g$", COLOURS[2])
    axes.set_aspect("equal")
    axes.margins(0.1)
    label_plane(axes, pattern.unit.symbol)


def _draw_contents(axes: Axes, pattern: Pattern, part: Part) -> None:
    composition, cell = Composition(part, pattern.stagger), pattern.cell
    low, high = np.reshape(composition.domain.bounds, (2, 2)) * (1 + pattern.stagger, 1)
    first, last = np.floor(low).astype(int), np.ceil(high).astype(int)
    if composition.lattice.area:
        lattice = _path(composition.lattice, cell)
        if np.prod(last - first) > _MOST_TILES:
            axes.add_patch(PathPatch(lattice, facecolor=MATRIX_COLOUR, linewidth=0))
        else:
            tiles = first + np.moveaxis(np.indices(last - first), 0, -1)
            for own, mask in _patterns(pattern, part, composition, cell_centres(tiles, pattern.stagger)):
                draw_tiles(axes, own, mask, first.tolist())
            for patch in axes.patches:
                patch.set_clip_path(lattice, axes.transData)
    materials = list(dict.fromkeys(tensor.tobytes() for _, _, tensor in composition.solids))
    for _, solid, tensor in composition.solids:
        colour = _SOLID_COLOURS[materials.index(tensor.tobytes()) % len(_SOLID_COLOURS)]
        axes.add_patch(PathPatch(_path(solid, cell), facecolor=colour, linewidth=0))
    for region in part.regions:
        if isinstance(region.content, Cell):
            _draw_ring(
                axes, np.multiply(contour_corners(region.contour, part.aspect), cell), "--", "other cells"
            )


def _patterns(
    pattern: Pattern, part: Part, composition: Composition, centres: Array
) -> Iterator[tuple[Pattern, Mask]]:
    """Each kind of cell, and its tiles among those with these centres."""
    regions = composition.regions_at(centres)
    for index, region in enumerate(part.regions):
        if isinstance(region.content, Cell) and (regions == index).any():
            yield Pattern.of_cell(region.content), regions == index
    if not (is_own := regions < 0).any():
        return
    if not part.grading:
        yield pattern, is_own
        return
    values = part.grading.values_at(centres, part.aspect)
    steps = np.unique(values[is_own])
    if len(steps) > _MOST_STEPS:
        steps = np.linspace(steps[0], steps[-1], _MOST_STEPS)
    nearest = np.abs(values[..., None] - steps).argmin(axis=-1)
    for index in np.unique(nearest[is_own]):
        yield Pattern.of_cell(part.grading.cell_at(steps[index])), is_own & (nearest == index)


def _draw_attachments(axes: Axes, pattern: Pattern, part: Part, arrow_length: float) -> None:
    # A pressure becomes a force, which has a direction.
    attachments = part.on_cells(pattern.width * pattern.edge, pattern.edge).attachments()
    for (name, each), pieces in zip(attachments.items(), part.stretches(pattern.stagger), strict=True):
        kind, number = name.split()
        colour, segments = COLOURS[kind == "force"], np.array(pieces) * pattern.cell
        lines = LineCollection(list(segments), colors=colour, linewidths=3, capstyle="round", zorder=3)
        axes.add_collection(lines).set_label(kind)
        if isinstance(each, Pin):
            middle = np.multiply(part.hole_centre(each.hole), pattern.cell)
        else:
            middle = segments[len(segments) // 2].mean(axis=0)
        vector = each.u if isinstance(each, Grip | HeldPin) else each.force
        _draw_arrow(axes, middle, np.array([value or 0 for value in vector]), arrow_length, colour)
        remarks = list(_remarks(each))
        is_upright = bool(remarks) and isinstance(each, Grip | Force) and not np.ptp(segments[..., 0])
        _draw_label(
            axes,
            middle,
            ("\n" if isinstance(each, Pin) else ", ").join([number, *remarks]),
            colour,
            90 * is_upright,
        )


def _remarks(attachment: Attachment) -> Iterator[str]:
    """What an arrow does not show."""
    if isinstance(attachment, Grip | HeldPin):
        yield from (f"$u_{axis}$ free" for axis, u in zip("xy", attachment.u, strict=True) if u is None)
    elif attachment.moment:
        yield "$M > 0$" if attachment.moment > 0 else "$M < 0$"
    if isinstance(attachment, HeldPin) and attachment.rotation != 0:
        yield "free to turn" if attachment.rotation is None else "turned"


def _draw_arrow(axes: Axes, start: Array, direction: Array, length: float, colour: str) -> None:
    if direction.any():
        tip = start + length * direction / np.hypot(*direction)
        look = {"arrowstyle": "-|>", "color": colour, "lw": 1.2, "mutation_scale": 16}
        axes.annotate("", tuple(tip), tuple(start), arrowprops=look)
        axes.update_datalim([start, tip])


def _draw_label(axes: Axes, place: Array, text: str, colour: str, rotation: float = 0) -> None:
    box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": colour, "linewidth": 0.6}
    look: dict[str, Any] = {"color": colour, "bbox": box, "ha": "center", "va": "center", "zorder": 5}
    axes.text(place[0], place[1], text, rotation=rotation, **look)


def _draw_ring(axes: Axes, corners: Array, dashes: str, label: str) -> None:
    axes.plot(*np.vstack([corners, corners[:1]]).T, dashes, color="0.2", linewidth=0.7, label=label)


def _path(region: shapely.Geometry, cell: Array) -> Path:
    return as_path(shapely.transform(region, lambda points: points * cell))
