"""A look into a NetCDF file through h5py, which starts much sooner than xarray."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import h5py


def attributes(path: Path) -> dict[str, Any]:
    """Those of a NetCDF file, or none if it is unreadable."""
    with suppress(OSError, KeyError, RuntimeError, ValueError), h5py.File(path, locking=False) as file:
        return dict(file.attrs)
    return {}


def scalars(path: Path) -> dict[str, float]:
    """The single numbers in a NetCDF file, or none if it is unreadable."""
    with suppress(OSError, KeyError, RuntimeError, ValueError), h5py.File(path, locking=False) as file:
        return {
            name: float(each[()])
            for name, each in file.items()
            if each.shape == () and each.dtype.kind in "fiu"
        }
    return {}
