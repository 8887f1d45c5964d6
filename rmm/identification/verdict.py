"""What the unseen parts say of a material."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from rmm.tensors import Array

#: An energy is close enough within this share.
WITHIN = 0.02
# A continuum of its own is worth its cost only if it leaves less than this of the classical error.
_GAIN = 0.9
_NEGLIGIBLE = 0.002
Word = Literal["better", "no better", "not needed", "untested"]


@dataclass(frozen=True, eq=False)
class Verdict:
    """Arrays lead with the model: classical, then micromorphic.

    `rms` is over the sizes from 2 on, since one cell is no continuum. From `within_from` on, every part is
    within 2 %; it is NaN if the largest size is not.
    """

    word: Word
    rms: Array
    rms_by_size: Array
    within_from: Array
    recommendation: str


def judge(misfits: Array, errors: Array, sizes: Array) -> Verdict:
    """From the unseen parts' misfits (model, part, n) and the resolved energies' relative errors (part, n)."""
    rms, noise = _rms(misfits[..., sizes > 1], (1, 2)), float(_rms(errors[..., sizes > 1], (0, 1)))
    within_from = np.array([_within_from(each, sizes) for each in misfits])
    word: Word
    if np.isnan(rms[0]):
        word = "untested"
    elif rms[0] <= max(noise, _NEGLIGIBLE):
        word = "not needed"
    else:
        word = "better" if rms[1] < _GAIN * rms[0] else "no better"
    return Verdict(
        word, rms, _rms(misfits, (1,)), within_from, _recommendation(word, rms, within_from, sizes)
    )


def _rms(values: Array, axes: tuple[int, ...]) -> Array:
    """Over the finite values; NaN without any."""
    counts = np.isfinite(values).sum(axis=axes)
    return np.sqrt(np.nansum(values**2, axis=axes) / np.where(counts, counts, np.nan))


def _within_from(misfits: Array, sizes: Array) -> float:
    close = np.fmax.reduce(np.abs(misfits), axis=0, initial=np.nan) <= WITHIN
    from_here_on = np.logical_and.accumulate(close[::-1])[::-1]
    return float(sizes[from_here_on][0]) if from_here_on.any() else np.nan


def _recommendation(word: Word, rms: Array, within_from: Array, sizes: Array) -> str:
    classical, micromorphic = (
        f"within {WITHIN:.0%} from n = {n:g}" if n > 0 else f"not within {WITHIN:.0%} up to n = {sizes[-1]:g}"
        for n in within_from
    )
    if word == "untested":
        return "No unseen part is left to test the material, so check it against your own resolved part."
    if word == "not needed":
        return (
            f"Use classical elasticity with C_macro: on the unseen parts it errs by only {rms[0]:.1%} (rms)."
        )
    if word == "better":
        return (
            f"Use this material: on the unseen parts it errs by {rms[1]:.1%} (rms), against {rms[0]:.1%} for "
            f"classical elasticity. It is {micromorphic}; classical elasticity is {classical}."
        )
    return (
        f"The continuum is no better than classical elasticity, which errs by {rms[0]:.1%} (rms) on the unseen "
        f"parts and is {classical}. To do better, use the resolved part, or the size law for beams and strips."
    )
