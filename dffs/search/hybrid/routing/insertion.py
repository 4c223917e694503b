"""What inserting one shipment would add to the objective, found from a trip's stored figures without timing it again.

The value of an insertion into a trip is the sum of three parts: a larger truck type if one is needed (`fitting_kind`),
each job's factory (`best_factory`), and the detour to the customer (`best_position`). `best_new_truck` values the
alternative, a trip of its own.

These values only choose among insertions. A move is accepted by its exact evaluation, so an error here can waste a
move but cannot misprice routes. Production and distance are valued exactly as long as no pickup is added. A new pickup
is charged to each job that uses it, and its effect on the way back is left out. Times are estimated from the
time-window slack, in constant time for each position.
"""

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.calendars import last_open, next_open
from dffs.search.compiled_model.delays import slowest_driving_h
from dffs.search.compiled_model.trips import credit_pause, drive, driving_h
from dffs.search.hybrid.routing.data import RoutingData, fits, jobs_of
from dffs.search.hybrid.routing.evaluation import job_ready_and_load
from dffs.search.hybrid.routing.prices import Prices, range_penalty, trip_km, trip_value
from dffs.search.hybrid.routing.routes import Move, Routes, stock_on_offer, times_at
from dffs.search.hybrid.routing.rules import admits, cheapest_kind
from dffs.search.hybrid.routing.tuning import SHARED_WORK_SHARE
from dffs.search.jit.datatypes import NONE, Records
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import Random, uniform


@inline
def fitting_kind(
    problem: ProblemArrays, prices: Prices, routes: Routes, truck: int, cargo: Records
) -> tuple[int, float]:
    """Return a type that may take a truck's load and this cargo too, and the value of changing to it.

    The truck keeps its own type if that will do. If none will, the answer is NONE and infinity.
    """
    trip = routes.trips[truck]
    weight_kg, volume_m3 = trip.weight_kg + cargo.weight_kg, trip.volume_m3 + cargo.volume_m3
    if fits(problem.truck_types[trip.kind], weight_kg, volume_m3) and admits(problem, cargo.order, trip.kind):
        return trip.kind, 0.0
    base = routes.pickups[truck, 0].factory
    chosen, best = cheapest_kind(problem, prices, routes, truck, base, cargo.order, (weight_kg, volume_m3))
    return chosen, best if chosen == NONE else best - trip_value(problem, prices, routes, truck, trip.kind)


@inline
def best_factory(
    problem: ProblemArrays, routes: Routes, move: Move, truck: int, job: int, rate: Records, has_home: bool
) -> tuple[float, int]:
    """Return the least value of making a job and carrying it to a truck's last pickup, and the factory that gives it.

    A factory that the truck does not call at yet would become its first pickup, or its second if it `has_home`.
    """
    if has_home:
        return _best_factory_from_home(problem, routes, move, truck, job, rate)
    pickups, carrying_per_km = routes.pickups[truck], rate.per_kg_km * problem.jobs[job].weight_kg
    best, chosen = np.inf, NONE
    for factory in range(len(pickups)):
        value = move.job_price[job, factory]
        if pickups[factory].carry_km != NONE:
            value += carrying_per_km * pickups[factory].carry_km
        else:
            km = problem.km[factory, pickups[0].factory]
            value += (rate.per_km + carrying_per_km) * km + carrying_per_km * routes.trips[truck].pickup_km
        if value < best:
            best, chosen = value, factory
    return best, chosen


@step
def _best_factory_from_home(
    problem: ProblemArrays, routes: Routes, move: Move, truck: int, job: int, rate: Records
) -> tuple[float, int]:
    """Do what `best_factory` does for a truck that must keep its first pickup. Its whole load makes any detour."""
    trip, pickups, item, km = routes.trips[truck], routes.pickups[truck], problem.jobs[job], problem.km
    home, customer = pickups[0].factory, routes.stops[trip.first if trip.size else item.shipment].site
    there = pickups[1].factory if trip.pickup_count > 1 else customer
    best, chosen = np.inf, NONE
    for factory in range(len(pickups)):
        detour_km, carry_km = 0.0, pickups[factory].carry_km
        if carry_km == NONE:
            detour_km = km[home, factory] + km[factory, there] - km[home, there]
            carry_km = trip.pickup_km + detour_km - km[home, factory]
        added_kg_km = trip.weight_kg * detour_km + item.weight_kg * carry_km
        value = move.job_price[job, factory] + rate.per_km * detour_km + rate.per_kg_km * added_kg_km
        if value < best:
            best, chosen = value, factory
    return best, chosen


@inline
def best_position(
    problem: ProblemArrays,
    data: RoutingData,
    prices: Prices,
    routes: Routes,
    truck: int,
    shipment: int,
    kind: int,
    cutoff: float,
    random: Random,
) -> tuple[float, int]:
    """Return the least value of a detour to a shipment's customer, and the stop that it follows (NONE to go first).

    If no position is under the cutoff, the value returned is no less than that. Once one is, each better one is
    overlooked at the blink rate. A truck calls at a customer only once, so a shipment for one of its customers has
    only one position, just before the others for that customer, and no stop goes between two at the same site.
    """
    trip, rate, cargo = routes.trips[truck], prices.rates[kind], problem.shipments[shipment]
    km, length_km, returns = problem.km, trip_km(problem, routes, truck, kind), problem.truck_types[kind].returns
    spare_km = problem.truck_types[kind].max_km - length_km
    here, km_so_far, previous, following = routes.pickups[truck, trip.pickup_count - 1].factory, 0.0, NONE, trip.first
    best, chosen = cutoff, NONE
    while True:
        # One row of a large matrix stays in the processor's cache, and a column does not.
        to_km = km[cargo.site, here] if data.symmetric else km[here, cargo.site]
        if following != NONE:
            there, aboard_kg = routes.stops[following].site, routes.stops[following].aboard_kg
            detour_km = to_km + km[cargo.site, there] - (routes.stops[following].km - km_so_far)
        else:
            there, aboard_kg = routes.pickups[truck, 0].factory, 0.0
            detour_km = to_km + (km[cargo.site, there] - km[here, there] if returns else 0.0)
        added_kg_km = detour_km * aboard_kg + (km_so_far + to_km) * cargo.weight_kg
        value, same_customer = rate.per_km * detour_km + rate.per_kg_km * added_kg_km, there == cargo.site
        if same_customer or (value < best and here != there):
            if detour_km > spare_km:
                value += range_penalty(problem, prices, kind, length_km + detour_km)
            if data.has_time_costs:
                time_cost = added_time_cost(problem, data, prices, routes, truck, cargo, previous)
                value += prices.weights[0].cost * time_cost
            if same_customer:
                return value, previous
            if value < best and (best == cutoff or uniform(random) > data.blink_rate):
                best, chosen = value, previous
        if following == NONE:
            return best, chosen
        here, km_so_far = there, routes.stops[following].km
        previous, following = following, routes.stops[following].next


@inline
def best_new_truck(
    problem: ProblemArrays, data: RoutingData, prices: Prices, routes: Routes, move: Move, shipment: int
) -> tuple[float, int, int]:
    """Return the least value of a trip for this shipment alone, with its truck type and its last pickup.

    For a type with a home, the pickup returned is that home, and any others would follow it.
    """
    cargo = problem.shipments[shipment]
    best, best_kind, best_last = np.inf, NONE, NONE
    for kind, rate in enumerate(prices.rates):
        truck_type = problem.truck_types[kind]
        if not (fits(truck_type, cargo.weight_kg, cargo.volume_m3) and admits(problem, cargo.order, kind)):
            continue
        fixed = rate.fixed + (rate.penalty if routes.trips_by_kind[kind] >= rate.max_trips else 0.0)
        home = truck_type.home
        for last in range(max(home, 0), len(problem.factories) if home == NONE else home + 1):
            km = problem.km[last, cargo.site] + (problem.km[cargo.site, last] if truck_type.returns else 0.0)
            value = fixed + rate.per_km * km + rate.per_kg_km * cargo.weight_kg * problem.km[last, cargo.site]
            value += range_penalty(problem, prices, kind, km)
            if home == NONE:
                for job in jobs_of(problem, shipment):
                    cheapest = np.inf
                    for factory in range(len(problem.factories)):
                        cheapest = min(cheapest, move.job_price[job, factory] + rate.per_km * problem.km[factory, last])
                    value += cheapest
            else:
                value += best_job_at_home(problem, move, shipment, home, rate.per_km)[0]
            if value < best and data.has_time_costs:
                time_cost = _direct_time_cost(problem, data, prices, routes, cargo, truck_type, last)
                value += prices.weights[0].cost * time_cost
            if value < best:
                best, best_kind, best_last = value, kind, last
    return best, best_kind, best_last


@step
def best_job_at_home(problem: ProblemArrays, move: Move, shipment: int, home: int, per_km: float) -> tuple[float, int]:
    """Return the least value of a shipment's jobs on a new trip from `home`, and the job that it must then load there.

    That is the job that loses least by it. The value is infinite if none can be loaded there.
    """
    km, site = problem.km, problem.shipments[shipment].site
    total, least_regret, chosen = 0.0, np.inf, NONE
    for job in jobs_of(problem, shipment):
        cheapest = np.inf
        for factory in range(len(problem.factories)):
            detour_km = km[home, factory] + km[factory, site] - km[home, site]
            cheapest = min(cheapest, move.job_price[job, factory] + per_km * detour_km)
        total += cheapest
        if move.job_price[job, home] - cheapest < least_regret:
            least_regret, chosen = move.job_price[job, home] - cheapest, job
    return total + least_regret, chosen


@inline
def _ready_and_work_h(
    problem: ProblemArrays, data: RoutingData, routes: Routes, cargo: Records, factory: int
) -> tuple[float, float]:
    """Return the hour at which a shipment could be ready in a factory, and the machine hours that it takes there."""
    ready_h, load_rate = problem.now_h, 0.0
    for job in range(cargo.first_job, cargo.end_job):
        finish_h, rate = job_ready_and_load(problem, data, job, factory, stock_on_offer(problem, routes, job, factory))
        ready_h, load_rate = max(ready_h, finish_h), load_rate + rate
    return ready_h, load_rate * problem.factories[factory].machine_h


@inline
def _cost_per_h_sooner(problem: ProblemArrays, prices: Prices, work_h: float) -> float:
    """Return the cost of needing so much work an hour sooner: that of expediting it, or of being late if it is less."""
    return min(prices.weights[0].expediting_rate * work_h, problem.late_cost_per_h)


@inline
def _unavoidable_expediting(problem: ProblemArrays, prices: Prices, cargo: Records, work_h: float) -> float:
    """Return what a shipment must pay on any truck. The estimates leave it out, so that cutoffs prune more."""
    return _cost_per_h_sooner(problem, prices, work_h) * max(prices.weights[0].horizon_h - cargo.due_h, 0.0)


@inline
def _direct_time_cost(
    problem: ProblemArrays,
    data: RoutingData,
    prices: Prices,
    routes: Routes,
    cargo: Records,
    kind: Records,
    factory: int,
) -> float:
    """Estimate the lateness, expediting and stop time of a trip that takes one shipment straight from a factory."""
    ready_h, work_h = _ready_and_work_h(problem, data, routes, cargo, factory)
    drive_h = slowest_driving_h(problem, driving_h(problem, kind, factory, cargo.site))
    way_h = problem.factories[factory].load_h + drive(kind, drive_h, 0.0, 0.0)[0]
    served_h = next_open(problem.calendars, cargo.gate, max(ready_h + way_h, cargo.earliest_h))[0]
    start_h = last_open(problem.calendars, cargo.gate, max(cargo.due_h, served_h)) - way_h
    cost = problem.late_cost_per_h * max(served_h - cargo.due_h, 0.0)
    cost += _cost_per_h_sooner(problem, prices, work_h) * max(prices.weights[0].horizon_h - start_h, 0.0)
    return cost + kind.cost_per_h * cargo.stop_h - _unavoidable_expediting(problem, prices, cargo, work_h)


@inline
def added_time_cost(
    problem: ProblemArrays, data: RoutingData, prices: Prices, routes: Routes, truck: int, cargo: Records, after: int
) -> float:
    """Estimate the lateness, expediting and waiting that a stop adds behind the stop `after`, or first if that is NONE.

    The shipment is taken to be made at the first pickup. A delay beyond the next stop's slack counts once, however
    many stops it makes late, as time warp does. The hours of driving are not counted here, since `per_km` has them.
    """
    trip, weights, calendars = routes.trips[truck], prices.weights[0], problem.calendars
    kind, before = problem.truck_types[trip.kind], times_at(routes, truck, after)
    here = routes.pickups[truck, trip.pickup_count - 1].factory if after == NONE else routes.stops[after].site
    following = trip.first if after == NONE else routes.stops[after].next
    ready_h, work_h = _ready_and_work_h(problem, data, routes, cargo, routes.pickups[truck, 0].factory)
    drive_h = slowest_driving_h(problem, driving_h(problem, kind, here, cargo.site))
    way_h, since_break_h, since_rest_h = drive(kind, drive_h, before.since_break_h, before.since_rest_h)
    arrival_h = max(before.leave_h, ready_h + before.busy_h) + way_h
    served_h = next_open(calendars, cargo.gate, max(arrival_h, cargo.earliest_h))[0]
    late_h, latest_h = max(served_h - cargo.due_h, 0.0), max(cargo.due_h, served_h)
    stop_h = cargo.stop_h
    if following != NONE:
        if routes.stops[following].site == cargo.site:  # The call pays only its longest stop time.
            stop_h = max(stop_h - problem.shipments[following].stop_h, 0.0)
        drive_h = slowest_driving_h(problem, driving_h(problem, kind, cargo.site, routes.stops[following].site))
        since_break_h, since_rest_h = credit_pause(kind, served_h - arrival_h, since_break_h, since_rest_h)
        onward_h = cargo.unload_h + stop_h + drive(kind, drive_h, since_break_h, since_rest_h)[0]
        late_h += max(served_h + onward_h - routes.times[following].latest_arrival_h, 0.0)
        latest_h = min(latest_h, max(routes.times[following].latest_arrival_h - onward_h, served_h))
    cost = problem.late_cost_per_h * max(late_h, ready_h - trip.latest_h) + kind.cost_per_h * stop_h
    if weights.expediting_rate > 0 or kind.cost_per_h > 0:
        # The whole trip may have to start sooner, the new work is expedited with it, and the driver may have to wait.
        start_h = min(last_open(calendars, cargo.gate, latest_h) - way_h - before.busy_h, trip.latest_h)
        sooner_h = max(min(trip.cheapest_h, weights.horizon_h) - start_h, 0.0)
        expedited_h = max(weights.horizon_h - trip.cheapest_h, 0.0) + SHARED_WORK_SHARE * work_h
        cost += _cost_per_h_sooner(problem, prices, trip.work_h + work_h) * sooner_h
        cost += weights.expediting_rate * work_h * expedited_h
        cost += kind.cost_per_h * max(cargo.earliest_h - start_h - before.busy_h - way_h, 0.0)
        cost -= _unavoidable_expediting(problem, prices, cargo, work_h)
    return cost
