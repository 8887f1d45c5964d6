"""A material whose boundary zones have moduli of their own, and where they lie on a mesh."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike

from rmm.continuum.material import SYM_P, SYM_Q, Material
from rmm.errors import InputError
from rmm.geometry.zones import Zone, zone_names
from rmm.tensors import Array

Factors = Mapping[str, ArrayLike]
_NAMES = zone_names(stagger=True)


@dataclass(frozen=True, eq=False)
class ZonedMaterial:
    """In each zone, C_e and C_micro of the `bulk` become D·C·D, where D² holds its three `factors` (xx, yy, xy).

    A zone that has none keeps the bulk's moduli.
    """

    bulk: Material
    factors: Factors

    def __post_init__(self) -> None:
        for name, factors in self.factors.items():
            if name not in _NAMES:
                raise InputError(f"there is no zone {name!r}; they are named like {', '.join(_NAMES[::9])}")
            if np.shape(factors) != (3,) or not all(0 < each < np.inf for each in np.ravel(factors).tolist()):
                raise InputError(f"the zone {name!r} needs three positive factors, not {factors!r}")

    @property
    def C_macro(self) -> Array:
        return self.bulk.C_macro


class Zoning:
    """Which of the zones act on each element of a mesh, given the elements' `centres` in cells."""

    def __init__(self, zones: Sequence[Zone], centres: Array) -> None:
        self._names = sorted({zone.name for zone in zones})
        members = np.zeros((len(centres), len(self._names)), dtype=bool)
        if zones:
            boxes = shapely.box(*np.transpose([zone.box for zone in zones]))
            numbers, elements = shapely.STRtree(shapely.points(centres)).query(boxes)
            columns = np.searchsorted(self._names, [zone.name for zone in zones])
            members[elements, columns[numbers]] = True
        self._members = members
        distinct, groups = np.unique(members, axis=0, return_inverse=True)
        #: A number for each element, equal for those in the same zones.
        self.groups = groups.ravel()
        #: The zones of each group.
        self.group_zones = [[self._names[i] for i in np.flatnonzero(row)] for row in distinct]

    def element_factors(self, factors: Factors) -> Array:
        """As (element, Voigt entry)."""
        own = np.reshape([factors.get(name, np.ones(3)) for name in self._names], (-1, 3))
        return np.exp(self._members @ np.log(own))

    def scales(self, factors: Factors) -> Array:
        """The diagonal of D for each element's nine generalised strains."""
        scales = np.ones((len(self._members), 9))
        scales[:, SYM_Q] = scales[:, SYM_P] = np.sqrt(self.element_factors(factors))
        return scales

    def sums(self, work: Array) -> dict[str, Array]:
        """Each zone's share of stress times strain (strain, point), by Voigt entry.

        That is the derivative of twice the potential energy by the logarithms of its factors.
        """
        by_element = (work[SYM_Q] + work[SYM_P]).reshape(3, len(self._members), -1).sum(axis=2)
        return dict(zip(self._names, (by_element @ self._members).T, strict=True))
