"""A sweep's page and lines, from a stored sweep alone."""

import numpy as np
import pytest
import xarray as xr

from pages import Report
from rmm_workflow.report.sweep_page import sweep_summary
from rmm_workflow.scripts.draw_sweep import draw_sweep
from rmm_workflow.storage.variables import labels, variable

FORCE, DIAMETER = "parts.arm.forces.0.force.1", "cell.inclusions.0.diameter"


@pytest.fixture
def sweep():
    """Two forces and seven diameters, with an energy of F² and an rms error of a diameter in percent."""
    forces, diameters, grid = np.array([-1e4, -2e4]), np.arange(1, 8) * 1e-3, (FORCE, DIAMETER)
    energy = np.outer((forces / 1e4) ** 2, np.ones(7))[..., None, None, None]
    rms = np.broadcast_to(10.0123 * diameters[:, None], (2, 7, 2))
    variables = {
        "failure": labels(grid, np.full((2, 7), ""), ""),
        "warning": labels(grid, np.full((2, 7), ""), ""),
        "part_energy": variable((*grid, "part", "part_model", "scale"), energy, "", "J/m"),
        "material_rms": variable((*grid, "model"), rms, ""),
    }
    coordinates = {
        FORCE: (FORCE, forces, {"units": "N/m", "user_unit": "N/mm"}),
        DIAMETER: (DIAMETER, diameters, {"units": "m", "user_unit": "cm"}),
        "part": ["$arm$"],
        "part_model": ["resolved"],
        "scale": [1.0],
        "model": ["classical", "micromorphic"],
    }
    return xr.Dataset(
        variables, coordinates, {"swept": " ".join(grid), "versions": "{}", "format_version": 1}
    )


def test_summary_quotes_the_last_stage_in_the_typed_units(sweep):
    assert (
        f"The energy of $arm$, scale 1, runs from 1.00 J/m (at {FORCE} = −10 N/mm, {DIAMETER} = 0.1 cm) to 4.00 J/m"
        in " ".join(sweep_summary(sweep).split())
    )


def test_page_plots_material_and_parts_and_folds_long_tables(sweep, tmp_path):
    draw_sweep(sweep, tmp_path, dpi=40, font_size=9, threads=2)
    page = Report(tmp_path / "sweep" / "report.html")
    assert page.figures == ["parts", "material"]
    assert page.page.count("<details>") == 2
    assert f"{FORCE} [N/mm]" in page.text
    assert "−20 0.7 7.0 7.0" in page.text
