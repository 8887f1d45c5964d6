rule choose_micro:
    """The windows' tensors and the four choices of C_micro."""
    input:
        meshes=PLAN.path("window_meshes.nc"),
        macro=PLAN.path("macro.nc"),
    output:
        PLAN.path("cache/choices.nc"),
    run:
        PLAN.run(rule, wildcards, threads)


rule solve_cluster:
    """n × n cells under prescribed boundary modes."""
    input:
        mesh=PLAN.path("mesh.nc"),
        macro=PLAN.path("macro.nc"),
    output:
        PLAN.path("cache/cluster_{sizes}.nc"),
    run:
        PLAN.run(rule, wildcards, threads)


rule gather_micro:
    """Collect the choices and the clusters."""
    input:
        choices=PLAN.path("cache/choices.nc"),
        clusters=PLAN.by_size("cache/cluster_{sizes}.nc"),
    output:
        PLAN.path("micro.nc"),
    localrule: True
    run:
        PLAN.run(rule, wildcards, threads)
