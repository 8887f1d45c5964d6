"""Cells that several tests share."""

import numpy as np
import shapely
import yaml

import rmm
from references import DATA
from rmm.meshing.cells import DEFAULT_SIZE, Mesher
from rmm.resolved.trials import MeshTrial
from rmm_workflow.study.cell import CellSection

SOLID = rmm.isotropic(1, 0.3, "stress")
CONSTANTS = {"E": "2 GPa", "nu": 0.35}
PATTERNS = {
    "honeycomb": {"side": 4e-3, "thickness": 4e-4},
    "reentrant": {"side": 4e-3, "thickness": 4e-4},
    "square": {"side": 4e-3, "thickness": 4e-4},
    "triangular": {"side": 4e-3, "thickness": 3e-4},
    "kagome": {"side": 4e-3, "thickness": 3e-4},
    "tetrachiral": {"pitch": 1e-2, "diameter": 4e-3, "thickness": 5e-4},
    "rotating_squares": {"side": 5e-3, "hinge": 4e-4},
    "perforated": {"pitch": 1e-2, "diameter": 9e-3, "stagger": True},
}


def built(study):
    return CellSection.model_validate(study["cell"]).build(study.get("plane", "strain"))


def failing(name):
    return yaml.safe_load((DATA / "failing" / f"{name}.yaml").read_text())


def C_macro(cell, **options):
    return rmm.homogenize(rmm.refine_cell(cell, **options).fine)


def mesh_window(cell, name, size=DEFAULT_SIZE):
    return Mesher(cell, cell.window(name)).mesh(size)


def window_tensor(mesh):
    return MeshTrial(mesh, tolerance=0).clamped.energies[:3, :3] / mesh.area


def random_cell(seed):
    """A study's `cell` of overlapping shapes. By turns they lie anywhere, on a coarse grid, or just off it."""
    random, kind = np.random.default_rng(seed), seed % 3

    def lengths(low, high, shape=()):
        values = random.uniform(low, high, shape)
        misses = random.choice([0, 1, -1], shape) * 10 ** random.uniform(-9, -2.5, shape)
        return np.asarray([values, values.round(1), values.round(1) + misses][kind] / 100).tolist()

    def solid(*moduli):
        return {"E": 1e9 * random.choice(moduli).item(), "nu": 0.3}

    hollow, inclusions = random.random() < 0.3, []
    for _ in range(random.integers(1, 7) + 3 * hollow):
        sides = {"width": lengths(0.3, 0.9), "height": lengths(0.3, 0.9)}
        shapes = {
            "strut": {
                "from": lengths(-0.9, -0.2, 2),
                "to": lengths(0, 0.9, 2),
                "thickness": lengths(0.06, 0.2),
            },
            "circle": {"diameter": lengths(0.1, 0.8)},
            "ellipse": sides,
            "rectangle": sides,
            "cross": sides | {"thickness": 0.001},
        }
        name = str(random.choice(["strut", "strut", "strut", "circle"] if hollow else list(shapes)))
        inclusions.append(
            shapes[name]
            | {
                "shape": name,
                "position": lengths(-0.5, 0.5, 2),
                "angle": int(random.choice([0, 0, 90, 45, 30]) if kind else random.integers(180)),
                "material": solid(1, 1, 3)
                if hollow
                else "void"
                if random.random() < 0.4
                else solid(0.1, 1, 10),
            }
        )
    return {
        "width": random.choice([0.01, 0.01, 0.006, 0.014]).item(),
        "height": 0.01,
        "stagger": random.random() < 0.4,
        "offset": lengths(-1, 1, 2),
        "matrix": "void" if hollow else solid(1),
        "inclusions": inclusions,
    }


def holds_together(cell):
    """By shapely alone: one body in a patch of 5 × 5 cells holds all the solid of the middle 2 × 2."""
    halves = [region for phase, region in rmm.phase_regions(cell) if cell.tensors()[phase].any()]
    patch = {
        (i, j): shapely.transform(
            halves, lambda points, i=i, j=j: points + np.array([(i + j * cell.stagger / 2) * cell.aspect, j])
        )
        for i in range(-2, 3)
        for j in range(-2, 3)
    }
    whole = shapely.union_all(np.concatenate(list(patch.values())), grid_size=1e-7)
    middle = shapely.point_on_surface(np.concatenate([patch[i, j] for i in (0, 1) for j in (0, 1)]))
    return len(halves) > 0 and any(
        shapely.dwithin(body, middle, 1e-6).all() for body in shapely.get_parts(whole)
    )
