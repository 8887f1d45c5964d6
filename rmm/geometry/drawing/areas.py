"""The phases' areas: kept while a picture is traced, and how much they depend on its pixels."""

from dataclasses import replace
from itertools import product

import numpy as np
import shapely
import shapely.affinity

from rmm.geometry.drawing import arcs, warn
from rmm.geometry.drawing.assembly import VOID
from rmm.geometry.drawing.outlines import Drawing, Outline
from rmm.tensors import Array

# In pixels.
_LARGEST_SHIFT = 0.25
_NOTICEABLE = 0.005


def phase_areas(drawing: Drawing, count: int) -> Array:
    """Those of the faces, and the slivers between each arc and its polyline."""
    faces, phases = zip(*drawing.faces, strict=True)
    areas = np.bincount(phases, shapely.area(faces), count)
    for outline in drawing.outlines:
        exact = arcs.enclosed(outline.vertices) + np.abs(np.diff(outline.vertices)) ** 2 @ arcs.bulge(
            outline.turns
        )
        areas[[outline.left, outline.right]] += np.array([1, -1]) * (
            exact - arcs.enclosed(arcs.coordinates(outline.line()))
        )
    return areas


def with_areas(drawing: Drawing, wanted: Array) -> Drawing:
    """Each border between two phases shifted evenly, by the least that gives every phase its area."""
    contacts = _contacts(drawing, len(wanted))
    laplacian, growth, result = np.diag(contacts.sum(axis=1)) - contacts, np.zeros(len(wanted)), drawing
    for _ in range(3):
        missing = wanted - phase_areas(result, len(wanted))
        if (np.abs(missing) <= 1e-5 * wanted).all():
            break
        growth += np.linalg.lstsq(laplacian, missing)[0]
        shifts = np.clip(growth[:, None] - growth, -_LARGEST_SHIFT, _LARGEST_SHIFT)
        outlines = [_shifted(old, shifts[old.left, old.right], drawing.size) for old in drawing.outlines]
        while faulty := {
            i for i in replace(drawing, outlines=outlines).faulty() if outlines[i] is not drawing.outlines[i]
        }:
            outlines = [drawing.outlines[i] if i in faulty else new for i, new in enumerate(outlines)]
        result = replace(drawing, outlines=outlines)
    if (
        lost := np.abs(phase_areas(result, len(wanted)) - wanted) / np.maximum(wanted, 1)
    ).max() > _NOTICEABLE:
        warn(
            f"A phase's traced area is {100 * lost.max():.1f} % off its area in the picture, "
            "which has details thinner than a pixel. Use a finer picture."
        )
    return result


def _contacts(drawing: Drawing, count: int) -> Array:
    """The length of the border between each two phases."""
    contacts = np.zeros((count, count))
    for outline in drawing.outlines:
        contacts[outline.left, outline.right] += outline.line().length
    return contacts + contacts.T


def _shifted(outline: Outline, shift: float, size: complex) -> Outline:
    """Moved to its right. Junctions stay, and ends on the frame slide along it."""
    leaving, arriving = outline.tangents()
    before, after = -1j * np.append(arriving[-1], arriving), -1j * np.append(leaving, leaving[0])
    steps = (before + after) / np.maximum(1 + (before.conj() * after).real, 0.25)
    if not outline.closed or outline.vertices[0] == np.round(outline.vertices[0]):
        for end, normal in ((0, after[0]), (-1, before[-1])):
            x, y = outline.vertices[end].real, outline.vertices[end].imag
            along = (x in (0, size.real)) * 1j + (y in (0, size.imag))
            slope = (normal * np.conj(along)).real
            steps[end] = along / slope if abs(along) == 1 and abs(slope) > 0.2 and not outline.closed else 0
    return replace(outline, vertices=outline.vertices + shift * steps)


def warn_of_pixel_size(drawing: Drawing, count: int, stagger: bool) -> None:
    """A picture places an outline to about half a pixel."""
    if not drawing.outlines:
        return
    changes = _contacts(drawing, count).sum(axis=1) / 2 / np.maximum(phase_areas(drawing, count), 1)
    text = (
        f"The cell is {drawing.size.real:.0f} × {drawing.size.imag:.0f} pixels. Moving its outlines by half a "
        f"pixel would change a solid phase's area by up to {100 * changes[VOID + 1 :].max():.1f} %"
    )
    if np.isfinite(wall := _thinnest_wall(drawing, stagger)):
        text += (
            f", and the bending stiffness of its thinnest wall, {wall:.1f} pixels wide, "
            f"by {100 * ((1 + 1 / wall) ** 3 - 1):.0f} %"
        )
    warn(f"{text}. The error estimates leave this out; a finer or anti-aliased picture reduces it.")


def _thinnest_wall(drawing: Drawing, stagger: bool) -> float:
    """The least distance between two voids of the repeated pattern."""
    width, height = drawing.size.real, drawing.size.imag
    own = shapely.MultiPolygon([face.simplify(0.05) for face, phase in drawing.faces if phase == VOID])
    copies = [
        shapely.affinity.translate(own, (column + stagger * row / 2) * width, row * height)
        for column, row in product((0, -1, 1), (0, 1))
    ]
    voids = shapely.get_parts(shapely.union_all(shapely.make_valid(copies), grid_size=1e-3))
    gaps = shapely.STRtree(voids).query_nearest(voids, exclusive=True, return_distance=True)[1]
    return float(gaps[gaps > 0].min(initial=np.inf))
