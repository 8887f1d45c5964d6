"""A fit that determines what it reports: each unknown is fitted within a stated error, or set by a rule."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from rmm.identification.determinacy import FREE
from rmm.identification.fit import scatter_of
from rmm.tensors import Array, Mask

#: From the unknowns' logarithms to the weighted misfits and their derivatives.
Misfits = Callable[[Array], tuple[Array, Array]]
#: One model is clearly better than another if it leaves less than this of the squared misfit.
CLEAR_GAIN = 0.7
ROUNDED = "the tests fix it only roughly, so it is rounded to a power of four"
# The standard deviation of a pull towards the rule's value, in logarithms. It steadies what the data leave open.
_PULL_WIDTH = 1.5
# A search ends when its next step would gain less than this share of the squared misfit.
_ROUGHLY, _CLOSELY = 0.03, 0.003
_LONGEST_STEP, _SHORTEST_STEP, _MOST_STEPS = 2.5, 1e-3, 25
_WIDEST_ERROR = 10.0


@dataclass(frozen=True)
class Unknown:
    """A positive number, with the value that its `rule` gives and the `reason` for that.

    A `needed` one is always fitted. A `spare` one is freed only for a clear gain. A `factor` is fitted
    unless the data leave it open.
    """

    name: str
    role: Literal["needed", "spare", "factor"]
    rule: float
    reason: str = ""


@dataclass(frozen=True)
class Value:
    """`error` is one standard deviation of a fitted value's logarithm. One that was set has a `reason` instead."""

    value: float
    error: float
    reason: str

    @property
    def status(self) -> str:
        return "set" if self.reason else "fitted"

    @property
    def finding(self) -> str:
        if self.reason:
            return f"set to {self.value:.3g}: {self.reason}"
        return f"fitted as {self.value:.3g}, with a standard error of {100 * self.error:.2g} %"


def covariance_of(misfits: Array, slopes: Array, free: Mask, stated: bool) -> Array:
    """Of the logarithms, from the data alone; zero for those that are not `free`."""
    own = slopes[:, free]
    scatter = scatter_of(float(misfits @ misfits), len(own) - own.shape[1], stated)
    precision = own.T @ own / scatter**2 + np.eye(own.shape[1]) / _WIDEST_ERROR**2
    covariance = np.zeros((len(free),) * 2)
    covariance[np.ix_(free, free)] = np.linalg.inv(precision)
    return covariance


class StepwiseFit:
    """Least squares by Gauss and Newton. Each evaluation solves every test, so it takes as few as it can.

    A new fit is only rough; `finished` gives the final one. It goes on from `known` values, of which those that
    were set stay set. With `stated`, the misfits are in standard deviations; otherwise their own scatter sets the
    errors.
    """

    def __init__(
        self, unknowns: Sequence[Unknown], misfits: Misfits, stated: bool, known: dict[str, Value]
    ) -> None:
        self._unknowns, self._evaluate, self._stated = unknowns, misfits, stated
        self._roles = np.array([each.role for each in unknowns])
        self._rules = np.log([each.rule for each in unknowns])
        starts = [known.get(each.name, Value(each.rule, 0, "")) for each in unknowns]
        self.logs = np.log([start.value for start in starts])
        self.free: Mask = (self._roles != "spare") & [not start.reason for start in starts]
        self.misfits, self.slopes = misfits(self.logs)
        self._settle(_ROUGHLY)

    @property
    def cost(self) -> float:
        return float(self.misfits @ self.misfits)

    @property
    def covariance(self) -> Array:
        return covariance_of(self.misfits, self.slopes, self.free, self._stated)

    @property
    def errors(self) -> Array:
        return np.sqrt(self.covariance.diagonal())

    @property
    def values(self) -> dict[str, Value]:
        found = {}
        for unknown, log, error, is_free in zip(
            self._unknowns, self.logs, self.errors, self.free, strict=True
        ):
            reason = "" if is_free else ROUNDED if unknown.role == "factor" else unknown.reason
            found[unknown.name] = Value(float(np.exp(log)), float(error), reason)
        return found

    def shift(self, changes: Array) -> Array:
        """How the logarithms move if the misfits change by so much."""
        return self._step(0, self.misfits + changes) - self._step(0, self.misfits)

    def finished(self) -> Self:
        """The fit in which no factor is open, and every spare unknown that is worth it is free."""
        fit = copy(self)
        fit._round_open_factors()
        while (better := fit._with_a_further_unknown()) is not None:
            fit = better
        return fit

    def _freed(self, unknowns: Mask) -> Self:
        fit = copy(self)
        fit.free = self.free | unknowns
        return fit

    def _with_a_further_unknown(self) -> Self | None:
        """Only those whose slopes promise it are tried, the most promising first."""
        spares = np.flatnonzero((self._roles == "spare") & ~self.free)
        hopes = [self._freed(np.arange(len(self.logs)) == index) for index in spares]
        for hope in hopes:
            hope._extrapolate(hope._step(0, hope.misfits))
        for hope in sorted(hopes, key=lambda each: each.cost):
            if hope._improves_on(self):
                trial = self._freed(hope.free)
                trial._settle(_CLOSELY)
                if trial._improves_on(self):
                    return trial
        return None

    def _improves_on(self, other: Self) -> bool:
        has_data_to_spare = len(self.misfits) > self.free.sum()
        return has_data_to_spare and self.cost < CLEAR_GAIN * other.cost and self.errors.max() <= FREE

    def _round_open_factors(self) -> None:
        """One at a time, since fixing one often determines another."""
        while True:
            while (errors := self.errors * (self._roles == "factor")).max() > FREE:
                chosen = np.arange(len(errors)) == errors.argmax()
                rounded = np.log(4) * np.round(self.logs / np.log(4))
                self.free = self.free & ~chosen
                self._extrapolate(chosen * (rounded - self.logs))
                self._extrapolate(self._step(0, self.misfits))
            self.misfits, self.slopes = self._evaluate(self.logs)
            self._settle(_CLOSELY)
            if (self.errors * (self._roles == "factor")).max() <= FREE:
                return

    def _settle(self, enough: float) -> None:
        """A step that fails is damped, as by Levenberg. The last one is too short to need an evaluation."""
        damping = 0.0
        for _ in range(_MOST_STEPS):
            step, merit = self._step(damping, self.misfits), self._merit(self.misfits, self.logs)
            foreseen = self._merit(self.misfits + self.slopes @ step, self.logs + step)
            if foreseen >= (1 - enough) * merit or np.abs(step).max() < _SHORTEST_STEP:
                self._extrapolate(step)
                return
            step *= min(1, _LONGEST_STEP / np.abs(step).max())
            misfits, slopes = self._evaluate(self.logs + step)
            if self._merit(misfits, self.logs + step) < merit:
                self.logs, self.misfits, self.slopes = self.logs + step, misfits, slopes
                damping /= 4
            else:
                damping = 4 * damping + 3

    def _extrapolate(self, step: Array) -> None:
        self.logs, self.misfits = self.logs + step, self.misfits + self.slopes @ step

    @property
    def _pull(self) -> float:
        """It fades with the misfit, so exact data are fitted exactly."""
        return max(self.cost / len(self.misfits), 1e-8) / _PULL_WIDTH**2

    def _merit(self, misfits: Array, logs: Array) -> float:
        offsets = (logs - self._rules)[self.free]
        return float(misfits @ misfits + self._pull * offsets @ offsets)

    def _step(self, damping: float, misfits: Array) -> Array:
        slopes, offsets = self.slopes[:, self.free], (self.logs - self._rules)[self.free]
        curvature = slopes.T @ slopes + (1 + damping) * self._pull * np.eye(len(offsets))
        step = np.zeros(len(self.logs))
        step[self.free] = -np.linalg.solve(curvature, slopes.T @ misfits + self._pull * offsets)
        return step
