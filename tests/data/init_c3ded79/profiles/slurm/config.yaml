# snakemake --profile profiles/slurm
# The rules declare their threads, memory and time, and ask for more of the last two on each retry.
executor: slurm
jobs: 50
retries: 2
keep-going: true
show-failed-logs: true
latency-wait: 60
local-cores: 2
# squeue works without an accounting database; with one, sacct also sees jobs that ended long ago.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 5
# Your site may need these:
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
