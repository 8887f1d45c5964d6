"""A study's stored results, as the figures, tables and report read them."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import xarray as xr

from rmm_workflow.storage import store
from rmm_workflow.storage.files import ResultError
from rmm_workflow.storage.headers import attributes


@dataclass(frozen=True)
class Results:
    """Each dataset is the NetCDF file of its name. Those named here are in every folder since the first release."""

    folder: Path
    settings: dict[str, Any]
    warnings: list[str]
    datasets: dict[str, xr.Dataset]
    mesh: xr.Dataset
    window_meshes: xr.Dataset
    macro: xr.Dataset
    micro: xr.Dataset
    resolved: xr.Dataset
    calibration: xr.Dataset
    size_sweeps: xr.Dataset
    coupling: xr.Dataset
    validation: xr.Dataset
    identification: xr.Dataset
    resolved_fields: xr.Dataset
    continuum_fields: xr.Dataset

    @classmethod
    def read(cls, folder: Path, files: Iterable[str] | None = None) -> "Results":
        """Any other of `files`, by default of all that are there, is left out if it is absent or does not fit."""
        paths = [folder / f"{field.name}.nc" for field in fields(cls) if field.type is xr.Dataset]
        if missing := [str(path) for path in paths if not path.exists()]:
            raise ResultError(
                f"these results are missing: {', '.join(missing)}. Run snakemake to compute them."
            )
        found, left_out = {path: store.load(path) for path in paths}, []
        settings = store.common_settings(found.items())
        for path in _stored(folder) if files is None else [folder / name for name in files]:
            if path not in found and path.exists():
                dataset = store.load(path)
                try:
                    settings = store.common_settings([*found.items(), (path, dataset)])
                    found[path] = dataset
                except ResultError:
                    left_out.append(f"{path.name} comes from other settings and is left out")
        datasets = {path.stem: dataset for path, dataset in found.items()}
        warnings = left_out + store.warnings_of(*found.values())
        return cls(folder, settings, warnings, datasets, *(found[path] for path in paths))

    def get(self, name: str) -> xr.Dataset | None:
        """The result of a stage that not every folder has."""
        return self.datasets.get(name)

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def edge(self) -> float:
        return float(self.macro.edge)

    @property
    def aspect(self) -> float:
        return self.settings["specimens.aspect"]


def _stored(folder: Path) -> list[Path]:
    """Without the sweep and the user's own files."""
    paths = sorted(folder.glob("*.nc"))
    return [path for path in paths if path.stem != "sweep" and attributes(path).get("file") == path.name]
