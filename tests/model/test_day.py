"""Stock, the company's own fleet, stop times and holidays, on the case that docs/model.md costs by hand."""

import json
import random
from datetime import date, datetime, timedelta

import msgspec
import pytest
from msgspec.structs import replace

from dffs.files.reading import read_orders, read_plant
from dffs.files.writing import orders_csv, write_plant_folder
from dffs.model import (
    BrokenRuleError,
    Holiday,
    Operation,
    OrderLine,
    Plan,
    Problem,
    SettledJob,
    Stock,
    check_rules,
    cost_plan,
)
from dffs.model.hours import DAYS, calendar
from dffs.model.stock import allot_stock, stock_left
from tests.problems import TINY, WEEKLY_HOURS, random_day

TINY_DAY = TINY.with_name("tiny_day")


@pytest.fixture(scope="module")
def problem():
    plant = read_plant(TINY_DAY / "plant").value
    return Problem(read_orders(TINY_DAY / "orders.csv", plant).value, plant)


@pytest.fixture
def plan():
    return msgspec.convert(json.loads((TINY_DAY / "result.json").read_text())["plans"][0], Plan)


def with_plant(problem, **changes):
    return replace(problem, plant=replace(problem.plant, **changes))


def test_the_figures_are_those_worked_out_by_hand(problem, plan):
    check_rules(problem, plan)
    costed = cost_plan(problem, plan)
    assert msgspec.structs.astuple(costed.cost_parts) == pytest.approx((2200, 12, 647.8, 80))
    assert (costed.cost, costed.co2_kg, costed.load_std) == pytest.approx((2939.8, 131.4, 7 / 184))
    assert (costed.arrival_h, costed.trips[0].end_h, costed.feasible) == ({"A": 57, "B": 57}, 59.5, True)
    assert stock_left(problem.plant, plan.jobs) == {("F1", "box"): 20}


@pytest.mark.parametrize("rolls", [39, 41])
def test_stock_is_used_first_and_never_overdrawn(problem, plan, rolls):
    with pytest.raises(BrokenRuleError, match=r"stock first|more stock"):
        check_rules(with_plant(problem, stock=(Stock("F1", "roll", rolls), Stock("F1", "box", 50))), plan)


def test_a_factory_that_cannot_make_a_product_serves_only_whole_jobs_of_it(problem, plan):
    short = with_plant(problem, stock=(Stock("F1", "roll", 40), Stock("F1", "box", 29)))
    assert [(lot.factories, lot.stock_only) for lot in (problem.lots[1], short.lots[1])] == [
        (("F2",), ("F1",)),
        (("F2",), ()),
    ]
    jobs = plan.jobs[0], replace(plan.jobs[1], from_stock=29), plan.jobs[2]
    with pytest.raises(BrokenRuleError, match="where it may not be"):
        check_rules(short, replace(plan, jobs=jobs))


def test_stock_is_allotted_to_the_first_that_ask(problem):
    needs = [("F1", "roll", 10), ("F2", "roll", 5), ("F1", "roll", 150), ("F1", "roll", 1)]
    assert allot_stock(problem, needs) == [10, 0, 30, 0]


def test_a_settled_job_keeps_its_stock_and_repeats_no_work(problem, plan):
    begun = replace(problem, settled_jobs=(SettledJob("A/roll", "F1", 20, (130, 100)),))
    rolls = replace(plan.jobs[0], job="A/roll", from_stock=20, passed=(130, 100))
    rolls = replace(rolls, operations=(Operation(1, 0, 0), Operation(1, 2, 5)))
    (truck,) = plan.trucks
    truck = replace(truck, deliveries=(truck.deliveries[0], replace(truck.deliveries[1], jobs=("A/roll", "J2"))))
    later = Plan((rolls, *plan.jobs[1:]), (truck,))
    check_rules(begun, later)
    assert begun.free_stock == {("F1", "roll"): 20, ("F1", "box"): 50}
    assert cost_plan(begun, later).loads["F1"].stage_hours == (0, 3)
    with pytest.raises(BrokenRuleError, match="has not begun"):
        check_rules(problem, later)


def test_an_own_truck_starts_at_its_factory_and_a_hired_one_goes_one_way(problem, plan):
    own, hired = problem.plant.truck_types
    with pytest.raises(BrokenRuleError, match="own factory"):
        check_rules(with_plant(problem, truck_types=(replace(own, factory="F2"), hired)), plan)
    one_way = cost_plan(problem, replace(plan, trucks=(replace(plan.trucks[0], truck_type="hired"),)))
    assert (one_way.trips[0].km, one_way.trips[0].end_h) == (120, 57.5)


def test_an_order_takes_only_the_types_that_it_admits_and_is_split_to_fit_them(problem, plan):
    first, second = problem.orders
    with pytest.raises(BrokenRuleError, match="may not deliver B"):
        check_rules(replace(problem, orders=(first, replace(second, truck_types=("hired",)))), plan)
    own, hired = problem.plant.truck_types
    narrow = replace(first, lines=(OrderLine("roll", 150),), truck_types=("hired",))
    small = Problem((narrow,), replace(problem.plant, truck_types=(own, replace(hired, payload_kg=1000))))
    assert [shipment.lots[0].quantity for shipment in small.shipments] == [90, 60]


def test_a_call_pays_its_longest_stop_time_once(problem, plan):
    orders = tuple(replace(o, stop_minutes=minutes) for o, minutes in zip(problem.orders, (15, 45), strict=True))
    assert cost_plan(replace(problem, orders=orders), plan).trips[0].stops[1].departure_h == 57.75


@pytest.mark.parametrize("seed", range(40))
def test_a_calendar_with_holidays_agrees_with_asking_each_half_hour(seed):
    draw = random.Random(seed)
    notation = draw.choice([*WEEKLY_HOURS[1:], "00:00-24:00"])
    start = datetime(2027, 2, draw.randint(1, 7), draw.choice([0, 6, 23]), draw.choice([0, 30]))
    first = date(2027, 1, draw.randint(28, 31))
    days = {first + timedelta(days=day): draw.choice(["", "", "", *DAYS]) for day in draw.sample(range(20), 14)}
    hours = calendar(notation, start, holidays=tuple(Holiday(day, "", name) for day, name in days.items()))

    def is_open(moment):
        """A span belongs to the day on which it starts, which is the moment's own or the one before."""
        for day in moment.date(), moment.date() - timedelta(days=1):
            clock_h = (moment - datetime.combine(day, datetime.min.time())) / timedelta(hours=1)
            if any(opens_h < clock_h < closes_h for opens_h, closes_h in spans_of(days.get(day, DAYS[day.weekday()]))):
                return True
        return False

    def spans_of(weekday):
        for rule in notation.split(";") if weekday else ():
            *named, times = rule.split()
            ranges = [(DAYS.index(r[:2]), DAYS.index(r[-2:])) for r in (named[0] if named else "Mo-Su").split(",")]
            if any((DAYS.index(weekday) - a) % 7 <= (b - a) % 7 for a, b in ranges):
                for span in times.split(","):
                    opens_h, closes_h = (int(clock[:2]) + int(clock[3:]) / 60 for clock in span.split("-"))
                    yield opens_h, closes_h + 24 * (closes_h <= opens_h)

    middles_h = [half / 2 + 0.25 for half in range(2 * 24 * 28)]
    expected = [is_open(start + timedelta(hours=hour)) for hour in middles_h]
    assert [hours.next_open(hour) == hour for hour in middles_h] == expected
    assert hours.open_h(5, 24 * 28) == pytest.approx(sum(expected[10:]) / 2)


@pytest.mark.parametrize("seed", range(5))
def test_the_new_tables_and_columns_read_back_as_they_were_written(seed, tmp_path):
    written = random_day(seed)
    write_plant_folder(written.plant, tmp_path / "plant")
    (tmp_path / "orders.csv").write_text(orders_csv(written.orders), encoding="utf-8")
    plant = read_plant(tmp_path / "plant").value
    assert read_orders(tmp_path / "orders.csv", plant).value == written.orders
    for table in "stock", "holidays", "truck_types", "settings":
        assert getattr(plant, table) == getattr(written.plant, table)
