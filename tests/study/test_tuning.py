import random

import pytest
from scipy.stats import ttest_ind

from dffs.study.tuning import TuningRun, score_runs


def attempts(**costs):
    """Give each settings a run a seed, whose front is one plan of this cost."""
    return [TuningRun(name, seed, [(cost, 1)]) for name, values in costs.items() for seed, cost in enumerate(values)]


@pytest.mark.parametrize(
    ("costs", "verdicts"),
    [
        ({"a": [100], "b": [200]}, "ahead unknown"),
        ({"a": [100], "b": [100]}, "ahead noise"),
        ({"a": [100, 101], "b": [200]}, "best best worse"),
        ({"a": [100, 110], "b": [108]}, "ahead ahead noise"),
        ({"a": [100, 100], "b": [108]}, "best best worse"),
        ({"a": [100], "b": [101], "c": [200, 202]}, "ahead noise worse worse"),
    ],
)
def test_a_difference_counts_only_beyond_the_spread_between_seeds(costs, verdicts):
    assert [judged.verdict for judged in score_runs(attempts(**costs))] == verdicts.split()


def test_repeats_of_one_seed_say_nothing_of_the_noise():
    assert score_runs(attempts(a=[100], b=[200]) * 3)[1].verdict == "unknown"


def test_a_run_without_a_feasible_plan_scores_nothing():
    worst, failed = score_runs([*attempts(a=[100, 200]), TuningRun("b", 1, [])])[1:]
    assert (worst.score > 0, failed.score, failed.verdict) == (True, 0, "infeasible")


def test_the_verdict_is_that_of_students_test():
    draw = random.Random(1)
    for _trial in range(60):
        a, b = ([draw.gauss(mean, 1) for _ in range(draw.randint(2, 5))] for mean in (100, 102))
        told_apart = "worse" in {judged.verdict for judged in score_runs(attempts(a=a, b=b))}
        assert told_apart == (ttest_ind(a, b).pvalue < 0.05)
