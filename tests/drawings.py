"""Meshes and pictures made for the tests, and the geometry of a cell that was read from one."""

import gmsh
import meshio
import numpy as np
import shapely
from PIL import Image, ImageColor
from shapely import affinity

import rmm

SOLID, SOFT, STIFF = rmm.isotropic(1, 0.3), rmm.isotropic(0.05, 0.2), rmm.isotropic(10, 0.3)


def disc(x, y, radius):
    return shapely.Point(x, y).buffer(radius, quad_segs=128)


def draw(path, hole=False, named=True, height=19, fragment=True, **options):
    """A disc of diameter 12 in a rectangle 19 wide, meshed and saved by Gmsh with its `Mesh.` options."""
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        occ = gmsh.model.occ
        outside, disk = occ.addRectangle(0, 0, 0, 19, height), occ.addDisk(9.5, height / 2, 0, 6, 6)
        if fragment:
            ((_, outside),), _ = occ.cut([(2, outside)], [(2, disk)], removeTool=hole)
            occ.removeAllDuplicates()
        occ.synchronize()
        if named:
            gmsh.model.addPhysicalGroup(2, [outside], 1, name="Matrix")
            gmsh.model.addPhysicalGroup(1, [gmsh.model.getEntities(1)[0][1]], 2, name="an edge")
            if not hole:
                gmsh.model.addPhysicalGroup(2, [disk], 2, name="core")
        if named == "twice":
            gmsh.model.addPhysicalGroup(2, [outside, disk], 3, name="everything")
        for name, value in ({"MeshSizeMax": 2, "ElementOrder": 2} | options).items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        gmsh.model.mesh.generate(2)
        gmsh.write(str(path))
    finally:
        gmsh.finalize()
    return path


def grid(labels, cuts=()):
    """Triangles on the unit squares labels[y][x] that are not 0. Nodes inside each of `cuts` are doubled."""
    nodes, triangles, phases = {}, [], []
    for y, x in np.argwhere(labels):
        for corners in ([(0, 0), (1, 0), (1, 1)], [(0, 0), (1, 1), (0, 1)]):
            points = np.add(corners, (x, y))
            keys = [(*point, *(_hand(cut, point, points.mean(axis=0)) for cut in cuts)) for point in points]
            triangles.append([nodes.setdefault(key, len(nodes)) for key in keys])
            phases.append(labels[y][x])
    points = np.array([(x, y, 0) for x, y, *_ in nodes], dtype=float)
    return meshio.Mesh(points, [("triangle", triangles)], cell_data={"phase": [np.array(phases)]})


def _hand(cut, node, centre):
    start, end = (complex(*point) for point in cut)
    node, centre = ((complex(*point) - start) / (end - start) for point in (node, centre))
    return abs(node.imag) < 1e-9 and 1e-9 < node.real < 1 - 1e-9 and centre.imag > 0


def saved(mesh, path, **options):
    mesh.write(path, **options)
    return path


def paint(layers, pixels=240, width=1.0, samples=4, ground="black"):
    """Shapes of the given colours in a cell of unit height, anti-aliased with samples × samples a pixel."""
    columns, rows = round(pixels * width) * samples, pixels * samples
    x, y = np.meshgrid((np.arange(columns) + 0.5) * width / columns, 1 - (np.arange(rows) + 0.5) / rows)
    image = np.full((rows, columns, 3), ImageColor.getrgb(ground), dtype=np.uint8)
    for shape, colour in layers:
        image[shapely.contains_xy(shape, x, y)] = ImageColor.getrgb(colour)
    return Image.fromarray(image).reduce(samples)


def filled(cell, material):
    """Where the cell's inclusions of that material lie, in cell heights from its lower left corner."""
    shapes = [
        one.shape.scaled(1 / cell.edge) for one in cell.inclusions if np.array_equal(one.material, material)
    ]
    polygons = [affinity.translate(shape.outline(1e-6), cell.aspect / 2, 0.5) for shape in shapes]
    assert shapely.is_valid(polygons).all()
    return shapely.union_all(polygons)


def sides(cell):
    return sum(len(loop) // 2 for inclusion in cell.inclusions for loop in inclusion.shape.loops)


def stiffness(cell):
    return rmm.homogenize(rmm.mesh_cell(cell))
