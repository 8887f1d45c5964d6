"""Equal accuracy: each side gets its fastest setting among those within 0.15 % of the converged value."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from timing import fastest

from rmm.tensors import Array

ACCURACY = 0.0015
Run = Callable[[], float | Array]


class Best(NamedTuple):
    seconds: float
    setting: str
    error: float

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s ({self.setting}, error {self.error:.2%})"


def best(
    candidates: Iterable[tuple[str, Run]], converged: float | Array, threaded: Callable[[int], Any]
) -> Best:
    """`threaded` gives the context in which a run uses so many threads."""
    found: list[Best] = []
    for name, run in candidates:
        for threads in (1, 2):
            with threaded(threads):
                seconds, values = fastest(run)
                if (error := float(np.abs(values / converged - 1).max())) > ACCURACY:
                    break
                # A long run is steady enough, and a hopeless one not worth repeating.
                hopeless = bool(found) and seconds > 3 * min(found).seconds
                if not hopeless:
                    seconds = min(seconds, fastest(run, int(np.clip(1 / seconds, 2, 10)))[0])
                found.append(Best(seconds, f"{name}, {threads} thread(s)", error))
                if hopeless:
                    break
    return min(found)
