"""continuum_fields.nc: the calibrated continuum's fields, and the deformed Cosserat beams."""

import numpy as np
import xarray as xr

from rmm.continuum.fields import COSSERAT_LENGTH, continuum_fields, cosserat_fields
from rmm.continuum.material import classical_material
from rmm.continuum.refinement import first_level
from rmm.continuum.size_curves import calibrated_material
from rmm.continuum.specimens import ContinuumBeam
from rmm.geometry.loads import FIELD_LOADS, nominal_amplitudes
from rmm.labels import Scaling
from rmm_workflow.storage.beam_fields import field_variables
from rmm_workflow.storage.variables import dataset, labels, variable

_COUPLINGS = ["left", "right", "none", "both"]


def recover_continuum_fields(
    macro: xr.Dataset,
    calibration: xr.Dataset,
    resolved_fields: xr.Dataset,
    scaling: Scaling,
    tolerance: float,
) -> xr.Dataset:
    C_macro, level = macro.C_macro.values, first_level(tolerance)
    n, aspect = int(resolved_fields["size"]), float(resolved_fields.aspect)
    height, scales = n * float(macro.edge), nominal_amplitudes(C_macro, 1, aspect)
    choice, material = "C_macro", classical_material(C_macro)
    if (calibration.status == "ok").any():
        best = calibration.sel(choice=np.abs(calibration.misfit).max("n").idxmin())
        choice = str(best.choice.values)
        material = calibrated_material(C_macro, best.C_micro.values, float(best.mu), n, scaling)
    fields = [continuum_fields(ContinuumBeam(load, aspect, level=level), material) for load in FIELD_LOADS]

    C_cosserat = calibration.C_micro.sel(choice="cosserat").values
    shapes = [
        cosserat_fields(C_macro, C_cosserat, n, aspect, name, level).displacement for name in _COUPLINGS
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
                (), COSSERAT_LENGTH * float(macro.edge), "characteristic length of the Cosserat beam", "m"
            ),
        },
        load=FIELD_LOADS,
        coupling=labels("coupling", _COUPLINGS, "ends with consistent coupling"),
    )
