import gc
import threading
from itertools import pairwise

import pytest
from msgspec.structs import replace

from dffs import InputError, Problem, solve
from dffs.model import OrderLine, check_rules, cost_plan
from dffs.search import ALGORITHMS, prepare
from tests.problems import random_problem, tiny_problem


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_number_of_threads_does_not_change_the_plans(algorithm):
    problem = random_problem(7, orders=30)
    alone, together = (solve(problem, algorithm=algorithm, evaluations=6000, threads=n, seed=4) for n in (1, 3))
    assert alone.plans == together.plans


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("evaluations", [1, 777, 5000])
def test_a_budget_is_kept_and_any_budget_gives_a_plan(algorithm, evaluations):
    result = solve(random_problem(2), algorithm=algorithm, evaluations=evaluations)
    check_rules(result.problem, result.plans[0])
    assert result.search.evaluations == evaluations


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_stop_keeps_the_best_so_far(algorithm):
    stop, seen = threading.Event(), []

    def watch(progress):
        seen.append(progress)
        if len(seen) == 5:
            stop.set()

    result = solve(tiny_problem(), algorithm=algorithm, time_limit_s=3600, stop=stop, on_progress=watch)
    assert result.search.ending == "stopped"
    assert all(a.evaluations < b.evaluations for a, b in pairwise(seen))
    assert result.plans[0].cost == pytest.approx(seen[-1].front[0][0])
    early = seen[0].snapshot()
    assert early.search.ending == "unfinished"
    assert early.search.evaluations == seen[0].evaluations


def test_every_bad_option_is_listed():
    with pytest.raises(InputError) as error:
        solve(tiny_problem(), algorithm="magic", time_limit_s=-1, evaluations=10, seed=-1)
    assert len(error.value.faults) == 4
    with pytest.raises(InputError, match=r"(?s)swarm_size cannot be 2.5.*no parameter speed"):
        solve(tiny_problem(), parameters={"swarm_size": 2.5, "speed": 1})


def test_an_order_that_nothing_may_make_is_refused():
    problem = tiny_problem()
    order = replace(problem.orders[0], lines=(OrderLine("box", 1, made_at="F1"),))
    with pytest.raises(InputError, match="No factory may make box for order A"):
        solve(Problem((order,), problem.plant))


def test_one_plan_is_costed_to_size_the_reserve_and_no_garbage_collection_is_timed(monkeypatch):
    collecting = []

    def watched(problem, plan):
        collecting.append(gc.isenabled())
        return cost_plan(problem, plan)

    prepare("cmopso")
    monkeypatch.setattr("dffs.search.run.cost_plan", watched)
    result = solve(tiny_problem(), algorithm="cmopso", evaluations=1)
    assert collecting == [False] * (1 + len(result.plans))
    assert gc.isenabled()
