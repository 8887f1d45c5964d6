"""A study's scripts, called with its settings but without Snakemake."""

import inspect

from rmm_workflow.scripts.homogenize_cell import homogenize_cell
from rmm_workflow.scripts.mesh_cell import mesh_cell
from rmm_workflow.study.load import load_study
from rmm_workflow.study.settings import Settings
from runs import write_study


def settings_of(study, folder):
    loaded = load_study([write_study(folder, {"name": "study"} | study)])
    return Settings(loaded.study, loaded.sources, warnings=loaded.warnings)


def stage(script, settings, **given):
    arguments, _ = settings.arguments(inspect.signature(script).parameters, {})
    return script(**arguments | given)


def cell_stages(settings):
    mesh = stage(mesh_cell, settings)
    return {"mesh": mesh, "macro": stage(homogenize_cell, settings, mesh=mesh)}
