"""Clocks and memory gauges."""

import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

Result = TypeVar("Result")


def fastest(work: Callable[[], Result], repeats: int = 1) -> tuple[float, Result]:
    """The shortest of several runs in seconds, and the result."""
    times = []
    for _ in range(repeats):
        started, result = time.perf_counter(), work()
        times.append(time.perf_counter() - started)
    return min(times), result


def in_new_process(work: Callable[..., Result], *arguments: Any) -> tuple[float, float, Result]:
    """The seconds that the work takes after its module's imports, the process's peak GB, and the result."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_measured, work, *arguments).result()


def _measured(work: Callable[..., Result], *arguments: Any) -> tuple[float, float, Result]:
    seconds, result = fastest(lambda: work(*arguments))
    # getrusage would report the parent's peak if that is higher.
    kibibytes = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
    return seconds, int(kibibytes) * 1024 / 1e9, result
