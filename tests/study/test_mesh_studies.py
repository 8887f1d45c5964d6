"""The studies in data/meshes give the results of its README."""

import shutil

import pytest
import yaml

import rmm
from drawings import stiffness
from references import DATA
from rmm.drawings.companions import companions
from rmm_workflow.study.cell import CellSection

MESHES = DATA / "meshes"


def solved(name, folder=MESHES, without=None):
    """C_macro in GPa, the cell and the reader's warnings."""
    study = yaml.safe_load((folder / f"{name}.yaml").read_text())
    study.pop(without, None)
    section = CellSection.model_validate(study["cell"])
    cell, doubts = section.build_with_doubts(study.get("plane", "strain"), folder / section.mesh)
    return stiffness(cell) / 1e9, cell, " ".join(doubts)


@pytest.mark.parametrize(
    ("name", "axis", "entry", "message"),
    [
        ("same_set_names", 1, 2.176, "bonded"),
        ("two_thicknesses", 1, 19.98, "from 0.1 to 1 thick"),
        ("dolfin", 0, 50.70, "taken from dolfin_physical_region.xml"),
        ("dolfinx", 0, 50.70, ""),
        ("theta", 0, 50.70, ""),
        ("skew", 0, 1.099, "parallelogram"),
    ],
)
def test_study_gives_its_entry(name, axis, entry, message):
    C, _, doubts = solved(name)
    assert C[axis, axis] == pytest.approx(entry, rel=3e-4)
    assert message in doubts and bool(message) == bool(doubts) and "says plane" not in doubts


def test_width_is_that_of_the_parallelogram_as_drawn():
    cell = solved("skew")[1]
    assert (cell.width, cell.edge, cell.stagger) == pytest.approx((0.01, 0.00866025, True))


def test_plane_state_of_the_file_is_held_against_the_study():
    assert "The file says plane stress" in solved("two_thicknesses", without="plane")[2]


def test_bars_are_refused_by_name():
    with pytest.raises(rmm.RmmError, match="T2D2"):
        solved("truss")


def test_other_regions_give_another_cell_and_enter_the_fingerprint(tmp_path):
    for name in ("dolfin.yaml", "dolfin.xml"):
        shutil.copy(MESHES / name, tmp_path)
    regions = shutil.copy(MESHES / "dolfin_other_regions.xml", tmp_path / "dolfin_physical_region.xml")
    assert solved("dolfin", tmp_path)[0][0, 0] == pytest.approx(25.88, rel=3e-4)
    assert companions(tmp_path / "dolfin.xml") == [regions]
