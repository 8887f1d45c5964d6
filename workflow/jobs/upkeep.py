"""What a results folder holds, and what other settings left in it. Reads through h5py, to start quickly."""

import json
import shutil
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py

from rmm_workflow.storage.files import PARTIAL

_FOR_PEOPLE = {
    "study": ["figures", "tables", "fields", "report.html", "parameters.json", "summary.txt", "preview.png"],
    "sweep": ["sweep", "sweep.csv"],
}


@dataclass(frozen=True)
class Stored:
    path: Path
    rule: str
    wildcards: dict[str, str]
    fingerprint: str
    settings: dict[str, Any]

    @property
    def owner(self) -> str | None:
        """Whether the study's or the sweep's outputs for people are made from it; None for a cached piece."""
        return None if self.wildcards else "sweep" if self.rule == "gather_sweep" else "study"

    def differs_from(self, settings: Mapping[str, Any]) -> bool:
        return any(settings.get(key, value) != value for key, value in self.settings.items())


def survey(folder: Path) -> tuple[list[Stored], list[Path]]:
    """The workflow's results in the folder, and the NetCDF files that cannot be read."""
    stored, unreadable = [], []
    for path in sorted(folder.rglob("*.nc")):
        try:
            with h5py.File(path, locking=False) as file:
                # Anything else is the user's, such as a copy kept under another name.
                if (found := file.attrs).get("file") == path.relative_to(folder).as_posix():
                    wildcards, settings = json.loads(found["wildcards"]), json.loads(found["settings"])
                    stored.append(Stored(path, found["rule"], wildcards, found["fingerprint"], settings))
        except (OSError, KeyError, RuntimeError, ValueError):
            unreadable.append(path)
    return stored, unreadable


def clear_out(
    folder: Path, completed: str, settings: Mapping[str, Any], points: Collection[str] | None
) -> None:
    """Once the `completed` study or sweep is up to date, remove what came from other settings.

    Of a sweep's points only `points` stay, or all if that is None.
    """
    stored = survey(folder)[0]
    old = [item for item in stored if item.rule != "solve_point" and item.differs_from(settings)]
    if completed in (owners := {item.owner for item in old if item.owner}):
        return
    paths = [item.path for item in old] + [folder / name for owner in owners for name in _FOR_PEOPLE[owner]]
    if points is not None:
        paths += [
            item.path
            for item in stored
            if item.rule == "solve_point" and item.wildcards["point"] not in points
        ]
    for path in [*paths, *folder.rglob(f".*{PARTIAL}")]:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)


def stored_edge_unknowns(mesh: str) -> int | None:
    with suppress(OSError, KeyError), h5py.File(mesh, locking=False) as file:
        return int(file["edge_unknowns"][()])
    return None
