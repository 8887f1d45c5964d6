rule choose_micro:
    """The windows' tensors and the four choices of C_micro."""
    input:
        meshes=rules.mesh_windows.output[0],
        macro=rules.homogenize_cell.output[0],
        clock=PLAN.clock("choose_micro"),
    output:
        PLAN.path("cache/choices.nc"),
    log:
        PLAN.path("logs/choose_micro.log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=more_memory,
        runtime=more_time,
    params:
        recipe=PLAN.recipe("choose_micro"),
    script:
        "../scripts/choose_micro.py"


rule solve_cluster:
    """n × n cells under prescribed boundary modes."""
    input:
        mesh=rules.mesh_cell.output[0],
        macro=rules.homogenize_cell.output[0],
        clock=PLAN.clock("solve_cluster"),
    output:
        PLAN.path("cache/cluster_{n}.nc"),
    log:
        PLAN.path("logs/solve_cluster_{n}.log"),
    conda:
        ENVIRONMENT
    threads: lambda wildcards: threads_for(int(wildcards.n))
    resources:
        mem_mb=lambda wildcards, attempt: PLAN.memory_mb(wildcards.n, attempt),
        runtime=lambda wildcards, attempt: PLAN.minutes(wildcards.n, attempt),
    params:
        recipe=PLAN.recipe("solve_cluster"),
    script:
        "../scripts/solve_cluster.py"


rule gather_micro:
    """Collect the choices and the clusters."""
    input:
        choices=rules.choose_micro.output[0],
        clusters=expand(rules.solve_cluster.output, n=SIZES),
        clock=PLAN.clock("gather_micro"),
    output:
        PLAN.path("micro.nc"),
    log:
        PLAN.path("logs/gather_micro.log"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=more_memory,
        runtime=more_time,
    params:
        recipe=PLAN.recipe("gather_micro"),
    script:
        "../scripts/gather_micro.py"
