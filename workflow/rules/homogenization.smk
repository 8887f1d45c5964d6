rule homogenize_cell:
    """C_macro and its bounds."""
    input:
        mesh=PLAN.path("mesh.nc"),
    output:
        PLAN.path("macro.nc"),
    run:
        PLAN.run(rule, wildcards, threads)
