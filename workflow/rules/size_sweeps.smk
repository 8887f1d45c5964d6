rule solve_specimen:
    """Resolved specimens under every load."""
    input:
        mesh=PLAN.path("mesh.nc"),
        macro=PLAN.path("macro.nc"),
        due=PLAN.trigger("solve_specimen"),
    output:
        PLAN.path("cache/specimen_{sizes}.nc"),
    log:
        PLAN.path("logs/solve_specimen_{sizes}.log"),
    conda:
        PLAN.conda
    threads: PLAN.threads
    resources:
        mem_mb=PLAN.memory_mb,
        runtime=PLAN.minutes,
    params:
        settings=PLAN.settings("aspect", "loads", "tolerance"),
        python=PLAN.python,
        job=PLAN.job_file,
    shell:
        "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"


rule gather_resolved:
    """Collect the resolved specimens."""
    input:
        specimens=PLAN.by_size("cache/specimen_{sizes}.nc", large=True),
        due=PLAN.trigger("gather_resolved"),
    output:
        PLAN.path("resolved.nc"),
    log:
        PLAN.path("logs/gather_resolved.log"),
    localrule: True
    conda:
        PLAN.conda
    resources:
        mem_mb=PLAN.memory_mb,
        runtime=PLAN.minutes,
    params:
        python=PLAN.python,
        job=PLAN.job_file,
    shell:
        "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"


rule sweep_coupling:
    """The continuum over L_c, for each coupling and μ_c."""
    input:
        macro=PLAN.path("macro.nc"),
        choices=PLAN.path("cache/choices.nc"),
        due=PLAN.trigger("sweep_coupling"),
    output:
        PLAN.path("coupling.nc"),
    log:
        PLAN.path("logs/sweep_coupling.log"),
    conda:
        PLAN.conda
    resources:
        mem_mb=PLAN.memory_mb,
        runtime=PLAN.minutes,
    params:
        settings=PLAN.settings("n", "L_c", "mu_c_ratios", "aspect", "tolerance"),
        python=PLAN.python,
        job=PLAN.job_file,
    shell:
        "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"
