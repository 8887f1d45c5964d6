rule mesh_cell:
    """Mesh the cell to the tolerance."""
    input:
        due=PLAN.trigger("mesh_cell"),
    output:
        PLAN.path("mesh.nc"),
    log:
        PLAN.path("logs/mesh_cell.log"),
    conda:
        PLAN.conda
    resources:
        mem_mb=PLAN.memory_mb,
        runtime=PLAN.minutes,
    params:
        settings=PLAN.settings(
            "cell", "plane", "tolerance", "size", "refinements", "drawing", "mesh_generator"
        ),
        python=PLAN.python,
        job=PLAN.job_file,
    shell:
        "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"


rule mesh_windows:
    """Mesh each window to the tolerance."""
    input:
        due=PLAN.trigger("mesh_windows"),
    output:
        PLAN.path("window_meshes.nc"),
    log:
        PLAN.path("logs/mesh_windows.log"),
    conda:
        PLAN.conda
    resources:
        mem_mb=PLAN.memory_mb,
        runtime=PLAN.minutes,
    params:
        settings=PLAN.settings(
            "cell", "plane", "windows", "tolerance", "size", "refinements", "drawing", "mesh_generator"
        ),
        python=PLAN.python,
        job=PLAN.job_file,
    shell:
        "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"
