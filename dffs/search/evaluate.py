"""The compiled twin of `dffs.model.cost_plan`, which guides every search and is tested against it."""

from typing import NamedTuple

import numpy as np

from dffs.model import SLACK
from dffs.search.arrays import PlanArrays, ProblemArrays, record
from dffs.search.compiled import Floats, Ints, Records, bucket_sort, kernel, step

FACTORY_TALLY = record(real="busy_h finish_h peak_m3")
PICKUP = record(real="ready_h weight_kg arrival_h")


class Tally(NamedTuple):
    """An evaluation's working memory, one for each thread. Afterwards it describes the plan evaluated."""

    factories: Records  # FACTORY_TALLY
    loaded_h: Floats  # [job]
    late_h: Floats  # [order]
    trucks_used: Ints  # [truck type]
    pickups: Records  # PICKUP [factory], of the truck being driven
    buckets: Ints
    unsorted: Ints  # events
    events: Ints  # 2 × job for entering the warehouse, plus 1 for leaving it
    event_h: Floats  # [event]


def new_tally(problem: ProblemArrays) -> Tally:
    jobs = len(problem.jobs)
    return Tally(
        factories=np.zeros(len(problem.factories), FACTORY_TALLY),
        loaded_h=np.zeros(jobs),
        late_h=np.zeros(problem.shipments[-1]["order"] + 1),
        trucks_used=np.zeros(len(problem.truck_types), np.int32),
        pickups=np.zeros(len(problem.factories), PICKUP),
        buckets=np.zeros(4 * jobs + 2, np.int32),
        unsorted=np.zeros(2 * jobs, np.int32),
        events=np.zeros(2 * jobs, np.int32),
        event_h=np.zeros(2 * jobs),
    )


@kernel
def evaluate(problem: ProblemArrays, plan: PlanArrays, tally: Tally) -> tuple[float, float, float]:
    """Return a plan's cost, its CO2 in kg and its violation."""
    tally.late_h[:] = 0.0
    tally.trucks_used[:] = 0
    cost = co2_kg = violation = 0.0
    for truck in range(len(plan.trucks)):
        if plan.trucks[truck].pickup_count == 0:
            break
        trip_cost, trip_co2_kg = _drive(problem, plan, tally, truck)
        cost += trip_cost
        co2_kg += trip_co2_kg
        tally.trucks_used[plan.trucks[truck].kind] += 1
    for late_h in tally.late_h:
        cost += late_h * problem.late_cost_per_h
    cost += _make_and_store(problem, plan, tally)

    mean = mean_square = 0.0
    for number in range(len(problem.factories)):
        factory, used = problem.factories[number], tally.factories[number]
        if used.peak_m3 > factory.warehouse_m3:
            used.peak_m3 = _peak_stock(problem, plan, tally, number)
        violation += excess(used.finish_h, factory.available_h) + excess(used.peak_m3, factory.warehouse_m3)
        mean += used.busy_h / factory.machine_h / len(problem.factories)
    for number in range(len(problem.factories)):
        mean_square += (tally.factories[number].busy_h / problem.factories[number].machine_h - mean) ** 2
    violation += excess(np.sqrt(mean_square / len(problem.factories)), problem.max_load_std)
    for kind in range(len(problem.truck_types)):
        violation += excess(float(tally.trucks_used[kind]), float(problem.truck_types[kind].count))
    return cost, co2_kg, violation


@step
def excess(value: float, allowed: float) -> float:
    """Return the relative excess over a limit; over a limit of zero, the plain excess."""
    return (value - allowed) / (allowed if allowed > 0 else 1.0) if value > allowed + SLACK else 0.0


@step
def _drive(problem: ProblemArrays, plan: PlanArrays, tally: Tally, number: int) -> tuple[float, float]:
    """Return a trip's cost and CO2, and note its loading times and late orders."""
    truck = plan.trucks[number]
    kind = problem.truck_types[truck.kind]
    here = plan.pickups[number, 0]
    km = kg_km = aboard_kg = 0.0
    for pickup in tally.pickups:
        pickup.ready_h = pickup.weight_kg = 0.0
    for stop in range(truck.first_stop, truck.end_stop):
        shipment = problem.shipments[plan.stops[stop]]
        for job in range(shipment.first_job, shipment.end_job):
            pickup = tally.pickups[plan.factory[job]]
            pickup.ready_h = max(pickup.ready_h, plan.end_h[job, -1])
            pickup.weight_kg += problem.jobs[job].weight_kg
    clock_h = tally.pickups[here].ready_h
    for position in range(truck.pickup_count):
        factory = plan.pickups[number, position]
        pickup, leg_km = tally.pickups[factory], problem.km[here, factory]
        km, kg_km, here = km + leg_km, kg_km + leg_km * aboard_kg, factory
        pickup.arrival_h = clock_h + leg_km / kind.speed_kmh
        clock_h = max(pickup.arrival_h, pickup.ready_h)
        aboard_kg += pickup.weight_kg
    for stop in range(truck.first_stop, truck.end_stop):
        shipment = problem.shipments[plan.stops[stop]]
        for job in range(shipment.first_job, shipment.end_job):
            tally.loaded_h[job] = max(tally.pickups[plan.factory[job]].arrival_h, plan.end_h[job, -1])
        leg_km = problem.km[here, shipment.site]
        km, kg_km, here = km + leg_km, kg_km + leg_km * aboard_kg, shipment.site
        clock_h += leg_km / kind.speed_kmh
        aboard_kg -= shipment.weight_kg
        tally.late_h[shipment.order] = max(tally.late_h[shipment.order], clock_h - shipment.due_h)
    if problem.return_trip:
        km += problem.km[here, plan.pickups[number, 0]]
    cost = kind.fixed_cost + km * kind.cost_per_km + kg_km * kind.cost_per_kg_km
    return cost, km * kind.co2_per_km + kg_km * kind.co2_per_kg_km


@step
def _make_and_store(problem: ProblemArrays, plan: PlanArrays, tally: Tally) -> float:
    """Return the production and storage cost. `peak_m3` gets all that ever waits: a bound that spares a sort."""
    for used in tally.factories:
        used.busy_h = used.finish_h = used.peak_m3 = 0.0
    cost = 0.0
    for job in range(len(problem.jobs)):
        factory, finish_h, volume_m3 = plan.factory[job], plan.end_h[job, -1], problem.jobs[job].volume_m3
        used, wait_h = tally.factories[factory], tally.loaded_h[job] - finish_h
        cost += problem.production_cost[job, factory]
        cost += volume_m3 * wait_h * problem.factories[factory].storage_cost_per_m3_h
        used.finish_h = max(used.finish_h, finish_h)
        if wait_h > SLACK:
            used.peak_m3 += volume_m3
        for stage in range(problem.hours.shape[2]):
            used.busy_h += problem.hours[job, factory, stage]
    return cost


@step
def _peak_stock(problem: ProblemArrays, plan: PlanArrays, tally: Tally, factory: int) -> float:
    count = 0
    for job in range(len(problem.jobs)):
        tally.unsorted[count], tally.event_h[2 * job] = 2 * job, plan.end_h[job, -1]
        tally.unsorted[count + 1], tally.event_h[2 * job + 1] = 2 * job + 1, tally.loaded_h[job] - SLACK
        count += 2 * ((plan.factory[job] == factory) & (tally.loaded_h[job] > plan.end_h[job, -1] + SLACK))
    bucket_sort(tally.unsorted[:count], tally.event_h, tally.events, tally.buckets)
    stock_m3 = peak_m3 = 0.0
    for event in tally.events[:count]:
        stock_m3 += problem.jobs[event // 2].volume_m3 * (1 - 2 * (event % 2))
        peak_m3 = max(peak_m3, stock_m3)
    return peak_m3
