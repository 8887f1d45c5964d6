"""A mesh file of any format, as the sides of its plane elements and the labels that they carry."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import meshio
import numpy as np

from rmm.drawings import warn
from rmm.drawings.arcs import Points
from rmm.drawings.decks import VOLUME_ELEMENTS, DeckFacts, Groups
from rmm.drawings.mesh_formats import read_any
from rmm.errors import InputError
from rmm.geometry.shapes import as_complex
from rmm.tensors import Array, Indices

LIKELY_LABEL = re.compile("phys|phase|mat|ref|tag|region|domain|block|entity|mark", re.I)
_BEARS_ON_STIFFNESS = re.compile("thick|dens|rho|young|modul|orient|angle", re.I)
_MOST_LABELS = 1000


@dataclass(frozen=True, eq=False)
class DrawnElements:
    """Each element's sides in order, with their turns if curved, and each way in which the file groups them."""

    points: Points
    starts: Indices
    ends: Indices
    turns: Array
    owners: Indices
    groupings: dict[str, Groups] = field(default_factory=dict)
    facts: DeckFacts = field(default_factory=DeckFacts)

    @property
    def count(self) -> int:
        return int(self.owners[-1]) + 1


def read_elements(path: Path) -> DrawnElements:
    mesh = read_any(path)
    if any(block.dim == 3 and len(block) for block in mesh.cells):
        raise InputError(VOLUME_ELEMENTS)
    plane = [i for i, block in enumerate(mesh.cells) if block.dim == 2 and len(block)]
    if not plane:
        raise InputError(
            "it holds no triangles or quadrilaterals. Mesh it in two dimensions; "
            "once there is a physical group, Gmsh saves only the surfaces that are in one"
        )
    used = np.concatenate([mesh.cells[i].data.ravel() for i in plane]).astype(np.intp)
    nodes = np.asarray(mesh.points, dtype=float)
    if used.min() < 0 or used.max() >= len(nodes) or not np.isfinite(nodes[used]).all():
        raise InputError("its elements refer to nodes that are missing or have no coordinates")
    spans = np.ptp(nodes[used], axis=0)
    if spans[2:].sum() > 1e-5 * spans.max() or not spans[:2].all():
        raise InputError("it does not lie in the x-y plane")
    points = as_complex(nodes)
    sides = [_sides(mesh.cells[i], points) for i in plane]
    starts, ends, turns = (np.concatenate([block[k].ravel() for block in sides]) for k in range(3))
    counts = np.concatenate([np.full(*block[0].shape) for block in sides])
    owners = np.repeat(np.arange(len(counts)), counts)
    facts = mesh.info if isinstance(mesh.info, DeckFacts) else DeckFacts()
    elements = DrawnElements(points, starts, ends, turns, owners, _groupings(mesh, plane), facts)
    _warn_of_lines(mesh, elements)
    _warn_of_fields(mesh, elements)
    return elements


def _warn_of_lines(mesh: meshio.Mesh, elements: DrawnElements) -> None:
    """Meshers mark boundaries with lines. Those that run elsewhere may be meant as bars."""
    lines = [block.data[:, :2] for block in mesh.cells if block.dim == 1 and len(block)]
    if not lines:
        return
    count = len(elements.points)
    keys = np.minimum(elements.starts, elements.ends) * count + np.maximum(elements.starts, elements.ends)
    wanted = np.sort(np.concatenate(lines).astype(np.intp), axis=1) @ [count, 1]
    beside = np.flatnonzero(np.isin(keys, wanted))
    masks = [
        mask[elements.owners[beside]] for groups in elements.groupings.values() for mask in groups.values()
    ]
    kinds = np.unique(np.column_stack([keys[beside], *masks]), axis=0, return_counts=True)
    # A side that two elements of the same groups share is no boundary.
    boundaries = kinds[0][kinds[1] == 1, 0]
    if stray := np.count_nonzero(~np.isin(wanted, boundaries)):
        warn(
            f"{stray} line elements lie on no boundary of the mesh or of its groups, and are left out. "
            "If they are bars, draw them as strips of plane elements."
        )


def _warn_of_fields(mesh: meshio.Mesh, elements: DrawnElements) -> None:
    fields = {
        name: np.concatenate([np.ravel(block) for block in data]) for name, data in mesh.cell_data.items()
    }
    for name, values in (mesh.point_data | fields).items():
        if _BEARS_ON_STIFFNESS.search(name) and len(np.unique(values)) > 1:
            use = "only tells the phases apart" if name in elements.groupings else "is not used"
            warn(
                f"The file's array {name} varies, but {use}: each phase is uniform, and all are equally thick."
            )


def _sides(block: meshio.CellBlock, points: Points) -> tuple[Indices, Indices, Array]:
    """A side with nodes of its own is the arc through the one nearest its middle."""
    nodes, kind = block.data.astype(np.intp), block.type.lower()
    total = nodes.shape[1]
    if "triangle" in kind:
        corners, inner = 3, int((np.sqrt(8 * total + 1) - 5) / 2)
    elif "quad" in kind:
        corners, inner = 4, round(np.sqrt(total)) - 2
    else:
        corners, inner = total, 0
    starts = nodes[:, [0, 1, 3, 2]] if kind == "pixel" else nodes[:, :corners]
    ends = np.roll(starts, -1, axis=1)
    if inner < 1:
        return starts, ends, np.zeros(starts.shape)
    middles = points[nodes[:, corners + (inner - 1) // 2 + inner * np.arange(corners)]]
    return starts, ends, 2 * np.angle((points[ends] - middles) * (middles - points[starts]).conj())


def _groupings(mesh: meshio.Mesh, plane: list[int]) -> dict[str, Groups]:
    """The named sets, and then each array of whole numbers, the likeliest to mean a phase first."""
    groupings = {"its sets": _named_sets(mesh, plane)}
    names = {int(v[0]): [k] for k, v in mesh.field_data.items() if np.shape(v) == (2,) and v[1] == 2}
    names |= getattr(mesh, "cell_tags", {})
    count = sum(len(mesh.cells[i]) for i in plane)
    for key in sorted(
        mesh.cell_data, key=lambda key: ("phys" not in key.lower(), not LIKELY_LABEL.search(key))
    ):
        values = np.concatenate([np.ravel(mesh.cell_data[key][i]) for i in plane])
        if values.dtype.kind in "iuf" and len(values) == count:
            groupings[key] = _by_value(values, names)
    return {key: groups for key, groups in groupings.items() if groups}


def _named_sets(mesh: meshio.Mesh, plane: list[int]) -> Groups:
    sets: Groups = {}
    for name, blocks in mesh.cell_sets.items():
        mask = np.concatenate([np.isin(np.arange(len(mesh.cells[i])), blocks[i]) for i in plane])
        if mask.any():
            sets[name.casefold()] = mask | sets.get(name.casefold(), False)
    if sets and (rest := ~np.any(list(sets.values()), axis=0)).any():
        sets["ungrouped"] = rest | sets.get("ungrouped", False)
    return sets


def _by_value(values: Array, names: dict[int, list[str]]) -> Groups:
    """Empty unless the values are a few whole numbers. Each group goes by its number and by its names."""
    untagged = np.isnan(values)
    numbers = np.unique(values[~untagged])
    if not (0 < len(numbers) <= _MOST_LABELS and np.isfinite(numbers).all()) or (numbers % 1).any():
        return {}
    groups: Groups = {"ungrouped": untagged} if untagged.any() else {}
    for number in map(int, numbers):
        for label in (*names.get(number, ()), str(number)):
            groups[label.casefold()] = (values == number) | groups.get(label.casefold(), False)
    return groups
