"""Trimmed, skinned and graded parts against independent solutions."""

import pytest

from real_parts import EXAMPLES, solver_for
from references import REAL_PARTS


@pytest.mark.parametrize("name", EXAMPLES)
def test_energy_and_mass_are_ngsolves(name):
    (cell, part), expected = EXAMPLES[name], REAL_PARTS[name]
    found = solver_for(cell).resolved(part)
    assert found.energy == pytest.approx(expected["energy_J_per_m"], rel=0.003)
    assert found.mass == pytest.approx(expected["mass_kg_per_m"], rel=1e-4)
    assert found.error <= 0.003 * found.energy
