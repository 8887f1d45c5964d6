"""The parts of data/real_parts.json, as a notebook would describe them."""

from functools import cache, partial

import numpy as np

import rmm
from rmm.geometry.attachments import LoadedPin
from rmm.geometry.contents import Disc, Grading, PartRegion, Skin
from rmm.tensors.planes import with_density

RESIN = with_density(rmm.isotropic(2e9, 0.35, "stress"), 1200)
ALUMINIUM = with_density(rmm.isotropic(70e9, 0.33, "stress"), 2700)


def box(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def clamp(start, end):
    return rmm.Grip(start, end, (0, 0))


@cache
def solver_for(cell, tolerance=0.003, generator="auto"):
    """The cell's own meshes are rough, as only plain parts and C_macro use them."""
    meshes = rmm.refine_cell(cell, 0.05, generator="builtin")
    return rmm.PartSolver(meshes, cell.edge, tolerance, generator=generator)


def _sandwich():
    cell = rmm.honeycomb(4e-3, 4e-4, RESIN)
    length, mm = 0.072 / cell.width, 1e-3 / cell.edge
    faces = [PartRegion(box(0, y * mm, length, (y + 1) * mm), ALUMINIUM) for y in (-1, 18)]
    load = rmm.Force((0, 19 * mm), (length, 19 * mm), pressure=1e4)
    grip = clamp((0, -mm), (0, 19 * mm))
    return cell, rmm.Part(box(0, -mm, length, 19 * mm), [grip], [load], trim=True, regions=faces)


def _lug():
    return rmm.square(0.01, 1e-3, RESIN), rmm.Part(
        [(0, 0), (8.3, 1.4), (8.3, 4.3), (0, 5.7)],
        [clamp((0, 0), (0, 5.7))],
        [LoadedPin(0, (0, -1000))],
        [Disc((6.6, 2.8), 1)],
        trim=True,
        skin=Skin(0.15, RESIN),
        regions=[PartRegion(Disc((6.6, 2.8), 1.9), RESIN)],
    )


def _graded():
    cell_at = partial(rmm.perforated, 0.01, material=RESIN)
    grading = Grading(cell_at, (0, 0), (12, 0), (3e-3, 9e-3))
    return cell_at(3e-3), rmm.Part(
        box(0, 0, 12, 3), [clamp((0, 0), (0, 3))], grading=grading, gravity=(0, -9.81)
    )


def _holed():
    grips = [clamp((0, 0), (0, 5.4)), rmm.Grip((8.7, 0), (8.7, 5.4), (1e-4, 0))]
    part = rmm.Part(box(0, 0, 8.7, 5.4), grips, holes=[Disc((4.2, 2.6), 2.1)], trim=True)
    return rmm.perforated(0.01, 6e-3, RESIN), part


#: Each one's cell and part.
EXAMPLES = {"sandwich": _sandwich(), "lug": _lug(), "graded": _graded(), "holed": _holed()}

#: For random parts: the cell at a value, and that value's range. All are about 10 mm large.
FAMILIES = {
    "square": (partial(rmm.square, 0.01, material=RESIN), (6e-4, 2e-3)),
    "perforated": (partial(rmm.perforated, 0.01, material=RESIN), (3e-3, 9e-3)),
    "honeycomb": (partial(rmm.honeycomb, 0.006, material=RESIN), (4e-4, 1.2e-3)),
    "triangular": (partial(rmm.triangular, 0.011, material=RESIN), (5e-4, 1.5e-3)),
    "fibres": (lambda d: rmm.Cell(0.01, RESIN, [rmm.Inclusion(rmm.circle(d), ALUMINIUM)]), (3e-3, 8e-3)),
}


def random_part(seed):
    """A cell, and a trimmed cantilever of some ten cells with slanted sides, and perhaps a hole, skin and grading."""
    random = np.random.default_rng(seed)
    cell_at, limits = list(FAMILIES.values())[seed % len(FAMILIES)]
    corners = np.add(box(0, 0, 4, 2.6), random.uniform(-0.5, 0.5, (4, 2)))
    a, b, c, d = map(tuple, corners)
    has_hole, has_skin, is_graded = random.random(3) < 0.5
    hole, force = Disc(random.uniform((1.5, 1.1), (2.5, 1.5)), 0.7), random.normal(0, 1000, 2)
    return cell_at(np.mean(limits)), rmm.Part(
        [a, b, c, d],
        [clamp(a, d)],
        [rmm.Force(b, c, force, moment=random.normal(0, 10)), rmm.Force(d, c, pressure=2e4)],
        [hole] if has_hole else [],
        trim=True,
        skin=Skin(random.uniform(0.02, 0.2), ALUMINIUM) if has_skin else None,
        grading=Grading(cell_at, a, c, random.uniform(*limits, 2)) if is_graded else None,
        gravity=(3e3, -1e4),
    )
