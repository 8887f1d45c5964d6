rule homogenize_cell:
    """C_macro and its bounds."""
    input:
        mesh=rules.mesh_cell.output[0],
        clock=PLAN.clock("homogenize_cell"),
    output:
        PLAN.path("macro.nc"),
    log:
        PLAN.path("logs/homogenize_cell.log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=more_memory,
        runtime=more_time,
    params:
        recipe=PLAN.recipe("homogenize_cell"),
    script:
        "../scripts/homogenize_cell.py"
