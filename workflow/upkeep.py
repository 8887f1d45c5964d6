"""Keeping a results folder true: what is stored, what is left over, and locks of runs that died."""

import fcntl
import json
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import h5py

from rmm_workflow.files import PARTIAL

STATE = Path(".snakemake") / "rmm"


@dataclass(frozen=True)
class Stored:
    path: Path
    rule: str
    wildcards: dict[str, str]
    fingerprint: str


def survey(folder: Path) -> tuple[list[Stored], list[Path]]:
    """The results in the folder, and the NetCDF files that cannot be read as such."""
    stored, unreadable = [], []
    for path in sorted(folder.rglob("*.nc")):
        try:
            with h5py.File(path, locking=False) as file:
                stored.append(
                    Stored(
                        path,
                        file.attrs["rule"],
                        json.loads(file.attrs["wildcards"]),
                        file.attrs["fingerprint"],
                    )
                )
        except (OSError, KeyError, RuntimeError, ValueError):
            unreadable.append(path)
    return stored, unreadable


def stored_edge_unknowns(mesh: str) -> int | None:
    try:
        with h5py.File(mesh, locking=False) as file:
            return int(file["edge_unknowns"][()])
    except (OSError, KeyError):
        return None


def remove(paths: list[Path]) -> None:
    for path in paths:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)


def partial_files(folder: Path) -> list[Path]:
    return list(folder.rglob(f".*{PARTIAL}"))


def join_live_runs() -> IO[str]:
    """Hold a mark that dies with this process. If no other run holds one, Snakemake's locks are a dead run's."""
    STATE.mkdir(parents=True, exist_ok=True)
    mark = (STATE / "running").open("a+")
    try:
        try:
            fcntl.flock(mark, fcntl.LOCK_EX | fcntl.LOCK_NB)
            remove(list((STATE.parent / "locks").glob("*.lock")))
        except BlockingIOError:
            pass
        fcntl.flock(mark, fcntl.LOCK_SH)
    except OSError:
        pass  # A file system without locks keeps Snakemake's own remedy, --unlock.
    return mark
