import subprocess
import sys

import highspy
import pytest
from msgspec.structs import replace

import dffs
from dffs import Problem
from dffs.advice.proof import proof_sentences
from dffs.bounds import front
from dffs.model import (
    MOVED_BY_HAND,
    Distance,
    Order,
    OrderLine,
    Origin,
    Plan,
    Plant,
    Routing,
    TruckType,
    cost_plan,
)
from tests.advice.examples import baseline_result
from tests.bounds.plans import result_of
from tests.problems import tiny_plan, tiny_problem


def tiny_result(problem=None):
    problem = problem or tiny_problem()
    return result_of(problem, cost_plan(problem, tiny_plan()))


def test_the_tiny_case_by_hand():
    """Rolls at F1 and boxes at F2 cost 6,900. One van from F1 to F2, East and North adds 1,054, and emits 189 kg.

    The greenest plan makes all at F2, and sends one van to North (63 kg) and one to East (33 kg).
    """
    cheap, *between, green = dffs.bound(tiny_result())
    assert (cheap.weight_cost, cheap.weight_co2, green.weight_cost, green.weight_co2) == (1, 0, 0, 1)
    assert (cheap.best, green.best) == pytest.approx((8007, 189))
    assert cheap.bound <= 7954 and green.bound == pytest.approx(96, rel=1e-3)
    assert [bound.weight_co2 for bound in between] == sorted({bound.weight_co2 for bound in between})
    assert len(between) == 5 and all(b.bound >= cheap.bound + b.weight_co2 * green.bound for b in between)


def test_an_oversized_order_pays_for_every_truck_that_it_needs():
    plant = replace(tiny_problem().plant, settings=replace(tiny_problem().plant.settings, max_load_std=1))
    plant = replace(plant, factories=tuple(replace(factory, available_h=99) for factory in plant.factories))
    result = baseline_result(Problem((Order("A", "North", 24, 113, (OrderLine("roll", 500),)),), plant))
    trips = 3 * (100 + 120 * 2) + 5 * 120 * 0.1
    assert dffs.bound(result)[0].bound == pytest.approx(500 * 50 + trips, rel=1e-5)


def test_a_shortcut_through_another_customer_is_found():
    problem = tiny_problem()
    roads = [replace(row, km=5000) if row.destination == "East" else row for row in problem.plant.distances[:-1]]
    plant = replace(problem.plant, distances=(*roads, Distance("North", "East", 0)))
    green = dffs.bound(tiny_result(Problem(problem.orders, plant)))[-1]
    assert green.bound == pytest.approx(150 * (0.3 + 0.3 * 1500 / 3000), rel=1e-3)


def test_a_locked_truck_is_part_of_the_bound_but_not_after_a_move_by_hand():
    problem = tiny_problem()
    result, names = tiny_result(), {job.job: f"{job.order}/{job.product}" for job in tiny_plan().jobs}
    [truck] = tiny_plan().trucks
    drops = tuple(replace(drop, jobs=tuple(map(names.get, drop.jobs))) for drop in truck.deliveries)
    plan = Plan(
        tuple(replace(job, job=names[job.job]) for job in tiny_plan().jobs), (replace(truck, deliveries=drops),)
    )
    locked = replace(result, origin=Origin("", 1, problem.orders, plan, locked_trucks=(1,)))
    cheap, *_, green = dffs.bound(locked)
    assert (cheap.bound, green.bound) == pytest.approx((6900 + 1054, 189))
    moved = replace(locked, search=replace(locked.search, algorithm=MOVED_BY_HAND))
    foreign = replace(locked, origin=replace(locked.origin, plan=tiny_plan()))
    assert dffs.bound(moved)[-1].bound == dffs.bound(foreign)[-1].bound < 100


def test_many_factories_and_trucks_that_cost_and_emit_nothing():
    plant = tiny_problem().plant
    factories = tuple(replace(plant.factories[0], id=f"G{n}", longitude=110 + n) for n in range(7))
    routings = tuple(Routing(f.id, "roll", 10 + n, (1, 1)) for n, f in enumerate(factories))
    free = (TruckType("van", None, 3000, 20, 0, 0, 0, 0, 0, 50),)
    orders = tuple(Order(name, name, 24, 110, (OrderLine("roll", 30),)) for name in "AB")
    result = baseline_result(Problem(orders, Plant(factories, plant.products, routings, free)))
    cheap, *_, green = bounds = dffs.bound(result)
    assert (cheap.bound, green.bound, green.gap) == (pytest.approx(600), 0, 0)
    assert all(bound.converged for bound in bounds)


def test_a_large_problem_gets_the_pro_rata_bound_and_is_told_so(monkeypatch):
    full = dffs.bound(tiny_result())
    monkeypatch.setattr(front, "MAX_STOPS", 1)
    quick = dffs.bound(tiny_result())
    assert all(0 < weak.bound < strong.bound for weak, strong in zip(quick, full, strict=True))
    assert ["cut short" in proof_sentences(tiny_result(), bounds)[1] for bounds in (quick, full)] == [True, False]


def test_the_sentence_rounds_savings_up():
    bounds = dffs.Bound(1, 0, 7953.9, 8007, True), dffs.Bound(0, 1, 95.9, 189, True)
    claim = proof_sentences(tiny_result(), bounds)[0]
    assert "at most 54 (0.66%) on the cheapest" in claim and "at most 94 kg of CO₂ (49.3%)" in claim


@pytest.mark.parametrize("options", [{"time_limit_s": 0}, {"time_limit_s": float("nan")}, {"threads": -1}])
def test_options_out_of_range_are_refused(options):
    with pytest.raises(dffs.InputError, match="above zero"):
        dffs.bound(tiny_result(), **options)


@pytest.mark.slow
def test_planning_does_not_load_the_proof():
    program = "import sys, dffs.cli; sys.exit('dffs.bounds' in sys.modules or 'highspy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def test_a_caller_s_own_use_of_highs_with_other_threads_does_not_weaken_the_bounds():
    expected = dffs.bound(tiny_result(), threads=1)
    highspy.Highs.resetGlobalScheduler(True)
    try:
        own = highspy.Highs()
        own.setOptionValue("output_flag", False)
        own.setOptionValue("threads", 2)
        own.addVar(0, 1)
        assert own.run() == highspy.HighsStatus.kOk
        assert dffs.bound(tiny_result(), threads=1) == expected
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def test_a_failure_of_highs_is_a_warning_and_leaves_the_bounds_unconverged(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda _highs: highspy.HighsStatus.kError)
    with pytest.warns(RuntimeWarning, match="HiGHS failed"):
        bounds = dffs.bound(tiny_result(), threads=1)
    assert all(0 < bound.bound <= bound.best and not bound.converged for bound in bounds)
