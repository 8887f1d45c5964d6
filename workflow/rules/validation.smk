rule validate_model:
    """The calibrated continuum against every resolved load."""
    input:
        macro=PLAN.path("macro.nc"),
        calibration=PLAN.path("calibration.nc"),
        specimens=PLAN.by_size("cache/specimen_{sizes}.nc"),
        due=PLAN.trigger("validate_model"),
    output:
        PLAN.path("validation.nc"),
    log:
        PLAN.path("logs/validate_model.log"),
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


rule recover_resolved_fields:
    """Displacements and stresses in a resolved beam."""
    input:
        mesh=PLAN.path("mesh.nc"),
        macro=PLAN.path("macro.nc"),
        due=PLAN.trigger("recover_resolved_fields"),
    output:
        PLAN.path("resolved_fields.nc"),
    log:
        PLAN.path("logs/recover_resolved_fields.log"),
    conda:
        PLAN.conda
    resources:
        mem_mb=PLAN.memory_mb,
        runtime=PLAN.minutes,
    params:
        settings=PLAN.settings("n", "aspect"),
        python=PLAN.python,
        job=PLAN.job_file,
    shell:
        "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"


rule recover_continuum_fields:
    """Displacements and stresses in the continuum."""
    input:
        macro=PLAN.path("macro.nc"),
        calibration=PLAN.path("calibration.nc"),
        resolved_fields=PLAN.path("resolved_fields.nc"),
        due=PLAN.trigger("recover_continuum_fields"),
    output:
        PLAN.path("continuum_fields.nc"),
    log:
        PLAN.path("logs/recover_continuum_fields.log"),
    conda:
        PLAN.conda
    resources:
        mem_mb=PLAN.memory_mb,
        runtime=PLAN.minutes,
    params:
        settings=PLAN.settings("scaling", "tolerance"),
        python=PLAN.python,
        job=PLAN.job_file,
    shell:
        "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"
