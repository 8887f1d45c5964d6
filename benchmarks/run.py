"""Every figure of docs/performance.md, in one run. Start nothing else meanwhile."""

import argparse
import os
from collections.abc import Callable, Iterable
from importlib.metadata import version

import continuum
import resolved
from whole_study import whole_study

_PARTS: dict[str, Callable[[], Iterable[str]]] = {
    "beams": lambda: map(resolved.beam, (5, 10, 20)),
    "cells": resolved.fine_cells,
    "growth": resolved.growth,
    "parts": resolved.bracket,
    "continuum": lambda: map(continuum.continuum_sweep, ("rotation", "shear")),
    "study": whole_study,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=_PARTS)
    parts = parser.parse_args().only
    cores = sorted(os.sched_getaffinity(0))[:2]
    os.sched_setaffinity(0, cores)
    print(
        f"{len(cores)} cores; "
        + ", ".join(f"{name} {version(name)}" for name in ("ngsolve", "numpy", "scipy"))
    )
    for part in parts:
        for line in _PARTS[part]():
            print(line, flush=True)
