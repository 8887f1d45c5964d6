rule solve_point:
    """One point of the sweep, up to its last stage."""
    input:
        unpack(lambda wildcards: PLAN.drawing(wildcards.point)),
        clock=PLAN.clock("solve_point"),
    output:
        PLAN.path("cache/points/{point}.nc"),
    log:
        PLAN.path("logs/solve_point_{point}.log"),
    conda:
        ENVIRONMENT
    threads: lambda wildcards: threads_for(PLAN.sweep.largest_size(wildcards.point))
    resources:
        mem_mb=lambda wildcards, attempt: PLAN.memory_mb(PLAN.sweep.largest_size(wildcards.point), attempt),
        runtime=lambda wildcards, attempt: PLAN.minutes(PLAN.sweep.largest_size(wildcards.point), attempt),
    params:
        recipe=lambda wildcards: PLAN.recipe("solve_point", wildcards.point),
    script:
        "../scripts/solve_point.py"


rule gather_sweep:
    """Collect the sweep's points."""
    input:
        solved=expand(rules.solve_point.output, point=PLAN.sweep.points),
        clock=PLAN.clock("gather_sweep"),
    output:
        PLAN.path("sweep.nc"),
    log:
        PLAN.path("logs/gather_sweep.log"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=more_memory,
        runtime=more_time,
    params:
        recipe=PLAN.recipe("gather_sweep"),
    script:
        "../scripts/gather_sweep.py"


rule draw_sweep:
    """Tabulate and plot the sweep."""
    input:
        rules.gather_sweep.output,
    output:
        table=PLAN.path("sweep.csv"),
        plots=directory(PLAN.path("sweep")),
    log:
        PLAN.path("logs/draw_sweep.log"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=more_memory,
        runtime=more_time,
    params:
        recipe=PLAN.recipe("draw_sweep"),
    script:
        "../scripts/draw_sweep.py"
