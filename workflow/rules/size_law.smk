rule derive_size_law:
    """The stiffness at every size, from single columns of cells."""
    input:
        mesh=PLAN.path("mesh.nc"),
        due=PLAN.trigger("derive_size_law"),
    output:
        PLAN.path("size_law.nc"),
    log:
        PLAN.path("logs/derive_size_law.log"),
    conda:
        PLAN.conda
    resources:
        mem_mb=PLAN.memory_mb,
        runtime=PLAN.minutes,
    params:
        settings=PLAN.settings(
            "cell", "plane", "drawing", "sizes", "tolerance", "mesh_size", "size_law_cuts", "mesh_generator"
        ),
        python=PLAN.python,
        job=PLAN.job_file,
    shell:
        "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"
