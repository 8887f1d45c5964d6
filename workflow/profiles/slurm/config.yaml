# snakemake --profile profiles/slurm
# The rules declare their threads, memory and time, and ask for more of the last two on each retry.
__use_yte__: true
__definitions__:
  - from rmm_workflow.jobs.slurm import status_command
executor: slurm
jobs: 50
retries: 2
keep-going: true
show-failed-logs: true
latency-wait: 60
local-cores: 2
# sacct where the site keeps accounts, because squeue soon forgets a finished job.
slurm-status-command: ?status_command()
slurm-init-seconds-before-status-checks: 5
# Your site may need these:
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
