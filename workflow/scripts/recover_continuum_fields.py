"""continuum_fields.nc: the calibrated continuum's fields, and the deformed Cosserat beams."""

import numpy as np
import xarray as xr

from rmm.continuum.fields import continuum_fields
from rmm.continuum.material import classical_material, sized_material
from rmm.continuum.refinement import calibrated_material, first_level
from rmm.continuum.specimens import ContinuumBeam
from rmm.labels import Scaling
from rmm_workflow.storage.field_loads import FIELD_LOADS, amplitudes, field_variables
from rmm_workflow.storage.variables import dataset, labels, variable

_COUPLINGS = ["left", "right", "none", "both"]
# The paper's L_c = 1000 m over its edge of 19 mm: the limit of a large L_c for any cell.
_LARGE_LENGTH = 1000 / 0.019


def recover_continuum_fields(
    macro: xr.Dataset,
    calibration: xr.Dataset,
    resolved_fields: xr.Dataset,
    scaling: Scaling,
    tolerance: float,
) -> xr.Dataset:
    C_macro, mu, level = macro.C_macro.values, float(macro.mu_macro), first_level(tolerance)
    n, aspect = int(resolved_fields["size"]), float(resolved_fields.aspect)
    height, scales = n * float(macro.edge), amplitudes(C_macro, 1, aspect)
    choice, material = "C_macro", classical_material(C_macro)
    if (calibration.status == "ok").any():
        best = calibration.sel(choice=np.abs(calibration.misfit).max("n").idxmin())
        choice = str(best.choice.values)
        material = calibrated_material(C_macro, best.C_micro.values, float(best.mu), n, scaling)
    fields = [continuum_fields(ContinuumBeam(load, aspect, level=level), material) for load in FIELD_LOADS]

    C_cosserat = calibration.C_micro.sel(choice="cosserat").values
    cosserat = sized_material(C_macro, C_cosserat, mu * _LARGE_LENGTH**2, n, "constant", 2 * mu)
    shapes = [
        continuum_fields(ContinuumBeam("rotation", aspect, name, level), cosserat).displacement
        for name in _COUPLINGS
    ]
    nodes, scale = ("load", "element", "node"), scales[:, None, None, None]
    return dataset(
        field_variables(fields, scales, height)
        | {
            "micro_stress": variable(
                (*nodes, "component"),
                scale * [f.micro_stress for f in fields],
                "micro-stress 11, 22 and 12",
                "Pa",
            ),
            "moment_stress": variable(
                (*nodes, "xy"),
                height * scale * [f.moment_stress for f in fields],
                "moment stress of each row of P",
                "N/m",
            ),
            "shown_choice": labels((), choice, "the choice of C_micro with the least misfit, or C_macro"),
            "cosserat_displacement": variable(
                ("coupling", *nodes[1:], "xy"),
                scales[0] * height * np.array(shapes),
                "displacement of the Cosserat beam at μ_c = 2·μ_macro",
                "m",
            ),
            "cosserat_L_c": variable(
                (), _LARGE_LENGTH * float(macro.edge), "characteristic length of the Cosserat beam", "m"
            ),
        },
        load=FIELD_LOADS,
        coupling=labels("coupling", _COUPLINGS, "ends with consistent coupling"),
    )
