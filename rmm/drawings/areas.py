"""The phases' areas: kept while a picture is traced, and how much they depend on its pixels."""

from collections import defaultdict
from collections.abc import Collection
from itertools import product

import numpy as np
import shapely
import shapely.affinity

from rmm.drawings import arcs, warn
from rmm.drawings.assembly import VOID
from rmm.drawings.outlines import Drawing
from rmm.geometry.points import components
from rmm.geometry.shapes import as_complex, as_pairs
from rmm.tensors import Array

# In pixels.
_LARGEST_SHIFT = 0.25
_FEW_PIXELS = 4
_DAMPING = 0.03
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
            exact - arcs.enclosed(arcs.coordinates(outline.line))
        )
    return areas


def with_areas(drawing: Drawing, wanted: Array) -> Drawing:
    """Each border between two phases shifted evenly, by the least that gives every phase its area."""
    contacts = _contacts(drawing, len(wanted))
    laplacian, growth, result = np.diag(contacts.sum(axis=1)) - contacts, np.zeros(len(wanted)), drawing
    for _ in range(4):
        missing = wanted - phase_areas(result, len(wanted))
        if not drawing.outlines or (np.abs(missing) <= 1e-5 * wanted).all():
            break
        growth += np.linalg.lstsq(laplacian, missing)[0]
        shifts = np.clip(growth[:, None] - growth, -_LARGEST_SHIFT, _LARGEST_SHIFT)
        held = set[int]()
        while faulty := (result := _shifted(drawing, shifts, held)).faulty() - held:
            held |= faulty
    lost = np.abs(phase_areas(result, len(wanted)) - wanted)
    lost = np.where(lost > _FEW_PIXELS, lost, 0) / np.maximum(wanted, 1)
    if lost.max() > _NOTICEABLE:
        warn(
            f"A phase's traced area is {100 * lost.max():.1f} % off its area in the picture, "
            "which has details thinner than a pixel. Use a finer picture."
        )
    return result


def _contacts(drawing: Drawing, count: int) -> Array:
    """The length of the border between each two phases."""
    contacts = np.zeros((count, count))
    for outline in drawing.outlines:
        contacts[outline.left, outline.right] += outline.line.length
    return contacts + contacts.T


def _shifted(drawing: Drawing, shifts: Array, held: Collection[int] = ()) -> Drawing:
    """Each outline but those `held` moved to its right by shifts[left, right]. Ends slide along the frame."""
    demands = defaultdict(list)
    for outline in drawing.outlines:
        for vertices, tangents in zip(
            (outline.vertices[:-1], outline.vertices[1:]), outline.tangents(), strict=True
        ):
            for vertex, tangent in zip(vertices.tolist(), tangents.tolist(), strict=True):
                demands[vertex].append((tangent.imag, -tangent.real, shifts[outline.left, outline.right]))
    # Least squares, damped where the sides at a vertex leave a direction open.
    normal = np.array([np.transpose(rows) @ rows for rows in demands.values()])
    points = as_pairs(np.array(list(demands)))
    free = (points != 0) & (points != as_pairs(np.array(drawing.size)))
    free[np.isin(list(demands), [vertex for i in held for vertex in drawing.outlines[i].vertices])] = False
    matrices = normal[:, :2, :2] * free[:, None] * free[:, :, None] + _DAMPING * np.eye(2)
    points += np.linalg.solve(matrices, normal[:, :2, 2:] * free[:, :, None])[..., 0]
    return drawing.moved(dict(zip(demands, as_complex(points), strict=True)))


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
    own = shapely.simplify([face for face, phase in drawing.faces if phase == VOID], 0.05)
    steps = [
        ((column + stagger * row / 2) * width, row * height) for column, row in product((0, -1, 1), (0, 1))
    ]
    copies = [shapely.affinity.translate(face, *step) for step in steps for face in own]
    if not copies:
        return np.inf
    tree = shapely.STRtree(copies)
    first, second = tree.query(copies, "dwithin", 1e-3)
    voids, reach = components(first, second, len(copies)), 1.0
    while reach < 2 * max(width, height):
        pairs = tree.query(own, "dwithin", reach)
        if (pairs := pairs[:, voids[pairs[0]] != voids[pairs[1]]]).size:
            return float(shapely.distance(*tree.geometries[pairs]).min())
        reach *= 2
    return np.inf
