"""The answer in a few sentences: the size effect, the cells that are enough, the model and its error."""

from typing import NamedTuple

import xarray as xr

from rmm.labels import MODEL_NAMES, listed
from rmm_workflow.report.digits import number, percent
from rmm_workflow.report.laws import along, effect_of, has_no_effect, turn
from rmm_workflow.report.material import SET_KEYS
from rmm_workflow.report.waves import gap_statement, model_statement
from rmm_workflow.storage.materials import stored_verdict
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
    """`parameters` names the one set to use: a key of parameters.json, or a calibrated choice."""

    model: str
    parameters: str


def verdict(results: Results) -> list[Statement]:
    law, material = results.get("size_law"), results.get("material")
    statements = [_size_effect(results, law)]
    if law is not None and not has_no_effect(law):
        statements.append(_enough_cells(law))
    statements += _for_beams(results) if material is None else _for_parts(material)
    if (bands := results.get("bands")) is not None:
        statements.append(Statement(*gap_statement(bands)))
        if (waves := results.get("waves")) is not None:
            statements.append(Statement(*model_statement(bands, waves)))
    return statements


def recommendation(results: Results) -> Recommendation:
    if (material := results.get("material")) is not None:
        model = stored_verdict(material).model
        return Recommendation(MODEL_NAMES[model], SET_KEYS.get(model, "C_macro"))
    if (results.calibration.status == "ok").any():
        return Recommendation(
            "relaxed micromorphic", abs(results.validation.misfit).max(["load", "n"]).idxmin().item()
        )
    return Recommendation("classical" if results.calibration.size_effect == "none" else "resolved", "C_macro")


def bending_effect(results: Results) -> str:
    """`stiffer`, `softer` or `none`: by the strips along x, which start at one row, or without any by the beams."""
    if (law := results.get("size_law")) is not None:
        bending = law.sel(law="bending", direction="x")
        if bending.strip_ratio.notnull().any():
            return str(bending.small_specimens.item())
    return str(results.calibration.size_effect.item())


def _size_effect(results: Results, law: xr.Dataset | None) -> Statement:
    if law is not None and has_no_effect(law):
        return Statement("This cell shows no size effect", "in tension, bending or shear.")
    effect = bending_effect(results)
    headline = "This cell shows no size effect" if effect == "none" else f"Small specimens are {effect}"
    details, direction = [], ""
    bending = None if law is None else law.sel(law="bending", direction="x")
    if effect != "none":
        details.append(_smallest_beam(results, bending))
    if law is not None and bending is not None:
        if turned := turn(bending):
            details.append(f"A long strip is {turned}")
        details.append(_other_laws(law, "small specimens" if effect == "none" else "they"))
        if law.small_specimens.sel(law="bending", direction="y") != effect:
            direction = " along x"
    return Statement(f"{headline} in bending{direction}.", " ".join(f"{text}." for text in details if text))


def _smallest_beam(results: Results, bending: xr.Dataset | None) -> str:
    """Its ends can put it on the other side of 1 from the strip, which is then given too."""
    beams = results.resolved.sel(load="rotation").dropna("n", subset=["stiffness_ratio"])
    if not beams.n.size:
        return ""
    beam = beams.isel(n=0)
    ratio = _ratio(beam, "stiffness_ratio")
    text = f"A beam {_cells(beam.n)} high is {ratio} times as stiff as homogenization predicts"
    if bending is not None:
        strip = bending.reindex(n=[beam.n.item()]).isel(n=0)
        if effect_of(strip.strip_ratio) not in ("none", effect_of(beam.stiffness_ratio)):
            text += f", but a long strip {_ratio(strip, 'strip_ratio')} times"
    return text


def _ratio(data: xr.Dataset, name: str) -> str:
    """Near 1, three digits would hide the size effect."""
    return number(data[name], data[f"{name}_error"], 4 if abs(data[name] - 1) < 0.01 else 3)


def _other_laws(law: xr.Dataset, subject: str) -> str:
    """The laws beside bending along x, gathered by their trend."""
    cases: dict[str, list[str]] = {}
    for name in law.law.values:
        x, y = law.small_specimens.sel(law=name, direction=["x", "y"]).values
        own = {"": x} if x == y else {" along x": x, " along y": y}
        for words, effect in own.items():
            if effect != "none" and (name != "bending" or words == " along y"):
                cases.setdefault(effect, []).append(f"in {name}{words}")
    trends = [f"{listed(names)} {subject} are {effect}" for effect, names in cases.items()]
    return ", and ".join(trends).capitalize()


def _enough_cells(law: xr.Dataset) -> Statement:
    if law.holds_from.isnull().any():
        return Statement(
            "How many cells are enough is not known,",
            f"since the size law is not reached in {_unreached(law)}.",
        )
    loose, tight = (law.enough_cells.sel(within=within, drop=True) for within in (0.05, 0.01))
    detail = f"for classical elasticity to be within 5 % on a strip, and {_cells(tight.max())} for 1 %."
    if loose.max() > 1:
        most = loose.argmax(...)
        case = law.isel(most)
        scope = "" if tight.isel(most) == tight.max() else " for 5 %"
        detail += f" {case.law.item().capitalize()}{along(law, case.direction.item())} needs the most{scope}."
    verb = "is" if loose.max() == 1 else "are"
    return Statement(f"{_cells(loose.max()).capitalize()} across {verb} enough", detail)


def _unreached(law: xr.Dataset) -> str:
    cases = []
    for name in law.law.values:
        missing = law.direction.values[law.holds_from.sel(law=name).isnull()]
        if missing.size:
            cases.append(name if missing.size > 1 else f"{name} along {missing[0]}")
    return listed(cases)


def _for_parts(material: xr.Dataset) -> list[Statement]:
    judged = stored_verdict(material)
    if judged.word == "not needed" and judged.scores["classical"].usable_from == 1:
        return [_CLASSICAL]
    return [Statement(*statement) for statement in judged.statements]


def _for_beams(results: Results) -> list[Statement]:
    """Without a material, only the paper's calibration can be judged."""
    model, choice = recommendation(results)
    if model == "classical":
        return [_CLASSICAL]
    if model == "resolved":
        reason = "no choice of the relaxed micromorphic model fits these beams."
        if results.calibration.size_effect == "softer":
            reason += " It is never softer than C_macro."
        return [Statement("Use the resolved specimens:", reason)]
    misfit = abs(results.validation.misfit.sel(choice=choice)).max("n").dropna("load")
    return [
        Statement(f"For beams, use the relaxed micromorphic model with the {choice} choice,", "given below."),
        Statement(f"Its worst misfit is {percent(misfit.max())},", f"under {misfit.idxmax().item()}."),
    ]


def _cells(count: xr.DataArray) -> str:
    return "one cell" if count == 1 else f"{float(count):,.0f} cells"
