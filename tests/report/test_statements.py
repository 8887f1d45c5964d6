"""Each sentence and formula about the size effect, parsed and held against the stored numbers."""

import inspect
import json
import re
from importlib import import_module

import numpy as np
import pytest
import xarray as xr
import yaml
from numpy.testing import assert_allclose

from references import DATA
from rmm.labels import LAWS
from rmm_workflow.report.calibration_findings import misses, no_length
from rmm_workflow.report.formulas import law_text
from rmm_workflow.report.laws import cut_summary, law_tables, trend
from rmm_workflow.report.parameters import parameters_json
from rmm_workflow.report.specimens import specimen_findings
from rmm_workflow.report.summary import summary
from rmm_workflow.report.verdict import verdict
from rmm_workflow.storage.results import Results
from rmm_workflow.storage.variables import stack
from rmm_workflow.study.load import load_study
from rmm_workflow.study.settings import Settings
from runs import COARSE, write_study

NUMBER = r"(−?\d+(?:\.\d+)?(?:e−\d+)?)"
SIGN = {"stiffer": 1, "softer": -1}
# The documented limits: a smaller size effect is none, and a formula's digits cost no more than this.
NOISE, ROUNDING = 1e-3, 3e-3


def solved(folder, study):
    """The stages that the statements draw on, by their scripts and in this process."""
    loaded = load_study([write_study(folder, study)])
    settings = Settings(loaded.study, loaded.sources)

    def run(name, **given):
        script = getattr(import_module(f"rmm_workflow.scripts.{name}"), name)
        return script(**settings.arguments(inspect.signature(script).parameters, {})[0] | given)

    mesh, windows = run("mesh_cell"), run("mesh_windows")
    macro = run("homogenize_cell", mesh=mesh)
    choices = run("choose_micro", meshes=windows, macro=macro)
    sizes = settings["specimens.sizes"]
    specimens = [run("solve_specimen", mesh=mesh, macro=macro, n=n) for n in sizes]
    clusters = [run("solve_cluster", mesh=mesh, macro=macro, n=n) for n in sizes]
    inputs = {"macro": macro, "specimens": specimens}
    calibration = run("calibrate_length", choices=choices, **inputs)
    fit = run("identify_micro", choices=choices, calibration=calibration, clusters=clusters, **inputs)
    datasets = {
        "mesh": mesh,
        "macro": macro,
        "resolved": stack(specimens),
        "calibration": calibration,
        "coupling": run("sweep_coupling", macro=macro, choices=choices),
        "validation": run("validate_model", calibration=calibration, **inputs),
        "identification": fit,
    }
    unused = dict.fromkeys(["window_meshes", "micro", "size_sweeps", "resolved_fields", "continuum_fields"])
    shown = {key: settings[key] for key in ("plane", "tolerance")}
    return Results(folder, shown, [], {"size_law": run("derive_size_law", mesh=mesh)}, **datasets, **unused)


def random_study(seed):
    """A lattice, a laminate or a cell with an inclusion, cut anywhere."""
    random = np.random.default_rng(seed)
    solid = {"E": "1 GPa", "nu": 0.3}
    other = {"E": f"{10 ** random.uniform(-1.5, 2):.3f} GPa", "nu": 0.3}
    width, height = (f"{size:.2f} mm" for size in random.uniform(2, 7, 2))
    shape = [
        {"shape": "ellipse", "width": width, "height": height, "angle": int(random.integers(90))},
        {"shape": "rectangle", "width": "12 mm", "height": height},
    ][seed % 2]
    if seed % 3:
        material = "void" if seed % 4 == 2 else other
        cell = {"edge": "10 mm", "matrix": solid, "inclusions": [shape | {"material": material}]}
    else:
        pattern = str(random.choice(["square", "triangular", "honeycomb", "kagome"]))
        cell = {"pattern": pattern, "side": "10 mm", "thickness": "1.5 mm", "material": solid}
    cell["offset"] = [f"{shift:.1f} mm" for shift in random.uniform(-5, 5, 2)]
    sizes = [[1, 2, 3], [1, 3], [2, 4], [4, 5]][random.integers(4)]
    own = {"specimens": {"sizes": sizes, "aspect": 12}, "size_law": {"cuts": 2}, "tolerance": 0.02}
    return COARSE | own | {"name": "random", "cell": cell}


def value(text):
    return 1.0 if text == "one" else float(text.replace("−", "-").replace(",", ""))


def assert_rounds(text, stored):
    """`text` is `stored` to its last digit."""
    mantissa, _, power = text.replace("−", "-").partition("e")
    last = 10.0 ** (int(power or 0) - len(mantissa.partition(".")[2]))
    assert abs(value(text) - float(stored)) <= 0.5001 * last, (text, float(stored))


def evaluate(formula, n):
    """The stiffness ratio that a printed formula gives."""
    left, right = formula.split(" = ")
    for printed, code in {"−": "-", "²": "**2", "³": "**3"}.items():
        right = right.replace(printed, code)
    n = np.asarray(n, dtype=float)
    result = eval(right, {"n": n}) + 0 * n
    return 1 / result if left == "T_macro/T" else result


def known_ratios(own):
    """Sizes and ratios: the solved strips, and the law where it holds."""
    sizes = np.append(own.n, own.curve_n)
    ratios = np.append(own.strip_ratio, own.curve.where(own.curve_n >= own.holds_from))
    return sizes[np.isfinite(ratios)], ratios[np.isfinite(ratios)]


def check_formula(formula, own, first, tolerance, rounding=ROUNDING):
    if formula == "not reached":
        assert own.holds_from.isnull()
        return
    holding = own.sel(n=own.n >= first, curve_n=(own.curve_n >= first) & own.curve.notnull())
    assert_allclose(evaluate(formula, holding.curve_n), holding.curve, rtol=rounding)
    assert_allclose(evaluate(formula, holding.n), holding.strip_ratio, rtol=rounding + tolerance)


def check_turn(text, own):
    """`softer beyond n = 4.1`, perhaps `and stiffer again at n = 9.0`."""
    after, start, end = re.search(
        rf"(\w+) beyond n = {NUMBER}(?: and \w+ again at n = {NUMBER})?", text
    ).groups()
    assert SIGN[after] == -SIGN[own.small_specimens.item()]
    assert_rounds(start, own.turns_at)
    sizes, ratios = known_ratios(own)
    excess = SIGN[after] * (ratios - 1)
    last = value(end) - 0.05 if end else np.inf
    assert (excess[(sizes > float(own.turns_at)) & (sizes < last)] >= -NOISE).all()
    if end:
        assert (excess[abs(sizes - value(end)) <= 0.05] < 0).any()


def check_trend(text, own):
    effect, _, turned = text.partition(", then ")
    strips = own.strip_ratio.dropna("n")
    if effect not in SIGN:
        assert_allclose(strips, 1, atol=NOISE)
        return
    assert effect == own.small_specimens
    assert (SIGN[effect] * (strips.sel(n=strips.n < own.turns_at) - 1) > -NOISE).all()
    assert bool(turned) == bool(np.isfinite(own.turns_at))
    if turned:
        check_turn(turned, own)


def check_enough(count, own, within, tolerance):
    sizes, ratios = known_ratios(own)
    assert count >= own.enough_cells.sel(within=within)
    assert_allclose(ratios[sizes >= count], 1, atol=within + tolerance)


def check_law_table(law, tolerance):
    mesh_error = float((law.strip_ratio_error / law.strip_ratio).max())
    for row in law_tables(law)["size_law"].rows.to_dict("records"):
        first, *others = (law.sel(law=row["load"], direction=each) for each in row["along"].split(" and "))
        check_formula(row["law"], first, row["holds from n"], tolerance)
        check_trend(row["small specimens"], first)
        for own in others:
            check_formula(row["law"], own, row["holds from n"], tolerance, ROUNDING + max(mesh_error, NOISE))
            assert own.small_specimens == first.small_specimens
        for own in (first, *others) if row["law"] != "not reached" else ():
            check_enough(row["cells for 5 %"], own, 0.05, tolerance)
            check_enough(row["cells for 1 %"], own, 0.01, tolerance)


def check_parameters(stored, law, tolerance):
    for direction in "xy":
        terms = {name: np.nan if term is None else term for name, term in stored["terms"][direction].items()}
        n = law.n.values
        A, B = n + terms["t"], terms["p"] * n + terms["q"]
        D = n**3 + 3 * terms["t"] * n**2 + terms["b"] * n + terms["c"]
        # As `meaning` says.
        ratios = [(A - B**2 / D) / n, (D - B**2 / A) / n**3, n / (n - terms["s"])]
        for name, ratio in zip(LAWS, ratios, strict=True):
            own, printed = law.sel(law=name, direction=direction), stored[name][direction]
            check_formula(printed["formula"], own, printed["holds_from"], tolerance)
            exists = own.law_ratio.notnull().values
            assert_allclose(ratio[exists], own.law_ratio[exists], rtol=1e-6)


def check_size_effect(statement, results):
    law, beams = results.get("size_law"), results.resolved.stiffness_ratio.sel(load="rotation")
    bending = law.sel(law="bending", direction="x")
    effect = re.search(r"stiffer|softer|no size effect", statement.headline)[0]
    assert effect.replace("no size effect", "none") == bending.small_specimens
    if "along x" not in statement.headline:
        assert law.small_specimens.sel(law="bending", direction="y") == bending.small_specimens
    said = {("bending", "x"): bending.small_specimens.item()}
    for sentence in re.split(r"\.(?: |$)", statement.detail)[:-1]:
        beam = rf"A beam (\w+) cells? high is {NUMBER} times as stiff as homogenization predicts"
        if found := re.fullmatch(rf"{beam}(?:, but a long strip {NUMBER} times)?", sentence):
            n = value(found[1])
            assert_rounds(found[2], beams.sel(n=n))
            if found[3]:
                assert_rounds(found[3], bending.strip_ratio.sel(n=n))
            if n < bending.turns_at:
                assert SIGN[effect] * (value(found[3] or found[2]) - 1) > -2 * NOISE
        elif sentence.startswith("A long strip is"):
            check_turn(sentence, bending)
        elif sentence != "in tension, bending or shear":
            clauses = re.findall(r"(.+?) (?:they|small specimens) are (\w+)", sentence)
            assert clauses, sentence
            for cases, trend_word in clauses:
                for name, direction in re.findall(r"[Ii]n (\w+)(?: along (\w))?", cases):
                    said |= {(name, each): trend_word for each in direction or "xy"}
    said.setdefault(("bending", "y"), "none" if "along x" in statement.headline else said["bending", "x"])
    for name in LAWS:
        for direction in "xy":
            assert said.get((name, direction), "none") == law.small_specimens.sel(
                law=name, direction=direction
            )


def check_enough_cells(text, law, tolerance):
    if "is not known" in text:
        named = re.findall(r"(tension|bending|shear)(?: along (\w))?", text)
        cases = [(name, each) for name, direction in named for each in direction or "xy"]
        assert len(cases) == law.holds_from.isnull().sum()
        assert all(law.holds_from.sel(law=name, direction=each).isnull() for name, each in cases)
        return
    counts = re.findall(r"([\d,]+|one) cell", text.lower())
    for count, within in zip(map(value, counts), (0.05, 0.01), strict=True):
        assert count == law.enough_cells.sel(within=within).max()
        for name in LAWS:
            for direction in "xy":
                check_enough(count, law.sel(law=name, direction=direction), within, tolerance)
    if most := re.search(r"(\w+)(?: along (\w))? needs the most( for 5 %)?", text):
        own = law.enough_cells.sel(law=most[1].lower(), direction=list(most[2] or "xy")).max("direction")
        for within in (0.05,) if most[3] else (0.05, 0.01):
            assert own.sel(within=within) == law.enough_cells.sel(within=within).max()


def check_cuts(text, law):
    ratios = law.cut_ratio.sel(law="bending")
    n, direction, low, high = re.search(
        rf"At n = (\d+), D/D_macro along (\w) runs from {NUMBER} to {NUMBER} over", text
    ).groups()
    assert_rounds(low, ratios.sel(n=int(n), direction=direction).min())
    assert_rounds(high, ratios.sel(n=int(n), direction=direction).max())
    named = re.match(r"Another cut .* in bending along (x and y|x|y)\.", text)
    for direction in "xy":
        assert law.cut_reverses.sel(direction=direction) == bool(named and direction in named[1].split())
        if law.n[0] == 1:
            own, *others = ratios.sel(direction=direction, n=1).values - 1
            if abs(own) > NOISE and (np.abs(others) > 0.02).all():
                assert law.cut_reverses.sel(direction=direction) == (own * np.array(others) < 0).any()


def check_calibration(results, printed):
    calibration, misfit = results.calibration, results.validation.misfit
    beams = results.resolved.stiffness_ratio.sel(load="rotation")
    excess = beams / results.validation.classical_ratio.sel(load="rotation") - 1
    lengths = dict(re.findall(rf"^  (\w+) +L_c (?:= {NUMBER} mm|is open)", printed, re.MULTILINE))
    if calibration.size_effect != "stiffer":
        assert not lengths
        if softer := re.search(r"(?:small specimens|of n = (\d+)) are softer", no_length(results)):
            assert excess.sel(n=int(softer[1] or 1)) < 0
        else:
            assert (
                abs(excess) <= results.resolved.stiffness_ratio_error.sel(load="rotation") + 2 * NOISE
            ).all()
    for choice in calibration.choice.values:
        assert (choice in lengths) == (calibration.status.sel(choice=choice) == "ok")
        if choice in lengths:
            assert excess.dropna("n")[0] > 0
            own = calibration[["L_c", "L_c_error"]].sel(choice=choice) * 1000
            assert value(lengths[choice]) == pytest.approx(float(own.L_c), abs=float(own.L_c_error), rel=1e-3)
    fitted = 100 * misfit.sel(choice=calibration.status == "ok")
    for sentence in misses(results):
        if found := re.match(
            rf"The resolved beams fall below D_macro at n = (.*), to {NUMBER} at n = (\d+)", sentence
        ):
            assert (beams.sel(n=[int(n) for n in re.findall(r"\d+", found[1])]) < 1).all()
            assert_rounds(found[2], beams.sel(n=int(found[3])))
        elif found := re.match(
            r"Under (\w+), every .* (\w+)-predicts .* n = (\d+), by (\d+)(?: to (\d+))? %", sentence
        ):
            row = fitted.sel(load=found[1], n=int(found[3])) * {"over": 1, "under": -1}[found[2]]
            assert_rounds(found[4], row.min())
            assert_rounds(found[5] or found[4], row.max())
        elif found := re.match(
            rf"Under (\w+), the worst misfit is \+?{NUMBER} %, for the (\w+) .* n = (\d+)", sentence
        ):
            worst = fitted.sel(load=found[1], choice=found[3], n=int(found[4]))
            assert abs(worst) == abs(fitted.sel(load=found[1])).max()
            assert value(found[2]) == pytest.approx(float(worst), abs=0.051, rel=0.05)


def check_specimens(results):
    ratios = results.resolved.stiffness_ratio
    for sentence in specimen_findings(results):
        if found := re.match(r"No value under (\w+) at n = (.*?):", sentence):
            assert ratios.sel(load=found[1], n=[int(n) for n in re.findall(r"\d+", found[2])]).isnull().all()
            continue
        pattern = rf"The (\w+) ratio .* gives {NUMBER} on .* at n = (\d+) the ratio of {NUMBER} differs"
        load, classical, n, ratio = re.match(pattern, sentence).groups()
        assert_rounds(classical, results.validation.classical_ratio.sel(load=load))
        assert_rounds(ratio, ratios.sel(load=load, n=int(n)))


def check_loads_agree(results, rotation_share, moment_share):
    """A beam differs from the strip by its ends alone; a traction's end is softer than a plane one."""
    ratios = results.resolved.stiffness_ratio
    strip = results.get("size_law").strip_ratio.sel(law="bending", direction="x")
    for load, share in (("rotation", rotation_share), ("moment", moment_share)):
        apart = abs(ratios.sel(load=load) / strip - 1).dropna("n")
        assert (apart <= share).all(), (load, apart.values)


def check_all(results):
    law, tolerance = results.get("size_law"), results.settings["tolerance"]
    size_effect, *others = verdict(results)
    check_size_effect(size_effect, results)
    if "enough" in others[0].headline:
        check_enough_cells(str(others[0]), law, tolerance)
    check_law_table(law, tolerance)
    check_parameters(json.loads(parameters_json(results))["size_law"], law, tolerance)
    printed = summary(results)
    line = re.search(
        r"^The size law in bending(?: along x)?(?:, from n = (\d+) on)?:(.*(?:\n  .*)*)", printed, re.M
    )
    check_formula(
        " ".join(line[2].split()), law.sel(law="bending", direction="x"), int(line[1] or 1), tolerance
    )
    if law.sizes["cut"] > 1:
        check_cuts(cut_summary(law), law)
    check_calibration(results, printed)
    check_specimens(results)


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(k, marks=pytest.mark.slow) for k in range(3, 24))]
)
def test_statements_about_a_random_cell_and_cut_are_true(seed, tmp_path):
    results = solved(tmp_path, random_study(seed))
    check_all(results)
    check_loads_agree(results, 0.1, 0.1)


@pytest.mark.parametrize(("name", "bending"), [("unlike_faces", 0.0101), ("laminate", 0.1740)])
def test_cell_with_unlike_faces_gets_one_verdict(name, bending, tmp_path):
    # The values of tests/data/failing/README.md.
    study = yaml.safe_load((DATA / "failing" / f"{name}.yaml").read_text(encoding="utf-8"))
    results = solved(tmp_path, study | COARSE | {"specimens": {"sizes": [1, 2]}})
    check_all(results)
    check_loads_agree(results, 0.01, 0.04)
    assert_allclose(
        results.resolved.stiffness_ratio.sel(load=["rotation", "moment"], n=1), bending, rtol=0.01
    )
    assert results.calibration.size_effect == "softer"
    assert results.calibration.L_c.isnull().all()
    if name == "laminate":
        formula = law_text(results.get("size_law"), "tension", "x")
        assert_allclose(evaluate(formula, [1, 2]), [0.0909, 0.6459], atol=5e-5)


@pytest.fixture
def stored_law():
    return xr.load_dataset(DATA / "format_1_parts" / "size_law.nc")


def test_law_stored_by_an_earlier_release_is_told_truly(stored_law):
    check_law_table(stored_law, 0.05)


def test_effect_that_comes_back_says_so(stored_law):
    own = stored_law.sel(law="bending", direction="x")
    own["curve"] = own.curve.where(own.curve_n < 9.9, 1.01)
    assert trend(own) == "stiffer, then softer beyond n = 4.4 and stiffer again at n = 10.0"


def test_series_that_misses_its_law_is_not_printed_as_whole(stored_law):
    stored_law["curve"] *= 1 - 0.1 / stored_law.curve_n**4
    stored_law.coefficient.loc[{"law": "tension"}] = np.nan
    assert law_text(stored_law, "bending", "x").endswith("/n³ + …")
