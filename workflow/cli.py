"""The `rmm` command: start a study folder, check a study file, list the keys."""

import argparse
import json
import sys
from importlib.metadata import version
from pathlib import Path

from rmm.errors import InputError, RmmError
from rmm_workflow.report.display import say
from rmm_workflow.storage.files import write_whole
from rmm_workflow.study.load import load_study
from rmm_workflow.study.reference import key_reference
from rmm_workflow.study.settings import Settings, keys

_PACKAGE = Path(__file__).parent


def init(folder: Path) -> None:
    sources = {folder / name: _PACKAGE / "template" / name for name in ("Snakefile", "study.yaml")}
    sources |= {folder / path.relative_to(_PACKAGE): path for path in _PACKAGE.glob("profiles/*/*.yaml")}
    if taken := [str(path) for path in sources if path.exists() or path.is_symlink()]:
        raise InputError(f"nothing was written, because these files exist: {', '.join(taken)}")
    for target, source in sources.items():
        write_whole(target, source.read_bytes())
    say(f"Edit {folder / 'study.yaml'}, then run `snakemake --cores 2` in that folder.")


def check(path: Path) -> None:
    loaded = load_study([path])
    warnings = list(loaded.warnings)
    for point in loaded.points:
        if point.fault:
            warnings.append(f"a sweep point will fail: {point.fault}")
        told = [text for text in point.warnings if f"sweep: {text}" in loaded.warnings] + loaded.warnings
        warnings += [f"at {point.label}: {text}" for text in point.warnings if text not in told]
    values = Settings(loaded.study, loaded.sources)
    _, doubts = loaded.study.cell.build_with_doubts(loaded.study.plane, values.drawing())
    for warning in warnings + doubts:
        print(f"Warning: {warning}", file=sys.stderr)
    settings = {"name": loaded.study.name} | {key: values[key] for key in keys().values()}
    for key, value in (settings | {"sweep": [point.values for point in loaded.points]}).items():
        if value not in (None, [], {}):
            say(f"{key}: {json.dumps(value, ensure_ascii=False)}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="rmm", description="Studies themselves run through snakemake.")
    parser.add_argument("--version", action="version", version=f"rmm {version('rmm')}")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("init", help="write a new study folder; overwrites nothing").add_argument(
        "folder", type=Path
    )
    commands.add_parser("check", help="validate a study file and print it as understood, in SI").add_argument(
        "file", type=Path
    )
    commands.add_parser("keys", help="list every key of a study file")
    arguments = parser.parse_args()
    try:
        if arguments.command == "init":
            init(arguments.folder)
        elif arguments.command == "check":
            check(arguments.file)
        else:
            say(key_reference().rstrip())
    except RmmError as error:
        sys.exit(f"Error: {error}")
