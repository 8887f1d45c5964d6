"""The four choices of C_micro, from windows cut out of the lattice."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rmm.errors import InputError
from rmm.meshing.mesh import Mesh
from rmm.tensors import Array
from rmm.tensors.loewner import loewner_bound
from rmm.tensors.modes import energy_ratios
from rmm.tensors.symmetry import Symmetry, symmetrised
from rmm.tensors.voigt import coincide, elastic_tensor, is_above, relative_distance, relative_eigenvalues

_COSSERAT_FACTOR = 1000


@dataclass(frozen=True, eq=False)
class MicroChoices:
    """Each array leads with an axis for the fine and the coarse mesh. `C_micro` follows `rmm.labels.CHOICES`."""

    C_window: Array
    beta_window: Array
    C_loewner: Array
    symmetry: Symmetry
    alpha_max: Array
    beta: Array
    C_micro: Array

    @property
    def error(self) -> float:
        """The largest relative difference between the two meshes of any window."""
        tensors = map(relative_distance, self.C_window[1], self.C_window[0])
        return float(max(*tensors, *np.abs(self.beta_window[1] / self.beta_window[0] - 1)))


def micro_choices(
    windows: Mapping[str, tuple[Mesh, Array]],
    C_macro: tuple[Array, Array],
    C_matrix: Array,
    loewner_windows: Sequence[str],
    beta_windows: Sequence[str],
    beta: float | None = None,
) -> MicroChoices:
    """Each window is a mesh of it and its clamped `energies`; these and C_macro come as (fine, coarse).

    Without a `beta`, it is the largest of the `beta_windows`.
    """
    tensors, betas = np.zeros((2, len(windows), 3, 3)), np.zeros((2, len(windows)))
    for index, (mesh, pair) in enumerate(windows.values()):
        for level, energies in enumerate(pair):
            tensors[level, index] = energies[:3, :3] / mesh.area
            betas[level, index] = energy_ratios(energies, C_macro[level], mesh.edge, mesh.width)["bending_x"]

    def among(names: Sequence[str], what: str) -> Array:
        if not (found := np.isin(list(windows), names)).any():
            raise InputError(f"{what} names only turned windows, which exist only for square cells")
        return found

    symmetry, *loewner = symmetrised(
        *map(loewner_bound, tensors[:, among(loewner_windows, "loewner_windows")])
    )
    alpha = np.array([relative_eigenvalues(C_matrix, bound)[0] for bound in loewner])
    factor = np.full(2, beta) if beta else betas[:, among(beta_windows, "beta_windows")].max(axis=1)
    choices = [
        [alpha[k] * loewner[k], C_matrix, factor[k] * C_macro[k], _COSSERAT_FACTOR * C_macro[k]]
        for k in (0, 1)
    ]
    return MicroChoices(tensors, betas, np.array(loewner), symmetry, alpha, factor, np.array(choices))


def elastic_part(C_micro: Array, C_macro: Array) -> tuple[str, Array]:
    """`ok` and C_e, or why there is no finite one."""
    if coincide(C_micro, C_macro):
        return "C_micro equals C_macro", np.diag(np.full(3, np.inf))
    if not is_above(C_micro, C_macro):
        return "C_micro is not above C_macro", np.full((3, 3), np.nan)
    return "ok", elastic_tensor(C_micro, C_macro)
