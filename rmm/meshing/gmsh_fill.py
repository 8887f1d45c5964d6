"""Gmsh's triangles between outlines that are already divided."""

from functools import partial
from itertools import pairwise

import numpy as np
import pygmsh

from rmm.geometry.shapes import as_complex, as_pairs
from rmm.meshing.division import Division
from rmm.meshing.gmsh_session import in_session
from rmm.meshing.mesh import MeshingError
from rmm.meshing.sizing import SizeField
from rmm.tensors import Array, Indices

_FRONTAL_DELAUNAY = 6
# Gmsh grades more gently than it is asked to. With this, both fills make about as many triangles.
_SIZE_FACTOR = 1.1


def fill(division: Division, field: SizeField) -> tuple[Array, Indices]:
    """Nodes x + iy, which begin with the division's, and anticlockwise triangles."""
    nodes, triangles = in_session(partial(_mesh_faces, division, field))
    if not np.array_equal(nodes[: len(division.nodes)], division.nodes):
        raise MeshingError("Gmsh moved a node of the outlines")
    return nodes, triangles


def _mesh_faces(division: Division, field: SizeField, geometry: pygmsh.geo.Geometry) -> tuple[Array, Indices]:
    points = [geometry.add_point(point) for point in as_pairs(division.nodes).tolist()]

    def add_loop(nodes: Indices) -> object:
        lines = [geometry.add_line(points[start], points[end]) for start, end in pairwise([*nodes, nodes[0]])]
        for line in lines:
            geometry.set_transfinite_curve(line, num_nodes=2, mesh_type="Progression", coeff=1.0)
        return geometry.add_curve_loop(lines)

    def size(dimension: int, _tag: int, x: float, y: float, _z: float, _default: float) -> float:
        return _SIZE_FACTOR * field.at_point(x, y) if dimension == 2 else field.largest

    for outer, *holes in division.faces:
        geometry.add_plane_surface(add_loop(outer), [add_loop(hole) for hole in holes])
    geometry.set_mesh_size_callback(size)
    try:
        mesh = geometry.generate_mesh(dim=2, algorithm=_FRONTAL_DELAUNAY)
    except Exception as error:  # Gmsh raises no narrower class
        raise MeshingError(
            f"Gmsh could not fill the outlines ({error}): try mesh.generator: builtin"
        ) from error
    return as_complex(mesh.points), mesh.get_cells_type("triangle").astype(np.intp)
