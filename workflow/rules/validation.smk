rule validate_model:
    """The calibrated continuum against every resolved load."""
    input:
        macro=rules.homogenize_cell.output[0],
        calibration=rules.calibrate_length.output[0],
        specimens=expand(rules.solve_specimen.output, n=SIZES),
        clock=PLAN.clock("validate_model"),
    output:
        PLAN.path("validation.nc"),
    log:
        PLAN.path("logs/validate_model.log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=more_memory,
        runtime=more_time,
    params:
        recipe=PLAN.recipe("validate_model"),
    script:
        "../scripts/validate_model.py"


rule recover_resolved_fields:
    """Displacements and stresses in a resolved beam."""
    input:
        mesh=rules.mesh_cell.output[0],
        macro=rules.homogenize_cell.output[0],
        clock=PLAN.clock("recover_resolved_fields"),
    output:
        PLAN.path("resolved_fields.nc"),
    log:
        PLAN.path("logs/recover_resolved_fields.log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=more_memory,
        runtime=more_time,
    params:
        recipe=PLAN.recipe("recover_resolved_fields"),
    script:
        "../scripts/recover_resolved_fields.py"


rule recover_continuum_fields:
    """Displacements and stresses in the continuum."""
    input:
        macro=rules.homogenize_cell.output[0],
        calibration=rules.calibrate_length.output[0],
        resolved_fields=rules.recover_resolved_fields.output[0],
        clock=PLAN.clock("recover_continuum_fields"),
    output:
        PLAN.path("continuum_fields.nc"),
    log:
        PLAN.path("logs/recover_continuum_fields.log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=more_memory,
        runtime=more_time,
    params:
        recipe=PLAN.recipe("recover_continuum_fields"),
    script:
        "../scripts/recover_continuum_fields.py"
