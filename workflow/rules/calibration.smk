rule calibrate_length:
    """L_c and μ for each choice of C_micro."""
    input:
        macro=PLAN.path("macro.nc"),
        choices=PLAN.path("cache/choices.nc"),
        specimens=PLAN.by_size("cache/specimen_{sizes}.nc"),
        due=PLAN.trigger("calibrate_length"),
    output:
        PLAN.path("calibration.nc"),
    log:
        PLAN.path("logs/calibrate_length.log"),
    conda:
        PLAN.conda
    resources:
        mem_mb=PLAN.memory_mb,
        runtime=PLAN.minutes,
    params:
        settings=PLAN.settings("aspect", "scaling", "tolerance"),
        python=PLAN.python,
        job=PLAN.job_file,
    shell:
        "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"


rule sweep_sizes:
    """The size effect for curvatures around the calibrated one."""
    input:
        macro=PLAN.path("macro.nc"),
        calibration=PLAN.path("calibration.nc"),
        due=PLAN.trigger("sweep_sizes"),
    output:
        PLAN.path("size_sweeps.nc"),
    log:
        PLAN.path("logs/sweep_sizes.log"),
    conda:
        PLAN.conda
    resources:
        mem_mb=PLAN.memory_mb,
        runtime=PLAN.minutes,
    params:
        settings=PLAN.settings("aspect", "scaling", "tolerance"),
        python=PLAN.python,
        job=PLAN.job_file,
    shell:
        "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"
