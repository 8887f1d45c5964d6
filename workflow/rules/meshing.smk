rule mesh_cell:
    """Mesh the cell to the tolerance."""
    input:
        unpack(lambda wildcards: PLAN.drawing()),
        clock=PLAN.clock("mesh_cell"),
    output:
        PLAN.path("mesh.nc"),
    log:
        PLAN.path("logs/mesh_cell.log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=more_memory,
        runtime=more_time,
    params:
        recipe=PLAN.recipe("mesh_cell"),
    script:
        "../scripts/mesh_cell.py"


rule mesh_windows:
    """Mesh each window to the tolerance."""
    input:
        unpack(lambda wildcards: PLAN.drawing()),
        clock=PLAN.clock("mesh_windows"),
    output:
        PLAN.path("window_meshes.nc"),
    log:
        PLAN.path("logs/mesh_windows.log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=more_memory,
        runtime=more_time,
    params:
        recipe=PLAN.recipe("mesh_windows"),
    script:
        "../scripts/mesh_windows.py"
