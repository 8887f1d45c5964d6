if any(part.export for part in PLAN.study.parts.values()):

    rule export_decks:
        """The user's parts as input for Abaqus and CalculiX."""
        input:
            mesh=PLAN.path("mesh.nc"),
            macro=PLAN.path("macro.nc"),
            material=PLAN.path("material.nc"),
            due=PLAN.trigger("export_decks"),
        output:
            update(PLAN.listing("export")),
        log:
            PLAN.path("logs/export_decks.log"),
        conda:
            PLAN.conda
        resources:
            mem_mb=PLAN.memory_mb,
            runtime=PLAN.minutes,
        params:
            settings=PLAN.settings("parts", "plane", "tolerance", "cell", "drawing", "mesh_generator"),
            python=PLAN.python,
            job=PLAN.job_file,
        shell:
            "{params.python} -P -m rmm_workflow.jobs {params.job:q} --threads {threads} --mem-mb {resources.mem_mb} --log {log:q}"
