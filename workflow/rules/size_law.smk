rule derive_size_law:
    """The stiffness at every size, from single columns of cells."""
    input:
        mesh=PLAN.path("mesh.nc"),
    output:
        PLAN.path("size_law.nc"),
    run:
        PLAN.run(rule, wildcards, threads)
