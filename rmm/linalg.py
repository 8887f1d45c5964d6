"""Linear solves that check their own residual."""

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack
from scipy.sparse.linalg import splu

from rmm.errors import SolveError
from rmm.tensors import Array, Mask

RESIDUAL_LIMIT = 1e-9
_SINGULAR = "is singular: a part can move freely, or the contrast between the materials is too large"


def check_residual(residual: Array, scale: Array | float, what: str) -> None:
    """Fail unless each column of the residual is round-off beside `scale`, the size of its terms."""
    relative = np.max(np.abs(residual).max(axis=0, initial=0) / np.maximum(scale, np.finfo(float).tiny))
    if not relative <= RESIDUAL_LIMIT:
        raise SolveError(
            f"{what} left a relative residual of {relative:.1e} (limit {RESIDUAL_LIMIT:g}): "
            "its matrix is too ill-conditioned, as with extreme contrast or slenderness"
        )


def solve_sparse(K: sparse.csr_array, loads: Array, what: str) -> Array:
    """K⁻¹·loads for a symmetric positive definite K."""
    if K.shape[0] == 0:
        return loads
    try:
        options = {"SymmetricMode": True}
        u = splu(K.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options).solve(loads)
    except RuntimeError as error:
        raise SolveError(f"{what} {_SINGULAR}") from error
    check_residual(K @ u - loads, K.diagonal().max() * np.abs(u).max(axis=0), what)
    return u


def extend(K: sparse.csr_array, fixed: Mask, values: Array, what: str) -> Array:
    """The displacements in equilibrium that take `values` on the fixed unknowns."""
    u = np.zeros((len(fixed), *values.shape[1:]))
    u[fixed] = values
    u[~fixed] = solve_sparse(K[~fixed][:, ~fixed], -(K @ u)[~fixed], what)
    return u


def half_solve(A: Array, columns: Array, what: str) -> tuple[Array, Array]:
    """U and W = U⁻ᵀ·columns, where A = UᵀU. Reads A's upper triangle and overwrites both arguments.

    Unknowns without any stiffness (in a void) get a unit spring, which leaves them at rest.
    """
    diagonal = A.diagonal().copy()
    A[np.diag_indices_from(A)] += diagonal == 0
    U, info = lapack.dpotrf(A, clean=False)
    if info:
        raise SolveError(f"{what} {_SINGULAR}")
    # One combination of the columns tests them all at the cost of a matrix-vector product.
    weights = np.cos(np.arange(columns.shape[1]))
    probe = blas.dgemv(1.0, columns, weights)
    W = blas.dtrsm(1.0, U, columns, trans_a=True, overwrite_b=True)
    u = blas.dtrsv(U, blas.dgemv(1.0, W, weights))
    check_residual(blas.dsymv(1.0, A, u) - probe, diagonal.max() * np.abs(u).max(), what)
    return U, W


def solve_dense(A: Array, load: Array, what: str) -> Array:
    """A⁻¹·load for one load vector; overwrites A."""
    U, W = half_solve(A, load[:, None].copy(), what)
    return blas.dtrsv(U, W[:, 0])
