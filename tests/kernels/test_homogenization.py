from itertools import pairwise

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import rmm
from cells import C_macro, mesh_window, window_tensor
from references import PAPER_CELL, SLOT
from rmm.resolved.elasticity import Elements
from rmm.resolved.homogenization import voigt_reuss_bounds
from rmm.tensors.modes import homogeneous_energies, mode_displacements
from rmm.tensors.voigt import relative_distance, relative_eigenvalues

SOLID, SOFT = rmm.isotropic(1, 0.3), rmm.isotropic(0.05, 0.2)


def cell_with(shape, material=None, position=(0, 0), matrix=SOLID):
    return rmm.Cell(1, matrix, [rmm.Inclusion(shape, material, position)])


def test_one_material_gives_that_material():
    assert_allclose(rmm.homogenize(rmm.mesh_cell(cell_with(rmm.circle(0.5), SOLID))), SOLID, atol=1e-12)


def test_laminate_matches_the_exact_layer_average():
    # Backus (1962): stresses across the layers and the strain along them are uniform.
    def mean(f):
        return 0.3 * f(SOFT) + 0.7 * f(SOLID)

    C22, ratio = 1 / mean(lambda C: 1 / C[1, 1]), mean(lambda C: C[0, 1] / C[1, 1])
    C11 = mean(lambda C: C[0, 0] - C[0, 1] ** 2 / C[1, 1]) + ratio**2 * C22
    exact = [[C11, ratio * C22, 0], [ratio * C22, C22, 0], [0, 0, 1 / mean(lambda C: 1 / C[2, 2])]]
    assert_allclose(
        rmm.homogenize(rmm.mesh_cell(cell_with(rmm.rectangle(1, 0.3), SOFT, (0.2, 0.45)))), exact, atol=1e-11
    )


@pytest.mark.parametrize(("ligament", "E", "nu", "G"), SLOT)
def test_perforated_plate_matches_slot(ligament, E, nu, G):
    S = np.linalg.inv(C_macro(cell_with(rmm.circle(1 - ligament), matrix=rmm.isotropic(1, 0, "stress"))))
    assert_allclose([1 / S[0, 0], -S[0, 1] / S[0, 0], 2 / S[2, 2]], [E, nu, G], rtol=3e-3)


def test_checkerboard_of_equal_shear_moduli_matches_hill():
    # Hill (1963): with G = 2 and plane bulk moduli 1 and 10, K = 2.8 and G = 2 exactly.
    squares = [rmm.Inclusion(rmm.rectangle(0.5, 0.5), rmm.cubic(8, 2, 2), (s, s)) for s in (-0.25, 0.25)]
    assert relative_distance(C_macro(rmm.Cell(1, rmm.cubic(-1, 2, 2), squares)), rmm.cubic(0.8, 2, 2)) < 3e-3


def test_energy_converges_at_the_rate_of_quadratic_elements():
    exact = rmm.homogenize(rmm.mesh_cell(PAPER_CELL, 1 / 24))
    errors = [
        relative_distance(rmm.homogenize(rmm.mesh_cell(PAPER_CELL, size)), exact) for size in (1 / 5, 1 / 10)
    ]
    assert np.log2(errors[0] / errors[1]) > 3.3


@pytest.mark.parametrize(
    "cell",
    [
        cell_with(rmm.circle(0.95)),
        cell_with(rmm.circle(0.95), 1e-6 * SOLID),
        cell_with(rmm.circle(0.95), 1e6 * SOLID),
        cell_with(rmm.rectangle(0.95, 0.95)),
        cell_with(rmm.cross(0.95, 0.95, 0.2)),
    ],
    ids=["hole", "soft", "stiff", "square", "cross"],
)
def test_thin_ligaments_meet_the_tolerance_and_the_estimate_covers_the_error(cell):
    pair, finer = rmm.refine_cell(cell), rmm.mesh_cell(cell, 1 / 24)
    assert relative_distance(rmm.homogenize(pair.fine), rmm.homogenize(finer)) <= pair.error <= 3e-3
    assert len(finer.points) > 2 * len(pair.fine.points)


@settings(max_examples=5, phases=[Phase.generate])
@given(
    st.floats(-1, 1),
    st.floats(-1, 1),
    st.sampled_from([rmm.ellipse(0.7, 0.4, 25), rmm.polygon([(-0.3, -0.2), (0.4, 0), (0, 0.3)])]),
)
def test_macro_tensor_does_not_depend_on_where_the_lattice_is_cut(x, y, shape):
    shifted = cell_with(shape, None, (round(x, 2), round(y, 2)))
    assert relative_distance(C_macro(shifted), C_macro(cell_with(shape))) < 3e-3


def test_quarter_turn_swaps_the_axes():
    wide, tall = (C_macro(cell_with(rmm.ellipse(0.8, 0.3, angle), SOFT)) for angle in (0, 90))
    assert relative_distance(wide[[1, 0, 2]][:, [1, 0, 2]], tall) < 1e-3
    assert wide[0, 0] > 1.3 * wide[1, 1]


def test_result_does_not_depend_on_the_edge_length():
    tiny, large = (
        rmm.Cell(edge, SOLID, [rmm.Inclusion(rmm.circle(0.6 * edge), SOFT)]) for edge in (2e-9, 4.0)
    )
    assert relative_distance(C_macro(tiny), C_macro(large)) < 1e-4


@pytest.mark.parametrize("material", [SOFT, None, 50 * SOLID], ids=["soft", "void", "stiff"])
@pytest.mark.parametrize("window", ["corner", "rotated_centred"])
def test_bounds_are_ordered(material, window):
    cell = cell_with(rmm.ellipse(0.7, 0.5, 20), material)
    mesh, cut = rmm.mesh_cell(cell), mesh_window(cell, window)
    voigt, reuss = voigt_reuss_bounds(mesh)
    chain = [reuss, rmm.homogenize(mesh), window_tensor(cut), voigt]
    assert all(relative_eigenvalues(lower, upper)[-1] < 1 for lower, upper in pairwise(chain))


@pytest.mark.parametrize(
    "voids",
    [
        [(rmm.rectangle(1, 0.2), (0, 0))],
        [(rmm.cross(1, 1, 0.2), (0.1, 0))],
        [(rmm.rectangle(0.5, 0.5), (s, s)) for s in (-0.25, 0.25)],
        [(rmm.rectangle(1, 1), (0, 0))],
        [(rmm.cross(1, 1, 0.7), (0, 0))],
        [(rmm.cross(1, 1, 0.7), (-0.1, -0.1))],
    ],
    ids=["strips", "islands", "hinges", "nothing", "corners", "uneven corners"],
)
def test_cell_that_falls_apart_is_refused(voids):
    with pytest.raises(rmm.RmmError, match="falls apart"):
        rmm.mesh_cell(rmm.Cell(1, SOLID, [rmm.Inclusion(shape, None, position) for shape, position in voids]))


def test_forms_integrate_polynomial_fields_of_an_anisotropic_solid_exactly():
    C = np.array([[5, 1, 0.7], [1, 3, -0.4], [0.7, -0.4, 2]])
    mesh = rmm.mesh_cell(rmm.Cell(1, C, width=2), 0.4)
    elements, modes = Elements(mesh), mode_displacements(mesh.points)
    K = elements.stiffness()
    assert_allclose(modes.T @ K @ modes, homogeneous_energies(C, 1, 2), atol=1e-12)
    assert_allclose(elements.strain_load(np.array([1, 2, 3])), -K @ modes[:, :3] @ [1, 2, 3], atol=1e-12)
    # ∫ x²·y² dA over 2 × 1.
    loads = elements.body_load(elements.positions()[..., 0] ** 2)
    assert np.sum(loads * mesh.points[mesh.triangles, 1] ** 2) == pytest.approx(2 / 3 / 12)
