rule validate_model:
    """The calibrated continuum against every resolved load."""
    input:
        macro=PLAN.path("macro.nc"),
        calibration=PLAN.path("calibration.nc"),
        specimens=PLAN.by_size("cache/specimen_{sizes}.nc"),
    output:
        PLAN.path("validation.nc"),
    run:
        PLAN.run(rule, wildcards, threads)


rule recover_resolved_fields:
    """Displacements and stresses in a resolved beam."""
    input:
        mesh=PLAN.path("mesh.nc"),
        macro=PLAN.path("macro.nc"),
    output:
        PLAN.path("resolved_fields.nc"),
    run:
        PLAN.run(rule, wildcards, threads)


rule recover_continuum_fields:
    """Displacements and stresses in the continuum."""
    input:
        macro=PLAN.path("macro.nc"),
        calibration=PLAN.path("calibration.nc"),
        resolved_fields=PLAN.path("resolved_fields.nc"),
    output:
        PLAN.path("continuum_fields.nc"),
    run:
        PLAN.run(rule, wildcards, threads)
