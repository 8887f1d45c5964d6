"""Values to test against, each with its source."""

import json
from pathlib import Path

import rmm

DATA = Path(__file__).parent / "data"
# Independent NGSolve models; see data/README.md.
RESOLVED = json.loads((DATA / "resolved.json").read_text())
MICROMORPHIC = json.loads((DATA / "micromorphic.json").read_text())
LATTICES = json.loads((DATA / "lattices.json").read_text())
PARTS = json.loads((DATA / "parts.json").read_text())
BANDS = json.loads((DATA / "bands.json").read_text())
REAL_PARTS = json.loads((DATA / "real_parts.json").read_text())

# Printed in arXiv 2210.17117: Table 1 and sections 3, 4.1 and 4.2.
EDGE, MU = 0.019, 15.13e9
C_MACRO = 1e9 * rmm.cubic(17.61, 15.13, 9.98)
C_LOEWNER = 1e9 * rmm.cubic(20.15, 15.83, 14.61)
C_MICRO = {
    "1.75 macro": 1.75 * C_MACRO,
    "1000 macro": 1000 * C_MACRO,
    "matrix": 1e9 * rmm.cubic(52.35, 26.25, 26.25),
    "1.66 loewner": 1.66 * C_LOEWNER,
}
PAPER_CELL = rmm.Cell(
    EDGE, rmm.isotropic(70e9, 0.333), [rmm.Inclusion(rmm.circle(0.012), rmm.isotropic(3.5e9, 0.333))]
)

# L_c/l by least squares on the NGSolve beams, for the choices loewner, matrix, beta and cosserat.
LENGTHS = {"per_cell_count": [1.811, 1.473, 1.849, 0.376], "constant": [1.105, 0.989, 1.118, 0.361]}

# Slot, Stress Analysis of Thick Perforated Plates (1972), Table B.2, at ν = 0: η, E*/E, ν*, G*/G.
SLOT = [(0.2, 0.3000, 0.0606, 0.0695), (0.5, 0.6168, 0.0814, 0.4177)]
