"""A sweep's points, each with the jobs of a study of its own, in batches."""

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import get_args

from rmm_workflow.jobs import scripts
from rmm_workflow.jobs.graph import Graph, Job, Stage
from rmm_workflow.jobs.points import LOST, PointWork
from rmm_workflow.jobs.records import record_of
from rmm_workflow.jobs.resources import Demand
from rmm_workflow.study.load import LoadedStudy
from rmm_workflow.study.model import PaperStage
from rmm_workflow.study.settings import Settings
from rmm_workflow.study.sweep import typed_units

_BATCH_SECONDS, _MOST_WORKERS = 2400, 8


def sweep_jobs(loaded: LoadedStudy, stages: Mapping[str, Stage], forced_file: Path) -> Job:
    """The job that gathers the sweep, with the batches as its inputs."""
    sweep = loaded.study.sweep
    assert sweep
    code, rows, works = scripts.code_digest("solve_points"), [], dict[str, PointWork]()
    for point in loaded.points:
        name = ""
        if point.study:
            graph = Graph(stages, Settings(point.study, loaded.sources, list(point.values)))
            jobs = {
                key: job
                for file in _wanted(sweep.until)
                for key, job in graph.maker_of(file).lineage().items()
            }
            name = scripts.digest([code, list(jobs)])
            works.setdefault(name, PointWork(name, point.label, list(jobs.values())))
        file = works[name].file if name else ""
        values = list(point.values.items())
        rows.append({"file": file, "values": values, "fault": point.fault, "warnings": point.warnings})
    uses = Counter(job.fingerprint for work in works.values() for job in work.jobs)
    shared = [key for key, count in uses.items() if count > 1]
    common = {"shared": shared, "everyone": list(works), "forced_file": str(forced_file)}
    batches = [_batch(points, common) for points in _batched(list(works.values()))]
    arguments = {
        "points": rows,
        "shape": [len(values) for values in sweep.grid.values()],
        "typed_units": typed_units(sweep),
    }
    base = Graph(stages, Settings(loaded.study, loaded.sources))
    settings = {
        key: value
        for file in _wanted(sweep.until)
        for key, value in base.maker_of(file).all_settings().items()
    } | {"sweep": sweep.dump()}
    fingerprint = scripts.digest([arguments, settings, scripts.code_digest("gather_sweep")])
    return Job("gather_sweep", {}, ["sweep.nc"], fingerprint, {"batches": batches}, settings, arguments)


def batch_demand(batch: Job, cores: int | None, memory_mb: int | None, submitted: bool) -> Demand:
    """A batch solves as many points at once as the cores and the memory allow."""
    each = [point.demand() for point in batch.arguments["points"]]
    threads, memory = max(d.threads for d in each), max(d.memory_mb for d in each)
    workers = min(len(each), cores or _MOST_WORKERS)
    if submitted:
        workers = min(workers, _MOST_WORKERS)
    if memory_mb:
        workers = max(1, min(workers, memory_mb // memory))
    seconds = sum(d.seconds for d in each) / workers
    return Demand(threads if len(each) == 1 else workers, workers * memory, seconds)


def ended_with_losses(gather: Job, folder: Path) -> bool:
    """Whether every point was tried, and some but not all were lost."""
    files = {folder / point["file"] for point in gather.arguments["points"] if point["file"]}
    missing = [path for path in files if not path.exists()]
    return 0 < len(missing) < len(files) and all(path.with_suffix(LOST).exists() for path in missing)


def _wanted(until: str) -> list[str]:
    """One of the paper's stages brings the earlier ones along; any other, only C_macro and its own inputs."""
    paper = get_args(PaperStage)
    names = paper[: paper.index(until) + 1] if until in paper else ["macro", until]
    # The clusters, the rest of micro.nc, cost more than the choices and are no part of a sweep's results.
    return ["cache/choices.nc" if name == "micro" else f"{name}.nc" for name in names]


def _batched(points: list[PointWork]) -> Iterator[list[PointWork]]:
    """The same on every machine, because a cluster's job finds its batch by name."""
    batch, seconds = list[PointWork](), 0.0
    for point in points:
        if batch and seconds + point.demand().seconds > _BATCH_SECONDS:
            yield batch
            batch, seconds = [], 0
        batch.append(point)
        seconds += point.demand().seconds
    if batch:
        yield batch


def _batch(points: list[PointWork], common: Mapping[str, object]) -> Job:
    name = scripts.digest([point.name for point in points])
    names = sorted({job.name for point in points for job in point.jobs})
    arguments = {"points": points, "scripts": names, **common}
    return Job(
        "solve_points", {"batch": name}, [record_of(f"solve_points_{name}")], name, arguments=arguments
    )
