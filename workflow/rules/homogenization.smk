rule homogenize_cell:
    """C_macro and its bounds."""
    input:
        mesh=PLAN.path("mesh.nc"),
        due=PLAN.trigger("homogenize_cell"),
    output:
        PLAN.path("macro.nc"),
    log:
        PLAN.path("logs/homogenize_cell.log"),
    conda:
        PLAN.conda
    resources:
        mem_mb=PLAN.memory_mb,
        runtime=PLAN.minutes,
    params:
        settings=PLAN.settings("tolerance"),
        python=PLAN.python,
        job=PLAN.job_file,
    shell:
        "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"
