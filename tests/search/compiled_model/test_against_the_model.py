"""Each compiled timing rule against the readable one. Whole plans are compared in the searches' own tests."""

import random
from datetime import datetime, timedelta
from itertools import product

import numpy as np
import pytest

from dffs.model import Holiday
from dffs.model.hours import WEEK_H, calendar
from dffs.search.compiled_model.arrays import problem_arrays
from dffs.search.compiled_model.calendars import calendar_arrays, last_open, next_open, work_backwards, work_forwards
from dffs.search.compiled_model.machines import changeover_h, floor_arrays
from dffs.search.compiled_model.trips import call_at_base, call_at_customer, call_at_factory, new_calls, time_trip
from dffs.search.jit.decorators import kernel
from tests.advice.examples import baseline_result
from tests.problems import WEEKLY_HOURS, random_day, random_week


@kernel
def ask_calendar(calendars, number, hour, hours):
    forwards, backwards = work_forwards(calendars, number, hour, hours), work_backwards(calendars, number, hour, hours)
    return next_open(calendars, number, hour)[0], last_open(calendars, number, hour), forwards, backwards


@kernel
def ask_changeover(floor, factory, stage, before, after):
    return changeover_h(floor, factory, stage, before, after)


@kernel
def ask_trip(problem, calls, kind, pickups, ready_h, shipments, start_h):
    truck, here = problem.truck_types[kind], pickups[0]
    for number, factory in enumerate(pickups):
        call_at_factory(problem, truck, calls[number], here, factory)
        calls[number].ready_h, here = ready_h[number], factory
    for number, shipment in enumerate(shipments):
        call_at_customer(problem, truck, calls, len(pickups) + number, here, shipment)
        here = problem.shipments[shipment].site
    count = len(pickups) + len(shipments)
    call_at_base(problem, truck, calls[count], here, pickups[0])
    return time_trip(problem.calendars, truck, calls[: count + 1], start_h)


@pytest.mark.parametrize("seed", range(40))
def test_open_hours(seed):
    draw = random.Random(seed)
    start = datetime(2027, 1, draw.randint(11, 17), draw.choice([0, 6, 8, 18, 22]))
    downs = [draw.choice([0, 168, draw.uniform(-5, 400)]) for _ in range(draw.randint(0, 3))]
    days = sorted(draw.sample(range(-1, 30), draw.choice([0, 3, 25])))
    holidays = tuple(Holiday(start.date() + timedelta(days=day), "", draw.choice(["", "", "Mo"])) for day in days)
    downtime = tuple((h, h + draw.choice([1, 30, 168])) for h in downs)
    hours = calendar(draw.choice(WEEKLY_HOURS), start, downtime, holidays)
    tables, numbers = calendar_arrays([calendar("08:00-09:00", start), hours])
    for _ in range(60):
        hour = float(draw.choice([draw.randint(0, 900), 168 * draw.randint(0, 6), draw.uniform(0, 900)]))
        work_h = float(draw.choice([1, 10, draw.uniform(0.01, 200), draw.uniform(200, 700)]))
        opens_h, closed_h, forwards, (start_h, end_h) = ask_calendar(tables, numbers[hours], hour, work_h)
        assert forwards == pytest.approx(hours.work(hour, work_h))
        if start_h >= 0:
            assert (start_h, end_h) == pytest.approx(hours.work(start_h, work_h), abs=1e-6)
            assert (end_h <= hour, hours.open_h(end_h, hour)) == (True, pytest.approx(0, abs=1e-6))
        if not hours.downtime:  # Only machines have any, and only gates are asked these.
            assert opens_h == pytest.approx(hours.next_open(hour))
            assert closed_h <= 0 or (hours.next_open(closed_h), hours.open_h(closed_h, hour)) == (closed_h, 0)


@pytest.mark.parametrize("weeks", [3, 10**9])
def test_whole_weeks_are_skipped_in_both_directions(weeks):
    hours = calendar("Mo 08:00-10:00", datetime(2027, 1, 11))
    tables, numbers = calendar_arrays([hours])
    assert ask_calendar(tables, numbers[hours], 0.0, 2.0 * weeks + 1)[2] == (8, weeks * WEEK_H + 9)
    assert ask_calendar(tables, numbers[hours], weeks * WEEK_H + 9, 2.0 * weeks)[3] == (9, weeks * WEEK_H + 9)


@pytest.mark.parametrize("hour", [0, 1e11, 1e19, 1e300, np.inf])
@pytest.mark.parametrize("work_h", [100, 1e11, 1e19, np.inf])
def test_no_figure_keeps_a_calendar_looping(hour, work_h):
    hours = calendar("Mo 08:00-08:01", datetime(2027, 1, 11))
    tables, numbers = calendar_arrays([hours])
    opens_h, closed_h, (start_h, end_h), _ = ask_calendar(tables, numbers[hours], float(hour), float(work_h))
    assert closed_h <= hour <= min(opens_h, start_h) and end_h >= hour + work_h


@pytest.mark.parametrize("seed", range(30))
def test_changeovers(seed):
    problem = random_week(seed)
    floor, products = floor_arrays(problem), list(enumerate(problem.plant.product))
    for factory, stages in enumerate(problem.plant.floor.values()):
        for (number, stage), (before, old), (after, new) in product(enumerate(stages), products, products):
            assert ask_changeover(floor, factory, number, before, after) == pytest.approx(stage.changeover_h(old, new))


@pytest.mark.slow
@pytest.mark.parametrize("make", [random_week, random_day])
@pytest.mark.parametrize("seed", range(30))
def test_trips(make, seed):
    problem = make(seed)
    arrays, plan = problem_arrays(problem), baseline_result(problem).plans[0]
    factories, kinds, jobs = list(problem.plant.factory), list(problem.plant.truck_type), {j.job: j for j in plan.jobs}
    shipments = {shipment.lots[0].job: number for number, shipment in enumerate(problem.shipments)}
    for truck, trip in zip(plan.trucks, plan.trips, strict=True):
        carried, calls = [jobs[job] for delivery in truck.deliveries for job in delivery.jobs], new_calls(arrays)
        end_h, _, waited_h, _ = ask_trip(
            arrays,
            calls,
            kinds.index(truck.truck_type),
            np.array([factories.index(name) for name in truck.pickups]),
            np.array([max(job.finish_h for job in carried if job.factory == name) for name in truck.pickups]),
            np.array([shipments[delivery.jobs[0]] for delivery in truck.deliveries]),
            float(trip.start_h),
        )
        waits_h = [activity.end_h - activity.start_h for activity in trip.activities if activity.doing == "waiting"]
        assert (end_h, waited_h) == pytest.approx((trip.end_h, sum(waits_h)), abs=1e-5)
        assert calls["served_h"][len(truck.pickups)] == pytest.approx(trip.stops[len(truck.pickups)].served_h[0])
