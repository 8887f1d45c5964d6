"""report.html of a study."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from rmm.labels import MODEL_WORDS
from rmm_workflow.report import calibration_findings, digits, display, laws, parts, specimens, verdict, waves
from rmm_workflow.report import material as materials
from rmm_workflow.report.caveats import cautions, split_warnings
from rmm_workflow.report.cell import cleaned
from rmm_workflow.report.parameters import CURVATURE, parameter_sets, parameters_json
from rmm_workflow.report.rendering import render
from rmm_workflow.report.tables import all_tables
from rmm_workflow.storage.materials import stored_verdict
from rmm_workflow.storage.meshes import unpack_mesh
from rmm_workflow.storage.part_fields import has_fields
from rmm_workflow.storage.results import Results


def report_page(results: Results, figures: Path, input_warnings: list[str]) -> str:
    warnings, paper_warnings = split_warnings(results)
    mesh, length = unpack_mesh(results.mesh, "cell"), display.length_unit(results.edge)
    return render(
        "study.html.jinja",
        figures,
        all_tables(results),
        name=results.name,
        results=results,
        cell_size=[
            f"{digits.exact(size * results.edge / length.size, 4)} {length.symbol}"
            for size in (mesh.width, 1)
        ],
        stagger=mesh.stagger,
        law=results.get("size_law"),
        material=results.get("material"),
        solved_parts=results.get("parts"),
        bands=results.get("bands"),
        wave_material=results.get("waves"),
        waves=waves,
        sets=parameter_sets(results),
        curvature=CURVATURE[results.calibration.scaling.item()],
        warnings=list(dict.fromkeys(input_warnings + warnings)),
        cautions=cautions(results),
        paper_warnings=paper_warnings,
        parameters=parameters_json(results).encode(),
        settings={
            key: json.dumps(value, ensure_ascii=False) for key, value in sorted(results.settings.items())
        },
        versions=json.loads(results.calibration.versions),
        OPEN=materials.OPEN,
        MODEL_WORDS=MODEL_WORDS,
        materials=materials,
        stored_verdict=stored_verdict,
        verdict=verdict,
        laws=laws,
        parts=parts,
        specimens=specimens,
        findings=calibration_findings,
        has_fields=has_fields,
        matrix=_matrix,
        percent=digits.percent,
        number=digits.number,
        metres=lambda value, *more: display.shown(value, length, *more),
        pascals=lambda value, *more: display.shown(value, display.modulus_unit(float(value)), *more),
        newtons=lambda value, *more: display.shown(value, display.metric_unit(float(value), "N"), *more),
    )


def _matrix(C: Any, error: Any, is_inertia: bool = False) -> tuple[str, list[list[str]]]:
    """A tensor's unit, and its entries in that unit."""
    C, error = np.array(C), np.broadcast_to(error, (3, 3))
    unit = display.Unit("kg/m", 1) if is_inertia else display.modulus_unit(np.abs(C).max())
    C = cleaned(C, error)
    texts = np.vectorize(digits.number)(C / unit.size, error * (C != 0) / unit.size)
    return unit.symbol, texts.tolist()
