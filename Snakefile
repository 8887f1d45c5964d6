from rmm_workflow.plan import Plan

PLAN = Plan(workflow, default_study="config/config.yaml")


rule all:
    input:
        PLAN.default_targets(),


include: "workflow/rules/study.smk"
