"""Results as NetCDF files.

Files pass through memory, so HDF5 never opens or locks one on a shared file system.
"""

import hashlib
import io
import json
import platform
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import xarray as xr

from rmm_workflow.storage.files import ResultError, damaged, write_whole

FORMAT_VERSION = 1
_LIBRARIES = [
    "rmm",
    "numpy",
    "scipy",
    "scikit-fem",
    "gmsh",
    "pygmsh",
    "meshio",
    "shapely",
    "xarray",
    "h5netcdf",
    "h5py",
    "snakemake",
]
_MOST_REMEMBERED_BYTES = 20e6
_remembered: dict[bytes, xr.Dataset] = {}


def save(dataset: xr.Dataset, path: Path, settings: Mapping[str, Any], **attributes: str) -> None:
    # h5netcdf fails on an empty table that is named as its dimension, like `gap`, unless that is written last.
    tables = {name: dataset.variables[name] for name in dataset.dims if dataset[name].ndim > 1}
    dataset = dataset.drop_vars(tables).assign_coords(tables)
    dataset = dataset.drop_encoding().assign_attrs(
        format_version=FORMAT_VERSION,
        settings=json.dumps(settings, sort_keys=True),
        versions=_versions(),
        warnings=json.dumps(warnings_of(dataset)),
        **attributes,
    )
    if isinstance(failures := dataset.attrs.get("failures"), list):
        dataset.attrs["failures"] = json.dumps(failures)
    # Checksums turn a flipped bit into an error in place of a wrong number.
    encoding = {
        name: {"fletcher32": True} | ({"zlib": True, "complevel": 1} if variable.size > 10_000 else {})
        for name, variable in dataset.variables.items()
        if variable.dtype.kind in "fi" and variable.ndim and variable.size
    }
    write_whole(path, dataset.to_netcdf(engine="h5netcdf", encoding=encoding))


def load(path: Path) -> xr.Dataset:
    try:
        content = path.read_bytes()
        known = _remembered.get(hashlib.sha256(content).digest())
        dataset = _parse(content) if known is None else known.copy(deep=True)
        stored = int(dataset.attrs["format_version"])
    except FileNotFoundError as error:
        raise ResultError(f"{path} is missing. Run snakemake to compute it.") from error
    except Exception as error:  # HDF5 reports damage through many types
        raise ResultError(damaged(path)) from error
    if stored > FORMAT_VERSION:
        raise ResultError(
            f"{path} has format {stored}, but this release reads up to {FORMAT_VERSION}. Upgrade rmm."
        )
    return dataset


def remember(path: Path) -> None:
    """Parse a file once for all the processes that are forked from this one: a study's results take a second."""
    if path.stat().st_size < _MOST_REMEMBERED_BYTES:
        content = path.read_bytes()
        if (key := hashlib.sha256(content).digest()) not in _remembered:
            _remembered[key] = _parse(content)


def _parse(content: bytes) -> xr.Dataset:
    return xr.load_dataset(io.BytesIO(content), engine="h5netcdf")


def warm_up() -> None:
    """Do once what the first save of each forked process would repeat."""
    _versions()
    xr.Dataset({"a": ("x", [0.0])}, {"x": ["a"]}).to_netcdf(engine="h5netcdf")


@cache
def _versions() -> str:
    found = {}
    for name in _LIBRARIES:
        # A study runs without Gmsh.
        with suppress(PackageNotFoundError):
            found[name] = version(name)
    return json.dumps(found | {"python": platform.python_version()})


def warnings_of(*datasets: xr.Dataset) -> list[str]:
    """A script leaves its warnings as a list; on disk they are JSON. Its failures count among them."""
    lists = (dataset.attrs.get(kind, []) for dataset in datasets for kind in ("warnings", "failures"))
    return list(
        dict.fromkeys(
            text for each in lists for text in (json.loads(each) if isinstance(each, str) else each)
        )
    )


def common_settings(datasets: Iterable[tuple[Path, xr.Dataset]]) -> dict[str, Any]:
    """All the settings behind these results, which must agree."""
    settings: dict[str, Any] = {}
    sources: dict[str, Path] = {}
    for path, dataset in datasets:
        for key, value in json.loads(dataset.attrs["settings"]).items():
            if settings.setdefault(key, value) != value:
                raise ResultError(
                    f"{sources[key]} and {path} come from different values of {key}. "
                    "Run snakemake to bring all results up to date."
                )
            sources[key] = path
    return settings
