# Snakemake applies this profile by itself. Options on the command line win.
cores: all
# Results appear only when whole, so a job that was cut off can simply run again.
rerun-incomplete: true
# The few jobs need no linear program to be scheduled well.
scheduler: greedy
