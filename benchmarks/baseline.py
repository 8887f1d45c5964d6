"""The first release beside the checkout, so that both are timed in one run."""

import atexit
import io
import os
import pickle
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

COMMIT = "c3ded79"
CHECKOUT = Path(__file__).resolve().parents[1]
_CALL = """
import importlib, pathlib, pickle, sys
exchange = pathlib.Path(sys.argv[1])
module, name, arguments = pickle.loads(exchange.read_bytes())
exchange.write_bytes(pickle.dumps(getattr(importlib.import_module(module), name)(*arguments)))
"""


@cache
def released() -> Path:
    """A temporary folder with the files of that commit, compiled as an installation would be."""
    folder = Path(tempfile.mkdtemp(prefix="rmm-baseline-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    archive = subprocess.run(["git", "-C", CHECKOUT, "archive", COMMIT], capture_output=True)
    if archive.returncode:
        sys.exit(f"The benchmark needs a clone with the commit {COMMIT}: {archive.stderr.decode().strip()}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    run(folder, "-m", "compileall", "-q", folder / "rmm", folder / "workflow")
    return folder


def run(code: Path, *arguments: str | Path, **options: Any) -> str:
    """Python's output for these arguments, with `rmm` and `rmm_workflow` from `code`: `released()` or CHECKOUT."""
    path = os.pathsep.join(map(str, [code, code / ".ci" / "mypy", CHECKOUT / "benchmarks"]))
    done = subprocess.run(
        [sys.executable, "-P", *arguments],
        env=os.environ | {"PYTHONPATH": path},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        **options,
    )
    if done.returncode:
        sys.exit(done.stdout)
    return done.stdout


def call(code: Path, function: Callable[..., Any], *arguments: Any) -> Any:
    """The result of a function of a module in benchmarks/, from a new process that imports `rmm` from `code`."""
    module = Path(function.__code__.co_filename).stem
    with tempfile.TemporaryDirectory() as folder:
        exchange = Path(folder) / "exchange"
        exchange.write_bytes(pickle.dumps((module, function.__name__, arguments)))
        run(code, "-c", _CALL, exchange)
        return pickle.loads(exchange.read_bytes())


def snakemake(code: Path, folder: Path, *arguments: str | Path, cores: int = 2) -> str:
    """Targets come first in `arguments`, and any --configfile last."""
    options = ["--snakefile", code / "Snakefile", "--directory", folder, "--cores", str(cores)]
    return run(code, "-m", "snakemake", *options, *arguments)
