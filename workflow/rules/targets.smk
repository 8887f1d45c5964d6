# Rules without a command, which only make something a target.


# As a log, the folder can be asked for, and Snakemake never deletes it with the user's files.
rule filled_folder:
    """A folder that a job fills, such as figures/."""
    input:
        PLAN.listing("{folder}"),
    log:
        PLAN.path("{folder}"),
    wildcard_constraints:
        folder=PLAN.folders(),


rule file_in_folder:
    """One file of such a folder."""
    input:
        lambda wildcards: PLAN.listing(wildcards.file.partition("/")[0]),
    output:
        PLAN.path("{file}"),
    wildcard_constraints:
        file=PLAN.files_in_folders(),


rule name_failures:
    """Lets a run with nothing else to do end as the last one did, if a result has failures."""
    output:
        touch(PLAN.path(PLAN.REMINDER)),
