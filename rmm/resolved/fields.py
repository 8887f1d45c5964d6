"""Displacements and stresses inside a resolved beam."""

from dataclasses import dataclass

import numpy as np
import skfem

from rmm.geometry.mesh import unknowns
from rmm.linalg import extend
from rmm.resolved.elasticity import Elements, assemble, label_points
from rmm.resolved.specimens import Specimen
from rmm.tensors import Array, Indices


@dataclass(frozen=True, eq=False)
class ResolvedFields:
    """Values at the six nodes of each triangle, so that stresses can jump between phases."""

    points: Array
    phases: Indices
    displacement: Array
    stress: Array


def resolved_fields(specimen: Specimen, load: str) -> ResolvedFields:
    """Substitute back from the beam's ends to the cells' frames, and from there into each cell."""
    layout, frame = specimen.layout, specimen.lattice.frame
    kinds = layout.kinds.ravel()
    centres = np.indices(layout.kinds.shape).reshape(2, -1).T
    labels = label_points(np.vstack([specimen.beam.points, *(centres[:, None] + frame.points)]))
    ends, frames = np.split(unknowns(labels), [len(specimen.beam.stiffness)])
    frames = frames.reshape(len(centres), -1)
    matrices = np.array([cell.symmetric_stiffness() for cell in layout.cells])
    K = assemble(matrices[kinds], frames, frames.max() + 1)

    known, fixed = np.zeros(K.shape[0]), K.diagonal() == 0
    known[ends], fixed[ends] = specimen.solve(load).displacements.ravel(), True
    u = extend(K, fixed, known[fixed], "the cells' frames")

    pieces = []
    for kind, cell in enumerate(layout.cells):
        if not len(cell.mesh.triangles):
            continue
        mesh, members = cell.mesh, kinds == kind
        nodal = (u[frames[members]] @ cell.extension.T)[:, unknowns(mesh.triangles)]
        stress = np.einsum("tnsu,ctu->ctns", Elements(mesh, at=skfem.ElementTriP2.doflocs).stresses, nodal)
        origins = centres[members] + [0.5, (1 - specimen.n) / 2]
        points = origins[:, None, None] + mesh.points[mesh.triangles]
        phases = np.tile(mesh.phases, len(origins))
        pieces.append((points.reshape(-1, 6, 2), phases, nodal.reshape(-1, 6, 2), stress.reshape(-1, 6, 3)))
    return ResolvedFields(*(np.concatenate(part) for part in zip(*pieces, strict=True)))
