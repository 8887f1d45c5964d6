rule draw_preview:
    """Draw the pattern, the specimens and the parts."""
    input:
        due=PLAN.trigger("draw_preview"),
    output:
        PLAN.path("preview.png"),
    log:
        PLAN.path("logs/draw_preview.log"),
    localrule: True
    conda:
        PLAN.conda
    resources:
        mem_mb=PLAN.memory_mb,
        runtime=PLAN.minutes,
    params:
        settings=PLAN.settings("cell", "plane", "parts", "sizes", "aspect", "dpi", "font_size", "drawing"),
        python=PLAN.python,
        job=PLAN.job_file,
    shell:
        "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"


rule preview:
    """Look at the pattern, the specimens and the parts before anything is solved."""
    input:
        PLAN.path("preview.png"),


rule draw_figures:
    """Draw every figure."""
    input:
        results=PLAN.results(),
        due=PLAN.trigger("draw_figures"),
    output:
        update(PLAN.listing("figures")),
    log:
        PLAN.path("logs/draw_figures.log"),
    priority: 10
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


rule write_tables:
    """Write every table."""
    input:
        results=PLAN.results(),
        due=PLAN.trigger("write_tables"),
    output:
        update(PLAN.listing("tables")),
    log:
        PLAN.path("logs/write_tables.log"),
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


rule write_report:
    """Write the report and the parameter sets."""
    input:
        results=PLAN.results(),
        figures=PLAN.listing("figures"),
        due=PLAN.trigger("write_report"),
    output:
        PLAN.path("report.html"),
        PLAN.path("parameters.json"),
        PLAN.path("summary.txt"),
    log:
        PLAN.path("logs/write_report.log"),
    priority: 10
    localrule: True
    conda:
        PLAN.conda
    resources:
        mem_mb=PLAN.memory_mb,
        runtime=PLAN.minutes,
    params:
        settings=PLAN.settings("input_warnings"),
        python=PLAN.python,
        job=PLAN.job_file,
    shell:
        "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"


rule export_fields:
    """Write the fields for ParaView."""
    input:
        results=PLAN.results(),
        due=PLAN.trigger("export_fields"),
    output:
        update(PLAN.listing("fields")),
    log:
        PLAN.path("logs/export_fields.log"),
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


# It declares no input, so that Snakemake never finds a reason to solve, and no output, so that it always runs.
rule regenerate_figures:
    """Redraw the figures, tables and report from the stored results."""
    name:
        "regenerate-figures"
    log:
        PLAN.path("logs/regenerate_figures.log"),
    localrule: True
    conda:
        PLAN.conda
    threads: 2
    resources:
        mem_mb=1000,
    params:
        python=PLAN.python,
        job=PLAN.redrawing_files,
    shell:
        "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"
