"""Choosing when trips start, and which vehicle drives a second one."""

import numpy as np

from dffs.model import SLACK
from dffs.search.compiled_model.calendars import Calendars, last_open, next_open
from dffs.search.compiled_model.trips import follow
from dffs.search.jit.decorators import NONE, Records, inline, record, step

MOST_STARTS_TRIED = 14
IDLING_PER_H = 1e-7
"""Where an hour on the road costs nothing, a start that spares the driver a wait is still preferred."""

VEHICLE = record("base", "free_h")


@step
def best_start(
    calendars: Calendars, kind: Records, calls: Records, late_cost_per_h: float, from_h: float, until_h: float
) -> tuple[float, float]:
    """Return the start between two hours at which a trip's hours, lateness and holding cost least, and that cost.

    Holding counts from `from_h`; it is negative where a later start is worth something. A start is tried at each
    turn of `follow`, until nothing more can be gained. Afterwards `calls` holds the times of the last one tried.
    """
    per_h, hold_per_h = kind.cost_per_h + IDLING_PER_H, calls[0].hold_per_h
    start_h = best_h = min(next_open(calendars, calls[0].calendar, from_h)[0], until_h)
    least = least_late_h = soonest_end_h = np.inf
    for _ in range(MOST_STARTS_TRIED):
        end_h, late_h, waited_h, turn_h = follow(calendars, kind, calls, start_h)
        cost = per_h * (end_h - start_h) + late_cost_per_h * late_h
        for call in calls:
            cost += call.hold_per_h * (call.served_h - from_h)
        soonest_end_h = min(soonest_end_h, end_h)
        if kind.shared and hold_per_h >= 0 and end_h > soonest_end_h + SLACK:
            break  # The vehicle may be wanted again.
        if cost < least:
            least, least_late_h, best_h = cost, late_h, start_h
        elif late_cost_per_h * (late_h - least_late_h) > SLACK:
            break
        if start_h >= until_h or hold_per_h >= per_h or (hold_per_h >= 0 and waited_h <= SLACK):
            break
        start_h = min(start_h + turn_h, until_h)
        start_h = min(next_open(calendars, calls[0].calendar, start_h)[0], until_h)
    return best_h, least


@inline
def latest_arrival_h(calendars: Calendars, call: Records, leave_by_h: float) -> float:
    """Return the last arrival at a call, just followed, that lets the truck leave by an hour and be no later there."""
    return last_open(calendars, call.calendar, min(leave_by_h - call.service_h, max(call.due_h, call.served_h)))


@inline
def leg_h(calls: Records, number: int) -> float:
    """Return how long the way to a call took when it was last followed, with its breaks and rests."""
    return calls[number].arrival_h - calls[number - 1].served_h - calls[number - 1].service_h if number else 0.0


@inline
def station(yard: Records, size: int, base: int) -> int:
    """Make sure that the first `size` vehicles include one at a factory. Return how many there then are."""
    for vehicle in yard[:size]:
        if vehicle.base == base:
            return size
    yard[size].base, yard[size].free_h = base, 0.0
    return size + 1


@step
def take_vehicle(yard: Records, size: int, count: int, base: int, ready_h: float) -> tuple[int, int]:
    """Return the vehicle for a trip, and how many are then in use. The factory must have been given one by `station`.

    It is the one that came back last before the trip is ready, else one more of the `count`, else the first back.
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
