"""The data that an identification fits."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from rmm.errors import InputError
from rmm.geometry.part import Part
from rmm.geometry.standard_parts import TESTS
from rmm.identification.programme import all_tests
from rmm.labels import BEAM_LOADS, FOUR_POINT
from rmm.tensors import Array
from rmm.tensors.modes import cluster_modes

CLUSTER_MODES = list(cluster_modes(np.eye(3)))


@dataclass(frozen=True)
class Observation:
    """A stiffness ratio under a load, a cluster mode or a standard test, for a specimen n cells high.

    `uncertainty` is one relative standard deviation. `coarse_ratio` is a simulation's value on a coarser mesh.
    `aspect` is a beam's own length, or span, over its height, and `inner_aspect` the same for the loading rollers
    of four-point bending. With a `part`, `experiment` is only its name and n its scale.
    A part's ratio is its stiffness over that of the same part made of C_macro.
    """

    experiment: str
    n: float
    ratio: float
    uncertainty: float | None = None
    coarse_ratio: float | None = None
    aspect: float | None = field(default=None, kw_only=True)
    part: Part | None = field(default=None, kw_only=True)
    inner_aspect: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        known = [*BEAM_LOADS, *CLUSTER_MODES, *TESTS]
        if self.part is None and self.experiment not in known and self.experiment not in all_tests():
            raise InputError(f"unknown experiment {self.experiment!r}; choose from {', '.join(known)}")
        numbers = (self.n, self.ratio, self.uncertainty)
        if not all(number is None or 0 < number < np.inf for number in numbers):
            raise InputError(f"an observation's size, ratio and uncertainty must be positive, not {numbers}")
        if self.aspect is not None and not 0.5 <= self.aspect <= 1000:
            raise InputError(f"a beam must be 0.5 to 1000 times as long as high, not {self.aspect:.3g} times")
        if (self.is_beam and self.experiment in FOUR_POINT) != (self.inner_aspect is not None):
            raise InputError("four-point bending needs an inner span, and no other experiment has one")

    @property
    def is_beam(self) -> bool:
        return self.part is None and self.experiment in BEAM_LOADS

    @property
    def shape(self) -> Part | None:
        """The part at scale 1, be it the user's or a standard one."""
        return self.part or all_tests().get(self.experiment)


def simulated(
    experiments: Sequence[str],
    sizes: Sequence[int],
    fine: Array,
    coarse: Array,
    uncertainty: float | None = None,
) -> list[Observation]:
    """Every finite entry of the ratios (experiment, n) on two meshes."""
    return [
        Observation(
            experiments[i], sizes[j], fine[i, j], uncertainty, coarse[i, j] if coarse[i, j] > 0 else None
        )
        for i, j in np.argwhere(np.isfinite(fine))
    ]
