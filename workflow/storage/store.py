"""Results as NetCDF files.

Files pass through memory, so HDF5 never opens or locks one on a shared file system.
"""

import io
import json
import platform
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import xarray as xr

from rmm_workflow.storage.files import ResultError, damaged, write_whole

FORMAT_VERSION = 1
_LIBRARIES = [
    "rmm",
    "numpy",
    "scipy",
    "scikit-fem",
    "meshio",
    "shapely",
    "xarray",
    "h5netcdf",
    "h5py",
    "snakemake",
]


def save(dataset: xr.Dataset, path: Path, settings: Mapping[str, Any], **attributes: str) -> None:
    dataset = dataset.drop_encoding().assign_attrs(
        format_version=FORMAT_VERSION,
        settings=json.dumps(settings, sort_keys=True),
        versions=_versions(),
        warnings=json.dumps(warnings_of(dataset)),
        **attributes,
    )
    # Checksums turn a flipped bit into an error in place of a wrong number.
    encoding = {
        name: {"fletcher32": True} | ({"zlib": True, "complevel": 1} if variable.size > 10_000 else {})
        for name, variable in dataset.variables.items()
        if variable.dtype.kind in "fi" and variable.ndim and variable.size
    }
    write_whole(path, dataset.to_netcdf(engine="h5netcdf", encoding=encoding))


def load(path: Path) -> xr.Dataset:
    try:
        dataset = _parse(path.read_bytes())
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


def warm_up() -> None:
    """Do once what the first save of each forked process would repeat."""
    _versions()
    xr.Dataset({"a": ("x", [0.0])}, {"x": ["a"]}).to_netcdf(engine="h5netcdf")


def _parse(content: bytes) -> xr.Dataset:
    """What xarray reads from a file that `save` wrote, several times as fast: a report reads 300 variables."""
    with h5py.File(io.BytesIO(content)) as file:
        stored = {name: (each, dict(_attributes(each))) for name, each in file.items()}
        dims = {each.id: name for name, (each, _) in stored.items()}
        variables, attributes = {}, dict(_attributes(file))
        coordinates = attributes.pop("coordinates", "").split()
        for name, (each, own) in stored.items():
            if own.get("NAME", b"").startswith(b"This is a netCDF dimension but not"):
                continue
            values = np.array(each.asstr()[()], dtype=str) if each.dtype.kind == "O" else each[()]
            coordinates += own.pop("coordinates", "").split()
            axes = (
                [name]
                if "NAME" in own
                else [dims[file[refs[0]].id] for refs in own.pop("DIMENSION_LIST", [])]
            )
            values = values.astype(own.pop("dtype", values.dtype))
            variables[name] = axes, values, {key: own[key] for key in own if key != "NAME"}
    return xr.Dataset(variables, attrs=attributes).set_coords(coordinates)


def _attributes(holder: h5py.HLObject) -> Iterator[tuple[str, Any]]:
    for key in holder.attrs:
        if key not in ("CLASS", "REFERENCE_LIST") and not key.startswith("_"):
            value = holder.attrs[key]
            yield key, value[0] if np.shape(value) == (1,) and key != "DIMENSION_LIST" else value


@cache
def _versions() -> str:
    return json.dumps({name: version(name) for name in _LIBRARIES} | {"python": platform.python_version()})


def warnings_of(*datasets: xr.Dataset) -> list[str]:
    """A script leaves its warnings as a list; on disk they are JSON."""
    lists = (dataset.attrs.get("warnings", []) for dataset in datasets)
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
