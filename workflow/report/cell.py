"""The cell's phases and effective tensors as tables."""

from typing import Any

import numpy as np
import xarray as xr

from rmm.identification.quantities import ENTRIES
from rmm.tensors import Array
from rmm.tensors.engineering import engineering_constants, isotropic_constants
from rmm.tensors.voigt import bending_modulus, relative_distance, shear_modulus
from rmm_workflow.report.display import Unit, modulus_unit
from rmm_workflow.report.formats import Table, in_percent
from rmm_workflow.storage.results import Results


def solid_unit(results: Results) -> Unit:
    """For the moduli of the solid and of what lies between it and C_macro."""
    return modulus_unit(float(results.macro.C_matrix.max() or results.mesh.C_phase.max()))


def relative_density(results: Results) -> float:
    return float(results.macro.phase_fraction.values[results.mesh.C_phase.values.any(axis=(1, 2))].sum())


def macro_constants(results: Results) -> dict[str, tuple[float, float]]:
    """The in-plane engineering constants of C_macro in SI, each with its mesh error."""
    fine, coarse = (
        engineering_constants(results.macro[name].values) for name in ("C_macro", "C_macro_coarse")
    )
    return {name: (value, abs(value - coarse[name])) for name, value in fine.items()}


def cleaned(C: Array, error: Any = 0.0) -> Array:
    """Without the couplings that are only round-off or mesh error."""
    with np.errstate(invalid="ignore"):
        small = np.abs(C) < np.fmax(1e-4 * np.sqrt(np.outer(np.diag(C), np.diag(C))), error)
    return np.where(small & ~np.eye(3, dtype=bool), 0.0, C)


def cell_tables(results: Results) -> dict[str, Table]:
    unit = solid_unit(results)
    return {
        "materials": _materials(results, unit),
        "constants": _constants(results),
        "tensors": _tensors(results, unit),
        "windows": _windows(results, unit),
    }


def _entries(C: Array, unit: Unit, error: Any = 0.0) -> dict[str, Any]:
    values, errors = cleaned(C) / unit.size, np.broadcast_to(error, (3, 3)) / unit.size
    return {
        f"{name} [{unit.symbol}]": (values[at], errors[at] * bool(values[at])) for name, at in ENTRIES.items()
    }


def _modulus(value: float, error: float, unit: Unit) -> tuple[float, float]:
    return value / unit.size, error * value / unit.size


def _materials(results: Results, unit: Unit) -> Table:
    """Phases of one material share a row."""
    tensors, fractions = results.mesh.C_phase.values, results.macro.phase_fraction.values
    alike: dict[bytes, list[int]] = {}
    for phase in np.flatnonzero(tensors.any(axis=(1, 2)) & (fractions > 0)):
        alike.setdefault(tensors[phase].tobytes(), []).append(int(phase))
    rows = []
    for first, *others in alike.values():
        name = f"inclusion {first - 1}" if first else "matrix"
        row = {
            "phase": f"{name} and {len(others)} more" if others else name,
            "area [%]": in_percent(fractions[[first, *others]].sum()),
        }
        if constants := isotropic_constants(tensors[first], results.settings["plane"]):
            E, nu, lam, mu = constants
            moduli = {
                f"{key} [{unit.symbol}]": (v / unit.size, 0) for key, v in {"E": E, "λ": lam, "μ": mu}.items()
            }
            rows.append(row | {"ν": (nu, 0)} | moduli)
        else:
            rows.append(row | _entries(tensors[first], unit))
    return Table.of("The solid phases.", rows)


def _constants(results: Results) -> Table:
    constants = macro_constants(results)
    unit = modulus_unit(max(constants["E1"][0], constants["E2"][0]))
    row = {"relative density": (relative_density(results), 1e-4)}
    for name, (value, error) in constants.items():
        if name.startswith("nu"):
            row[name.replace("nu", "ν")] = value, max(error, 1e-4)
        else:
            row[f"{name} [{unit.symbol}]"] = value / unit.size, error / unit.size
    return Table.of(
        "The solid's share of the area, and the in-plane engineering constants of C_macro.", [row]
    )


def _tensor_row(data: xr.Dataset, name: str, unit: Unit) -> tuple[dict[str, Any], float]:
    """Its entries, and its relative mesh error if it has one."""
    C = data[name].values
    error = relative_distance(data[f"{name}_coarse"].values, C) if f"{name}_coarse" in data else np.nan
    return _entries(C, unit, data.get(f"{name}_error", 0.0)), error


def _tensors(results: Results, unit: Unit) -> Table:
    rows = []
    for name in ("C_macro", "C_loewner", "C_matrix", "C_voigt", "C_reuss"):
        data = results.micro if name in results.micro else results.macro
        if (C := data[name].values).any():
            entries, error = _tensor_row(data, name, unit)
            moduli = {"E′": bending_modulus(C), "μ": shear_modulus(C)}
            rows.append(
                {"tensor": name}
                | entries
                | {f"{key} [{unit.symbol}]": _modulus(value, error, unit) for key, value in moduli.items()}
                | {"mesh error [%]": in_percent(error)}
            )
    return Table.of("Effective tensors. If cubic, λ is C12 and μ* is C66.", rows)


def _windows(results: Results, unit: Unit) -> Table:
    rows = []
    for name in results.micro.window.values:
        window = results.micro.sel(window=name)
        entries, error = _tensor_row(window, "C_window", unit)
        rows.append(
            {"window": name}
            | entries
            | {
                f"μ [{unit.symbol}]": _modulus(shear_modulus(window.C_window.values), error, unit),
                "β": (window.beta_window, window.beta_window_error),
                "mesh error [%]": in_percent(
                    max(error, float(window.beta_window_error / window.beta_window))
                ),
            }
        )
    return Table.of("The windows under affine boundary displacements, and their β in bending.", rows)
