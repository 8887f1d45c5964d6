rule solve_specimen:
    """One resolved specimen under every load."""
    input:
        mesh=rules.mesh_cell.output[0],
        macro=rules.homogenize_cell.output[0],
        clock=PLAN.clock("solve_specimen"),
    output:
        PLAN.path("cache/specimen_{n}.nc"),
    log:
        PLAN.path("logs/solve_specimen_{n}.log"),
    conda:
        ENVIRONMENT
    threads: lambda wildcards: threads_for(int(wildcards.n))
    resources:
        mem_mb=lambda wildcards, attempt: PLAN.memory_mb(wildcards.n, attempt),
        runtime=lambda wildcards, attempt: PLAN.minutes(wildcards.n, attempt),
    params:
        recipe=PLAN.recipe("solve_specimen"),
    script:
        "../scripts/solve_specimen.py"


rule gather_resolved:
    """Collect the resolved specimens."""
    input:
        specimens=expand(rules.solve_specimen.output, n=PLAN.study.specimens.all_sizes()),
        clock=PLAN.clock("gather_resolved"),
    output:
        PLAN.path("resolved.nc"),
    log:
        PLAN.path("logs/gather_resolved.log"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=more_memory,
        runtime=more_time,
    params:
        recipe=PLAN.recipe("gather_resolved"),
    script:
        "../scripts/gather_resolved.py"


rule sweep_coupling:
    """The continuum over L_c, for each coupling and μ_c."""
    input:
        macro=rules.homogenize_cell.output[0],
        choices=rules.choose_micro.output[0],
        clock=PLAN.clock("sweep_coupling"),
    output:
        PLAN.path("coupling.nc"),
    log:
        PLAN.path("logs/sweep_coupling.log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=more_memory,
        runtime=more_time,
    params:
        recipe=PLAN.recipe("sweep_coupling"),
    script:
        "../scripts/sweep_coupling.py"
