"""Tensors that remember their solid's plane state and density.

The nine numbers alone cannot tell the state: each solid in plane stress has the tensor of another in plane strain.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from rmm.errors import InputError
from rmm.labels import Plane
from rmm.tensors import Array, Indices


class _SolidTensor(np.ndarray):
    """An ordinary array. Its class survives arithmetic, copying and pickling; its density only the last two."""

    density = np.nan

    def __array_finalize__(self, source: Any) -> None:
        self.density = density_of(source)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        if array.shape == (3, 3):
            return np.asarray(array).view(type(self))
        return array[()] if return_scalar else np.asarray(array)

    def __reduce__(self) -> tuple[Any, ...]:
        return _solid_tensor, (np.asarray(self), type(self), self.density)


class PlaneStrainTensor(_SolidTensor):
    pass


class PlaneStressTensor(_SolidTensor):
    pass


_CLASSES: dict[Plane, type[_SolidTensor]] = {"strain": PlaneStrainTensor, "stress": PlaneStressTensor}


def in_plane_state(C: Array, plane: Plane) -> Array:
    return C.view(_CLASSES[plane])


def common_plane(materials: Iterable[Array | None]) -> Plane | None:
    """The state that these were made for; None if none remembers one, or if they disagree."""
    kinds = {type(material) for material in materials}
    planes = [plane for plane, kind in _CLASSES.items() if kind in kinds]
    return planes[0] if len(planes) == 1 else None


def with_density(C: Array, density: float) -> Array:
    """The solid of tensor C and this density in kg/m³, for wherever a cell takes a material."""
    if not 0 < density < np.inf:
        raise InputError(f"a density must be positive, not {density}")
    kind = type(C) if isinstance(C, _SolidTensor) else _SolidTensor
    return _solid_tensor(np.array(C, dtype=float), kind, float(density))


def density_of(material: Array | None) -> float:
    """Zero for a void, and NaN for a solid that was given none."""
    return getattr(material, "density", np.nan) if material is not None else 0.0


def solid_key(material: Array | None) -> tuple[float, ...]:
    """Equal for materials of one tensor and one density, and for all voids."""
    if material is None or not np.any(material):
        return ()
    return *np.ravel(material).tolist(), float(np.nan_to_num(density_of(material)))


def solid_labels(materials: Iterable[Array | None]) -> Indices:
    """A number for each, equal for those of one `solid_key`."""
    labels: dict[tuple[float, ...], int] = {}
    return np.array([labels.setdefault(solid_key(each), len(labels)) for each in materials])


def thinned(material: Array, share: float) -> Array:
    """A sheet of this share of the thickness, as a solid of the full thickness."""
    density = share * density_of(material)
    return share * material if np.isnan(density) else with_density(share * material, density)


def _solid_tensor(C: Array, kind: type[_SolidTensor], density: float) -> Array:
    tensor = C.view(kind)
    tensor.density = density
    return tensor
