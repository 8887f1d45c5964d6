if PLAN.study.waves:

    rule solve_bands:
        """The cell's bands and band gaps."""
        input:
            due=PLAN.trigger("solve_bands"),
        output:
            PLAN.path("bands.nc"),
        log:
            PLAN.path("logs/solve_bands.log"),
        conda:
            PLAN.conda
        resources:
            mem_mb=PLAN.memory_mb,
            runtime=PLAN.minutes,
        params:
            settings=PLAN.settings(
                "cell",
                "plane",
                "tolerance",
                "size",
                "refinements",
                "waves_bands",
                "waves_path",
                "waves_points",
                "drawing",
                "mesh_generator",
            ),
            python=PLAN.python,
            job=PLAN.job_file,
        shell:
            "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"

    rule identify_waves:
        """The stiffness and inertia that reproduce the six lowest bands."""
        input:
            macro=PLAN.path("macro.nc"),
            bands=PLAN.path("bands.nc"),
            due=PLAN.trigger("identify_waves"),
        output:
            PLAN.path("waves.nc"),
        log:
            PLAN.path("logs/identify_waves.log"),
        conda:
            PLAN.conda
        resources:
            mem_mb=PLAN.memory_mb,
            runtime=PLAN.minutes,
        params:
            settings=PLAN.settings("waves_wavelength"),
            python=PLAN.python,
            job=PLAN.job_file,
        shell:
            "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"
