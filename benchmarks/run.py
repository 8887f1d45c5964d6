"""The figures of docs/performance.md, and a few more to watch, in one run. Start nothing else meanwhile."""

import argparse
import os
from collections.abc import Callable, Iterable
from importlib.metadata import version
from itertools import chain, product, starmap

if __name__ == "__main__":
    # A process that measures memory imports this module again, and must not load NGSolve.
    import bands
    import continuum
    import resolved
    import trimmed_parts
    import whole_study

    parts: dict[str, Callable[[], Iterable[str]]] = {
        "release": lambda: whole_study.beside_release(options.rounds),
        "beams": lambda: map(resolved.beam, (5, 10, 20)),
        "parts": lambda: chain(map(resolved.bracket, [8]), map(resolved.large_bracket, (38, 120))),
        "trimmed": lambda: starmap(trimmed_parts.beside_peer, product(("square", "perforated"), (500, 2500))),
        "perimeter": lambda: trimmed_parts.growth((2500, 10_000)),
        "continuum": lambda: map(continuum.continuum_sweep, ("rotation", "shear")),
        "waves": bands.bands_and_stages,
        "growth": lambda: resolved.large_beams((20, 50, 100), exact_at=100),
        "cells": whole_study.fine_cells,
        "study": whole_study.paper_study,
        "sweeps": lambda: (whole_study.long_sweep(diameters, 20) for diameters in (5, 25)),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument(
        "--rounds", type=int, default=2, help="how often `release` runs each study with each code"
    )
    options = parser.parse_args()
    cores = sorted(os.sched_getaffinity(0))[:2]
    os.sched_setaffinity(0, cores)
    versions = ", ".join(f"{name} {version(name)}" for name in ("ngsolve", "numpy", "scipy"))
    print(f"{len(cores)} cores; {versions}")
    for part in options.only:
        for line in parts[part]():
            print(line, flush=True)
