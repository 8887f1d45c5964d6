"""The least upper bound of several tensors in the Löwner order."""

from collections.abc import Sequence

import numpy as np

from rmm.errors import SolveError
from rmm.tensors import Array
from rmm.tensors.symmetry import MANDEL, Symmetry


def loewner_bound(tensors: Sequence[Array] | Array, symmetry: Symmetry | None = None) -> Array:
    """The C of least determinant with C ≥ every tensor, optionally within a symmetry class.

    In the compliance S = C⁻¹ the problem is convex: maximise log det S under S ≤ C_i⁻¹.
    Damped Newton steps follow the path of its logarithmic barrier.
    """
    basis = (symmetry or Symmetry()).basis()
    scale = np.linalg.norm(np.asarray(tensors) * MANDEL, axis=(1, 2)).max()
    limits = np.linalg.inv(np.asarray(tensors) * MANDEL / scale)
    S = np.eye(3) / 2
    for weight in 10.0 ** np.arange(11):
        weights = np.array([weight, *np.ones(len(limits))])
        for _ in range(200):
            slopes = np.linalg.inv([S, *(S - limits)])[:, None] @ basis
            gradient = np.einsum("w,wkii->k", weights, slopes)
            step = np.linalg.solve(np.einsum("w,wkij,wlji->kl", weights, slopes, slopes), gradient)
            decrement = np.sqrt(abs(gradient @ step))
            S = S + np.tensordot(step, basis, 1) / (1 + decrement)
            if decrement < 0.1:
                break
        else:
            raise SolveError("the Löwner bound did not converge: the windows' tensors are nearly singular")
    C = np.linalg.inv(S) * scale / MANDEL
    return (C + C.T) / 2
