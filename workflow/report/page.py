"""report.html: one page with nothing outside it."""

import base64
import json
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, StrictUndefined

from rmm_workflow.figures.catalogue import FIGURES
from rmm_workflow.report import findings
from rmm_workflow.report.display import length_unit, modulus_unit, shown
from rmm_workflow.report.formats import number
from rmm_workflow.report.parameters import CURVATURE, parameter_sets, parameters_json
from rmm_workflow.report.tables import all_tables
from rmm_workflow.storage.results import Results


def report_page(results: Results, figures: Path, input_warnings: list[str]) -> str:
    modulus, length = modulus_unit(float(results.macro.C_matrix.max())), length_unit(results.edge)

    def matrix(C: Any) -> list[list[str]]:
        values = np.array(C) / modulus.size
        return [
            [number(value) for value in row]
            for row in np.where(np.abs(values) < 1e-6 * np.abs(values).max(), 0.0, values)
        ]

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "matrix": matrix,
        "modulus": lambda value: shown(value, modulus),
        "metres": partial(shown, unit=length),
        "percent": lambda value: f"{100 * value:.1f} %",
        "base64": lambda content: base64.b64encode(content).decode(),
    }
    return environment.from_string(
        Path(__file__).with_suffix(".html.jinja").read_text(encoding="utf-8")
    ).render(
        results=results,
        unit=modulus.symbol,
        curvature=CURVATURE[str(results.calibration.scaling.values)],
        warnings=input_warnings + results.warnings,
        verdict=findings.verdict(results),
        misses=list(findings.misses(results)),
        cluster_finding=findings.cluster_finding(results),
        cosserat_check=findings.cosserat_check(results),
        sets=parameter_sets(results),
        parameters=parameters_json(results).encode(),
        tables=all_tables(results),
        figures={
            name: ((figures / f"{name}.png").read_bytes(), caption) for name, (_, caption) in FIGURES.items()
        },
        settings={
            key: json.dumps(value, ensure_ascii=False) for key, value in sorted(results.settings.items())
        },
        versions=json.loads(results.calibration.versions),
    )
