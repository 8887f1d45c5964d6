"""Gmsh's constrained Delaunay triangulation, kept apart from the user's own Gmsh and its settings."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

import gmsh
import numpy as np

from rmm.geometry.mesh import MeshingError
from rmm.geometry.shapes import as_pairs
from rmm.tensors import Array, Indices

_ONE_AT_A_TIME = Lock()


def delaunay(nodes: Array, sides: Indices) -> Indices:
    """Anticlockwise triangles between the nodes x + iy, which keep the given sides."""
    with _ONE_AT_A_TIME, _quiet_gmsh():
        try:
            found = gmsh.algorithm.triangulate(as_pairs(nodes).ravel(), (sides.ravel() + 1).astype(np.uintp))
        except Exception as error:  # gmsh raises nothing narrower
            raise MeshingError(f"Gmsh could not mesh the cell: {error}") from error
    triangles = found.astype(np.intp).reshape(-1, 3) - 1
    a, b, c = nodes[triangles].T
    return np.where((((b - a).conj() * (c - a)).imag < 0)[:, None], triangles[:, ::-1], triangles)


@contextmanager
def _quiet_gmsh() -> Iterator[None]:
    """Without the user's option files or Gmsh's signal handler. A caller's open session stays as it was."""
    borrowed = gmsh.isInitialized()
    if not borrowed:
        gmsh.initialize(readConfigFiles=False, interruptible=False)
    terminal = gmsh.option.getNumber("General.Terminal")
    gmsh.option.setNumber("General.Terminal", 0)
    try:
        yield
    finally:
        gmsh.option.setNumber("General.Terminal", terminal)
        if not borrowed:
            gmsh.finalize()
