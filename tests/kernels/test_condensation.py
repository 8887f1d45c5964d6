import numpy as np
import pytest
from numpy.testing import assert_allclose

import rmm
from rmm.meshing.mesh import unknowns
from rmm.resolved.condensation import condense_mesh, fill_in
from rmm.resolved.elasticity import Elements


@pytest.mark.parametrize("seed", range(4))
def test_the_filled_in_mesh_is_in_equilibrium_with_the_condensed_forces(seed):
    """The source is the assembled K·u = f, on any kept nodes and under any loads."""
    rng = np.random.default_rng(seed)
    mesh = rmm.mesh_cell(rmm.perforated(1, rng.uniform(0.3, 0.9), rmm.isotropic(1, 0.3)), generator="builtin")
    elements, steps = Elements(mesh), []
    kept = np.sort(rng.choice(len(mesh.points), rng.integers(3, 40), replace=False))
    loads, shares = rng.normal(size=(len(mesh.triangles), 12, 2)), rng.normal(size=(2, 3))
    K, f = condense_mesh(mesh, elements.matrices(), loads, kept, steps)

    u = np.zeros((2 * len(mesh.points), 3))
    u[unknowns(kept)] = given = rng.normal(size=(2 * len(kept), 3))
    fill_in(u, shares, steps)

    unbalanced, expected = elements.stiffness() @ u, np.zeros_like(u)
    np.subtract.at(unbalanced, unknowns(mesh.triangles), loads @ shares)
    expected[unknowns(kept)] = K @ given - f @ shares
    assert_allclose(unbalanced, expected, atol=1e-8)
