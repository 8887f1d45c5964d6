DATASETS = [
    rules.mesh_cell.output[0],
    rules.mesh_windows.output[0],
    rules.homogenize_cell.output[0],
    rules.gather_micro.output[0],
    rules.gather_resolved.output[0],
    rules.calibrate_length.output[0],
    rules.sweep_sizes.output[0],
    rules.sweep_coupling.output[0],
    rules.validate_model.output[0],
    rules.identify_micro.output[0],
    rules.recover_resolved_fields.output[0],
    rules.recover_continuum_fields.output[0],
]


rule draw_preview:
    """Draw the cell and the specimens."""
    input:
        unpack(lambda wildcards: PLAN.drawing()),
        clock=PLAN.clock(),
    output:
        PLAN.path("preview.png"),
    log:
        PLAN.path("logs/draw_preview.log"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=more_memory,
        runtime=more_time,
    params:
        recipe=PLAN.recipe("draw_preview"),
    script:
        "../scripts/draw_preview.py"


rule preview:
    """Look at the cell and the specimens before anything is solved."""
    input:
        rules.draw_preview.output,


rule draw_figures:
    """Draw every figure."""
    input:
        DATASETS,
    output:
        files=expand(PLAN.path("figures/{name}.{suffix}"), name=FIGURES, suffix=["png", "pdf"]),
        folder=directory(PLAN.path("figures")),
    log:
        PLAN.path("logs/draw_figures.log"),
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        mem_mb=more_memory,
        runtime=more_time,
    params:
        recipe=PLAN.recipe("draw_figures"),
    script:
        "../scripts/draw_figures.py"


rule write_tables:
    """Write every table."""
    input:
        DATASETS,
    output:
        directory(PLAN.path("tables")),
    log:
        PLAN.path("logs/write_tables.log"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=more_memory,
        runtime=more_time,
    params:
        recipe=PLAN.recipe("write_tables"),
    script:
        "../scripts/write_tables.py"


rule write_report:
    """Write the report and the parameter sets."""
    input:
        DATASETS,
        rules.draw_figures.output.files,
    output:
        page=PLAN.path("report.html"),
        parameters=PLAN.path("parameters.json"),
        summary=PLAN.path("summary.txt"),
    log:
        PLAN.path("logs/write_report.log"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=more_memory,
        runtime=more_time,
    params:
        recipe=PLAN.recipe("write_report"),
        warnings=PLAN.warnings,
    script:
        "../scripts/write_report.py"


rule export_fields:
    """Write the fields for ParaView."""
    input:
        resolved=rules.recover_resolved_fields.output[0],
        continuum=rules.recover_continuum_fields.output[0],
    output:
        directory(PLAN.path("fields")),
    log:
        PLAN.path("logs/export_fields.log"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=more_memory,
        runtime=more_time,
    params:
        recipe=PLAN.recipe("export_fields"),
    script:
        "../scripts/export_fields.py"


# It declares no input, so that Snakemake never finds a reason to solve, and no output, so that it always runs.
rule regenerate_figures:
    """Redraw the figures, tables and report from the stored results."""
    name:
        "regenerate-figures"
    log:
        PLAN.path("logs/regenerate_figures.log"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 2
    params:
        recipe=PLAN.recipe("draw_figures"),
        folder=lambda wildcards: PLAN.path(""),
        sweep=PLAN.study.sweep is not None,
        warnings=PLAN.warnings,
    script:
        "../scripts/regenerate_figures.py"
