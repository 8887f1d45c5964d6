"""cache/points/<name>.nc: one point of a sweep, through the same functions as a study's own rules."""

from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from rmm.errors import RmmError
from rmm_workflow.jobs.job import call, run
from rmm_workflow.scripts.calibrate_length import calibrate_length
from rmm_workflow.scripts.choose_micro import choose_micro
from rmm_workflow.scripts.homogenize_cell import homogenize_cell
from rmm_workflow.scripts.identify_micro import identify_micro
from rmm_workflow.scripts.mesh_cell import mesh_cell
from rmm_workflow.scripts.mesh_windows import mesh_windows
from rmm_workflow.scripts.solve_cluster import solve_cluster
from rmm_workflow.scripts.solve_specimen import solve_specimen
from rmm_workflow.scripts.validate_model import validate_model
from rmm_workflow.storage.store import warnings_of
from rmm_workflow.storage.variables import dataset, labels, stack, variable


def solve_point(settings: dict[str, Any], drawing: Path | None = None) -> xr.Dataset:
    """The work runs in a child, so that even a crash of the mesher costs only this point."""
    with ProcessPoolExecutor(1, get_context("fork")) as pool:
        try:
            return pool.submit(_stages, settings, drawing).result()
        except BrokenProcessPool:
            reason = "the computation crashed or ran out of memory; delete this point's file to try it again"
        except Exception as error:
            reason = str(error) if isinstance(error, RmmError) else repr(error)
    return dataset({"failure": labels((), reason, "why the point failed")}, [f"a point failed: {reason}"])


def _stages(settings: dict[str, Any], drawing: Path | None) -> xr.Dataset:
    rules, done = settings["sweep.rules"], dict[str, Any]({"drawing": drawing})
    results: list[xr.Dataset] = []

    def step(compute: Any, **extra: int) -> xr.Dataset:
        results.append(call(compute, settings, **done, **extra))
        return results[-1]

    done["mesh"] = step(mesh_cell)
    done["macro"] = step(homogenize_cell)
    kept = [done["macro"][["C_macro", "C_macro_error", "bending_modulus", "symmetry"]]]
    if "choose_micro" in rules:
        done["meshes"] = step(mesh_windows)
        done["choices"] = step(choose_micro)
        kept.append(done["choices"][["C_loewner", "alpha_max", "beta", "beta_window", "C_micro"]])
    if "solve_specimen" in rules:
        sizes = settings["specimens.sizes"]
        specimens = {
            n: step(solve_specimen, n=n) for n in sorted({*sizes, *settings["specimens.large_sizes"]})
        }
        done["specimens"] = [specimens[n] for n in sizes]
        kept.append(stack(list(specimens.values()))[["stiffness_ratio", "stiffness_ratio_error"]])
    if "calibrate_length" in rules:
        done["calibration"] = calibration = step(calibrate_length)
        kept.append(
            calibration[["L_c", "L_c_error", "mu", "status", "size_effect"]].assign(
                worst_misfit=_worst(calibration, "choice")
            )
        )
    if "validate_model" in rules:
        kept.append(xr.Dataset({"worst_validation_misfit": _worst(step(validate_model), "choice", "load")}))
    if "identify_micro" in rules:
        done["clusters"] = [step(solve_cluster, n=n) for n in settings["specimens.sizes"]]
        names = ["C_micro", "C_micro_status", "L_c", "L_c_status", "status"]
        kept.append(step(identify_micro)[names].rename({name: f"identified_{name}" for name in names}))
    merged = xr.merge(kept, join="outer", compat="no_conflicts")
    return merged.drop_attrs(deep=False).assign_attrs(warnings=warnings_of(*results))


def _worst(data: xr.Dataset, *dims: str) -> xr.Variable:
    return variable(dims, np.abs(data.misfit).max("n").values, "largest misfit over the sizes")


if __name__ == "__main__":
    run(globals()["snakemake"], solve_point)
