rule solve_points:
    """A batch of the sweep's points, each up to its last stage."""
    input:
        due=PLAN.trigger("solve_points"),
    output:
        PLAN.path("cache/records/solve_points_{batch}.json"),
    log:
        PLAN.path("logs/solve_points_{batch}.log"),
    conda:
        PLAN.conda
    threads: PLAN.threads
    resources:
        mem_mb=PLAN.memory_mb,
        runtime=PLAN.minutes,
    params:
        python=PLAN.python,
        job=PLAN.job_file,
    shell:
        "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"


rule gather_sweep:
    """Collect the sweep's points."""
    input:
        batches=PLAN.batches(),
        due=PLAN.trigger("gather_sweep"),
    output:
        PLAN.path("sweep.nc"),
    log:
        PLAN.path("logs/gather_sweep.log"),
    localrule: True
    conda:
        PLAN.conda
    resources:
        mem_mb=PLAN.memory_mb,
        runtime=PLAN.minutes,
    params:
        python=PLAN.python,
        job=PLAN.job_file,
    shell:
        "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"


rule draw_sweep:
    """Tabulate and plot the sweep."""
    input:
        sweep=PLAN.path("sweep.nc"),
        due=PLAN.trigger("draw_sweep"),
    output:
        PLAN.path("sweep.csv"),
        PLAN.path("sweep/report.html"),
        update(PLAN.listing("sweep")),
    log:
        PLAN.path("logs/draw_sweep.log"),
    localrule: True
    conda:
        PLAN.conda
    threads: 2
    resources:
        mem_mb=PLAN.memory_mb,
        runtime=PLAN.minutes,
    params:
        settings=PLAN.settings("dpi", "font_size"),
        python=PLAN.python,
        job=PLAN.job_file,
    shell:
        "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"
