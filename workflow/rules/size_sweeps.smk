rule solve_specimen:
    """Resolved specimens under every load."""
    input:
        mesh=PLAN.path("mesh.nc"),
        macro=PLAN.path("macro.nc"),
    output:
        PLAN.path("cache/specimen_{sizes}.nc"),
    run:
        PLAN.run(rule, wildcards, threads)


rule gather_resolved:
    """Collect the resolved specimens."""
    input:
        specimens=PLAN.by_size("cache/specimen_{sizes}.nc", large=True),
    output:
        PLAN.path("resolved.nc"),
    localrule: True
    run:
        PLAN.run(rule, wildcards, threads)


rule sweep_coupling:
    """The continuum over L_c, for each coupling and μ_c."""
    input:
        macro=PLAN.path("macro.nc"),
        choices=PLAN.path("cache/choices.nc"),
    output:
        PLAN.path("coupling.nc"),
    run:
        PLAN.run(rule, wildcards, threads)
