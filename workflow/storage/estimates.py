"""What a fit determines, as labelled variables."""

import numpy as np
import xarray as xr

from rmm.identification.identify import Identification
from rmm.tensors import Array
from rmm.tensors.voigt import elastic_tensor
from rmm_workflow.storage.variables import TENSOR, labels, variable

NOT_FITTED = "not fitted"


def status_of(fit: Identification | None, quantity: str) -> str:
    return fit.estimates[quantity].status if fit else NOT_FITTED


def tensor_variables(C_macro: Array, fit: Identification | None, classical: bool) -> dict[str, xr.Variable]:
    """Without a fit the tensors are those of ordinary elasticity if the answer is `classical`, and else NaN."""
    nothing, statuses = np.full((3, 3), np.nan), np.full((3, 3), NOT_FITTED)
    C_micro, C_e = (C_macro, np.diag(np.full(3, np.inf))) if classical else (nothing, nothing)
    if fit:
        C_micro, C_e, statuses = fit.C_micro, elastic_tensor(fit.C_micro, C_macro), fit.entry_statuses()
    return {
        "C_micro": variable(TENSOR, C_micro, "best-fitting micro tensor; see C_micro_status", "Pa"),
        "C_micro_status": labels(TENSOR, statuses, "whether the data determine each entry"),
        "C_e": variable(TENSOR, C_e, "elastic tensor that pairs with C_micro", "Pa"),
    }


def estimate_variables(fit: Identification | None, prefix: str = "") -> dict[str, xr.Variable]:
    """Without a fit the dimensions are empty."""
    estimates = fit.estimates if fit else {}
    dim, other, units = f"{prefix}quantity", f"{prefix}other_quantity", "Pa, but 1 for L_c/l"
    found = {
        "quantity": labels(dim, list(estimates), "quantity derived from the fit"),
        "other_quantity": labels(other, list(estimates), "quantity derived from the fit"),
        "value": variable(dim, [each.value for each in estimates.values()], "best-fitting value", units),
        "standard_error": variable(
            dim, [each.standard_error for each in estimates.values()], "linearised standard error", units
        ),
        "mesh_error": variable(dim, fit.mesh_errors if fit else [], "discretisation error", units),
        "quantity_status": labels(
            dim,
            [each.status for each in estimates.values()],
            "determined, free, on a bound, or zero by symmetry",
        ),
        "correlation": variable(
            (dim, other), fit.correlations if fit else np.empty((0, 0)), "correlation of the errors"
        ),
        "statements": labels(
            f"{prefix}statement", fit.statements if fit else [], "what the data leave open, in words"
        ),
    }
    return {prefix + name: values for name, values in found.items()}
