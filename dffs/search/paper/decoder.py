"""The paper's three-layer random-key encoding, and the decoder that turns a position into a plan.

A position is three vectors of real numbers, joined in this order:

- FL has a gene for each job, in (0, factories]. Rounded up, it is the job's factory.
- OL has a key for each job, in (0, jobs]. Each factory takes its jobs by rising key, and list scheduling gives each
  operation the machine that can start it soonest. The first jobs of each product get the factory's stock.
- OV has a key for each shipment, in (0, shipments]. Shipments are loaded by rising key, a new truck starting whenever
  the next does not fit (next fit), and are delivered in the same order.

A shipment is an order, or one truckload of an order that fits no truck. Every position gives a plan that obeys the
model's rules, though it may break the limits. Where the genes would break a rule on stock or on the fleet, a shipment
takes the factories of its fallback trip instead.
"""

from typing import NamedTuple

import numpy as np

from dffs.search.compiled_model.arrays import PlanArrays, ProblemArrays
from dffs.search.compiled_model.departures import schedule_departures
from dffs.search.compiled_model.evaluation import Tally
from dffs.search.compiled_model.machines import FloorArrays, changeover_h, time_operation
from dffs.search.compiled_model.stock import is_stock_only, made_share
from dffs.search.compiled_model.trips import haulage
from dffs.search.jit.datatypes import NONE, Floats, Ints
from dffs.search.jit.decorators import inline, kernel, step
from dffs.search.jit.sorting import sort_by

BUCKETS_PER_KEY = 4
"""The bucket sort has this many buckets for each key, so that few keys share one."""


class Decoder(NamedTuple):
    """The decoder's look-up tables and working memory. Each thread needs its own."""

    able: Ints  # [job, choice]; the factories that may serve the job come first
    able_count: Ints  # [job]
    sequence: Ints  # jobs by rising OL key
    buckets: Ints  # the bucket sort's counters
    queue: Ints  # one factory's part of the sequence
    stock_left: Ints  # [factory, product]
    free_h: Floats  # [machine]
    last_product: Ints  # [machine]
    trucks_left: Ints  # [truck type]
    last_truck: Ints  # [site]; the latest truck that stops there
    batch_end_h: Floats  # [factory]; when the truck being loaded has all its jobs there


def upper_bounds(problem: ProblemArrays) -> Floats:
    """Return each gene's largest value. The smallest is zero."""
    jobs, shipments = len(problem.jobs), len(problem.shipments)
    return np.repeat([float(len(problem.factories)), jobs, shipments], [jobs, jobs, shipments])


def new_decoder(problem: ProblemArrays, floor: FloorArrays) -> Decoder:
    jobs, barred = len(problem.jobs), np.isinf(problem.making["cost"])
    return Decoder(
        able=barred.argsort(axis=1, kind="stable").astype(np.int64),
        able_count=(~barred).sum(axis=1, dtype=np.int64),
        sequence=np.zeros(jobs, np.int64),
        buckets=np.zeros(BUCKETS_PER_KEY * jobs + 2, np.int64),
        queue=np.zeros(jobs, np.int64),
        stock_left=np.zeros(problem.stock.shape, np.int64),
        free_h=np.zeros(len(floor.machines)),
        last_product=np.zeros(len(floor.machines), np.int64),
        trucks_left=np.zeros(len(problem.truck_types), np.int64),
        last_truck=np.zeros(len(problem.km), np.int64),
        batch_end_h=np.zeros(len(problem.factories)),
    )


@kernel
def score_positions(
    problem: ProblemArrays,
    floor: FloorArrays,
    positions: Floats,
    scores: Floats,
    decoder: Decoder,
    plan: PlanArrays,
    tally: Tally,
) -> None:
    """Write each position's cost, CO2 and violation into `scores`. `plan` is left holding the last one's plan."""
    jobs = len(problem.jobs)
    for row in range(len(positions)):
        position = positions[row]
        _assign_factories(position[:jobs], decoder, plan)
        if problem.has_stock or problem.has_fleet_rules:
            _mend_factories(problem, decoder, plan)
        _sort_keys(position[jobs : 2 * jobs], decoder.sequence, decoder.buckets)
        if problem.has_stock:
            _allot_stock(problem, decoder, plan)
        _schedule(problem, floor, decoder, plan)
        _sort_keys(position[2 * jobs :], plan.stops, decoder.buckets)
        if problem.has_fleet_rules:
            _gather_parties(problem, decoder, plan)
        _load_trucks(problem, decoder, plan)
        scores[row, 0], scores[row, 1], scores[row, 2] = schedule_departures(problem, floor, plan, tally)


@step
def _assign_factories(genes: Floats, decoder: Decoder, plan: PlanArrays) -> None:
    """Round each FL gene up to its factory. The factories that may serve a job share the gene's range equally."""
    factories = decoder.able.shape[1]
    for job in range(len(genes)):
        count = decoder.able_count[job]
        choice = int(np.ceil(genes[job] * (count / factories)))
        plan.factory[job] = decoder.able[job, min(max(choice, 1), count) - 1]


@step
def _refill_stock(problem: ProblemArrays, decoder: Decoder) -> None:
    for job in problem.jobs:
        for factory in range(len(problem.factories)):
            decoder.stock_left[factory, job.product] = problem.stock[factory, job.product].units


@step
def _reserve_stock(problem: ProblemArrays, decoder: Decoder, job: int, factory: int, sign: int) -> bool:
    """Set a job's units aside if a factory has them only in stock, or with a sign of −1 release them.

    Tell whether the stock is then overdrawn.
    """
    product = problem.jobs[job].product
    decoder.stock_left[factory, product] -= sign * problem.jobs[job].units * is_stock_only(problem, job, factory)
    return decoder.stock_left[factory, product] < 0


@step
def _mend_factories(problem: ProblemArrays, decoder: Decoder, plan: PlanArrays) -> None:
    """Give a shipment its fallback factories if its genes ask for stock that is gone, or leave it without a truck.

    The stock of each fallback is set aside until its shipment's turn, so that it is always there to fall back on.
    """
    _refill_stock(problem, decoder)
    for job in range(len(problem.jobs)):
        _reserve_stock(problem, decoder, job, problem.fallback_factory[job], 1)
    for number in range(len(problem.shipments)):
        cargo, usable = problem.shipments[number], problem.parties[number].size == 1
        for job in range(cargo.first_job, cargo.end_job):
            _reserve_stock(problem, decoder, job, problem.fallback_factory[job], -1)
            if _reserve_stock(problem, decoder, job, plan.factory[job], 1):
                _fall_back(problem, decoder, plan, job)
        plan.stops[0] = number
        if not (usable and _any_carries(problem, decoder, plan, (0, 1), (cargo.weight_kg, cargo.volume_m3), False)):
            for job in range(cargo.first_job, cargo.end_job):
                _fall_back(problem, decoder, plan, job)


@step
def _fall_back(problem: ProblemArrays, decoder: Decoder, plan: PlanArrays, job: int) -> None:
    _reserve_stock(problem, decoder, job, plan.factory[job], -1)
    plan.factory[job] = problem.fallback_factory[job]
    _reserve_stock(problem, decoder, job, plan.factory[job], 1)


@step
def _allot_stock(problem: ProblemArrays, decoder: Decoder, plan: PlanArrays) -> None:
    """Give each factory's stock to its jobs in the order of their OL keys."""
    _refill_stock(problem, decoder)
    for job in decoder.sequence:
        factory, product = plan.factory[job], problem.jobs[job].product
        plan.from_stock[job] = min(problem.jobs[job].units, decoder.stock_left[factory, product])
        decoder.stock_left[factory, product] -= plan.from_stock[job]


@step
def _gather_parties(problem: ProblemArrays, decoder: Decoder, plan: PlanArrays) -> None:
    """Put the shipments that share a fallback trip behind the first of them, so that they board one truck."""
    count = 0
    for first in plan.stops:
        shipment = first if problem.parties[first].size else NONE
        while shipment != NONE:
            decoder.queue[count], count, shipment = shipment, count + 1, problem.parties[shipment].next
    for stop in range(count):
        plan.stops[stop] = decoder.queue[stop]


@step
def _sort_keys(keys: Floats, items: Ints, buckets: Ints) -> None:
    """Fill `items` with the keys' indices by rising key, and equal keys by index.

    Keys are spread over [0, their count], so a bucket sort and a final insertion sort take linear time.
    """
    used = BUCKETS_PER_KEY * len(keys) + 2
    buckets[:used] = 0
    for key in keys:
        buckets[int(BUCKETS_PER_KEY * key) + 1] += 1
    total = 0
    for bucket in range(used):
        total += buckets[bucket]
        buckets[bucket] = total
    for item in range(len(keys)):
        bucket = int(BUCKETS_PER_KEY * keys[item])
        items[buckets[bucket]] = item
        buckets[bucket] += 1
    for place in range(1, len(keys)):
        item, hole = items[place], place
        while hole > 0 and keys[items[hole - 1]] > keys[item]:
            items[hole] = items[hole - 1]
            hole -= 1
        items[hole] = item


@inline
def _schedule(problem: ProblemArrays, floor: FloorArrays, decoder: Decoder, plan: PlanArrays) -> None:
    """Pass each factory's jobs through its stages, in the same sequence at every stage."""
    decoder.free_h[:], decoder.last_product[:] = 0.0, NONE
    factories, stages = floor.stages.shape
    for factory in range(factories):
        count = 0
        for job in decoder.sequence:
            decoder.queue[count] = job
            count += plan.factory[job] == factory
        for stage in range(stages):
            for job in decoder.queue[:count]:
                _assign_machine(problem, floor, decoder, plan, job, factory, stage)


@inline
def _assign_machine(
    problem: ProblemArrays, floor: FloorArrays, decoder: Decoder, plan: PlanArrays, job: int, factory: int, stage: int
) -> None:
    """Schedule one operation on the machine that can start it soonest. Of several, the lowest-numbered is taken."""
    shop, product = floor.stages[factory, stage], problem.jobs[job].product
    work_h = floor.hours[job, factory, stage] * made_share(problem, job, plan.from_stock[job])
    chosen, ready_h = shop.first_machine, plan.end_h[job, stage - 1] if stage else 0.0
    start_h = end_h = ready_h
    if work_h > 0:
        start_h = np.inf
        for number in range(shop.first_machine, shop.first_machine + shop.machines):
            machine, setup_h = floor.machines[number], 0.0
            if shop.changes_over:
                setup_h = changeover_h(floor, factory, stage, decoder.last_product[number], product)
            span = time_operation(
                floor.calendars, machine.calendar, decoder.free_h[number], setup_h, ready_h, work_h * machine.pace
            )
            sooner = (span[0] < start_h) & floor.makes[number, product]
            chosen, start_h, end_h = (
                number if sooner else chosen,
                span[0] if sooner else start_h,
                span[1] if sooner else end_h,
            )
        decoder.free_h[chosen], decoder.last_product[chosen] = end_h, product
    plan.machine[job, stage], plan.start_h[job, stage], plan.end_h[job, stage] = (
        chosen - shop.first_machine,
        start_h,
        end_h,
    )


@step
def _load_trucks(problem: ProblemArrays, decoder: Decoder, plan: PlanArrays) -> None:
    """Split the sorted shipments into trips. A new trip starts when no remaining truck would also hold the next.

    If the fleet has run out, more trucks are used than there are, which the evaluation counts as violation.
    """
    for kind in range(len(problem.truck_types)):
        decoder.trucks_left[kind] = problem.truck_types[kind].count
    decoder.last_truck[:] = -1
    number = stop = 0
    while stop < len(plan.stops):
        truck, bulk, within_fleet = plan.trucks[number], (0.0, 0.0), True
        truck.first_stop = stop
        while stop < len(plan.stops):
            end, (weight_kg, volume_m3) = stop + problem.parties[plan.stops[stop]].size, bulk
            for shipment in plan.stops[stop:end]:
                weight_kg += problem.shipments[shipment].weight_kg
                volume_m3 += problem.shipments[shipment].volume_m3
            if not _any_carries(problem, decoder, plan, (truck.first_stop, end), (weight_kg, volume_m3), within_fleet):
                if stop > truck.first_stop:
                    break
                within_fleet = False
            for boarding in range(stop, end):
                site = problem.shipments[plan.stops[boarding]].site
                if decoder.last_truck[site] == number:
                    _join_earlier_stop(problem, plan, boarding)
                decoder.last_truck[site] = number
            stop, bulk = end, (weight_kg, volume_m3)
        truck.end_stop = stop
        _order_pickups(problem, decoder, plan, number)
        truck.kind = _cheapest_type(problem, decoder, plan, number, bulk, within_fleet)
        _start_at_home(plan.pickups[number], problem.truck_types[truck.kind].home)
        decoder.trucks_left[truck.kind] -= not problem.truck_types[truck.kind].multi_trip
        number += 1
    if number < len(plan.trucks):
        plan.trucks[number].pickup_count = 0


@inline
def _carries(
    problem: ProblemArrays,
    decoder: Decoder,
    plan: PlanArrays,
    kind: int,
    stops: tuple[int, int],
    bulk: tuple[float, float],
    within_fleet: bool,
) -> bool:
    """Tell whether a truck type may take a range of stops, and holds their weight and volume.

    If the fleet must be kept to, it must also have a truck left.
    """
    holds = bulk[0] <= problem.truck_types[kind].max_kg and bulk[1] <= problem.truck_types[kind].max_m3
    if not holds or (within_fleet and decoder.trucks_left[kind] <= 0):
        return False
    return not problem.has_fleet_rules or _may_deliver(problem, plan, kind, plan.stops[stops[0] : stops[1]])


@step
def _may_deliver(problem: ProblemArrays, plan: PlanArrays, kind: int, shipments: Ints) -> bool:
    """Tell whether all the shipments admit a type, and whether it would load at its own factory if it has one."""
    home = problem.truck_types[kind].home
    may_start = home == NONE
    for shipment in shipments:
        cargo = problem.shipments[shipment]
        if not problem.admits[cargo.order, kind]:
            return False
        for job in range(cargo.first_job, cargo.end_job):
            may_start |= plan.factory[job] == home
    return may_start


@step
def _any_carries(
    problem: ProblemArrays,
    decoder: Decoder,
    plan: PlanArrays,
    stops: tuple[int, int],
    bulk: tuple[float, float],
    within_fleet: bool,
) -> bool:
    for kind in range(len(problem.truck_types)):
        if _carries(problem, decoder, plan, kind, stops, bulk, within_fleet):
            return True
    return False


@step
def _join_earlier_stop(problem: ProblemArrays, plan: PlanArrays, stop: int) -> None:
    """Move a customer's further order up behind the one already aboard, as a truck visits each customer once."""
    shipment = plan.stops[stop]
    while problem.shipments[plan.stops[stop - 1]].site != problem.shipments[shipment].site:
        plan.stops[stop] = plan.stops[stop - 1]
        stop -= 1
    plan.stops[stop] = shipment


@step
def _order_pickups(problem: ProblemArrays, decoder: Decoder, plan: PlanArrays, number: int) -> None:
    """Send a truck to its factories in the order in which its batches finish."""
    truck, batch_end_h = plan.trucks[number], decoder.batch_end_h
    batch_end_h[:] = -1.0
    for stop in range(truck.first_stop, truck.end_stop):
        shipment = problem.shipments[plan.stops[stop]]
        for job in range(shipment.first_job, shipment.end_job):
            batch_end_h[plan.factory[job]] = max(batch_end_h[plan.factory[job]], plan.end_h[job, -1])
    count = 0
    for factory in range(len(batch_end_h)):
        plan.pickups[number, count] = factory
        count += batch_end_h[factory] >= 0
    truck.pickup_count = count
    sort_by(plan.pickups[number][:count], batch_end_h)


@inline
def _start_at_home(pickups: Ints, home: int) -> None:
    """Move a truck's own factory, if it has one, to the front of its pickups."""
    position, moved = 0, home
    while home != NONE and (position == 0 or moved != home):
        pickups[position], moved = moved, pickups[position]
        position += 1


@step
def _cheapest_type(
    problem: ProblemArrays,
    decoder: Decoder,
    plan: PlanArrays,
    number: int,
    bulk: tuple[float, float],
    within_fleet: bool,
) -> int:
    """Return the cheapest truck type that may carry a trip's cargo, preferring those whose range covers the trip.

    The cost is estimated with half of the cargo aboard on average.
    """
    if len(problem.truck_types) == 1:
        return 0
    truck, here, km = plan.trucks[number], plan.pickups[number, 0], 0.0
    for position in range(1, truck.pickup_count):
        km, here = km + problem.km[here, plan.pickups[number, position]], plan.pickups[number, position]
    for stop in range(truck.first_stop, truck.end_stop):
        site = problem.shipments[plan.stops[stop]].site
        km, here = km + problem.km[here, site], site
    kg_km, back_km = km * bulk[0] / 2, problem.km[here, plan.pickups[number, 0]]
    stops = truck.first_stop, truck.end_stop
    best, least = 0, (np.inf, np.inf)
    for choice in range(len(problem.truck_types)):
        kind = problem.truck_types[choice]
        trip_km = km + back_km * kind.returns
        cost = max(trip_km - kind.max_km, 0.0), haulage(kind, trip_km, kg_km)[0]
        if cost < least and _carries(problem, decoder, plan, choice, stops, bulk, within_fleet):
            best, least = choice, cost
    return best
