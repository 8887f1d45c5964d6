"""Which material each element of a mesh is made of."""

from collections.abc import Iterable, Mapping, Set

import numpy as np

from rmm.drawings import warn
from rmm.drawings.assembly import Materials
from rmm.drawings.decks import Groups
from rmm.drawings.mesh_file import LIKELY_LABEL, DrawnElements
from rmm.errors import InputError
from rmm.tensors import Array, Indices, Mask

_UNSET = -1


def element_phases(
    elements: DrawnElements, phases: Mapping[str, Array | None], matrix: Array | None, materials: Materials
) -> Indices:
    """A listed group within another takes its own material. What is not listed takes `matrix`."""
    groups = _grouping(elements.groupings, phases.keys())
    groups = {name: mask for name, mask in elements.facts.aliases.items() if name in phases} | groups
    if missing := phases.keys() - groups.keys() - {"matrix"}:
        raise _mismatch(groups, missing)
    for name in sorted(phases.keys() & elements.facts.namesakes.keys()):
        full_names = listing(elements.facts.namesakes[name])
        warn(
            f"Several parts have a set {name}, and the phase covers them all. Their own names are {full_names}."
        )
    matrix = phases.get("matrix", matrix)
    listed = {name: materials.number(tensor) for name, tensor in phases.items() if name in groups}
    originals = _originals(elements)
    groups = {name: np.bincount(originals, mask)[originals] > 0 for name, mask in groups.items()}
    found = np.full(elements.count, _UNSET)
    for name in sorted(listed, key=lambda name: -groups[name].sum()):
        covered = found[groups[name]]
        if len(set(covered.tolist()) - {listed[name]}) > 1 or any(
            listed[other] != listed[name] and np.array_equal(groups[other], groups[name]) for other in listed
        ):
            raise InputError(f"the phase {name} shares elements with another that has a different material")
        found[groups[name]] = listed[name]
    rest = found == _UNSET
    if rest.any():
        has_matrix = matrix is not None or "matrix" in phases
        _check_rest(groups, rest, bool(listed), has_matrix)
        found[rest] = materials.number(matrix)
    return np.where(originals == np.arange(elements.count), found, _UNSET)


def _grouping(groupings: Mapping[str, Groups], listed: Set[str]) -> Groups:
    """The first of those that have the most of the listed phases."""
    if not groupings:
        return {}
    best = max(groupings, key=lambda key: len(groupings[key].keys() & listed))
    names = groupings[best].keys() & listed
    rivals = [
        key
        for key, groups in groupings.items()
        if LIKELY_LABEL.search(key)
        and names <= groups.keys()
        and not all(np.array_equal(groups[name], groupings[best][name]) for name in names)
    ]
    if rivals:
        warn(
            f"The phases are taken from {best}. Their numbers are also in {listing(rivals)}, for other elements."
        )
    return groupings[best]


def _check_rest(groups: Groups, rest: Mask, any_listed: bool, has_matrix: bool) -> None:
    """The matrix stands in for one group, or for all of them, so that a forgotten phase does not pass."""
    unlisted = {name: mask for name, mask in _distinct(groups).items() if not (mask & ~rest).any()}
    if not has_matrix:
        which = f"the phases {listing(unlisted)}" if unlisted else "its elements that are in no listed phase"
        raise InputError(f"no material is given for {which}: add to `phases`, or give `matrix`")
    if "matrix" in groups:
        outside = rest & ~groups["matrix"]
        if forgotten := [name for name, mask in unlisted.items() if (mask & outside).any()]:
            raise _mismatch(groups, forgotten)
    parts = [name for name, mask in unlisted.items() if not np.array_equal(mask, rest)]
    if any_listed and len(parts) == len(unlisted) > 1 and "matrix" not in groups:
        raise _mismatch(groups, parts)
    if parts and (len(parts) == len(unlisted) or not any_listed):
        warn(f"The mesh's groups {listing(parts)} are not listed in `phases`, so they are made of `matrix`.")


def _originals(elements: DrawnElements) -> Indices:
    """For each element the first with the same corners: Gmsh 2.2 writes one again for each of its groups."""
    first = np.flatnonzero(np.diff(elements.owners, prepend=-1))
    keys = np.random.default_rng(0).integers(2**60, size=len(elements.points))
    sums = np.add.reduceat(keys[elements.starts], first)
    _, index, inverse = np.unique(sums, return_index=True, return_inverse=True)
    return index[inverse]


def _distinct(groups: Groups) -> Groups:
    """Without the numbers of groups that have a name."""
    named = {mask.tobytes() for name, mask in groups.items() if not name.lstrip("-").isdigit()}
    return {
        name: mask
        for name, mask in groups.items()
        if not name.lstrip("-").isdigit() or mask.tobytes() not in named
    }


def _mismatch(groups: Groups, names: Iterable[str]) -> InputError:
    has = f"has the phases {listing(_distinct(groups))}" if groups else "names no phases"
    return InputError(f"it {has}, so `phases` does not fit: check {listing(names)}")


def listing(names: Iterable[str]) -> str:
    """For a message: numbers first, and no more than twenty."""
    ordered = sorted(names, key=lambda name: (not name.isdigit(), name.zfill(9) if name.isdigit() else name))
    return ", ".join(ordered[:20]) + (f" and {len(ordered) - 20} more" if len(ordered) > 20 else "")
