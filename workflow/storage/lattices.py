"""A stored cell, ready to be solved."""

import xarray as xr

from rmm.resolved.lattice import MODE_SHARE, Lattice
from rmm_workflow.storage.meshes import unpack_pair

# A job that solves several sizes condenses the cell once.
_last: list[tuple[xr.Dataset, float, list[Lattice]]] = []


def lattice_pair(mesh: xr.Dataset, tolerance: float) -> list[Lattice]:
    """On the fine and on the coarse mesh."""
    if not (_last and _last[0][0] is mesh and _last[0][1] == tolerance):
        _last[:] = [(mesh, tolerance, [Lattice(each, MODE_SHARE * tolerance) for each in unpack_pair(mesh)])]
    return _last[0][2]
