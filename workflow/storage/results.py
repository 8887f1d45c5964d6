"""A study's stored results, as the figures, tables and report read them."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import xarray as xr

from rmm_workflow.storage import store
from rmm_workflow.storage.files import ResultError


@dataclass(frozen=True)
class Results:
    """Each dataset is the NetCDF file of its name."""

    name: str
    settings: dict[str, Any]
    warnings: list[str]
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
    def read(cls, folder: Path) -> "Results":
        paths = [folder / f"{field.name}.nc" for field in fields(cls) if field.type is xr.Dataset]
        if missing := [str(path) for path in paths if not path.exists()]:
            raise ResultError(
                f"these results are missing: {', '.join(missing)}. Run snakemake to compute them."
            )
        datasets = [store.load(path) for path in paths]
        settings = store.common_settings(zip(paths, datasets, strict=True))
        return cls(folder.name, settings, store.warnings_of(*datasets), *datasets)

    @property
    def edge(self) -> float:
        return float(self.macro.edge)

    @property
    def aspect(self) -> float:
        return self.settings["specimens.aspect"]
