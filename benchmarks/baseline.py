"""A release beside the checkout, so that both are timed in one run."""

import atexit
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

COMMIT = "f664ad7"
CHECKOUT = Path(__file__).resolve().parents[1]


@cache
def released() -> Path:
    """A temporary folder with the files of that commit."""
    folder = Path(tempfile.mkdtemp(prefix="rmm-baseline-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    archive = subprocess.run(["git", "-C", CHECKOUT, "archive", COMMIT], capture_output=True)
    if archive.returncode:
        sys.exit(f"The benchmark needs a clone with the commit {COMMIT}: {archive.stderr.decode().strip()}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def compile_all(code: Path) -> None:
    """As an installation would, so that no timed run does."""
    run(code, "-m", "compileall", "-q", code / "rmm", code / "workflow")


def run(code: Path, *arguments: str | Path, **options: Any) -> str:
    """Python's output for these arguments, with `rmm` and `rmm_workflow` from `code`: `released()` or CHECKOUT."""
    path = os.pathsep.join(map(str, [code, code / ".ci" / "mypy"]))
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


def snakemake(code: Path, folder: Path, *arguments: str | Path, cores: int = 2) -> str:
    """Targets come first in `arguments`, and any --configfile last."""
    options = ["--snakefile", code / "Snakefile", "--directory", folder, "--cores", str(cores)]
    return run(code, "-m", "snakemake", *options, *arguments)
