"""Gmsh and the built-in fill give one answer, and Gmsh leaves its surroundings as it found them."""

import os
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor

import gmsh
import numpy as np
import pytest

import rmm
from cells import PATTERNS, SOLID, C_macro, built, holds_together, random_cell, window_tensor
from references import PAPER_CELL
from rmm.geometry import patterns
from rmm.geometry.cell import Window
from rmm.meshing.cells import Mesher
from rmm.meshing.division import Division
from rmm.meshing.sizing import SizeField
from rmm.meshing.triangulation import triangulate
from rmm.tensors.voigt import relative_distance
from rmm_workflow.scripts.mesh_cell import mesh_cell

GENERATORS = ["gmsh", "builtin"]
KINDS = {
    "paper": PAPER_CELL,
    "touching": rmm.Cell(1, SOLID, [rmm.Inclusion(rmm.circle(1), SOLID / 3)]),
    **{
        name: patterns.PATTERNS[name](**PATTERNS[name], material=SOLID)
        for name in ("honeycomb", "perforated")
    },
}
PRELUDE = """
import os, signal, rmm
# A shell's background job inherits an ignored SIGINT.
signal.signal(signal.SIGINT, signal.default_int_handler)
cell = rmm.perforated(1, 0.5, rmm.isotropic(1, 0.3))
"""


def run(code, **environment):
    command = [sys.executable, "-c", PRELUDE + textwrap.dedent(code)]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
    assert done.returncode == 0, done.stderr
    return done


def assert_same(mesh, other):
    assert np.array_equal(mesh.points, other.points)
    assert np.array_equal(mesh.triangles, other.triangles)


def test_refinement_keeps_each_meshs_own_tensor():
    pair = rmm.refine_cell(KINDS["honeycomb"], tolerance=0.05)
    np.testing.assert_array_equal(pair.C_macro, [rmm.homogenize(pair.fine), rmm.homogenize(pair.coarse)])


@pytest.mark.parametrize("kind", KINDS)
def test_generators_agree_within_the_tolerance(kind):
    assert relative_distance(*(C_macro(KINDS[kind], generator=each) for each in GENERATORS)) < 3e-3


@pytest.mark.parametrize("seed", [3, 5, 10, 18, 28])
def test_generators_agree_on_a_random_cell_and_its_window(seed):
    cell = built({"cell": random_cell(seed)})
    assert holds_together(cell)
    meshes = [rmm.mesh_cell(cell, generator=each) for each in GENERATORS]
    assert relative_distance(*map(rmm.homogenize, meshes)) < 3e-3
    assert 0 < abs(len(meshes[0].points) / len(meshes[1].points) - 1) < 0.2
    windows = [Mesher(cell, cell.window("corner"), each).mesh(1 / 6) for each in GENERATORS]
    assert relative_distance(*map(window_tensor, windows)) < 3e-3


@pytest.mark.parametrize("generator", GENERATORS)
def test_fill_needs_no_cell(generator):
    # A ring between two regular polygons, far from the origin.
    count = 40
    circle = np.exp(2j * np.pi * np.arange(count) / count)
    nodes = 7 + 3j + np.append(2 * circle, circle.conj())
    loops = [np.arange(count), count + np.arange(count)]
    sides = np.vstack([np.column_stack([loop, np.roll(loop, -1)]) for loop in loops])
    ring = Division(nodes, sides, nodes[sides].mean(axis=1), np.tile([0, -1], (len(sides), 1)), [loops])
    uniform = SizeField(Window(), np.empty(0, dtype=complex), np.empty(0), largest=0.25, growth=0.5)
    points, triangles, _ = triangulate(ring, uniform, generator)
    a, b, c = points[triangles].T
    areas = ((b - a).conj() * (c - a)).imag / 2
    assert areas.min() > 0
    assert areas.sum() == pytest.approx(3 * count / 2 * np.sin(2 * np.pi / count))
    assert areas.mean() == pytest.approx(3**0.5 / 4 * 0.25**2, rel=0.3)


def test_gmsh_is_the_default_and_threads_get_the_same_mesh():
    mesh = rmm.mesh_cell(PAPER_CELL, generator="gmsh")
    with ThreadPoolExecutor(3) as pool:
        for other in pool.map(rmm.mesh_cell, [PAPER_CELL] * 6):
            assert_same(mesh, other)
    assert not gmsh.isInitialized()


def test_open_session_neither_changes_the_mesh_nor_is_changed():
    alone = rmm.mesh_cell(PAPER_CELL)
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.model.add("theirs")
        gmsh.model.occ.addDisk(0, 0, 0, 5, 5)
        gmsh.model.occ.synchronize()
        gmsh.option.setNumber("Mesh.RecombineAll", 1)
        gmsh.model.mesh.setSizeCallback(lambda *_: 2.0)
        gmsh.model.mesh.generate(2)
        before = gmsh.model.list(), len(gmsh.model.mesh.getNodes()[0])
        assert_same(rmm.mesh_cell(PAPER_CELL), alone)
        gmsh.model.mesh.clear()
        gmsh.model.mesh.generate(2)
        assert (gmsh.model.list(), len(gmsh.model.mesh.getNodes()[0])) == before
        assert gmsh.option.getNumber("Mesh.RecombineAll") == 1
    finally:
        gmsh.finalize()


def test_option_files_play_no_part_and_signals_locale_and_paths_stay(tmp_path):
    for name in (".gmshrc", ".gmsh-options"):
        (tmp_path / name).write_text("Mesh.RecombineAll = 1;\nMesh.MeshSizeFactor = 0.3;\n")
    code = """
        import locale, subprocess
        def surroundings():
            return locale.setlocale(locale.LC_ALL), sorted(subprocess.check_output("env").splitlines())
        caught = []
        signal.signal(signal.SIGTERM, lambda *_: caught.append("TERM"))
        rmm.mesh_cell(cell, generator="builtin")
        before = surroundings()
        total = rmm.mesh_cell(cell).points.sum()
        signal.raise_signal(signal.SIGPIPE)
        signal.raise_signal(signal.SIGTERM)
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            print(total, *caught, surroundings() == before)
    """
    done = run(code, HOME=str(tmp_path), GMSH_HOME=str(tmp_path))
    total = rmm.mesh_cell(rmm.perforated(1, 0.5, SOLID)).points.sum()
    assert (done.stdout, done.stderr) == (f"{total} TERM True\n", "")


def test_ctrl_c_while_gmsh_works_interrupts_and_spoils_nothing():
    code = """
        from rmm.meshing.sizing import SizeField
        count, at_point = len(rmm.mesh_cell(cell).points), SizeField.at_point
        def interrupted(*arguments):
            SizeField.at_point = at_point
            os.kill(os.getpid(), signal.SIGINT)
            return at_point(*arguments)
        SizeField.at_point = interrupted
        try:
            rmm.mesh_cell(cell)
        except KeyboardInterrupt:
            print(len(rmm.mesh_cell(cell).points) == count)
    """
    assert run(code).stdout == "True\n"


def test_without_system_libraries_the_builtin_fill_takes_over_with_one_note(tmp_path):
    (tmp_path / "gmsh.py").write_text("raise OSError('libGLU.so.1: cannot open shared object file')\n")
    code = """
        print(*(len(rmm.mesh_cell(cell, generator=each).points) for each in ("auto", "auto", "builtin")))
        try:
            rmm.mesh_cell(cell, generator="gmsh")
        except rmm.RmmError as error:
            print(error)
    """
    done = run(code, PYTHONPATH=str(tmp_path))
    counts, refusal = done.stdout.splitlines()
    assert len(set(counts.split())) == 1
    assert "Gmsh cannot be loaded (libGLU.so.1" in refusal
    (note,) = done.stderr.splitlines()
    assert note.startswith("Note: Gmsh cannot be loaded (libGLU.so.1")


@pytest.mark.parametrize(("wanted", "used"), [("auto", "gmsh"), ("builtin", "builtin")])
def test_mesh_file_names_its_generator(wanted, used):
    cell = {"pattern": "perforated", "pitch": 1, "diameter": 0.5, "material": {"E": 1e9, "nu": 0.3}}
    data = mesh_cell(cell, "strain", 0.1, 0.25, 0, mesh_generator=wanted)
    assert (data.attrs["generator"], data.attrs["warnings"]) == (used, [])
    assert data.node_count[0] == len(rmm.mesh_cell(built({"cell": cell}), 0.25, used).points)


def test_unknown_generator_is_refused():
    with pytest.raises(rmm.RmmError, match="'auto', 'gmsh' or 'builtin', not 'netgen'"):
        rmm.mesh_cell(PAPER_CELL, generator="netgen")
