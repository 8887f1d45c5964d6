# Expects PLAN, the validated study, from the Snakefile that includes it.


wildcard_constraints:
    sizes=r"\d+(-\d+)*",
    scale=r"[\d.e+-]+",
    batch=r"[0-9a-f]+",


include: "meshing.smk"
include: "homogenization.smk"
include: "micro.smk"
include: "size_sweeps.smk"
include: "size_law.smk"
include: "calibration.smk"
include: "validation.smk"
include: "identification.smk"
include: "parts.smk"
include: "export.smk"
include: "waves.smk"
include: "report.smk"


if PLAN.study.sweep:

    include: "sweep.smk"


PLAN.read(rules)


include: "targets.smk"


onstart:
    PLAN.start()


onsuccess:
    PLAN.finish()


onerror:
    PLAN.salvage()
