"""How the Slurm profile asks for the state of its jobs at this site."""

import re
import subprocess
import sys
from contextlib import suppress

# Snakemake polls ever more rarely, down to once in this many seconds, and waits for ever on a job that it never sees.
_LONGEST_PAUSE = 180


def status_command() -> str:
    """`sacct` remembers every job, but needs accounting. `squeue` forgets a job MinJobAge seconds after its end."""
    site: dict[str, str] = {}
    with suppress(OSError, subprocess.TimeoutExpired):
        shown = subprocess.run(["scontrol", "show", "config"], capture_output=True, text=True, timeout=30)
        site = dict(re.findall(r"^(\w+) *= *(\S+)", shown.stdout, re.MULTILINE))
    if site.get("AccountingStorageType", "").endswith("slurmdbd"):
        return "sacct"
    if 0 < (age := int(site.get("MinJobAge", 0))) <= _LONGEST_PAUSE:
        print(
            f"Warning: this Slurm keeps no accounts and forgets a job {age} s after its end, which Snakemake can "
            "miss. If it waits although squeue shows none of your jobs, stop it and run it again.",
            file=sys.stderr,
        )
    return "squeue"
