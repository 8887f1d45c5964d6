rule mesh_cell:
    """Mesh the cell to the tolerance."""
    output:
        PLAN.path("mesh.nc"),
    run:
        PLAN.run(rule, wildcards, threads)


rule mesh_windows:
    """Mesh each window to the tolerance."""
    output:
        PLAN.path("window_meshes.nc"),
    run:
        PLAN.run(rule, wildcards, threads)
