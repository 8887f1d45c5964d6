"""A job as a JSON file, from which its command can run it without Snakemake."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rmm_workflow.jobs import scripts
from rmm_workflow.jobs.graph import Job
from rmm_workflow.jobs.points import PointWork
from rmm_workflow.storage.files import ResultError, write_whole

SUFFIX = ".job.json"


@dataclass(frozen=True)
class Order:
    """`code` holds a hash for each script, and `limit_mb` is the memory that the user allows, if any."""

    job: Job
    folder: Path
    code: dict[str, str]
    limit_mb: int | None


def write(job: Job, folder: Path, limit_mb: int | None, place: Path) -> Path:
    """The file is named by its content, so that a later call never changes a job that is under way."""
    content = {
        "folder": str(folder),
        "job": _plain(job),
        "earlier": {key: _plain(each, False) for key, each in job.lineage().items() if each is not job},
        "code": {name: scripts.code_digest(name) for name in job.scripts},
        "limit_mb": limit_mb,
    }
    text = json.dumps(content, default=str)
    path = place / f"{job.label}.{scripts.digest(text)[:8]}{SUFFIX}"
    if not path.exists():
        write_whole(path, text)
    return path


def label_of(path: Path) -> str:
    return path.name.removesuffix(SUFFIX).rpartition(".")[0]


def read(path: Path) -> Order:
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise ResultError(
            f"{path} cannot be read from here. `snakemake --dry-run --printshellcmds` gives today's commands."
        ) from error
    known: dict[str, Job] = {}
    for plain in content["earlier"].values():
        _restored(plain, known)
    return Order(
        _restored(content["job"], known), Path(content["folder"]), content["code"], content["limit_mb"]
    )


def _plain(job: Job, runs: bool = True) -> dict[str, Any]:
    """Its inputs are named by their fingerprints. A job that is only read from needs no arguments."""
    inputs = {
        name: [each.fingerprint for each in source] if isinstance(source, list) else source.fingerprint
        for name, source in job.inputs.items()
    }
    arguments = dict(job.arguments) if runs else {}
    if "batch" in job.wildcards and runs:
        arguments["points"] = [
            vars(point) | {"jobs": list(map(_plain, point.jobs))} for point in arguments["points"]
        ]
    return vars(job) | {"inputs": inputs, "arguments": arguments}


def _restored(plain: dict[str, Any], known: dict[str, Job]) -> Job:
    """`known` must hold the job's inputs, and gains the job."""
    inputs: dict[str, Job | list[Job]] = {
        name: [known[each] for each in source] if isinstance(source, list) else known[source]
        for name, source in plain["inputs"].items()
    }
    arguments = plain["arguments"]
    if arguments.get("drawing"):
        arguments["drawing"] = Path(arguments["drawing"])
    if "batch" in plain["wildcards"] and arguments:
        arguments["points"] = [
            PointWork(**point | {"jobs": [_restored(each, known) for each in point["jobs"]]})
            for point in arguments["points"]
        ]
    job = replace(Job(**plain), inputs=inputs)
    known[job.fingerprint] = job
    return job
