"""A solid's density, from the study file and the API to the mesh."""

import copy
import pickle

import numpy as np
import pytest
import yaml

import rmm
from cells import CONSTANTS, SOLID, built
from references import DATA
from rmm.resolved.elasticity import Elements
from rmm.resolved.homogenization import mean_density
from rmm.tensors.planes import common_plane, density_of, with_density
from rmm_workflow.storage.meshes import pack_pairs, unpack_mesh
from rmm_workflow.storage.variables import dataset
from rmm_workflow.study import units
from rmm_workflow.study.cell import CellSection


@pytest.mark.parametrize(
    "text",
    [1200, "1200 kg/m3", "1200kg/m³", "1.2 g/cm^3", "1.2 G/CC", "1.2e-9 t/mm3", "1200 kg m-3", "1.2 kg/L"],
)
def test_units(text):
    assert units.quantity(text, units.DENSITY) == 1200


@pytest.mark.parametrize("text", ["12 N/m3", "12 kg/m2", "12 kg", "12 MPa/m"])
def test_other_quantities_are_refused(text):
    with pytest.raises(ValueError, match="expected a density"):
        units.quantity(text, units.DENSITY)


def test_a_density_survives_copies_but_not_arithmetic():
    solid = with_density(SOLID, 7)
    for same in (solid.copy(), copy.deepcopy(solid), pickle.loads(pickle.dumps(solid))):
        assert (density_of(same), common_plane([same])) == (7, "stress")
    assert np.isnan([density_of(2 * solid), density_of(SOLID)]).all()


def test_phases_that_differ_only_in_density_stay_apart():
    core = rmm.Inclusion(rmm.rectangle(0.5, 0.5), with_density(SOLID, 5))
    mesh = rmm.mesh_cell(rmm.Cell(1, with_density(SOLID, 1), [core]), 0.5)
    assert mean_density(mesh) == pytest.approx(0.75 * 1 + 0.25 * 5)
    stored = dataset(pack_pairs({"cell": (mesh, mesh)}), [])
    assert unpack_mesh(stored, "cell").densities.tolist() == [1, 5]
    assert np.isnan(unpack_mesh(stored.drop_vars("density_phase"), "cell").densities).all()


def test_a_pattern_takes_its_material_s():
    cell = {"pattern": "square", "side": 0.01, "thickness": 0.001, "material": CONSTANTS | {"density": 1000}}
    assert mean_density(rmm.mesh_cell(built({"cell": cell}), 0.5)) == pytest.approx(1000 * (1 - 0.9**2))


def test_a_thinner_section_is_lighter_by_its_share():
    section = yaml.safe_load((DATA / "meshes/two_thicknesses.yaml").read_text())["cell"]
    section["phases"]["Steel"]["density"] = 1000
    cell, _ = CellSection.model_validate(section).build_with_doubts(
        "stress", DATA / "meshes" / section["mesh"]
    )
    moduli = cell.tensors()[:, 0, 0]
    assert np.ptp(moduli) > 0
    assert cell.densities() == pytest.approx(1000 * moduli / moduli.max())


def test_a_missing_density_is_named():
    cell = rmm.Cell(1, with_density(SOLID, 1), [rmm.Inclusion(rmm.circle(0.5), 2 * SOLID)])
    with pytest.raises(rmm.RmmError, match=r"phase 1, inclusions\[0\], has no density"):
        mean_density(rmm.mesh_cell(cell, 0.5))


def test_the_mass_matrix_gives_a_core_s_mass_and_moment_of_inertia():
    core = rmm.Inclusion(rmm.rectangle(0.5, 0.5), with_density(SOLID, 5))
    mesh = rmm.mesh_cell(rmm.Cell(1, with_density(SOLID, 1), [core]), 0.5)
    M = Elements(mesh).mass()
    shift, turn = np.tile([0.6, 0.8], len(mesh.points)), (mesh.points[:, ::-1] * [-1, 1]).ravel()
    assert shift @ M @ shift == pytest.approx(2)
    assert turn @ M @ turn == pytest.approx((1 + 4 * 0.5**4) / 6)
