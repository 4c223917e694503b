"""The routes while they are searched: their elementary edits, and the commit or rollback of a move.

The search holds two copies of the routes. A move edits the trial copy and lists the trucks that it touches. It ends
when `copy_touched` copies just those trucks, in one direction to accept the move or in the other to undo it. The edits
here keep the links, the factories' loads and stock, and the count of trucks right. `evaluation` updates the rest.
"""

from typing import NamedTuple

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.stock import is_stock_only, made_share
from dffs.search.compiled_model.trips import VEHICLE, new_calls
from dffs.search.hybrid.routing.data import RoutingData, jobs_of
from dffs.search.jit.datatypes import NONE, Floats, Ints, Records, record
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import Random

STOP = record("truck site previous next", "km aboard_kg")
"""The delivery of one shipment.

truck: the truck that carries it, or NONE while it is unrouted
site: its customer's row in the distance matrix
previous, next: the shipments delivered just before and after it, or NONE
km: the distance driven from the last pickup to here
aboard_kg: the load on the leg that arrives here
"""
STOP_TIMES = record(real="leave_h busy_h since_break_h since_rest_h latest_arrival_h")
"""The times at a stop, or at the last pickup, of a trip that starts at its earliest.

leave_h: the hour at which the truck leaves
busy_h: the hours from the trip's start until then, without waiting
since_break_h, since_rest_h: the hours driven by then since the driver's last break and last rest
latest_arrival_h: the last hour of arrival that adds no lateness here or further on, which gives the time-window slack
"""
TRIP = record(
    "kind first last size pickup_count returns",
    "weight_kg volume_m3 stored_m3 pickup_km km kg_km cost co2_kg load_violation range_violation "
    "work_h earliest_h latest_h cheapest_h wanted_h end_h busy_h late_h time_cost lateness expediting",
)
"""One truck's route. The fields from `work_h` on are kept only if time has a cost.

kind: its truck type
first, last: its first and last shipment, or NONE
size, pickup_count: how many shipments it delivers (0 for an unused truck), and at how many factories it loads
returns: 1 if `km` includes the way back, as it does if the type that it was last evaluated with returns
weight_kg, volume_m3: its whole cargo
stored_m3: the part of that volume that is made, and so waits in a warehouse
pickup_km: the distance from its first pickup to its last
km, kg_km: the length of the whole trip, and the sum over its legs of length times load
cost, co2_kg: those of making its cargo and of driving the trip, without what depends on time
load_violation: the share of `stored_m3` that is above `max_load_m3`; 0 for a single shipment, which cannot be split
range_violation: 0, or its length in ranges if it is too long for its type
work_h: the machine hours that its cargo takes
earliest_h: its earliest start, when its goods at the first pickup could be finished and the dock is open
latest_h: the last start that adds no lateness, if its breaks and rests fall as they do from the earliest
cheapest_h: the start at which its time cost, lateness and expediting are least
wanted_h: the start that scheduling is asked for; it is `cheapest_h` unless `multi_trip` moves it to share a vehicle
end_h, busy_h, late_h: from its earliest start, the hour of its end, its hours without waiting, and its hours late
time_cost, lateness, expediting: the cost of its hours, of being late and of starting early, as `choose_start` sets them
"""
PICKUP = record("factory", "carry_km")
"""Two tables in one, since a truck has at most one pickup for each factory.

factory: indexed by position in the trip, the factory called at there
carry_km: indexed by factory, the distance from it to the last pickup, or NONE if the truck does not call there
"""
STOCK_USE = record("unallotted surplus")
"""The free stock of one product in one factory.

unallotted: the units that no job has taken
surplus: the stock less the quantities of all the jobs there; if it is negative, so many units are made
"""
TOTALS = record(real="cost co2_kg load_violation range_violation time_cost lateness expediting")
"""The sums over all trips of their fields of the same names."""
COUNTS = record("touched removed candidates")
"""How many entries are in use in the lists of the same names in `Move`."""


class Routes(NamedTuple):
    """A plan without its production schedule. Each truck's stops form a doubly linked list."""

    stops: Records  # STOP [shipment]
    times: Records  # STOP_TIMES, read through `times_at`
    trips: Records  # TRIP [truck]; there is one more truck than shipments, so one is always unused
    pickups: Records  # PICKUP [truck, position or factory]
    factory: Ints  # [job]: where it is served from; while it is unrouted, where it last was
    from_stock: Ints  # [job]: the units that it takes from the free stock there, or last took
    stock: Records  # STOCK_USE [factory, product]
    load: Floats  # [factory, pool]: the sums of `RoutingData.demand` for the units made
    trips_by_kind: Ints  # [truck type]: how many trucks are in use
    totals: Records  # TOTALS [1]


class Move(NamedTuple):
    """The working memory of one move. Kernels cannot allocate, so it is made once and used again."""

    counts: Records  # COUNTS [1]
    touched: Ints  # the trucks that the move has changed
    is_touched: Ints  # [truck]: 1 if it is in that list
    removed: Ints  # the shipments that the move has taken off their trucks
    is_removed: Ints  # [shipment]: 1 if it is in that list
    candidates: Ints  # the trucks that they may be inserted into
    is_candidate: Ints  # [truck]: 1 if it is in that list
    dispatch_order: Ints  # the trucks of one shared type, in the order in which they get vehicles
    vehicle: Ints  # [truck]: its entry in `vehicles`
    vehicles: Records  # VEHICLE, of that type
    made_h: Floats  # [factory]: the hour by which it could make the goods of the trips that have got vehicles
    keys: Floats  # [shipment] or [truck]: sort keys
    job_price: Floats  # [job, factory]: the value of making it there, set by `price_jobs`
    added_share: Floats  # [job, factory]: the share of its work that it would add there, also set by `price_jobs`
    load_price: Floats  # [factory, pool]: the value of one more unit of `Routes.load`, set by `price_loads`
    sequences: Ints  # [2, position]: the pickup sequence being tried, and the best so far
    calls: Records  # CALL, of the trip being timed
    random: Random  # the particle's random stream


def empty_routes(problem: ProblemArrays, data: RoutingData) -> Routes:
    """Allocate routes for `unpack` to fill."""
    (jobs, factories, pools), shipments = data.demand.shape, len(problem.shipments)
    stops = np.zeros(shipments, STOP)
    stops["site"] = problem.shipments["site"]
    return Routes(
        stops=stops,
        times=np.zeros(2 * shipments + 1, STOP_TIMES),
        trips=np.zeros(shipments + 1, TRIP),
        pickups=np.zeros((shipments + 1, factories), PICKUP),
        factory=np.zeros(jobs, np.int64),
        from_stock=np.zeros(jobs, np.int64),
        stock=np.zeros(problem.stock.shape, STOCK_USE),
        load=np.zeros((factories, pools)),
        trips_by_kind=np.zeros(len(problem.truck_types), np.int64),
        totals=np.zeros(1, TOTALS),
    )


def new_move(problem: ProblemArrays, data: RoutingData, random: Random) -> Move:
    (jobs, factories, pools), size = data.demand.shape, len(problem.shipments) + 1
    lists = "touched is_touched removed is_removed candidates is_candidate dispatch_order vehicle"
    return Move(
        counts=np.zeros(1, COUNTS),
        **{name: np.zeros(size, np.int64) for name in lists.split()},
        vehicles=np.zeros(size, VEHICLE),
        made_h=np.zeros(factories),
        keys=np.zeros(size),
        job_price=np.zeros((jobs, factories)),
        added_share=np.ones((jobs, factories)),
        load_price=np.zeros((factories, pools)),
        sequences=np.zeros((2, factories + 1), np.int64),
        calls=new_calls(problem),
        random=random,
    )


@inline
def times_at(routes: Routes, truck: int, shipment: int) -> Records:
    """Return the STOP_TIMES of a shipment on a truck, or for NONE those of the truck's last pickup."""
    return routes.times[len(routes.stops) + truck if shipment == NONE else shipment]


@inline
def pickup_position(routes: Routes, truck: int, job: int) -> int:
    """Return the position, among the pickups of the truck that carries a job, at which it is loaded."""
    position = 0
    while routes.pickups[truck, position].factory != routes.factory[job]:
        position += 1
    return position


@inline
def unused_truck(data: RoutingData, routes: Routes) -> int:
    truck = data.reserved_trucks
    while routes.trips[truck].size > 0:
        truck += 1
    return truck


@inline
def add_once(items: Ints, is_listed: Ints, count: int, item: int) -> int:
    """Append an item to one of a move's lists unless it is there already, and return the list's new length."""
    if is_listed[item]:
        return count
    items[count], is_listed[item] = item, 1
    return count + 1


@inline
def touch(move: Move, truck: int) -> None:
    """Note that the move changes a truck. A truck that is not noted is neither committed nor rolled back."""
    move.counts[0].touched = add_once(move.touched, move.is_touched, move.counts[0].touched, truck)


@inline
def mark_removed(move: Move, shipment: int) -> None:
    """List a shipment for `recreate` to insert."""
    move.counts[0].removed = add_once(move.removed, move.is_removed, move.counts[0].removed, shipment)


@inline
def assign_job(problem: ProblemArrays, data: RoutingData, routes: Routes, job: int, factory: int, claim: int) -> None:
    """Give an unassigned job to a factory, with up to `claim` units of its stock, and add the rest to its loads."""
    routes.factory[job] = factory
    share = _take_stock(problem, routes, job, claim) if problem.has_stock else 1.0
    for pool in range(routes.load.shape[1]):
        routes.load[factory, pool] += share * data.demand[job, factory, pool]


@inline
def unassign_job(problem: ProblemArrays, data: RoutingData, routes: Routes, job: int) -> None:
    share = _return_stock(problem, routes, job) if problem.has_stock else 1.0
    for pool in range(routes.load.shape[1]):
        routes.load[routes.factory[job], pool] -= share * data.demand[job, routes.factory[job], pool]


@step
def _take_stock(problem: ProblemArrays, routes: Routes, job: int, claim: int) -> float:
    """Let a job take stock, and return its `made_share`. Where it cannot be made, it claims all its units."""
    factory, units = routes.factory[job], problem.jobs[job].units
    stock = routes.stock[factory, problem.jobs[job].product]
    taken = min(units if is_stock_only(problem, job, factory) else claim, units, stock.unallotted)
    routes.from_stock[job], stock.unallotted, stock.surplus = taken, stock.unallotted - taken, stock.surplus - units
    return made_share(problem, job, taken)


@step
def _return_stock(problem: ProblemArrays, routes: Routes, job: int) -> float:
    """Put back the stock that a job has taken, and return the `made_share` that it had."""
    stock = routes.stock[routes.factory[job], problem.jobs[job].product]
    stock.unallotted += routes.from_stock[job]
    stock.surplus += problem.jobs[job].units
    return made_share(problem, job, routes.from_stock[job])


@inline
def stock_on_offer(problem: ProblemArrays, routes: Routes, job: int, factory: int) -> int:
    """Return the units that an unassigned job should claim at a factory: the surplus, or what it had there before."""
    if not problem.has_stock:
        return 0
    stock = routes.stock[factory, problem.jobs[job].product]
    had = routes.from_stock[job] if routes.factory[job] == factory else 0
    return min(max(had, min(stock.surplus, problem.jobs[job].units)), stock.unallotted)


@step
def reassign_job(problem: ProblemArrays, data: RoutingData, routes: Routes, job: int, factory: int) -> None:
    """Move an assigned job to a factory, with the stock that is on offer there."""
    unassign_job(problem, data, routes, job)
    assign_job(problem, data, routes, job, factory, stock_on_offer(problem, routes, job, factory))


@inline
def _join(routes: Routes, truck: int, previous: int, following: int) -> None:
    """Make one stop follow another directly. NONE stands for the start or the end of the list."""
    if previous == NONE:
        routes.trips[truck].first = following
    else:
        routes.stops[previous].next = following
    if following == NONE:
        routes.trips[truck].last = previous
    else:
        routes.stops[following].previous = previous


@inline
def insert_stop(routes: Routes, shipment: int, truck: int, after: int) -> None:
    """Put a shipment on a truck behind the stop `after`, or first if that is NONE. The caller assigns its jobs."""
    trip = routes.trips[truck]
    _join(routes, truck, shipment, trip.first if after == NONE else routes.stops[after].next)
    _join(routes, truck, after, shipment)
    routes.stops[shipment].truck = truck
    routes.trips_by_kind[trip.kind] += trip.size == 0
    trip.size += 1


@inline
def remove_stop(problem: ProblemArrays, data: RoutingData, routes: Routes, move: Move, shipment: int) -> None:
    """Take a shipment off its truck and its jobs out of their factories, and list it for `recreate`."""
    stop = routes.stops[shipment]
    trip = routes.trips[stop.truck]
    touch(move, stop.truck)
    _join(routes, stop.truck, stop.previous, stop.next)
    stop.truck = NONE
    trip.size -= 1
    routes.trips_by_kind[trip.kind] -= trip.size == 0
    for job in jobs_of(problem, shipment):
        unassign_job(problem, data, routes, job)
    mark_removed(move, shipment)


@inline
def set_kind(routes: Routes, move: Move, truck: int, kind: int) -> None:
    touch(move, truck)
    trip = routes.trips[truck]
    if trip.size > 0:
        routes.trips_by_kind[trip.kind] -= 1
        routes.trips_by_kind[kind] += 1
    trip.kind = kind


@step
def _copy_stock(problem: ProblemArrays, source: Routes, target: Routes, move: Move) -> None:
    """Copy the stock that the touched trucks' jobs take, and every factory's stock of their products."""
    for truck in move.touched[: move.counts[0].touched]:
        shipment = source.trips[truck].first
        while shipment != NONE:
            for job in jobs_of(problem, shipment):
                target.from_stock[job], product = source.from_stock[job], problem.jobs[job].product
                for factory in range(len(source.stock)):
                    target.stock[factory, product] = source.stock[factory, product]
            shipment = source.stops[shipment].next


@inline
def copy_touched(problem: ProblemArrays, data: RoutingData, source: Routes, target: Routes, move: Move) -> None:
    """End a move by copying the touched trucks and the totals: from the trial routes to commit, to them to roll back.

    Every shipment must be on a truck in the source, since stops are found through their trucks.
    """
    if problem.has_stock:
        _copy_stock(problem, source, target, move)
    for truck in move.touched[: move.counts[0].touched]:
        move.is_touched[truck] = 0
        target.trips[truck] = source.trips[truck]
        if data.has_time_costs:
            target.times[len(source.stops) + truck] = times_at(source, truck, NONE)
        for position in range(source.pickups.shape[1]):
            target.pickups[truck, position] = source.pickups[truck, position]
        shipment = source.trips[truck].first
        while shipment != NONE:
            target.stops[shipment] = source.stops[shipment]
            if data.has_time_costs:
                target.times[shipment] = source.times[shipment]
            for job in jobs_of(problem, shipment):
                target.factory[job] = source.factory[job]
            shipment = source.stops[shipment].next
    move.counts[0].touched = 0
    for factory in range(source.load.shape[0]):
        for pool in range(source.load.shape[1]):
            target.load[factory, pool] = source.load[factory, pool]
    for kind in range(len(source.trips_by_kind)):
        target.trips_by_kind[kind] = source.trips_by_kind[kind]
    target.totals[0] = source.totals[0]
