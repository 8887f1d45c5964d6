rule identify_micro:
    """C_micro and the curvature by least squares."""
    input:
        macro=PLAN.path("macro.nc"),
        choices=PLAN.path("cache/choices.nc"),
        calibration=PLAN.path("calibration.nc"),
        specimens=PLAN.by_size("cache/specimen_{sizes}.nc"),
        clusters=PLAN.by_size("cache/cluster_{sizes}.nc"),
        due=PLAN.trigger("identify_micro"),
    output:
        PLAN.path("identification.nc"),
    log:
        PLAN.path("logs/identify_micro.log"),
    priority: 10
    conda:
        PLAN.conda
    resources:
        mem_mb=PLAN.memory_mb,
        runtime=PLAN.minutes,
    params:
        settings=PLAN.settings(
            "experiments",
            "measurements",
            "uncertainty",
            "bounds",
            "fit_mu_c",
            "starts",
            "aspect",
            "scaling",
            "tolerance",
        ),
        python=PLAN.python,
        job=PLAN.job_file,
    shell:
        "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"
