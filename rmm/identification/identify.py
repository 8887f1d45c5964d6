"""The whole identification: several starts, the errors, and predictions of sizes left out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rmm.continuum.grids import DEFAULT_LEVEL
from rmm.errors import InputError, SolveError
from rmm.identification.determinacy import Estimate, assess
from rmm.identification.fit import Fit, fit_from
from rmm.identification.model import Model
from rmm.identification.observations import Observation
from rmm.identification.parameters import Coordinates, Parameters
from rmm.identification.quantities import ENTRIES, quantities
from rmm.labels import Scaling
from rmm.tensors import Array
from rmm.tensors.symmetry import detect_symmetry


@dataclass(frozen=True, eq=False)
class Identification:
    """`modulus` is μ·(L_c/l)². Read `estimates` before using a value: the data may leave it free.

    `correlations` and `mesh_errors` follow the order of `estimates`; `predicted` that of the observations.
    `coarse` holds the parameters from the coarser meshes.
    """

    parameters: Parameters
    coarse: Parameters
    predicted: Array
    estimates: dict[str, Estimate]
    correlations: Array
    mesh_errors: Array
    statements: list[str]

    @property
    def C_micro(self) -> Array:
        return self.parameters.C_micro

    @property
    def modulus(self) -> float:
        return self.parameters.modulus

    @property
    def mu_c(self) -> float:
        return self.parameters.mu_c

    def entry_statuses(self) -> Array:
        """The status of each entry of C_micro."""
        statuses = np.empty((3, 3), dtype=object)
        for name, (i, j) in ENTRIES.items():
            statuses[i, j] = statuses[j, i] = self.estimates[name].status
        return statuses


class Identifier:
    """Fits for one C_macro, which share their meshes and remembered solutions.

    `bounds` is (C_loewner, C_matrix). The starts run on the next coarser continuum mesh. `by_row` fits a
    curvature modulus for each row of P. `width` is the cell's over its height.
    """

    def __init__(
        self,
        C_macro: Array,
        aspect: float = 12,
        scaling: Scaling = "per_cell_count",
        bounds: tuple[Array, Array] | None = None,
        fit_mu_c: bool = False,
        starts: int = 4,
        level: int = DEFAULT_LEVEL,
        *,
        by_row: bool = False,
        width: float = 1.0,
        stagger: bool = False,
    ) -> None:
        self._coordinates = Coordinates(C_macro, detect_symmetry(C_macro), bounds, fit_mu_c, by_row)
        self.model, self.coarse_model = (
            Model(C_macro, aspect, scaling, mesh, width, stagger) for mesh in (level, level - 1)
        )
        self._starts = starts
        self._best: dict[tuple[Observation, ...], Fit] = {}

    def identify(self, observations: Sequence[Observation]) -> Identification:
        coarse = self._search(observations)
        fit = fit_from(coarse.x, self.model, self._coordinates, observations)
        if not fit.converged:
            raise SolveError("the fit did not converge")
        found = assess(fit, self._coordinates)
        fine_values, coarse_values = (
            np.array([quantity.value for quantity in quantities(each.parameters, self._coordinates).values()])
            for each in (fit, coarse)
        )
        return Identification(
            fit.parameters,
            coarse.parameters,
            fit.predicted,
            found.estimates,
            found.correlations,
            np.abs(fine_values - coarse_values),
            found.statements,
        )

    def leave_out(self, observations: Sequence[Observation]) -> Array:
        """Each observation's ratio as predicted by a fit to all other sizes; NaN where there is no such fit."""
        predicted, start = np.full(len(observations), np.nan), self._search(observations).x
        sizes = np.array([observation.n for observation in observations])
        for n in np.unique(sizes):
            if others := [observation for observation in observations if observation.n != n]:
                fit = fit_from(start, self.model, self._coordinates, others)
                if fit.converged:
                    own = [observation for observation in observations if observation.n == n]
                    predicted[sizes == n] = self.model.predict(fit.parameters, own)[0]
        return predicted

    def _search(self, observations: Sequence[Observation]) -> Fit:
        if not observations:
            raise InputError("there are no observations to fit")
        key = tuple(observations)
        if key not in self._best:
            coarse = [replace(each, ratio=each.coarse_ratio or each.ratio) for each in observations]
            fits = [
                fit_from(x, self.coarse_model, self._coordinates, coarse)
                for x in self._coordinates.starts(self._starts)
            ]
            self._best[key] = min(fits, key=lambda fit: fit.cost)
        return self._best[key]
