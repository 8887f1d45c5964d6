rule draw_preview:
    """Draw the pattern, the specimens and the parts."""
    output:
        PLAN.path("preview.png"),
    localrule: True
    run:
        PLAN.run(rule, wildcards, threads)


rule preview:
    """Look at the pattern, the specimens and the parts before anything is solved."""
    input:
        PLAN.path("preview.png"),


rule draw_figures:
    """Draw every figure."""
    input:
        results=PLAN.results(),
    output:
        update(directory(PLAN.path("figures"))),
    priority: 10
    threads: 2
    run:
        PLAN.run(rule, wildcards, threads)


rule write_tables:
    """Write every table."""
    input:
        results=PLAN.results(),
    output:
        update(directory(PLAN.path("tables"))),
    localrule: True
    run:
        PLAN.run(rule, wildcards, threads)


rule write_report:
    """Write the report and the parameter sets."""
    input:
        results=PLAN.results(),
        figures=PLAN.path("figures"),
    output:
        PLAN.path("report.html"),
        PLAN.path("parameters.json"),
        PLAN.path("summary.txt"),
    priority: 10
    localrule: True
    run:
        PLAN.run(rule, wildcards, threads)


rule export_fields:
    """Write the fields for ParaView."""
    input:
        results=PLAN.results(),
    output:
        update(directory(PLAN.path("fields"))),
    localrule: True
    run:
        PLAN.run(rule, wildcards, threads)


# It declares no input, so that Snakemake never finds a reason to solve, and no output, so that it always runs.
rule regenerate_figures:
    """Redraw the figures, tables and report from the stored results."""
    name:
        "regenerate-figures"
    log:
        PLAN.path("logs/regenerate_figures.log"),
    localrule: True
    threads: 2
    run:
        PLAN.redraw(threads)
