"""Linear solves that check their own residual."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack
from scipy.sparse.linalg import splu
from threadpoolctl import ThreadpoolController

from rmm.errors import SolveError
from rmm.memory import TooLarge
from rmm.tensors import Array, Mask

RESIDUAL_LIMIT = 1e-9
_SINGULAR = "is singular: a part can move freely, or the contrast between the materials is too large"


@contextmanager
def one_thread() -> Iterator[None]:
    """numpy and scipy each bring a BLAS. On small matrices in turn, their waiting threads slow both tenfold."""
    with _thread_pools().limit(limits=1):
        yield


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def check_residual(residual: Array, scale: Array | float, what: str) -> None:
    """Fail unless each column of the residual is round-off beside `scale`, the size of its terms."""
    relative = np.max(np.abs(residual).max(axis=0, initial=0) / np.maximum(scale, np.finfo(float).tiny))
    if not relative <= RESIDUAL_LIMIT:
        raise SolveError(
            f"{what} left a relative residual of {relative:.1e} (limit {RESIDUAL_LIMIT:g}): "
            "its matrix is too ill-conditioned, as with extreme contrast or slenderness"
        )


def factor_sparse(K: sparse.csr_array, what: str) -> Callable[[Array], Array]:
    """K⁻¹ for a symmetric positive definite K."""
    if K.shape[0] == 0:
        return lambda loads: loads
    try:
        # Relaxed supernodes would triple the fill on a mesh in arbitrary order.
        factor = splu(
            K.tocsc(),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            relax=1,
            options={"SymmetricMode": True},
        )
    except RuntimeError as error:
        raise SolveError(f"{what} {_SINGULAR}") from error
    except MemoryError as error:
        raise TooLarge(f"{what}, with {K.shape[0]:,} unknowns, cannot be factored in this memory") from error

    def solve(loads: Array) -> Array:
        u = factor.solve(loads)
        check_residual(K @ u - loads, K.diagonal().max() * np.abs(u).max(axis=0), what)
        return u

    return solve


def extension(K: sparse.csr_array, fixed: Mask, what: str) -> Callable[[Array], Array]:
    """The map from values on the fixed unknowns to the displacements in equilibrium."""
    solve = factor_sparse(K[~fixed][:, ~fixed], what)

    def extended(values: Array) -> Array:
        u = np.zeros((len(fixed), *values.shape[1:]))
        u[fixed] = values
        u[~fixed] = solve(-(K @ u)[~fixed])
        return u

    return extended


def half_solve(A: Array, columns: Array, what: str, modulus: float = 0.0) -> tuple[Array, Array]:
    """U and W = U⁻ᵀ·columns, where A = UᵀU. Reads A's upper triangle, and may overwrite both arguments.

    Unknowns without any stiffness (in a void) get a unit spring, which leaves them at rest. Give the stiffest
    `modulus` if the unknowns may be redundant: some combinations then move nothing and bear no load, and a spring
    as weak as that modulus's round-off holds them.
    """
    A, columns = np.asfortranarray(A), np.asfortranarray(columns)
    diagonal = A.reshape(-1, order="F")[:: len(A) + 1]
    scale = max(diagonal.max(), modulus)
    diagonal += diagonal == 0
    for spring in modulus * np.array([0, 1e-15, 1e-13, 1e-11]):
        diagonal += spring
        U, info = lapack.dpotrf(A, clean=False)
        if not info:
            break
    else:
        raise SolveError(f"{what} {_SINGULAR}")
    # One combination of the columns tests them all at the cost of a matrix-vector product.
    weights = np.cos(np.arange(columns.shape[1]))
    probe = blas.dgemv(1.0, columns, weights)
    W = blas.dtrsm(1.0, U, columns, trans_a=True, overwrite_b=True)
    u = blas.dtrsv(U, blas.dgemv(1.0, W, weights))
    check_residual(blas.dsymv(1.0, A, u) - probe, scale * np.abs(u).max(), what)
    return U, W


def solve_dense(A: Array, loads: Array, what: str, modulus: float = 0.0) -> Array:
    """A⁻¹·loads; may overwrite A. `modulus` is as for `half_solve`."""
    if not len(A):
        return loads
    U, W = half_solve(A, loads.reshape(len(A), -1).copy(), what, modulus)
    return blas.dtrsm(1.0, U, W).reshape(loads.shape)


def mirrored(upper: Array) -> Array:
    """The symmetric matrix with this upper triangle."""
    return np.where(np.tri(len(upper), dtype=bool), upper.T, upper)
