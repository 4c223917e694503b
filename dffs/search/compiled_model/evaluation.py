"""A plan's cost, CO2 and violation: the compiled form of `dffs.model.cost_plan`, against which it is tested.

These figures guide every search. Those that users see are always computed again by `cost_plan`.
"""

from typing import NamedTuple

import numpy as np

from dffs.model import SLACK
from dffs.search.compiled_model.arrays import PlanArrays, ProblemArrays
from dffs.search.compiled_model.calendars import next_open
from dffs.search.compiled_model.machines import FloorArrays, changeover_h
from dffs.search.compiled_model.stock import made_share, stored_m3
from dffs.search.compiled_model.trips import (
    VEHICLE,
    call_at_base,
    call_at_customer,
    call_at_factory,
    haulage,
    new_calls,
    time_trip,
)
from dffs.search.jit.datatypes import NONE, Floats, Ints, Records, record
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.sorting import bucket_sort

FACTORY_TALLY = record(real="busy_h finish_h peak_m3 peak_h aboard_kg")
"""What a plan asks of one factory.

- busy_h: its hours of work, at speed 1.
- finish_h: when its last job ends.
- peak_m3: the peak stock. If all the goods that ever wait fit the warehouse together, it is their volume instead.
- peak_h: when that peak is reached, if the warehouse overflows.
- aboard_kg: the weight that the truck being evaluated collects there.
"""

FLEET_TALLY = record("vehicles", "longest_km haulage")
"""What a plan asks of one truck type.

- vehicles: how many it needs. If there is one for every trip, this is the number of trips.
- longest_km: its longest trip.
- haulage: the cost of its trips, apart from their cost by the hour.
"""

TRIP_TALLY = record("leave_at_once", "start_h end_h soonest_h")
"""One trip's times.

- start_h, end_h: when it really starts and ends.
- soonest_h, leave_at_once: for `schedule_departures`, its earliest start, and 1 if a full warehouse holds it to that.
"""


class Tally(NamedTuple):
    """The details of the plan that was evaluated last, and working memory. Each thread needs its own."""

    factories: Records  # FACTORY_TALLY [factory]
    kinds: Records  # FLEET_TALLY [truck type]
    trips: Records  # TRIP_TALLY [truck]
    loaded_h: Floats  # [job]: when it leaves the warehouse
    cleared_h: Floats  # [job]: when the last of the goods that its truck collects at that factory is loaded
    late_h: Floats  # [order]: how late its last delivery is
    # The rest is working memory.
    calls: Records  # CALL [call]: of the truck being evaluated
    position: Ints  # [factory]: the index of its pickup among those calls
    yard: Records  # VEHICLE [vehicle]: of the truck type being scheduled
    last_product: Ints  # [machine]: what it made last, while changeovers are added up
    buckets: Ints  # for `bucket_sort`
    unsorted: Ints  # the numbers of the things to sort: stock events, jobs or trucks
    events: Ints  # the same numbers, sorted
    event_h: Floats  # [number]: the hour to sort by


def new_tally(problem: ProblemArrays, floor: FloorArrays) -> Tally:
    """Return a tally with room for any plan of a problem."""
    jobs, shipments = len(problem.jobs), len(problem.shipments)
    return Tally(
        factories=np.zeros(len(problem.factories), FACTORY_TALLY),
        kinds=np.zeros(len(problem.truck_types), FLEET_TALLY),
        trips=np.zeros(shipments, TRIP_TALLY),
        loaded_h=np.zeros(jobs),
        cleared_h=np.zeros(jobs),
        late_h=np.zeros(problem.shipments[-1]["order"] + 1),
        calls=new_calls(problem),
        position=np.zeros(len(problem.factories), np.int64),
        yard=np.zeros(shipments, VEHICLE),
        last_product=np.zeros(len(floor.machines), np.int64),
        buckets=np.zeros(4 * jobs + 2, np.int64),
        unsorted=np.zeros(2 * jobs, np.int64),
        events=np.zeros(2 * jobs, np.int64),
        event_h=np.zeros(2 * jobs),
    )


@step
def evaluate_plan(
    problem: ProblemArrays, floor: FloorArrays, plan: PlanArrays, tally: Tally
) -> tuple[float, float, float]:
    """Return a plan's cost, its kg of CO2 and its violation, and leave the details in `tally`.

    The violation is the sum of the relative excesses over the limits: each factory's available hours and warehouse, the
    balance of load between factories, and each truck type's count and range. It is 0 for a feasible plan.
    """
    tally.late_h[:] = 0.0
    for fleet in tally.kinds:
        fleet.vehicles, fleet.longest_km, fleet.haulage = 0, 0.0, 0.0
    cost = co2_kg = violation = 0.0
    trucks = 0
    while trucks < len(plan.trucks) and plan.trucks[trucks].pickup_count > 0:
        trip_cost, trip_co2_kg = _evaluate_trip(problem, plan, tally, trucks)
        cost, co2_kg, trucks = cost + trip_cost, co2_kg + trip_co2_kg, trucks + 1
    for late_h in tally.late_h:
        cost += late_h * problem.late_cost_per_h
    making_cost, making_co2_kg = _evaluate_production(problem, floor, plan, tally)
    cost, co2_kg = cost + making_cost, co2_kg + making_co2_kg
    if floor.changeover_cost_per_h > 0:
        cost += floor.changeover_cost_per_h * _changeover_hours(problem, floor, plan, tally)

    for number in range(len(problem.factories)):
        factory, used = problem.factories[number], tally.factories[number]
        if used.peak_m3 > factory.warehouse_m3:
            used.peak_m3, used.peak_h = _peak_stock(problem, plan, tally, number)
        violation += excess(used.finish_h, factory.available_h) + excess(used.peak_m3, factory.warehouse_m3)
    violation += excess(load_std(problem.factories, tally.factories), problem.max_load_std)
    for number in range(len(problem.truck_types)):
        kind, fleet = problem.truck_types[number], tally.kinds[number]
        if kind.turnaround_h < np.inf and fleet.vehicles > kind.count:
            fleet.vehicles = _vehicles_needed(plan, tally, trucks, number, kind.turnaround_h)
        violation += excess(float(fleet.vehicles), float(kind.count)) + excess(fleet.longest_km, kind.max_km)
    return cost, co2_kg, violation


@inline
def load_std(factories: Records, used: Records) -> float:
    """Return the standard deviation of the factories' load rates, leaving out any factory that is never open.

    `used` is any array of records with a `busy_h` for each factory.
    """
    total = squares = 0.0
    count = 0
    for number in range(len(factories)):
        if factories[number].machine_h > 0:
            total, count = total + used[number].busy_h / factories[number].machine_h, count + 1
    for number in range(len(factories)):
        if factories[number].machine_h > 0:
            squares += (used[number].busy_h / factories[number].machine_h - total / count) ** 2
    return np.sqrt(squares / max(count, 1))


@step
def excess(value: float, allowed: float) -> float:
    """Return by what share a value exceeds its limit, or 0. Over a limit of zero, return the excess itself."""
    return (value - allowed) / (allowed if allowed > 0 else 1.0) if value > allowed + SLACK else 0.0


@step
def list_calls(problem: ProblemArrays, plan: PlanArrays, calls: Records, position: Ints, number: int) -> int:
    """Describe the calls of truck `number` in `calls`, and return how many there are.

    `position[factory]` is set to the index of the call at each factory that it collects from.
    """
    truck = plan.trucks[number]
    kind, here, count = problem.truck_types[truck.kind], plan.pickups[number, 0], 0
    for factory in plan.pickups[number, : truck.pickup_count]:
        call_at_factory(problem, kind, calls[count], here, factory)
        position[factory], here, count = count, factory, count + 1
    for shipment in plan.stops[truck.first_stop : truck.end_stop]:
        cargo = problem.shipments[shipment]
        for job in range(cargo.first_job, cargo.end_job):
            call = calls[position[plan.factory[job]]]
            call.ready_h = max(call.ready_h, plan.end_h[job, -1])
            call.hold_per_h += (
                stored_m3(problem, plan, job) * problem.factories[plan.factory[job]].storage_cost_per_m3_h
            )
        call_at_customer(problem, kind, calls, count, here, shipment)
        here, count = cargo.site, count + 1
    call_at_base(problem, kind, calls[count], here, plan.pickups[number, 0])
    return count + 1


@inline
def _evaluate_trip(problem: ProblemArrays, plan: PlanArrays, tally: Tally, number: int) -> tuple[float, float]:
    """Return the cost and CO2 of truck `number`, and tally its times, its goods' loading times and its lateness."""
    truck, trip, pickups = plan.trucks[number], tally.trips[number], plan.pickups[number]
    kind, calls = problem.truck_types[truck.kind], tally.calls
    count = list_calls(problem, plan, calls, tally.position, number)
    trip.start_h = max(truck.start_h, calls[0].ready_h)
    trip.end_h = time_trip(problem.calendars, kind, calls[:count], trip.start_h)[0]

    for factory in pickups[: truck.pickup_count]:
        tally.factories[factory].aboard_kg = 0.0
    for stop in range(truck.first_stop, truck.end_stop):
        cargo = problem.shipments[plan.stops[stop]]
        served_h = calls[truck.pickup_count + stop - truck.first_stop].served_h
        tally.late_h[cargo.order] = max(tally.late_h[cargo.order], served_h - cargo.due_h)
        for job in range(cargo.first_job, cargo.end_job):
            call = calls[tally.position[plan.factory[job]]]
            tally.loaded_h[job], _ = next_open(
                problem.calendars, call.calendar, max(call.arrival_h, plan.end_h[job, -1])
            )
            tally.cleared_h[job] = call.served_h
            tally.factories[plan.factory[job]].aboard_kg += problem.jobs[job].weight_kg
    here, km, kg_km, aboard_kg = pickups[0], 0.0, 0.0, 0.0
    for factory in pickups[: truck.pickup_count]:
        km, kg_km, here = km + problem.km[here, factory], kg_km + problem.km[here, factory] * aboard_kg, factory
        aboard_kg += tally.factories[factory].aboard_kg
    for shipment in plan.stops[truck.first_stop : truck.end_stop]:
        site = problem.shipments[shipment].site
        km, kg_km, here = km + problem.km[here, site], kg_km + problem.km[here, site] * aboard_kg, site
        aboard_kg -= problem.shipments[shipment].weight_kg
    if kind.returns:
        km += problem.km[here, pickups[0]]
    fleet = tally.kinds[truck.kind]
    fleet.vehicles, fleet.longest_km = fleet.vehicles + 1, max(fleet.longest_km, km)
    cost, co2_kg = haulage(kind, km, kg_km)
    fleet.haulage += cost
    return cost + (trip.end_h - trip.start_h) * kind.cost_per_h, co2_kg


@inline
def _evaluate_production(
    problem: ProblemArrays, floor: FloorArrays, plan: PlanArrays, tally: Tally
) -> tuple[float, float]:
    """Return the cost of making and storing all jobs and the CO2 of making them, and tally each factory's work.

    `peak_m3` gets the volume of all the goods that ever wait. That is an upper bound on the peak, so the sort in
    `_peak_stock` is needed only where it exceeds the warehouse.
    """
    for used in tally.factories:
        used.busy_h = used.finish_h = used.peak_m3 = 0.0
    cost = co2_kg = 0.0
    for job in range(len(problem.jobs)):
        factory, finish_h, volume_m3 = plan.factory[job], plan.end_h[job, -1], stored_m3(problem, plan, job)
        used, wait_h = tally.factories[factory], tally.loaded_h[job] - finish_h
        cost, co2_kg = cost + problem.making[job, factory].cost, co2_kg + problem.making[job, factory].co2_kg
        cost += volume_m3 * wait_h * problem.factories[factory].storage_cost_per_m3_h
        used.finish_h = max(used.finish_h, finish_h)
        if wait_h > SLACK:
            used.peak_m3 += volume_m3
        share = made_share(problem, job, plan.from_stock[job])
        for stage in range(floor.hours.shape[2]):
            used.busy_h += share * floor.hours[job, factory, stage]
    return cost, co2_kg


@inline
def _changeover_hours(problem: ProblemArrays, floor: FloorArrays, plan: PlanArrays, tally: Tally) -> float:
    """Return the hours of all changeovers, by going through each stage's operations in order of their starts."""
    jobs, hours = len(problem.jobs), 0.0
    tally.last_product[:] = NONE
    for stage in range(floor.hours.shape[2]):
        for job in range(jobs):
            tally.unsorted[job], tally.event_h[job] = job, plan.start_h[job, stage]
        bucket_sort(tally.unsorted[:jobs], tally.event_h, tally.events, tally.buckets)
        for job in tally.events[:jobs]:
            factory, product = plan.factory[job], problem.jobs[job].product
            if floor.hours[job, factory, stage] * made_share(problem, job, plan.from_stock[job]) > 0:
                machine = floor.stages[factory, stage].first_machine + plan.machine[job, stage]
                hours += changeover_h(floor, factory, stage, tally.last_product[machine], product)
                tally.last_product[machine] = product
    return hours


@inline
def _vehicles_needed(plan: PlanArrays, tally: Tally, trucks: int, kind: int, turnaround_h: float) -> int:
    """Return how many vehicles of a type a plan needs: the most that are away at once, summed over the factories."""
    total = 0
    for factory in range(len(tally.factories)):
        count = most = 0
        for number in range(trucks):
            if plan.trucks[number].kind == kind and plan.pickups[number, 0] == factory:
                tally.unsorted[count], count = number, count + 1
        for number in tally.unsorted[:count]:
            start_h, away = tally.trips[number].start_h, 0
            for other in tally.unsorted[:count]:
                trip = tally.trips[other]
                away += trip.start_h <= start_h and trip.end_h + turnaround_h > start_h + SLACK
            most = max(most, away, 1)
        total += most
    return total


@inline
def _peak_stock(problem: ProblemArrays, plan: PlanArrays, tally: Tally, factory: int) -> tuple[float, float]:
    """Return the greatest volume, in m³, that waits in a factory's warehouse at one time, and the hour of that peak.

    Event `2 * job` is a job's entering the warehouse, and `2 * job + 1` is its leaving. Every job's events are written,
    but `count` moves past only those that wait here, which avoids a branch that is hard to predict.
    """
    count = 0
    for job in range(len(problem.jobs)):
        tally.unsorted[count], tally.event_h[2 * job] = 2 * job, plan.end_h[job, -1]
        tally.unsorted[count + 1], tally.event_h[2 * job + 1] = 2 * job + 1, tally.loaded_h[job] - SLACK
        count += 2 * ((plan.factory[job] == factory) & (tally.loaded_h[job] > plan.end_h[job, -1] + SLACK))
    bucket_sort(tally.unsorted[:count], tally.event_h, tally.events, tally.buckets)
    stock_m3 = peak_m3 = peak_h = 0.0
    for event in tally.events[:count]:
        stock_m3 += stored_m3(problem, plan, event // 2) * (1 - 2 * (event % 2))
        if stock_m3 > peak_m3:
            peak_m3, peak_h = stock_m3, tally.event_h[event]
    return peak_m3, peak_h
