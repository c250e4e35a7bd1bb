from random import Random

import pytest

from tolbench.exact.points import is_feasible
from tolbench.hunting.models.generator import generate
from tolbench.hunting.reduction.steps import ROUNDER, SMALLER

STEPS = (*SMALLER, *ROUNDER)


@pytest.mark.parametrize("number", range(30))
def test_any_sequence_of_steps_keeps_the_point_feasible(number):
    random = Random(number)
    planted = start = generate(3, number)
    for step in random.choices(STEPS, k=40):
        places = step.places(planted)
        planted = step.apply(planted, random.sample(places, len(places) // 4))
        assert is_feasible(*planted)
    assert planted != start
