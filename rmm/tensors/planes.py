"""Tensors that remember their plane state.

The nine numbers alone cannot tell it: each solid in plane stress has the tensor of another in plane strain.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from rmm.labels import Plane
from rmm.tensors import Array


class _PlaneTensor(np.ndarray):
    """An ordinary array, whose class survives scaling, copying and pickling."""

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        if array.shape == (3, 3):
            return array.view(type(self))
        return array[()] if return_scalar else np.asarray(array)


class PlaneStrainTensor(_PlaneTensor):
    pass


class PlaneStressTensor(_PlaneTensor):
    pass


_CLASSES: dict[Plane, type[_PlaneTensor]] = {"strain": PlaneStrainTensor, "stress": PlaneStressTensor}


def in_plane_state(C: Array, plane: Plane) -> Array:
    return C.view(_CLASSES[plane])


def common_plane(materials: Iterable[Array | None]) -> Plane | None:
    """The state that these were made for; None if none remembers one, or if they disagree."""
    kinds = {type(material) for material in materials}
    planes = [plane for plane, kind in _CLASSES.items() if kind in kinds]
    return planes[0] if len(planes) == 1 else None
