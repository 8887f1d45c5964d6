"""The answer in a few sentences: the size effect, the cells that are enough, the model and its error."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from rmm_workflow.report.digits import number, percent
from rmm_workflow.report.display import listed
from rmm_workflow.report.laws import directions, has_no_effect, trend
from rmm_workflow.storage.results import Results


class Statement(NamedTuple):
    headline: str
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.headline} {self.detail}".strip()


_CLASSICAL = Statement(
    "Use classical elasticity with C_macro.", "The relaxed micromorphic model is not needed."
)


class Recommendation(NamedTuple):
    """`parameters` names the one set to use: material, C_macro, or a calibrated choice."""

    model: str
    parameters: str


def verdict(results: Results) -> list[Statement]:
    law, material = results.get("size_law"), results.get("material")
    statements = [_size_effect(results, law)]
    if law is not None and not has_no_effect(law):
        statements.append(_enough_cells(law))
    return statements + (_for_beams(results) if material is None else _for_parts(results, material))


def recommendation(results: Results) -> Recommendation:
    if (material := results.get("material")) is not None:
        if material.verdict == "better":
            return Recommendation("relaxed micromorphic", "material")
        return Recommendation("classical" if material.verdict == "not needed" else "resolved", "C_macro")
    if (results.calibration.status == "ok").any():
        return Recommendation(
            "relaxed micromorphic", abs(results.validation.misfit).max(["load", "n"]).idxmin().item()
        )
    return Recommendation("classical" if results.calibration.size_effect == "none" else "resolved", "C_macro")


def _size_effect(results: Results, law: xr.Dataset | None) -> Statement:
    beams = results.resolved.sel(load="rotation").dropna("n", subset=["stiffness_ratio"])
    bending = None if law is None else law.sel(law="bending", direction="x")
    effect = results.calibration.size_effect.item()
    if bending is not None and bending.strip_ratio.notnull().any():
        effect = bending.small_specimens.item()
    details = []
    if effect != "none" and beams.n.size:
        first = beams.isel(n=0)
        details.append(
            f"A beam {_cells(first.n)} high is {number(first.stiffness_ratio, first.stiffness_ratio_error, 3)} "
            "times as stiff as homogenization predicts"
        )
        if bending is not None and np.isfinite(bending.turns_at):
            other = "softer" if effect == "stiffer" else "stiffer"
            details[0] += f"; beyond n = {float(bending.turns_at):.1f} it is {other}"
    if law is not None:
        if has_no_effect(law):
            return Statement("This cell shows no size effect", "in tension, bending or shear.")
        details.append(_other_laws(law))
    headline = "This cell shows no size effect" if effect == "none" else f"Small specimens are {effect}"
    along = (
        " along x" if law is not None and len(set(law.small_specimens.sel(law="bending").values)) > 1 else ""
    )
    return Statement(f"{headline} in bending{along}.", " ".join(f"{text}." for text in details if text))


def _other_laws(law: xr.Dataset) -> str:
    """The laws beside bending along x, gathered by their trend."""
    cases: dict[str, list[str]] = {}
    for name in law.law.values:
        x, y = (trend(law.sel(law=name, direction=direction)).partition(",")[0] for direction in "xy")
        own = {"": x} if x == y or len(directions(law)) == 1 else {" along x": x, " along y": y}
        for words, effect in own.items():
            if effect in ("stiffer", "softer") and (name != "bending" or words == " along y"):
                cases.setdefault(effect, []).append(f"in {name}{words}")
    trends = [f"{listed(names)} they are {effect}" for effect, names in cases.items()]
    return ", and ".join(trends).capitalize()


def _enough_cells(law: xr.Dataset) -> Statement:
    if (unreached := law.holds_from.isnull().any("direction")).any():
        return Statement(
            "How many cells are enough is not known,",
            f"since the size law is not reached in {listed(law.law.values[unreached])}.",
        )
    cells = law.enough_cells.max(["law", "direction"])
    loose, tight = (cells.sel(within=within) for within in (0.05, 0.01))
    most = law.isel(law.enough_cells.sel(within=0.05, drop=True).argmax(...))
    along = f" along {most.direction.item()}" if len(directions(law)) > 1 else ""
    return Statement(
        f"{_cells(loose).capitalize()} across {'is' if loose == 1 else 'are'} enough",
        f"for classical elasticity to be within 5 % on a strip, and {_cells(tight)} for 1 %."
        + (f" {most.law.item().capitalize()}{along} needs the most." if loose > 1 else ""),
    )


def _for_parts(results: Results, material: xr.Dataset) -> list[Statement]:
    ours, classical = (material.sel(model=model) for model in ("micromorphic", "classical"))
    if material.verdict == "not needed":
        return [_CLASSICAL]
    if material.verdict == "better":
        return [
            Statement("With fewer cells, use the relaxed micromorphic material,", "one set for every part."),
            Statement(
                f"Expect an error of about {percent(ours.rms)}",
                f"in a part's energy, against {percent(classical.rms)} with classical elasticity: the rms over parts "
                f"that the fit never saw. {_within(ours)}",
            ),
        ]
    if material.C_micro.isnull().any():
        why = f"no relaxed micromorphic material was identified ({material.status.item().rstrip('.')})"
    elif ours.rms.isnull():
        why = "the relaxed micromorphic material could not be tested"
    else:
        why = "the relaxed micromorphic material is no better than classical elasticity"
    statements = [
        Statement("With fewer cells, use the resolved part,", f"or the size law for a strip: {why}.")
    ]
    if classical.rms.notnull():
        statements.append(
            Statement(
                f"With C_macro alone, expect an error of about {percent(classical.rms)}",
                f"in a small part's energy: the rms over the standard parts. {_within(classical)}",
            )
        )
    return statements


def _within(model: xr.Dataset) -> str:
    if np.isnan(first := float(model.within_from)):
        return f"It is not within 2 % up to n = {int(model.n.max())}."
    return f"It is within 2 % from n = {first:g} on."


def _for_beams(results: Results) -> list[Statement]:
    """Without a material, only the paper's calibration can be judged."""
    model, choice = recommendation(results)
    if model == "classical":
        return [_CLASSICAL]
    if model == "resolved":
        reason = "the relaxed micromorphic model is never softer than C_macro, and no choice of it fits these beams."
        return [Statement("Use the resolved specimens:", reason)]
    misfit = abs(results.validation.misfit.sel(choice=choice)).max("n").dropna("load")
    return [
        Statement(f"For beams, use the relaxed micromorphic model with the {choice} choice,", "given below."),
        Statement(f"Its worst misfit is {percent(misfit.max())},", f"under {misfit.idxmax().item()}."),
    ]


def _cells(count: xr.DataArray) -> str:
    return "one cell" if count == 1 else f"{float(count):,.0f} cells"
