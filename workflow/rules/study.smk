# Expects PLAN, the validated study, from the Snakefile that includes it.

from pathlib import Path

from rmm_workflow.figures.catalogue import FIGURES
from rmm_workflow.jobs.resources import more_memory, more_time, threads_for

# Jobs run in the environment that started Snakemake; a checkout records its description with each result.
ENVIRONMENT = next(Path(workflow.basedir).glob("environment.yml"), None)
SIZES = PLAN.study.specimens.sizes


wildcard_constraints:
    n=r"\d+",
    point=r"[0-9a-f]+",


include: "meshing.smk"
include: "homogenization.smk"
include: "micro.smk"
include: "size_sweeps.smk"
include: "calibration.smk"
include: "validation.smk"
include: "report.smk"


if PLAN.study.sweep:

    include: "sweep.smk"


onsuccess:
    PLAN.finish()
