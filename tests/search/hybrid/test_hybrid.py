from collections import Counter, defaultdict
from itertools import pairwise

import moocore
import numpy as np
import pytest
from msgspec.structs import replace

from dffs import Problem, read_problem, solve
from dffs.model import check_rules
from dffs.paths import SAMPLE_FOLDER
from tests.problems import random_day, random_problem, random_week, tiny_problem


def sample(name):
    return read_problem(SAMPLE_FOLDER / name / "orders.csv", SAMPLE_FOLDER / name / "plant")


def points(result):
    return [(plan.cost, plan.co2_kg) for plan in result.plans]


def with_factories(problem, **changes):
    factories = tuple(replace(factory, **changes) for factory in problem.plant.factories)
    return Problem(problem.orders, replace(problem.plant, factories=factories))


@pytest.mark.slow
@pytest.mark.parametrize("make", [random_problem, random_week, random_day])
@pytest.mark.parametrize("seed", range(40))
def test_plans_obey_the_rules_and_the_search_sees_their_true_figures(make, seed):
    problem, seen = make(seed, orders=1 + seed), []
    result = solve(problem, evaluations=4000, seed=seed, on_progress=seen.append)
    for plan in result.plans:
        check_rules(problem, plan)
    assert all(a[0] < b[0] and a[1] > b[1] for a, b in pairwise(points(result)))
    assert np.ravel(seen[-1].front) == pytest.approx(np.ravel(points(result) if result.feasible else []))


def test_it_beats_the_papers_swarm_at_both_ends_on_the_same_budget():
    ours, theirs = (solve(sample("paper"), algorithm=name, evaluations=30_000) for name in ("hybrid", "cmopso"))
    assert ours.plans[0].cost < 0.97 * theirs.plans[0].cost
    assert ours.plans[-1].co2_kg < 0.5 * theirs.plans[-1].co2_kg
    assert len(ours.plans) >= 10
    assert moocore.is_nondominated(points(ours)).all()


@pytest.mark.slow
@pytest.mark.parametrize("change", [{"swarm_size": 5}, {"inertia": 0.95}, {"c1": 0}, {"c2": 0}, {"archive_size": 3}])
def test_each_setting_acts(change):
    problem = sample("paper")
    assert points(solve(problem, evaluations=12_000, parameters=change)) != points(solve(problem, evaluations=12_000))


def test_an_impossible_problem_gives_its_least_infeasible_plan():
    result = solve(with_factories(tiny_problem(), available_h=1.5), evaluations=5000)
    assert not result.feasible
    assert len(result.plans) == 1
    assert {excess.limit for excess in result.plans[0].excesses} <= {"available_h", "max_load_std"}


def test_warehouses_far_smaller_than_a_truck_are_kept_to():
    assert solve(with_factories(sample("paper"), warehouse_m3=20), evaluations=60_000).feasible


class TestTheRichSample:
    @pytest.fixture(scope="class")
    @classmethod
    def result(cls):
        return solve(sample("rich"), evaluations=150_000)

    @pytest.mark.slow
    def test_the_fleet_mix_follows_the_carbon_price(self, result):
        cheapest, greenest = (Counter(truck.truck_type for truck in result.plans[end].trucks) for end in (0, -1))
        assert result.feasible
        assert len(cheapest) >= 2
        assert greenest["6.8m-electric"] == 6 > cheapest["6.8m-electric"]

    @pytest.mark.slow
    def test_products_are_batched_more_than_chance_would(self, result):
        queues = defaultdict(list)
        for job in result.plans[0].jobs:
            for stage, operation in enumerate(job.operations):
                queues[job.factory, stage, operation.machine].append((operation.start_h, job.product))
        same = [a[1] == b[1] for queue in queues.values() for a, b in pairwise(sorted(queue))]
        assert np.mean(same) > 2 / len(result.problem.plant.products)

    def test_dearer_lateness_buys_punctuality(self, result):
        def late_h(cost_per_h):
            plant = replace(
                result.problem.plant, settings=replace(result.problem.plant.settings, late_cost_per_h=cost_per_h)
            )
            return sum(solve(Problem(result.problem.orders, plant), evaluations=30_000).plans[0].late_h.values())

        assert late_h(2000) < late_h(0) / 4
