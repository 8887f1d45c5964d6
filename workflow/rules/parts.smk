rule identify_material:
    """One material for every part, fitted to standard tests."""
    input:
        mesh=PLAN.path("mesh.nc"),
        macro=PLAN.path("macro.nc"),
    output:
        PLAN.path("material.nc"),
    priority: 20
    run:
        PLAN.run(rule, wildcards, threads)


if PLAN.study.parts:

    rule solve_part:
        """One of the user's parts at one scale, resolved."""
        input:
            mesh=PLAN.path("mesh.nc"),
            macro=PLAN.path("macro.nc"),
        output:
            PLAN.path("cache/part_{part}_{scale}.nc"),
        priority: 5
        run:
            PLAN.run(rule, wildcards, threads)

    rule compare_parts:
        """The user's parts as continua, beside the resolved ones."""
        input:
            mesh=PLAN.path("mesh.nc"),
            macro=PLAN.path("macro.nc"),
            material=PLAN.path("material.nc"),
            resolved=PLAN.by_part("cache/part_{part}_{scale}.nc"),
        output:
            PLAN.path("parts.nc"),
        run:
            PLAN.run(rule, wildcards, threads)
