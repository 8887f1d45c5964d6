rule choose_micro:
    """The windows' tensors and the four choices of C_micro."""
    input:
        meshes=PLAN.path("window_meshes.nc"),
        macro=PLAN.path("macro.nc"),
        due=PLAN.trigger("choose_micro"),
    output:
        PLAN.path("cache/choices.nc"),
    log:
        PLAN.path("logs/choose_micro.log"),
    conda:
        PLAN.conda
    resources:
        mem_mb=PLAN.memory_mb,
        runtime=PLAN.minutes,
    params:
        settings=PLAN.settings("beta", "loewner_windows", "beta_windows", "tolerance"),
        python=PLAN.python,
        job=PLAN.job_file,
    shell:
        "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"


rule solve_cluster:
    """n × n cells under prescribed boundary modes."""
    input:
        mesh=PLAN.path("mesh.nc"),
        macro=PLAN.path("macro.nc"),
        due=PLAN.trigger("solve_cluster"),
    output:
        PLAN.path("cache/cluster_{sizes}.nc"),
    log:
        PLAN.path("logs/solve_cluster_{sizes}.log"),
    conda:
        PLAN.conda
    threads: PLAN.threads
    resources:
        mem_mb=PLAN.memory_mb,
        runtime=PLAN.minutes,
    params:
        settings=PLAN.settings("tolerance"),
        python=PLAN.python,
        job=PLAN.job_file,
    shell:
        "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"


rule gather_micro:
    """Collect the choices and the clusters."""
    input:
        choices=PLAN.path("cache/choices.nc"),
        clusters=PLAN.by_size("cache/cluster_{sizes}.nc"),
        due=PLAN.trigger("gather_micro"),
    output:
        PLAN.path("micro.nc"),
    log:
        PLAN.path("logs/gather_micro.log"),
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
