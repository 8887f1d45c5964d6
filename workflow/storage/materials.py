"""The materials for parts as labelled variables, and back."""

import numpy as np
import xarray as xr

from rmm.continuum.material import ENERGY_DENSITY, Material, classical_material, relative_length
from rmm.continuum.part_problem import COUPLING_RULE
from rmm.continuum.zones import ZonedMaterial
from rmm.geometry.zones import ZONE_RULE, zone_names
from rmm.identification.material import PartMaterial
from rmm.identification.material_models import FittedModel
from rmm.identification.verdict import Verdict, judge
from rmm.tensors.voigt import elastic_tensor
from rmm_workflow.storage.estimates import estimate_variables, status_of, tensor_variables
from rmm_workflow.storage.variables import TENSOR, labels, variable

#: What the names of each micromorphic model's moduli start with.
PREFIXES = {"micromorphic": "", "zoned_micromorphic": "zoned_"}


def material_variables(macro: xr.Dataset, found: PartMaterial) -> dict[str, xr.Variable]:
    statuses = [model.status for model in found.models.values()]
    variables = {
        "status": labels((), found.status, "ok, or why no micromorphic material was fitted"),
        "model_status": labels("model", statuses, "ok, or why the model has no fit of its own"),
        "energy_density": labels((), ENERGY_DENSITY, "the energy that the parameters belong to"),
        "coupling_rule": labels((), COUPLING_RULE, "the boundary conditions on P that they belong to"),
    }
    for model, prefix in PREFIXES.items():
        variables |= {prefix + name: each for name, each in _moduli(macro, found.models[model]).items()}
    return variables | estimate_variables(found.fit) | _zones(found, bool(macro.stagger)) | _values(found)


def model_status(material: xr.Dataset, model: str) -> str:
    """Either "ok", or why the model has no fit of its own."""
    if "model_status" in material:
        return str(material.model_status.sel(model=model).item())
    return "ok" if model == "classical" else str(material.status.item())


def stored_materials(material: xr.Dataset, macro: xr.Dataset) -> dict[str, Material | ZonedMaterial | None]:
    """For each model that the file holds. It is None where `model_status` says why none was identified."""
    found: dict[str, Material | ZonedMaterial | None] = {}
    for model in material.model.values.tolist():
        bulk = _stored_bulk(material, model, macro.C_macro.values)
        factors = zone_factors(material, model)
        if bulk is None or factors is None:
            found[model] = None
        else:
            found[model] = ZonedMaterial(bulk, factors) if factors else bulk
            # Models that came out equal share one object, so that it need be solved only once.
            simpler = model.replace("micromorphic", "classical")
            if bulk.is_classical and _equal(factors, zone_factors(material, simpler)):
                found[model] = found[simpler]
    return found


def zone_factors(material: xr.Dataset, model: str) -> dict[str, np.ndarray] | None:
    """Empty for a model without zones, and None for one that was not identified."""
    if "zone_factor" not in material:
        return {}
    factors = material.zone_factor.sel(model=model)
    if factors.isnull().any():
        return None
    return (
        dict(zip(factors.zone.values.tolist(), factors.values, strict=True)) if (factors != 1).any() else {}
    )


def _equal(factors: dict[str, np.ndarray], others: dict[str, np.ndarray] | None) -> bool:
    return others is not None and np.array_equal(list(factors.values()), list(others.values()))


def stored_verdict(material: xr.Dataset) -> Verdict:
    """Judged from the misfits, so that a file with fewer models and parts is judged in the same way."""
    unseen = material.isel(test=material.role.values == "unseen")
    misfits = dict(zip(unseen.model.values.tolist(), unseen.misfit.values, strict=True))
    return judge(misfits, unseen.misfit_error.sel(model="classical").values, unseen.n.values)


def _stored_bulk(material: xr.Dataset, model: str, C_macro: np.ndarray) -> Material | None:
    if model not in PREFIXES:
        return classical_material(C_macro)
    C_micro, curvature, mu_c = (material[PREFIXES[model] + name] for name in ("C_micro", "curvature", "mu_c"))
    if mu_c.isnull():
        return None
    if not curvature.any():
        return classical_material(C_macro)
    return Material(C_macro, C_micro.values, curvature.values, float(mu_c))


def _moduli(macro: xr.Dataset, model: FittedModel) -> dict[str, xr.Variable]:
    """Without a fit of its own they are the classical limit, or NaN if the model has no answer."""
    C_macro, edge = macro.C_macro.values, float(macro.edge)
    fit = model.fit if model.status == "ok" else None
    variables = tensor_variables(C_macro, fit, classical=model.parameters is not None)
    scalars = np.full((2, 4), 0.0 if model.parameters else np.nan)
    tensors = np.full((2, 2, 3, 3), scalars[0, 0])
    for index, each in enumerate([fit.parameters, fit.coarse] if fit else []):
        length = edge * relative_length(each.modulus, C_macro)
        scalars[index] = each.mu_c, length, *each.material(C_macro, edge).curvatures
        tensors[index] = each.C_micro, elastic_tensor(each.C_micro, C_macro)
    for name, error in zip(("C_micro", "C_e"), np.ptp(tensors, axis=0), strict=True):
        variables[f"{name}_error"] = variable(TENSOR, error, f"discretisation error of {name}", "Pa")

    values, errors, of_g = scalars[0], np.ptp(scalars, axis=0), status_of(fit, "L_c/l")
    for name, dims, place, statuses, meaning, units in (
        ("mu_c", (), 0, status_of(fit, "μ_c"), "Cosserat couple modulus", "Pa"),
        ("L_c", (), 1, of_g, "√(g/μ_macro), with the rows' geometric mean for g", "m"),
        ("curvature", ("row",), slice(2, 4), [of_g] * 2, "g, the factor of (Curl P)²", "N"),
    ):
        variables |= {
            name: variable(dims, values[place], meaning, units),
            f"{name}_error": variable(dims, errors[place], f"discretisation error of {name}", units),
            f"{name}_status": labels(dims, statuses, f"whether {name} is determined by the data, or set"),
        }
    return variables


def _zones(found: PartMaterial, stagger: bool) -> dict[str, xr.Variable]:
    names = zone_names(stagger)
    factors = np.full((len(found.models), len(names), 3), np.nan)
    for own, model in zip(factors, found.models.values(), strict=True):
        if model.parameters:
            own[:] = [model.parameters.zones.get(name, np.ones(3)) for name in names]
    return {
        "zone": labels("zone", names, "boundary zone"),
        "zone_factor": variable(("model", "zone", "i"), factors, "the diagonal of D²; see zone_rule"),
        "zone_rule": labels((), ZONE_RULE, "where the zones lie, and how their factors act"),
    }


def _values(found: PartMaterial) -> dict[str, xr.Variable]:
    """Each model's unknowns. One that a model does not have is NaN, with an empty status."""
    fits = [model.fit for model in found.models.values()]
    names = list(dict.fromkeys(name for fit in fits[::-1] if fit for name in fit.values))
    numbers = np.full((3, len(fits), len(names)), np.nan)
    texts = np.full((2, len(fits), len(names)), "", dtype=object)
    for row, fit in enumerate(fits):
        for (name, value), shift in zip(fit.values.items(), fit.shifts, strict=True) if fit else []:
            numbers[:, row, names.index(name)] = value.value, value.error, shift
            texts[:, row, names.index(name)] = value.status, value.reason
    dims = ("model", "parameter")
    return {
        "parameter": labels("parameter", names, "unknown of the fit"),
        "parameter_value": variable(dims, numbers[0], "its value"),
        "parameter_standard_error": variable(dims, numbers[1], "its relative standard error; 0 if it is set"),
        "parameter_mesh_error": variable(dims, numbers[2], "its relative discretisation error"),
        "parameter_status": labels(dims, texts[0], "fitted or set"),
        "parameter_reason": labels(dims, texts[1], "why it is set, and by which rule"),
    }
