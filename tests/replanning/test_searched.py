import pytest

from dffs import replan
from tests.advice.examples import baseline_result
from tests.problems import random_problem, random_week
from tests.replanning.days import assert_the_past_stays, random_changes


@pytest.mark.parametrize("make", [random_problem, random_week])
@pytest.mark.parametrize("seed", range(10))
def test_nothing_frozen_or_locked_moves_and_nothing_starts_in_the_past(make, seed):
    result = baseline_result(make(seed, orders=12))
    for day in range(2):
        result = replan(result, 1, **vars(random_changes(result, 7 * seed + day)), evaluations=2000, seed=seed)
        assert_the_past_stays(result)
