import pytest
from msgspec.structs import replace

from dffs import Problem
from dffs.advice import explain_excesses, precheck
from dffs.model import Order, OrderLine, TruckType
from dffs.model.trips import Driver, least_pauses_h
from tests.advice.examples import baseline_result, changed
from tests.advice.test_diagnosis import book, only
from tests.problems import tiny_week_problem


def boxes(count, quantity, **changes):
    """Boxes are made in River alone, on the Folder, which is open for 8 hours at double speed."""
    orders = [Order(f"O{n}", "East", 23, 115, (OrderLine("box", quantity),)) for n in range(count)]
    return changed(tiny_week_problem(), orders=orders, max_load_std=1, **changes)


def late(**fields):
    problem = boxes(1, 60)
    return only(changed(problem, orders=[replace(problem.orders[0], **fields)]), "due_h").cause


def test_a_products_only_line_is_full_though_its_stage_is_not():
    finding = only(boxes(10, 30), "available_h")
    assert finding.kind == "impossible"
    assert "20.0 h against 16.0 h. In River, only Stage 2 · Folder can make Box." in finding.cause
    assert "28.0 h (12 Jan 10:00) in River" in finding.remedy
    assert precheck(boxes(7, 30)) == ()


def test_a_job_that_would_end_on_the_next_shift():
    problem = boxes(1, 150, trucks={"payload_kg": 9000, "volume_m3": 90})
    assert "not finished before 12 Jan 09:00 in River" in only(problem, "available_h").cause


def test_a_stage_that_never_opens():
    assert only(boxes(3, 5, factories={"shifts": ("", "Sa 08:00-12:00")}), "available_h").kind == "impossible"


def test_what_makes_an_order_certain_to_be_late_is_named():
    assert "loading add 0.5 h. The driver’s breaks and rests add 0.3 h." in late(due_h=10)
    assert "2.0 h late or more" in late(due_h=24, receiving_hours="08:00-12:00")
    assert "it receives every day 08:00–12:00" in late(due_h=24, receiving_hours="08:00-12:00")
    assert late(due_h=24, earliest_h=30).endswith("Its earliest time is 12 Jan 12:00.")


def test_one_truck_with_a_turnaround_is_never_proven_too_few():
    assert "can go out again" in only(book(3, "roll", 100, trucks={"count": 1}, return_trip=True), "count").remedy
    assert precheck(book(3, "roll", 100, trucks={"count": 1, "turnaround_h": 1}, return_trip=True)) == ()
    assert only(book(3, "roll", 100, trucks={"count": 0, "turnaround_h": 1}, return_trip=True), "count").proven


def test_an_order_beyond_every_range():
    problem = book(2, "box", 10, trucks={"max_km": 150}, return_trip=True)
    assert "at least 200 km" in only(problem, "max_km").cause
    assert precheck(changed(problem, return_trip=False)) == ()
    (excess,) = explain_excesses(problem.plant, baseline_result(problem).plans[0])
    assert "drives 200 km, which is 50 km over its longest trip (max_km) of 150 km" in excess.cause


def test_short_range_trucks_do_not_make_up_for_too_few_long_range_ones():
    problem = book(3, "roll", 100, trucks={"count": 2})
    (van,) = problem.plant.truck_types
    plant = replace(problem.plant, truck_types=(van, replace(van, id="electric", count=None, max_km=90)))
    assert "too far for the other types" in only(Problem(problem.orders, plant), "count").cause


@pytest.mark.parametrize(
    "rules", [(4, 20, 8, 10), (4.5, 45, 5, 11), (2, 45, 3, 0.5), (None, None, 4, 9), (2, 20, None, None)]
)
@pytest.mark.parametrize("wait_h", [0, 0.4, 0.75, 11])
def test_no_driver_stands_for_less_than_the_least_pauses(rules, wait_h):
    kind = TruckType("van", None, 1, 1, 0, 0, 0, 0, 0, 50, 0, None, *rules)
    for first_h in range(17):
        driver = Driver(kind, 0)
        driver.drive(first_h)
        driver.wait(driver.clock_h + wait_h, "closed")
        driver.drive(16 - first_h)
        assert driver.clock_h >= 16 + least_pauses_h(kind, 16) - 1e-9


def test_a_type_with_no_trucks_proves_nothing_against_an_order_that_vans_can_share():
    problem = book(1, "roll", 250, max_load_std=1)
    (van,) = problem.plant.truck_types
    fleet = van, replace(van, id="lorry", count=0, payload_kg=9000, volume_m3=90)
    problem = Problem(problem.orders, replace(problem.plant, truck_types=fleet))
    assert [finding for finding in precheck(problem) if finding.proven] == []
    assert {truck.truck_type for truck in baseline_result(problem).plans[0].trucks} == {"van"}
