"""Equal accuracy: each side gets its fastest setting among those within 0.15 % of the converged value."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits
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
    candidates: Iterable[tuple[str, Run]],
    converged: float | Array,
    threaded: Callable[[int], Any],
    accuracy: float = ACCURACY,
) -> Best:
    """`threaded` gives the context in which a run uses so many threads."""
    found: list[Best] = []
    for name, run in candidates:
        for threads in (1, 2):
            with threaded(threads):
                seconds, values = fastest(run)
                if (error := float(np.abs(values / converged - 1).max())) > accuracy:
                    break
                # A long run is steady enough, and a hopeless one not worth repeating.
                hopeless = bool(found) and seconds > 3 * min(found).seconds
                if not hopeless:
                    seconds = min(seconds, fastest(run, int(np.clip(1 / seconds, 2, 10)))[0])
                found.append(Best(seconds, f"{name}, {threads} thread(s)", error))
                if hopeless:
                    break
    return min(found, default=Best(np.nan, "no setting is accurate enough", np.nan))


def compared(
    what: str, settings: Sequence[tuple[str, Run]], converged: float | Array, peers: Mapping[str, Best]
) -> str:
    """Our `settings` begin with a study's defaults, which are shown whatever their error."""
    default = best(settings[:1], converged, threadpool_limits, np.inf)
    tuned = best(settings[1:], converged, threadpool_limits)
    ours = min((each for each in (default, tuned) if each.error <= ACCURACY), default=tuned)
    lines = [f"{what}: {ours}", f"    with the defaults: {default}"]
    for name, peer in peers.items():
        ratios = (
            f"{peer.seconds / ours.seconds:.3g} × ours, {peer.seconds / default.seconds:.3g} × the defaults"
        )
        lines.append(f"    {name}: {peer}; {ratios}")
    return "\n".join(lines)
