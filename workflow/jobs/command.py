"""What a job's command does, in the launcher or on its own."""

from contextlib import suppress
from pathlib import Path

from rmm.errors import RmmError
from rmm_workflow.jobs import job_files, resources, scripts
from rmm_workflow.jobs.endings import report
from rmm_workflow.jobs.job import execute
from rmm_workflow.storage import headers


def run(files: list[str], threads: int, mem_mb: int, log: str, check_code: bool = False) -> int:
    """The exit code of these jobs, each after the other. A launcher has Snakemake's code, and skips `check_code`."""
    with suppress(OSError):
        Path(log).parent.mkdir(parents=True, exist_ok=True)
    for file in files:
        try:
            order = job_files.read(Path(file))
            if check_code:
                _require_planned_code(order)
            _require_memory(order)
            cause = execute(order.job, order.folder, threads, mem_mb, Path(log))
        except RmmError as error:
            cause = str(error)
        if cause:
            report(cause, log)
            return 1
    return 0


def _require_planned_code(order: job_files.Order) -> None:
    if any(scripts.code_digest(name) != planned for name, planned in order.code.items()):
        raise RmmError(
            f"{order.job.name} was planned for other code than is installed here. "
            "Run snakemake again, with the same release of rmm wherever its jobs run."
        )


def _require_memory(order: job_files.Order) -> None:
    mesh = order.job.mesh
    numbers = headers.scalars(order.folder / mesh.outputs[0]) if mesh and order.job.wildcards else {}
    resources.refuse_if_too_large(order.job, numbers, order.limit_mb or resources.machine_memory_mb())
