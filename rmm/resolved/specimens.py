"""The stiffness of fully resolved specimens of n × aspect·n cells."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import blas

from rmm.errors import InputError
from rmm.linalg import solve_dense
from rmm.loads import check_load, flexural_rigidity, macro_stiffness
from rmm.resolved.blocks import Block
from rmm.resolved.lattice import Lattice, Layout
from rmm.tensors import Array


@dataclass(frozen=True, eq=False)
class EndSolution:
    """The displacements of a beam's two ends, left first, and the moment or force behind them."""

    displacements: Array
    resultant: float


class Specimen:
    """A specimen in units of the cell's edge. Loads with free faces share one condensation."""

    def __init__(self, lattice: Lattice, n: int, aspect: float = 12) -> None:
        self.lattice, self.n, self.length = lattice, int(n), round(aspect * n)
        if n < 1 or n != int(n) or self.length < 1 or abs(self.length - aspect * n) > 1e-9:
            raise InputError(f"a specimen needs whole cells, not {n} × {aspect * n:g}")
        self._solutions: dict[str, EndSolution] = {}

    def stiffness_ratio(self, load: str, C_macro: Array) -> float:
        """The stiffness over that of C_macro; in bending, by the end deflection."""
        return self.stiffness(load) / macro_stiffness(load, C_macro, self.n, self.length)

    def fitted_ratio(self, load: str, C_macro: Array) -> float:
        """D/D_macro with the curvature κ that fits u_y ≈ κ·(x² − L²)/2 best over the whole solid."""
        if load not in ("rotation", "moment"):
            raise InputError(f"only the bending loads have a curvature to fit, not {load!r}")
        solution, centres = self.solve(load), np.arange(self.length) + 0.5
        parabolas = np.column_stack([(centres**2 - self.length**2) / 2, centres, np.full(self.length, 0.5)])
        norm = sum(
            np.einsum(
                "ci,ij,cj,c->",
                parabolas,
                cell.area_moments,
                parabolas,
                (self.layout.kinds == kind).sum(axis=1),
            )
            for kind, cell in enumerate(self.layout.cells)
        )
        curvature = solution.displacements.ravel() @ self.beam.loads @ parabolas[0] / norm
        return float(solution.resultant / curvature / macro_stiffness(load, C_macro, self.n, self.length))

    def stiffness(self, load: str) -> float:
        check_load(load)
        if load == "shear":
            return float(self.lattice.clamped_energies(self.length, self.n)[2, 2] / self.n**2)
        solution, left = self.solve(load), self._edge_weights[0]
        deflection = float(left @ solution.displacements[: len(left), 1] / left.sum())
        if load == "cantilever":
            return solution.resultant / deflection
        return flexural_rigidity(solution.resultant, deflection, self.length)

    def solve(self, load: str) -> EndSolution:
        """Under `rotation` with κ = 1, a unit `moment`, or a unit force on the `cantilever`."""
        if load not in self._solutions:
            self._solutions[load] = self._solve(load)
        return self._solutions[load]

    @cached_property
    def layout(self) -> Layout:
        return self.lattice.layout(self.length, self.n)

    @cached_property
    def beam(self) -> Block:
        return self.lattice.beam(self.layout)

    @cached_property
    def _edge_weights(self) -> Array:
        """∫ N dy over the solid of the left and the right end."""
        bottom, per_row = self.lattice.frame.bottom, self.lattice.frame.edge_unknowns // 2
        weights = np.zeros((2, self.n * per_row + 1))
        for side, kinds in enumerate(self.layout.kinds[[0, -1]]):
            for row, kind in enumerate(kinds):
                cell = self.layout.cells[kind].edge_weights[bottom + side :: 2]
                weights[side, row * per_row : (row + 1) * per_row + 1] += cell[: per_row + 1]
        return weights

    def _solve(self, load: str) -> EndSolution:
        K, (left, right) = self.beam.stiffness, self._edge_weights
        y = self.beam.points[: len(left), 1] - (self.n - 1) / 2
        # Axes: end, node, component.
        u, forces = np.zeros((2, 2, len(y), 2))
        fixed = np.zeros(u.shape, dtype=bool)
        if load == "cantilever":
            fixed[1] = True
            forces[0, :, 1] = left / left.sum()
        else:
            fixed[0, :, 0] = True
            # No vertical force acts, so any node can hold the beam; the middle may lie in a void.
            fixed[1, K.diagonal().reshape(u.shape)[1, :, 1].argmax(), 1] = True
            if load == "rotation":
                fixed[1, :, 0] = True
                u[1, :, 0] = -self.length * y
            else:
                lever = y - right @ y / right.sum()
                forces[1, :, 0] = -right * lever / (right @ lever**2)

        free = ~fixed.ravel()
        unbalanced = forces.ravel() - blas.dsymv(1.0, K, u.ravel())
        u[~fixed] = solve_dense(
            K.T[np.ix_(free, free)].T, unbalanced[free], f"the resolved beam under {load}"
        )
        if load != "cantilever":
            u[..., 1] -= np.interp(0, y[right > 0], u[1, right > 0, 1])
        # M = 2Π/(κL) under a prescribed rotation.
        resultant = u.ravel() @ blas.dsymv(1.0, K, u.ravel()) / self.length if load == "rotation" else 1.0
        return EndSolution(u.reshape(-1, 2), float(resultant))
