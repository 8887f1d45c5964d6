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


def isolated(work: Callable[..., Result], *arguments: Any) -> tuple[Result, float]:
    """The result from a new process, and that process's peak memory in GB."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_with_peak, work, *arguments).result()


def _with_peak(work: Callable[..., Result], *arguments: Any) -> tuple[Result, float]:
    result = work(*arguments)
    # getrusage would report the parent's peak if that is higher.
    kibibytes = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
    return result, int(kibibytes) * 1024 / 1e9
