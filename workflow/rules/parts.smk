rule identify_material:
    """One material for every part, fitted to standard tests."""
    input:
        mesh=PLAN.path("mesh.nc"),
        macro=PLAN.path("macro.nc"),
        due=PLAN.trigger("identify_material"),
    output:
        PLAN.path("material.nc"),
    log:
        PLAN.path("logs/identify_material.log"),
    priority: 20
    conda:
        PLAN.conda
    resources:
        mem_mb=PLAN.memory_mb,
        runtime=PLAN.minutes,
    params:
        settings=PLAN.settings(
            "sizes",
            "aspect",
            "experiments",
            "measurements",
            "measured_parts",
            "uncertainty",
            "tolerance",
        ),
        python=PLAN.python,
        job=PLAN.job_file,
    shell:
        "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"


if PLAN.study.parts:

    rule solve_part:
        """One of the user's parts at one scale, resolved."""
        input:
            mesh=PLAN.path("mesh.nc"),
            macro=PLAN.path("macro.nc"),
            due=PLAN.trigger("solve_part"),
        output:
            PLAN.path("cache/part_{part}_{scale}.nc"),
        log:
            PLAN.path("logs/solve_part_{part}_{scale}.log"),
        priority: 5
        conda:
            PLAN.conda
        threads: PLAN.threads
        resources:
            mem_mb=PLAN.memory_mb,
            runtime=PLAN.minutes,
        params:
            settings=PLAN.settings("part", "plane", "tolerance", "cell", "drawing", "mesh_generator"),
            python=PLAN.python,
            job=PLAN.job_file,
        shell:
            "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"

    rule compare_parts:
        """The user's parts as continua, beside the resolved ones."""
        input:
            mesh=PLAN.path("mesh.nc"),
            macro=PLAN.path("macro.nc"),
            material=PLAN.path("material.nc"),
            resolved=PLAN.by_part("cache/part_{part}_{scale}.nc"),
            due=PLAN.trigger("compare_parts"),
        output:
            PLAN.path("parts.nc"),
        log:
            PLAN.path("logs/compare_parts.log"),
        conda:
            PLAN.conda
        resources:
            mem_mb=PLAN.memory_mb,
            runtime=PLAN.minutes,
        params:
            settings=PLAN.settings("parts", "tolerance", "cell", "plane", "drawing", "mesh_generator"),
            python=PLAN.python,
            job=PLAN.job_file,
        shell:
            "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"
