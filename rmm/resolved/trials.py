"""Two meshes of one window compared: how far their answers differ, and where that arises."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from rmm.errors import SolveError
from rmm.geometry.loads import default_aspect
from rmm.geometry.points import ON_EDGE
from rmm.labels import LAWS, LOADS
from rmm.meshing.mesh import Mesh
from rmm.resolved.elasticity import Elements
from rmm.resolved.homogenization import CellSolution, clamped_solution, periodic_solution
from rmm.resolved.indicators import error_shares
from rmm.resolved.lattice import MODE_SHARE, Lattice, NoLoadPath
from rmm.resolved.specimens import Specimen
from rmm.resolved.strips import Strips, ratios_of
from rmm.tensors import Array
from rmm.tensors.modes import cluster_modes
from rmm.tensors.voigt import relative_distance

# Amplitudes of the modes, as columns: the uniform strains, and a beam's stretch, shear and bending along x and y.
_UNIFORM, _BEAM, _UPRIGHT = (np.eye(9)[:, modes] for modes in ([0, 1, 2], [0, 2, 6], [1, 2, 4]))
# A generous bound on a beam's relative round-off, in units of the stiffest modulus over C_macro's softest.
_BEAM_ROUND_OFF = 1e-10


@dataclass(frozen=True, eq=False)
class Difference:
    """A relative `error`, and the coarse mesh's solution under the `modes` that show where it arises."""

    error: float
    solution: CellSolution
    modes: Array

    def shares(self, mesh: Mesh) -> Array:
        """Of each triangle, with all modes at equal energy, so that a soft one counts as much as any."""
        energies, amplitudes = np.linalg.eigh(self.modes.T @ self.solution.energies @ self.modes)
        # A mode that is rigid for this solid has only round-off to show.
        kept = energies > 1e-10 * energies[-1]
        return error_shares(
            mesh, self.solution.u @ self.modes @ (amplitudes[:, kept] / np.sqrt(energies[kept]))
        )


class MeshTrial:
    """A mesh and its solutions, each found when it is first asked for."""

    def __init__(self, mesh: Mesh, tolerance: float) -> None:
        self.mesh, self.tolerance = mesh, tolerance

    @cached_property
    def periodic(self) -> CellSolution:
        return periodic_solution(self._elements, self._K)

    @cached_property
    def clamped(self) -> CellSolution:
        return clamped_solution(self.mesh, self._K, self.mesh.on_frame())

    @cached_property
    def clamped_halves(self) -> CellSolution:
        """A stand-in for the half cells in which shifted rows end."""
        middle = np.abs(self.mesh.points[:, 0]) < ON_EDGE
        return clamped_solution(self.mesh, self._K, self.mesh.on_frame() | middle)

    @cached_property
    def held_at_ends(self) -> CellSolution:
        """A stand-in for a cell at a beam's faces."""
        ends = np.abs(self.mesh.points[:, 0]) > self.mesh.width / 2 - ON_EDGE
        return clamped_solution(self.mesh, self._K, ends)

    @cached_property
    def held_at_faces(self) -> CellSolution:
        """The same for a strip along y."""
        return clamped_solution(self.mesh, self._K, np.abs(self.mesh.points[:, 1]) > 0.5 - ON_EDGE)

    @cached_property
    def beams(self) -> Array:
        """The stiffnesses of the smallest specimen that can be solved; C_macro does not depend on there being one."""
        for n in (1, 2):
            with suppress(NoLoadPath, SolveError):
                solved = Specimen(self._lattice, n, default_aspect(self.mesh.width)).solve(LOADS)
                return np.array([stiffness.value for stiffness in solved.values()])
        return np.full(len(LOADS), np.nan)

    @cached_property
    def upright_strip(self) -> Array:
        """The stiffnesses of one column of cells. Voids can leave it walls to bend that no beam along x bends."""
        with suppress(SolveError):
            return ratios_of(Strips(self._lattice, "y").entries([1]).result, np.ones(1)).ravel()
        return np.full(len(LAWS), np.nan)

    @cached_property
    def _lattice(self) -> Lattice:
        return Lattice(self.mesh, MODE_SHARE * self.tolerance)

    @cached_property
    def _elements(self) -> Elements:
        return Elements(self.mesh)

    @cached_property
    def _K(self) -> sparse.csr_array:
        return self._elements.stiffness()


def compare_windows(C_macro: Array, coarse: MeshTrial, fine: MeshTrial) -> list[Difference]:
    """With the boundary held: the tensor, and the energy in the bending mode of C_macro."""
    return _held(C_macro, coarse.clamped, fine.clamped)


def compare_cells(coarse: MeshTrial, fine: MeshTrial) -> list[Difference]:
    """C_macro and one clamped cell. Specimens and strips cost most, so only a pair that passes those gets them."""
    found = [_difference(coarse.periodic, fine.periodic, np.eye(3))]
    found += compare_windows(fine.periodic.energies, coarse, fine)
    if fine.mesh.stagger:
        found += _held(fine.periodic.energies, coarse.clamped_halves, fine.clamped_halves)
    if _is_too_slender_for_beams(fine):
        found.append(_difference(coarse.held_at_ends, fine.held_at_ends, _BEAM))
        found.append(_difference(coarse.held_at_faces, fine.held_at_faces, _UPRIGHT))
    elif all(difference.error <= fine.tolerance for difference in found):
        error = _largest_change(coarse.beams, fine.beams)
        found.append(Difference(error, coarse.clamped, _UNIFORM))
        if error > fine.tolerance:
            found.append(Difference(error, coarse.held_at_ends, _BEAM))
        if fine.mesh.has_voids and not _is_alike_upright(fine):
            error = _largest_change(coarse.upright_strip, fine.upright_strip)
            found.append(Difference(error, coarse.held_at_faces, _UPRIGHT))
    return found


def _is_too_slender_for_beams(trial: MeshTrial) -> bool:
    """Whether two meshes' beams would differ by their round-off, which refining only adds to."""
    softest = np.linalg.eigvalsh(trial.periodic.energies)[0] / trial.mesh.area
    return bool(_BEAM_ROUND_OFF * trial.mesh.tensors.max() > trial.tolerance * softest)


def _is_alike_upright(trial: MeshTrial) -> bool:
    """Whether a beam along x is likely to stand for a strip along y too."""
    (along, upright, _), mesh = trial.periodic.energies.diagonal(), trial.mesh
    return mesh.width == 1 and not mesh.stagger and abs(along / upright - 1) < 0.05


def _largest_change(coarse: Array, fine: Array) -> float:
    return float(np.nan_to_num(np.abs(coarse / fine - 1)).max())


def _held(C_macro: Array, coarse: CellSolution, fine: CellSolution) -> list[Difference]:
    bending = cluster_modes(C_macro)["bending_x"][:, None]
    return [_difference(coarse, fine, modes) for modes in (_UNIFORM, bending)]


def _difference(coarse: CellSolution, fine: CellSolution, modes: Array) -> Difference:
    error = relative_distance(modes.T @ coarse.energies @ modes, modes.T @ fine.energies @ modes)
    return Difference(error, coarse, modes)
