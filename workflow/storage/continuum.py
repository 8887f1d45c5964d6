"""What the continuum's stages read and label alike."""

from collections.abc import Sequence

import xarray as xr

from rmm.continuum.refinement import RefinedRatios
from rmm_workflow.storage.variables import accuracy_warnings

_REMEDY = "the continuum has no finer mesh that it can solve, so allow for that error or loosen the tolerance"


def length_over_height(macro: xr.Dataset, aspect: float) -> float:
    """Of a specimen with `aspect` cells along for each cell across."""
    return aspect * float(macro.get("width", macro.edge) / macro.edge)


def continuum_warnings(what: str, results: Sequence[RefinedRatios], tolerance: float) -> list[str]:
    """Why values are missing, and whether any misses the tolerance."""
    causes = dict.fromkeys(cause for result in results for cause in result.failures)
    errors = [error for result in results for error in result.errors.flat]
    return [f"{what} has gaps: {cause}" for cause in causes] + accuracy_warnings(
        what, errors, tolerance, _REMEDY
    )
