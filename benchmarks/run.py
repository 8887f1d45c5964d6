"""Every figure of docs/performance.md, in one run. Start nothing else meanwhile."""

import argparse
import os
from collections.abc import Iterator
from importlib.metadata import version

_PARTS = ["resolved", "continuum", "scaling", "study"]


def measure(parts: list[str]) -> Iterator[str]:
    # Imported here, so that the processes which measure memory do not load NGSolve.
    import scaling
    import versus
    from whole_study import whole_study

    if "resolved" in parts:
        yield from map(versus.resolved_beam, (5, 10))
    if "continuum" in parts:
        yield from map(versus.continuum_sweep, ("rotation", "shear"))
    if "scaling" in parts:
        yield from scaling.curve([5, 10, 20, 50, 100])
        yield scaling.round_off(100)
        yield scaling.thread_difference(50)
    if "study" in parts:
        yield from whole_study()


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
    for line in measure(parts):
        print(line, flush=True)
