import random
import re
import subprocess
import sys

import pytest
from msgspec.structs import replace

from dffs import Problem
from dffs.advice import diagnose, greedy_baseline, precheck, workload
from dffs.i18n import speaking
from dffs.model import Distance, Order, OrderLine, Plan, check_rules, cost_plan
from tests.advice.examples import START, as_replan, baseline_result, changed, random_result, tightened, tiny_result
from tests.problems import random_day, random_problem, random_week, tiny_problem


def book(count, product, quantity, **changes):
    orders = [Order(f"O{n}", "East", 23, 115, (OrderLine(product, quantity),)) for n in range(count)]
    return changed(tiny_problem(), orders=orders, **changes)


def only(problem, limit):
    (finding,) = [finding for finding in precheck(problem) if finding.limit == limit]
    return finding


def squeezed(seed, make):
    """Return a problem whose every limit and due time is only just met by some plan."""
    draw, problem = random.Random(seed), make(seed, orders=(1, 2, 5, 25)[seed % 4])

    def pinned(order):
        lines = (replace(line, made_at=draw.choice(problem.able_factories(line))) for line in order.lines)
        return replace(order, lines=tuple(lines))

    plan = greedy_baseline(changed(problem, orders=map(pinned, problem.orders)))
    return tightened(problem, plan), Plan(plan.jobs, plan.trucks)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100))
@pytest.mark.parametrize("make", [random_problem, random_week])
def test_nothing_is_proven_against_a_problem_that_has_a_plan(seed, make):
    problem, plan = squeezed(seed, make)
    check_rules(problem, plan)
    costed = cost_plan(problem, plan)
    assert costed.feasible
    assert not costed.late_h
    assert [str(finding) for finding in precheck(problem) if finding.proven] == []


@pytest.mark.parametrize("seed", range(45))
def test_the_linear_bounds_never_pass_the_best_assignment(seed, monkeypatch):
    problem = (random_problem, random_week, random_day)[seed % 3](seed, orders=4)
    exact = workload.Workload(problem)
    peak, std = exact.least_peak[0], exact.least_load_std(within_hours=False)
    monkeypatch.setattr(workload, "MOST_ASSIGNMENTS", 0)
    relaxed = workload.Workload(problem)
    assert relaxed.least_peak[0] <= peak + 1e-7
    assert relaxed.least_load_std(within_hours=False) <= std + 1e-7


@pytest.mark.slow
def test_an_ordinary_problem_has_no_findings_and_needs_no_solver():
    script = (
        "import sys; from dffs.advice import precheck; from dffs.paths import SAMPLE_FOLDER, SAMPLE_PLANT;"
        "from dffs.files.reading import read_orders, read_plant; from dffs import Problem;"
        "plant = read_plant(SAMPLE_PLANT).value; orders = read_orders(SAMPLE_FOLDER / 'paper/orders.csv', plant).value;"
        "print(precheck(Problem(orders, plant)), 'scipy.optimize' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "() False"


def test_demand_beyond_a_stage_is_proven_with_its_hours():
    finding = only(book(30, "roll", 50), "available_h")
    assert (finding.kind, finding.place) == ("impossible", "River, Hill")
    assert "125.0%" in finding.cause
    assert "25.0 h against 20.0 h" in finding.cause or "50.0 h against 40.0 h" in finding.cause  # Both stages bind.
    assert "12.5 h in River" in finding.remedy


def test_the_one_factory_that_can_make_a_product_is_named():
    finding = only(book(12, "box", 30), "available_h")
    assert (finding.kind, finding.place) == ("impossible", "Hill")
    assert "Stage 1, Stage 2 in Hill takes 24.0 h against 20.0 h" in finding.cause


def test_nearly_full_machines_are_only_a_warning():
    finding = only(book(39, "roll", 30), "available_h")
    assert (finding.kind, finding.proven) == ("warning", False)
    assert str(finding).startswith("Warning, not a proof")


def test_a_job_longer_than_the_hours():
    finding = only(book(1, "roll", 150, factories={"available_h": 4}, max_load_std=1), "available_h")
    assert finding.kind == "impossible"
    assert "order O0 is not finished before 5.0 h" in finding.cause


def test_a_new_job_cannot_start_before_the_replan():
    origin = as_replan(tiny_result(), now_h=9.5).origin
    problem = changed(tiny_problem(), orders=[*origin.orders, *book(1, "roll", 30).orders])
    assert precheck(problem) == ()
    assert [finding.kind for finding in precheck(problem, origin)] == ["impossible"]


def test_a_balance_that_no_assignment_reaches():
    boxes, rolls = book(8, "box", 30), book(20, "roll", 6)
    problem = changed(boxes, orders=boxes.orders + tuple(replace(o, id=f"R{o.id}") for o in rolls.orders))
    finding = only(problem, "max_load_std")  # The rates are at best 0.2 and 0.8.
    assert finding.kind == "impossible"
    assert "at least 0.3000" in finding.cause
    assert precheck(changed(problem, max_load_std=0.3)) == ()


def test_one_job_cannot_be_shared_to_balance_two_factories():
    assert "at least 0.1250" in only(book(1, "roll", 150, max_load_std=0.1), "max_load_std").cause


def test_a_fleet_too_small_for_the_volume():
    finding = only(book(40, "roll", 10, trucks={"count": 2}), "count")
    assert (finding.kind, finding.place) == ("impossible", "van")
    assert "40.0 m³" in finding.cause
    assert "36.0 m³" in finding.cause
    assert "count of van to 3" in finding.remedy


def test_a_fleet_too_small_for_orders_that_cannot_share_a_truck():
    assert "count of van to 3" in only(book(3, "roll", 100, trucks={"count": 2}), "count").remedy
    assert precheck(book(3, "roll", 100, trucks={"count": 3})) == ()


def test_a_due_time_shorter_than_making_and_driving():
    problem = tiny_problem()
    finding = only(changed(problem, orders=[replace(problem.orders[1], due_h=2)]), "due_h")
    assert (finding.kind, finding.proven, finding.place) == ("late", True, "B")
    assert "1.0 h late or more. At best it is finished in Hill at 1.0 h, and needs 2.0 h of driving." in finding.cause


def test_a_shorter_way_past_another_customer_is_not_overlooked():
    problem = tiny_problem()
    rows = [("F1", "North", 10), ("North", "East", 10), ("F1", "East", 900), ("F2", "East", 900)]
    plant = replace(problem.plant, distances=tuple(Distance(*row) for row in rows))
    findings = precheck(Problem((problem.orders[0], replace(problem.orders[1], due_h=1.5)), plant))
    assert {finding.kind for finding in findings} == {"roads"}  # The made-up rows are doubted, but nothing is late.


def test_many_hopeless_due_times_make_a_short_list():
    problem = book(30, "roll", 1)
    findings = precheck(changed(problem, orders=[replace(order, due_h=0) for order in problem.orders]))
    assert len(findings) == 6
    assert findings[-1].cause.startswith("25 more orders")


def test_a_feasible_result_needs_no_diagnosis():
    assert diagnose(tiny_result()) == ()


def test_out_of_time_is_told_from_impossible():
    verdict, excess = diagnose(tiny_result(factories={"warehouse_m3": 5.9}))[:2]
    assert (verdict.kind, verdict.proven) == ("unsolved", False)
    assert "ran out of time" in verdict.cause
    assert (excess.limit, excess.place) == ("warehouse_m3", "River")
    assert "6.0 m³, which is 0.1 m³ over" in excess.cause
    assert diagnose(baseline_result(book(30, "roll", 50)))[0].kind == "impossible"


def test_every_broken_limit_is_named_by_its_column_in_english_and_in_words_in_chinese():
    limits = {"factories": {"available_h": 3, "warehouse_m3": 1}, "trucks": {"count": 1, "max_km": 5}}
    result = random_result(5, 30, max_load_std=0, plan_start=START, **limits)
    findings = [finding for finding in diagnose(result) if finding.kind == "excess"]
    assert {finding.limit for finding in findings} == {"available_h", "warehouse_m3", "max_load_std", "count", "max_km"}
    assert all(finding.limit in finding.cause and finding.place in finding.cause for finding in findings)
    with speaking("zh"):
        said = [str(finding) for finding in (*diagnose(result), *precheck(result.problem))]
    assert [text for text in said if re.search(r"_|count|F\d", text)] == []
    assert any("3.0 小时（3月2日 11:00）" in text for text in said)
