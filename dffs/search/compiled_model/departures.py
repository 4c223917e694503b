"""Choosing when each trip starts, and which vehicle drives it if its type makes several trips.

A truck may start as soon as its first goods are finished. Starting later costs storage, but can spare the driver a wait
at a closed gate. A `yard` is an array of VEHICLE records of one truck type, of which the first `size` are in use.
"""

import numpy as np

from dffs.model import SLACK
from dffs.search.compiled_model.arrays import PlanArrays, ProblemArrays
from dffs.search.compiled_model.calendars import Calendars, last_open, next_open
from dffs.search.compiled_model.delays import expected_trip
from dffs.search.compiled_model.evaluation import Tally, evaluate_plan, list_calls
from dffs.search.compiled_model.machines import FloorArrays
from dffs.search.compiled_model.stock import stored_m3
from dffs.search.compiled_model.trips import time_trip
from dffs.search.jit.datatypes import NONE, Records
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.sorting import sort_by

MOST_STARTS_TRIED = 14
"""The most breakpoints at which `best_start` times one trip."""
TIE_BREAK_SHARE = 1e-9
"""In choosing a start, this share of the trip's hourly prices is added to the truck's hourly cost. So a start that
spares the driver a wait wins even if waiting is free, whatever the unit of money."""
MAX_HOLDING_SHARE = 0.9
"""Where goods are held, a start is chosen as if their storage cost at most this share of the truck's hours. So it never
pays to keep them on a waiting truck instead."""


@step
def best_start(
    problem: ProblemArrays, kind: Records, calls: Records, from_h: float, until_h: float
) -> tuple[float, float]:
    """Return a trip's best start from `from_h` to `until_h`, and the expected cost of its hours, lateness and holding.

    Starts are tried in rising order, at the breakpoints that `time_trip` gives, until a later one cannot gain. Holding
    is counted from `from_h`. A caller that wants to reward a later start gives a negative `hold_per_h`. Afterwards
    `calls` holds the times of the last start tried, which may not be the best.
    """
    calendars, late_cost_per_h = problem.calendars, problem.late_cost_per_h
    all_goods_per_h = 0.0
    for call in calls:
        all_goods_per_h += call.hold_per_h
    prices_per_h = kind.cost_per_h + late_cost_per_h + abs(all_goods_per_h)
    per_h = kind.cost_per_h + (TIE_BREAK_SHARE * prices_per_h if prices_per_h else 1.0)
    heeded = MAX_HOLDING_SHARE * per_h / max(all_goods_per_h * problem.holds_goods, MAX_HOLDING_SHARE * per_h)
    hold_per_h = heeded * calls[0].hold_per_h
    start_h = best_h = min(next_open(calendars, calls[0].calendar, from_h)[0], until_h)
    least = best_cost = least_late_h = soonest_end_h = np.inf
    for _ in range(MOST_STARTS_TRIED):
        end_h, paid_h, late_h, holding, waited_h, breakpoint_h = expected_trip(problem, kind, calls, start_h, from_h)
        cost = per_h * paid_h + late_cost_per_h * late_h
        soonest_end_h = min(soonest_end_h, end_h)
        if kind.multi_trip and hold_per_h >= 0 and end_h > soonest_end_h + SLACK:
            break  # A later return could hold up the vehicle's next trip.
        if cost + heeded * holding < least:
            least, least_late_h, best_h = cost + heeded * holding, late_h, start_h
            best_cost = kind.cost_per_h * paid_h + late_cost_per_h * late_h + holding
        elif late_cost_per_h > 0 and late_h > least_late_h + SLACK:
            break
        if start_h >= until_h or hold_per_h >= per_h or (hold_per_h >= 0 and waited_h <= SLACK):
            break
        start_h = min(start_h + breakpoint_h, until_h)
        start_h = min(next_open(calendars, calls[0].calendar, start_h)[0], until_h)
    return best_h, best_cost


@inline
def latest_arrival_h(calendars: Calendars, call: Records, leave_by_h: float) -> float:
    """Return the latest arrival at a timed call that adds no lateness there and lets the truck leave by an hour."""
    return last_open(calendars, call.calendar, min(leave_by_h - call.service_h, max(call.due_h, call.served_h)))


@inline
def leg_h(calls: Records, number: int) -> float:
    """Return how long the leg to a timed call took, with its breaks and rests."""
    return calls[number].arrival_h - calls[number - 1].served_h - calls[number - 1].service_h if number else 0.0


@inline
def ensure_vehicle_at(yard: Records, size: int, base: int) -> int:
    """Base a vehicle at a factory unless one is there already. Return how many vehicles are then in use."""
    for vehicle in yard[:size]:
        if vehicle.base == base:
            return size
    yard[size].base, yard[size].free_h = base, 0.0
    return size + 1


@step
def take_vehicle(yard: Records, size: int, count: int, base: int, ready_h: float) -> tuple[int, int]:
    """Return the vehicle for a trip that is ready at a factory at `ready_h`, and how many are then in use.

    The first choice is the idle vehicle there that came back last. The second is an unused one, if fewer than `count`
    are in use. The last is the one that will be back first. Call `ensure_vehicle_at` for every base beforehand.
    """
    idle = first_back = NONE
    for number in range(size):
        if yard[number].base == base:
            free_h = yard[number].free_h
            if free_h <= ready_h and (idle == NONE or free_h > yard[idle].free_h):
                idle = number
            if first_back == NONE or free_h < yard[first_back].free_h:
                first_back = number
    if idle != NONE or size >= count:
        return first_back if idle == NONE else idle, size
    yard[size].base, yard[size].free_h = base, 0.0
    return size, size + 1


@step
def schedule_departures(
    problem: ProblemArrays, floor: FloorArrays, plan: PlanArrays, tally: Tally
) -> tuple[float, float, float]:
    """Choose every truck's start in a plan whose jobs are timed. Return the plan's cost, kg of CO2 and violation.

    Goods may wait for a better start only while there is room for them. If a warehouse overflows, trucks whose goods
    wait in it at its peak leave as soon as they can, until the rest fit or none is left.
    """
    for trip in tally.trips:
        trip.leave_at_once = 0
    again = False
    while True:
        if problem.chooses_starts:
            _start_trucks(problem, plan, tally, again)
        figures, again = evaluate_plan(problem, floor, plan, tally), False
        for factory in range(len(problem.factories) if problem.chooses_starts else 0):
            again |= _make_room(problem, plan, tally, factory)
        if not again:
            return figures


@inline
def _make_room(problem: ProblemArrays, plan: PlanArrays, tally: Tally, factory: int) -> bool:
    """Mark enough trucks to leave at once for a warehouse's peak to fit, and tell whether any was marked."""
    used, marked = tally.factories[factory], False
    excess_m3 = used.peak_m3 - problem.factories[factory].warehouse_m3
    for number in range(len(plan.trucks)):
        truck, trip = plan.trucks[number], tally.trips[number]
        if excess_m3 <= SLACK or truck.pickup_count == 0:
            break
        if truck.started or trip.leave_at_once or trip.soonest_h > used.peak_h + SLACK:
            continue
        for shipment in plan.stops[truck.first_stop : truck.end_stop]:
            for job in range(problem.shipments[shipment].first_job, problem.shipments[shipment].end_job):
                waits = plan.end_h[job, -1] <= used.peak_h < tally.loaded_h[job]
                if waits and plan.factory[job] == factory and trip.start_h > trip.soonest_h:
                    excess_m3, trip.leave_at_once, marked = excess_m3 - stored_m3(problem, plan, job), 1, True
    return marked


@inline
def _start_trucks(problem: ProblemArrays, plan: PlanArrays, tally: Tally, again: bool) -> None:
    """Set the starts. Trips that share vehicles take them in order of `wanted_h`, and wait for one if need be.

    When it is done `again`, only those trips and the ones that must leave at once can change.
    """
    for kind_number in range(len(problem.truck_types)):
        kind = problem.truck_types[kind_number]
        count = size = vehicle = 0
        for number in range(len(plan.trucks)):
            truck = plan.trucks[number]
            if truck.pickup_count == 0:
                break
            if truck.kind == kind_number and (not again or kind.multi_trip or tally.trips[number].leave_at_once):
                tally.unsorted[count], count = number, count + 1
                if kind.multi_trip:
                    list_calls(problem, plan, tally.calls, tally.position, number)
                    wanted_h = max(tally.calls[0].ready_h, truck.wanted_h, problem.now_h)
                    tally.event_h[number] = truck.start_h if truck.started else wanted_h
                    size = ensure_vehicle_at(tally.yard, size, plan.pickups[number, 0])
        if kind.multi_trip:
            sort_by(tally.unsorted[:count], tally.event_h)
        for number in tally.unsorted[:count]:
            truck, base = plan.trucks[number], plan.pickups[number, 0]
            calls = tally.calls[: list_calls(problem, plan, tally.calls, tally.position, number)]
            from_h = truck.start_h if truck.started else max(calls[0].ready_h, problem.now_h)
            if kind.multi_trip:
                vehicle, size = take_vehicle(tally.yard, size, kind.count, base, from_h)
                from_h = max(from_h, tally.yard[vehicle].free_h)
            if not truck.started:
                trip = tally.trips[number]
                trip.soonest_h = next_open(problem.calendars, calls[0].calendar, from_h)[0]
                until_h = trip.soonest_h if trip.leave_at_once else np.inf
                truck.start_h, _ = best_start(problem, kind, calls, from_h, until_h)
            if kind.multi_trip:
                end_h = time_trip(problem.calendars, kind, calls, truck.start_h)[0]
                tally.yard[vehicle].free_h = end_h + kind.turnaround_h


@step
def expected_delays(problem: ProblemArrays, plan: PlanArrays, tally: Tally) -> tuple[float, float]:
    """Return what delays are expected to add to a timed plan's hours late, and to its trucks' cost by the hour."""
    late_h = cost = 0.0
    for number in range(len(plan.trucks)):
        truck, start_h = plan.trucks[number], tally.trips[number].start_h
        if truck.pickup_count == 0:
            break
        kind = problem.truck_types[truck.kind]
        calls = tally.calls[: list_calls(problem, plan, tally.calls, tally.position, number)]
        _, paid_h, mean_late_h, _, _, _ = expected_trip(problem, kind, calls, start_h, start_h)
        end_h, printed_late_h, _, _ = time_trip(problem.calendars, kind, calls, start_h)
        late_h, cost = late_h + mean_late_h - printed_late_h, cost + kind.cost_per_h * (paid_h - end_h + start_h)
    return late_h, cost
