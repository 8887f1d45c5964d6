"""resolved_fields.nc: displacements and stresses in one resolved beam."""

import xarray as xr

from rmm.geometry.loads import FIELD_LOADS, nominal_amplitudes
from rmm.resolved.fields import drawable_aspect, resolved_fields
from rmm.resolved.lattice import Lattice
from rmm.resolved.specimens import Specimen
from rmm_workflow.storage.beam_fields import field_variables
from rmm_workflow.storage.meshes import unpack_mesh
from rmm_workflow.storage.variables import dataset, variable


def recover_resolved_fields(mesh: xr.Dataset, macro: xr.Dataset, n: int, aspect: float) -> xr.Dataset:
    cell, edge = unpack_mesh(mesh, "cell"), float(mesh.edge)
    aspect = drawable_aspect(cell, n, aspect)
    specimen = Specimen(Lattice(cell), n, aspect)
    fields = [resolved_fields(specimen, load) for load in FIELD_LOADS]
    return dataset(
        field_variables(fields, nominal_amplitudes(macro.C_macro.values, n, aspect * cell.width), edge)
        | {
            "phase": variable("element", fields[0].phases, "phase; 0 is the matrix"),
            "size": variable((), n, "cells over the height"),
            "aspect": variable((), aspect * cell.width, "length over height"),
        },
        load=FIELD_LOADS,
    )
