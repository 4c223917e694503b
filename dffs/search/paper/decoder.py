"""The paper's three-layer random-key encoding, and the decoder that turns a position into a plan.

A position is three vectors of real numbers, joined in this order:

- FL has a gene for each job, in (0, factories]. Rounded up, it is the job's factory.
- OL has a key for each job, in (0, jobs]. Each factory takes its jobs by rising key, and list scheduling gives each
  operation the machine that can start it soonest.
- OV has a key for each shipment, in (0, shipments]. Shipments are loaded by rising key, a new truck starting whenever
  the next does not fit (next fit), and are delivered in the same order.

A shipment is an order, or one truckload of an order that fits no truck. Every position gives a plan that obeys the
model's rules, though it may break the limits.
"""

from typing import NamedTuple

import numpy as np

from dffs.search.compiled_model.arrays import PlanArrays, ProblemArrays
from dffs.search.compiled_model.departures import schedule_departures
from dffs.search.compiled_model.evaluation import Tally
from dffs.search.compiled_model.machines import FloorArrays, changeover_h, time_operation
from dffs.search.compiled_model.trips import haulage
from dffs.search.jit.datatypes import NONE, Floats, Ints, Records
from dffs.search.jit.decorators import inline, kernel, step
from dffs.search.jit.sorting import sort_by

BUCKETS_PER_KEY = 4
"""The bucket sort has this many buckets for each key, so that few keys share one."""


class Decoder(NamedTuple):
    """The decoder's look-up tables and working memory. Each thread needs its own."""

    able: Ints  # [job, choice]; the factories that may make the job come first
    able_count: Ints  # [job]
    sequence: Ints  # jobs by rising OL key
    buckets: Ints  # the bucket sort's counters
    queue: Ints  # one factory's part of the sequence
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
        _sort_keys(position[jobs : 2 * jobs], decoder.sequence, decoder.buckets)
        _schedule(problem, floor, decoder, plan)
        _sort_keys(position[2 * jobs :], plan.stops, decoder.buckets)
        _load_trucks(problem, decoder, plan)
        scores[row, 0], scores[row, 1], scores[row, 2] = schedule_departures(problem, floor, plan, tally)


@step
def _assign_factories(genes: Floats, decoder: Decoder, plan: PlanArrays) -> None:
    """Round each FL gene up to its factory. The factories that may make a job share the gene's range equally."""
    factories = decoder.able.shape[1]
    for job in range(len(genes)):
        count = decoder.able_count[job]
        choice = int(np.ceil(genes[job] * (count / factories)))
        plan.factory[job] = decoder.able[job, min(max(choice, 1), count) - 1]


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
                _assign_machine(floor, decoder, plan, job, problem.jobs[job].product, factory, stage)


@inline
def _assign_machine(
    floor: FloorArrays, decoder: Decoder, plan: PlanArrays, job: int, product: int, factory: int, stage: int
) -> None:
    """Schedule one operation on the machine that can start it soonest. Of several, the lowest-numbered is taken."""
    shop, work_h = floor.stages[factory, stage], floor.hours[job, factory, stage]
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
        truck, first = plan.trucks[number], problem.shipments[plan.stops[stop]]
        within_fleet = _any_holds(problem, decoder, first.weight_kg, first.volume_m3, True)
        truck.first_stop, weight_kg, volume_m3 = stop, 0.0, 0.0
        while stop < len(plan.stops):
            shipment = problem.shipments[plan.stops[stop]]
            more_kg, more_m3 = weight_kg + shipment.weight_kg, volume_m3 + shipment.volume_m3
            if stop > truck.first_stop and not _any_holds(problem, decoder, more_kg, more_m3, within_fleet):
                break
            weight_kg, volume_m3 = more_kg, more_m3
            if decoder.last_truck[shipment.site] == number:
                _join_earlier_stop(problem, plan, stop)
            decoder.last_truck[shipment.site] = number
            stop += 1
        truck.end_stop = stop
        _order_pickups(problem, decoder, plan, number)
        truck.kind = _cheapest_type(problem, decoder, plan, number, weight_kg, volume_m3, within_fleet)
        decoder.trucks_left[truck.kind] -= not problem.truck_types[truck.kind].multi_trip
        number += 1
    if number < len(plan.trucks):
        plan.trucks[number].pickup_count = 0


@step
def _holds(kind: Records, left: int, weight_kg: float, volume_m3: float, within_fleet: bool) -> bool:
    """Tell whether a truck type holds a load and, if the fleet must be kept to, still has a truck left."""
    return weight_kg <= kind.max_kg and volume_m3 <= kind.max_m3 and (left > 0 or not within_fleet)


@step
def _any_holds(
    problem: ProblemArrays, decoder: Decoder, weight_kg: float, volume_m3: float, within_fleet: bool
) -> bool:
    for kind in range(len(problem.truck_types)):
        if _holds(problem.truck_types[kind], decoder.trucks_left[kind], weight_kg, volume_m3, within_fleet):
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


@step
def _cheapest_type(
    problem: ProblemArrays,
    decoder: Decoder,
    plan: PlanArrays,
    number: int,
    weight_kg: float,
    volume_m3: float,
    within_fleet: bool,
) -> int:
    """Return the cheapest truck type that holds a trip's cargo, preferring those whose range covers the trip.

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
    kg_km = km * weight_kg / 2
    if problem.return_trip:
        km += problem.km[here, plan.pickups[number, 0]]
    best, least = 0, (np.inf, np.inf)
    for choice in range(len(problem.truck_types)):
        kind = problem.truck_types[choice]
        cost = max(km - kind.max_km, 0.0), haulage(kind, km, kg_km)[0]
        if cost < least and _holds(kind, decoder.trucks_left[choice], weight_kg, volume_m3, within_fleet):
            best, least = choice, cost
    return best
