rule calibrate_length:
    """L_c and μ for each choice of C_micro."""
    input:
        macro=PLAN.path("macro.nc"),
        choices=PLAN.path("cache/choices.nc"),
        specimens=PLAN.by_size("cache/specimen_{sizes}.nc"),
    output:
        PLAN.path("calibration.nc"),
    run:
        PLAN.run(rule, wildcards, threads)


rule sweep_sizes:
    """The size effect for curvatures around the calibrated one."""
    input:
        macro=PLAN.path("macro.nc"),
        calibration=PLAN.path("calibration.nc"),
    output:
        PLAN.path("size_sweeps.nc"),
    run:
        PLAN.run(rule, wildcards, threads)
