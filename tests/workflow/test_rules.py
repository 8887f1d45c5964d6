"""The rules' text, and the job files, without running Snakemake."""

import ast
import re

import pytest

from rmm_workflow.jobs import scripts
from rmm_workflow.jobs.changes import changes
from rmm_workflow.study.settings import keys
from runs import ROOT

RULES = {
    name: text
    for path in (ROOT / "workflow" / "rules").glob("*.smk")
    for name, text in re.findall(r"rule (\w+):\n(.*?)(?=\n *rule \w+:|\Z)", path.read_text(), re.DOTALL)
}
STAGES = sorted(path.stem for path in (ROOT / "workflow" / "scripts").glob("[!_]*.py"))
SOURCES = [ROOT / "Snakefile", ROOT / "workflow/template/Snakefile", *(ROOT / "workflow").rglob("*.smk")]
SOURCES += (ROOT / "workflow").rglob("*.py")


@pytest.mark.parametrize("name", STAGES)
def test_rule_shows_what_its_script_takes_and_how_it_runs(name):
    rule = RULES[name]
    directives = set(re.findall(r"^ +(\w+):", rule, re.MULTILINE))
    assert directives >= {"input", "output", "log", "params", "resources", "shell"}
    assert f'due=PLAN.trigger("{name}")' in rule
    inputs = re.findall(r"(\w+)=PLAN", rule.partition("output:")[0])
    from_wildcards = ["n"] if "{sizes}" in rule.partition("output:")[2] else []
    taken = set(scripts.parameters(name)) & {*keys(), "part"} - {*inputs, *from_wildcards}
    assert set(re.findall(r'"(\w+)"', rule.partition("PLAN.settings(")[2].partition(")")[0])) == taken


def test_only_these_names_of_snakemake_are_used():
    imported, read = set(), set()
    for path in SOURCES:
        text = path.read_text(encoding="utf-8")
        for module, names in re.findall(r"^ *from (snakemake\S*) import (.*)", text, re.MULTILINE):
            imported |= {f"{module}.{name}" for name in names.split(", ")}
        assert not re.search(r"^ *import snakemake|\bsetattr\(|sys\.executable *=[^=]", text, re.MULTILINE), (
            path
        )
        read |= {(path.name, name) for name in re.findall(r"\bworkflow\.([a-z_]+)", text)}
    assert imported == {
        "snakemake.io.ancient",
        "snakemake.io.local",
        "snakemake.logging.logger",
        "snakemake_interface_logger_plugins.common.LogEvent",
    }
    assert read == {("invocation.py", f"{kind}_settings") for kind in ("config", "dag", "resource")}


def test_no_private_name_of_another_object_is_used_where_snakemakes_objects_arrive():
    for path in [ROOT / "workflow" / "plan.py", *(ROOT / "workflow" / "jobs").glob("*.py")]:
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Attribute) and node.attr.startswith("_"):
                assert ast.unparse(node.value) in ("self", "super()", "rmm"), (path, node.attr)
    assert not [path for path in SOURCES if path.suffix != ".py" and re.search(r"\._\w", path.read_text())]


def test_changed_values_are_named_by_their_keys():
    stored = {"cell": {"inclusions": [{"E": 3.5e9}], "edge": 1}, "specimens.sizes": [1], "gone": 1}
    now = {"cell": {"inclusions": [{"E": 1e9}], "edge": 1}, "specimens.sizes": (1, 2), "new": 2}
    assert changes(stored, now) == [
        "cell.inclusions.0.E from 3500000000 to 1000000000",
        "specimens.sizes from [1] to [1, 2]",
    ]
