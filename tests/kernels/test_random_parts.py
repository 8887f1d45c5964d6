from rmm.geometry.random_parts import random_part


def test_every_seed_gives_the_same_sound_part_each_time():
    parts = [random_part(seed) for seed in range(3000, 3024)]
    assert parts == [random_part(seed) for seed in range(3000, 3024)]
    assert len(set(parts)) == len(parts)
    for part in parts:
        assert len(part.scaled(3).stretches(stagger=True)) == len(part.grips) + len(part.forces)


def test_three_seeds_in_a_row_have_a_force_and_a_roller():
    for first in range(3000, 3006):
        parts = [random_part(seed) for seed in range(first, first + 3)]
        assert any(part.forces for part in parts)
        assert any(None in grip.u for part in parts for grip in part.grips)
