"""What a deck says of its elements beyond their shape: thicknesses are used, and the rest is held against the study."""

from collections.abc import Iterable
from itertools import compress

import numpy as np

from rmm.drawings import warn
from rmm.drawings.assembly import VOID, Materials
from rmm.drawings.decks import DeckFacts, DeckSection
from rmm.drawings.mesh_phases import listing
from rmm.errors import InputError
from rmm.tensors import Array, Indices
from rmm.tensors.planes import common_plane, thinned
from rmm.tensors.symmetry import detect_symmetry

_MOST_THICKNESSES = 100


def with_sections(facts: DeckFacts, phases: Indices, materials: Materials) -> Indices:
    """The elements' phases, with one of its own for each thickness of a material."""
    if facts.unused:
        warn(
            f"The file has {listing(facts.unused)}, which the cell does not use. Its plane elements are read as "
            "solids that are bonded where they touch, and it repeats periodically."
        )
    solid = np.flatnonzero(phases > VOID)
    if not facts.sections or not len(solid):
        return phases
    sections = [facts.sections[element] for element in solid.tolist()]
    _check_plane(sections, materials)
    for number in np.unique(phases[solid]).tolist():
        _check_material(set(compress(facts.sections, phases == number)), number, materials)
    result = phases.copy()
    shares = _shares(np.array([section.thickness for section in sections]))
    for number, share in sorted(set(zip(phases[solid].tolist(), shares.tolist(), strict=True))):
        if share < 1 and (tensor := materials.tensors[number]) is not None:
            result[solid[(phases[solid] == number) & (shares == share)]] = materials.number(
                thinned(tensor, share)
            )
    return result


def _shares(thicknesses: Array) -> Array:
    """Each thickness as a share of the largest."""
    known = np.unique(thicknesses[~np.isnan(thicknesses)])
    if not len(known):
        return np.ones(len(thicknesses))
    if known[0] <= 0 or np.isinf(known[-1]):
        raise InputError("its thicknesses must be positive")
    shares = np.nan_to_num(thicknesses / known[-1], nan=1).round(9)
    if (count := len(np.unique(shares))) > _MOST_THICKNESSES:
        raise InputError(f"it has {count} different thicknesses, above the limit of {_MOST_THICKNESSES}")
    if missing := np.isnan(thicknesses).sum():
        warn(
            f"The file gives no thickness for {missing} of its elements. They are taken as {known[-1]:g} thick."
        )
    if count > 1:
        warn(
            f"The file's sections are from {known[0]:g} to {known[-1]:g} thick. Each material is scaled by its share "
            "of the largest thickness, so all stiffnesses and stresses are per that thickness."
        )
    return shares


def _check_plane(sections: Iterable[DeckSection], materials: Materials) -> None:
    solved, stated = common_plane(materials.tensors), {section.plane for section in sections} - {None}
    if len(stated) > 1:
        warn("The file has elements in plane stress and in plane strain. All are solved as `plane` says.")
    elif solved and stated - {solved}:
        (other,) = stated
        warn(
            f"The file says plane {other}, but the cell is solved in plane {solved}. "
            f"Set `plane: {other}` to follow the file."
        )


def _check_material(sections: set[DeckSection], number: int, materials: Materials) -> None:
    """These sections have all been given one of the study's materials."""
    if len(names := {section.material for section in sections} - {""}) > 1:
        warn(f"The file's materials {listing(names)} are all given the same constants.")
    tensor, axes = materials.tensors[number], {section.axes for section in sections} - {""}
    if axes and tensor is not None and detect_symmetry(tensor).name != "isotropic":
        warn(
            f"The file turns an anisotropic material by {listing(axes)}, which is not applied. "
            "List each direction as a phase of its own, with its `angle` from x."
        )
