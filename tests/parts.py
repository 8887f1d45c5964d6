"""The material of the reference parts, and a part's mirror image."""

import numpy as np

import rmm
from references import EDGE, PARTS
from rmm.geometry.part import Force, Grip, Part

#: The reference's material. Its C_macro is the converged one of the paper's cell, from `homogenize` at size 1/14.
MATERIAL = rmm.Material(
    1e9 * rmm.cubic(17.603, 15.1245, 9.965),
    1e9 * np.array(PARTS["material"]["C_micro_GPa"]),
    1e9 * PARTS["material"]["curvature_GPa_cells2"] * EDGE**2,
    1e9 * PARTS["material"]["mu_c_GPa"],
)


def mirrored(part):
    def flip(x, y):
        return x and -x, y

    return Part(
        [flip(*corner) for corner in part.outline],
        [Grip(flip(*each.start), flip(*each.end), flip(*each.u)) for each in part.grips],
        [Force(flip(*each.start), flip(*each.end), flip(*each.force)) for each in part.forces],
        [[flip(*corner) for corner in hole] for hole in part.holes],
    )
