rule calibrate_length:
    """L_c and μ for each choice of C_micro."""
    input:
        macro=rules.homogenize_cell.output[0],
        choices=rules.choose_micro.output[0],
        specimens=expand(rules.solve_specimen.output, n=SIZES),
        clock=PLAN.clock("calibrate_length"),
    output:
        PLAN.path("calibration.nc"),
    log:
        PLAN.path("logs/calibrate_length.log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=more_memory,
        runtime=more_time,
    params:
        recipe=PLAN.recipe("calibrate_length"),
    script:
        "../scripts/calibrate_length.py"


rule sweep_sizes:
    """The size effect for curvatures around the calibrated one."""
    input:
        macro=rules.homogenize_cell.output[0],
        calibration=rules.calibrate_length.output[0],
        clock=PLAN.clock("sweep_sizes"),
    output:
        PLAN.path("size_sweeps.nc"),
    log:
        PLAN.path("logs/sweep_sizes.log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=more_memory,
        runtime=more_time,
    params:
        recipe=PLAN.recipe("sweep_sizes"),
    script:
        "../scripts/sweep_sizes.py"


rule identify_micro:
    """C_micro and the curvature by least squares."""
    input:
        macro=rules.homogenize_cell.output[0],
        choices=rules.choose_micro.output[0],
        calibration=rules.calibrate_length.output[0],
        specimens=expand(rules.solve_specimen.output, n=SIZES),
        clusters=expand(rules.solve_cluster.output, n=SIZES),
        clock=PLAN.clock("identify_micro"),
    output:
        PLAN.path("identification.nc"),
    log:
        PLAN.path("logs/identify_micro.log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=more_memory,
        runtime=more_time,
    params:
        recipe=PLAN.recipe("identify_micro"),
    script:
        "../scripts/identify_micro.py"
