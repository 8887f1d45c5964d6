"""Which tests a material is fitted to, and which parts judge it."""

from functools import cache

from rmm.geometry.part import Part
from rmm.geometry.random_parts import random_part
from rmm.geometry.standard_parts import FITTED, TESTS, TURNED, UNSEEN
from rmm.geometry.zone_tests import ZONE_TESTS

# No model, zone or rule may be chosen by looking at the parts of these seeds. Choose on seeds from 1000 on.
_SEEDS = {f"random_{seed}": seed for seed in range(1, 11)}
#: The parts of the verdict.
JUDGES = [*UNSEEN, *_SEEDS]
_ENDINGS = ["", TURNED, f"{TURNED}_twice", f"{TURNED}_back"]


@cache
def all_tests() -> dict[str, Part | None]:
    """By name. Pure bending is of an infinite strip, which is no part."""
    tests = TESTS | {name: random_part(seed) for name, seed in _SEEDS.items()}
    for name, part in (FITTED | ZONE_TESTS).items():
        for ending in _ENDINGS:
            tests[name + ending], part = part, part.turned()
    return tests


def plain_tests(turned: bool) -> list[str]:
    """For the material without zones."""
    return [name + ending for ending in _ENDINGS[: 1 + turned] for name in ("bending", *FITTED)]


def zoned_tests(turns: int) -> list[str]:
    return [name + ending for ending in _ENDINGS[:turns] for name in FITTED | ZONE_TESTS]
