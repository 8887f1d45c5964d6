rule solve_points:
    """A batch of the sweep's points, each up to its last stage."""
    output:
        PLAN.path("cache/records/solve_points_{batch}.json"),
    run:
        PLAN.run(rule, wildcards, threads)


rule gather_sweep:
    """Collect the sweep's points."""
    input:
        batches=PLAN.batches(),
    output:
        PLAN.path("sweep.nc"),
    localrule: True
    run:
        PLAN.run(rule, wildcards, threads)


rule draw_sweep:
    """Tabulate and plot the sweep."""
    input:
        sweep=PLAN.path("sweep.nc"),
    output:
        PLAN.path("sweep.csv"),
        update(directory(PLAN.path("sweep"))),
    localrule: True
    threads: 2
    run:
        PLAN.run(rule, wildcards, threads)
