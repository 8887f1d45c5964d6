rule identify_micro:
    """C_micro and the curvature by least squares."""
    input:
        macro=PLAN.path("macro.nc"),
        choices=PLAN.path("cache/choices.nc"),
        calibration=PLAN.path("calibration.nc"),
        specimens=PLAN.by_size("cache/specimen_{sizes}.nc"),
        clusters=PLAN.by_size("cache/cluster_{sizes}.nc"),
    output:
        PLAN.path("identification.nc"),
    priority: 10
    run:
        PLAN.run(rule, wildcards, threads)
