"""resolved_fields.nc: displacements and stresses in one resolved beam."""

import numpy as np
import xarray as xr

from rmm.resolved.fields import MOST_TRIANGLES, ResolvedFields, resolved_fields
from rmm.resolved.lattice import Lattice, NoLoadPath
from rmm.resolved.specimens import Specimen
from rmm_workflow.storage.field_loads import FIELD_LOADS, amplitudes, field_variables
from rmm_workflow.storage.meshes import unpack_mesh
from rmm_workflow.storage.variables import dataset, variable


def recover_resolved_fields(mesh: xr.Dataset, macro: xr.Dataset, n: int, aspect: float) -> xr.Dataset:
    cell, edge = unpack_mesh(mesh, "cell"), float(mesh.edge)
    # A beam too large to draw is shortened; the continuum's then follows.
    aspect = min(aspect, max(MOST_TRIANGLES // (n * len(cell.triangles)), n) / n)
    specimen = Specimen(Lattice(cell), n, aspect)
    try:
        fields = [resolved_fields(specimen, load) for load in FIELD_LOADS]
    except NoLoadPath:
        vectors = np.empty((0, 6, 2))
        fields = [ResolvedFields(vectors, np.empty(0, dtype=np.intp), vectors, np.empty((0, 6, 3)))] * len(
            FIELD_LOADS
        )
    return dataset(
        field_variables(fields, amplitudes(macro.C_macro.values, n, aspect * cell.width), edge)
        | {
            "phase": variable("element", fields[0].phases, "phase; 0 is the matrix"),
            "size": variable((), n, "cells over the height"),
            "aspect": variable((), aspect * cell.width, "length over height"),
        },
        load=FIELD_LOADS,
    )
