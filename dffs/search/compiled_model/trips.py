"""The timing and cost of one trip: the compiled form of `dffs.model.trips`.

A trip is a list of calls: one for each pickup, one for each shipment, and last the return to its base, which is its
first pickup. Describe them with the `call_at_…` functions, then time them with `time_trip`. Throughout, `kind` is a
TRUCK_TYPE record, and `here` is the site that the truck comes from.
"""

import numpy as np

from dffs.model import SLACK
from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.calendars import ALWAYS, Calendars, next_open
from dffs.search.jit.datatypes import NONE, Records, record
from dffs.search.jit.decorators import inline, step

CALL = record(
    "calendar factory",
    "drive_h ready_h slow_ready_h service_h stop_h due_h hold_per_h arrival_h served_h since_break_h since_rest_h",
)
"""One call of a trip. The truck drives there, waits until it can be served, and stays for the service.

- calendar: when the dock or the gate is open.
- factory: the factory of a pickup, and otherwise NONE.
- drive_h: the driving time from the previous call, without breaks.
- ready_h: when the goods are finished, or the customer's time window opens.
- slow_ready_h: when a pickup's goods are finished in a scenario of delays. Only `time_scenario` sets it.
- service_h: how long loading or unloading takes. The last delivery at a customer includes the stop time.
- stop_h: for a delivery, the longest stop time among the customer's deliveries so far.
- due_h: service that starts after this is late.
- hold_per_h: the holding cost of the goods collected here, for each hour until they are loaded.

`time_trip` fills in the rest:

- arrival_h, served_h: when the truck arrives, and when service starts.
- since_break_h, since_rest_h: the driving since the last break and the last rest, on leaving.
"""

VEHICLE = record("base", "free_h")
"""A vehicle that may make several trips: the factory where they all start, and when it can start the next."""

PAST_CLOSING_H = 1e-4
"""How far past a closing a truck must arrive to have missed it for certain."""
CLOSING_MARGIN_H = 0.25
"""No start is put off so far that a truck reaches a gate with less than this to spare."""


def new_calls(problem: ProblemArrays) -> Records:
    """Return an array with room for the calls of any trip."""
    return np.zeros(len(problem.shipments) + len(problem.factories) + 1, CALL)


@inline
def haulage(kind: Records, km: float, kg_km: float) -> tuple[float, float]:
    """Return a trip's cost and its kg of CO2, given its length and the sum over its legs of km × kg aboard.

    This is the one compiled statement of both. The cost leaves out `cost_per_h`, which depends on the trip's timing.
    """
    cost = kind.fixed_cost + km * kind.cost_per_km + kg_km * kind.cost_per_kg_km
    return cost, km * kind.co2_per_km + kg_km * kind.co2_per_kg_km


@inline
def driving_h(problem: ProblemArrays, kind: Records, here: int, there: int) -> float:
    """Return the driving time between two sites, without breaks: the leg's own if it has one, else by speed."""
    if len(problem.given_h) and not np.isnan(problem.given_h[here, there]):
        return problem.given_h[here, there]
    return problem.km[here, there] / kind.speed_kmh


@inline
def call_at_factory(problem: ProblemArrays, kind: Records, call: Records, here: int, factory: int) -> None:
    """Describe a pickup. Its `ready_h` and `hold_per_h` are set to 0, for the caller to add the goods to."""
    call.calendar, call.service_h = problem.factories[factory].dock, problem.factories[factory].load_h
    call.drive_h, call.ready_h, call.due_h, call.hold_per_h = driving_h(problem, kind, here, factory), 0.0, np.inf, 0.0
    call.factory = factory


@inline
def call_at_customer(
    problem: ProblemArrays, kind: Records, calls: Records, number: int, here: int, shipment: int
) -> None:
    """Describe a shipment's delivery in `calls[number]`. It takes the stop time over from one at the same customer."""
    cargo, call = problem.shipments[shipment], calls[number]
    call.calendar, call.drive_h, call.ready_h = cargo.gate, driving_h(problem, kind, here, cargo.site), cargo.earliest_h
    call.factory, call.stop_h = NONE, cargo.stop_h
    if here == cargo.site:
        calls[number - 1].service_h -= calls[number - 1].stop_h
        call.stop_h = max(cargo.stop_h, calls[number - 1].stop_h)
    call.service_h, call.due_h, call.hold_per_h = cargo.unload_h + call.stop_h, cargo.due_h, 0.0


@inline
def call_at_base(problem: ProblemArrays, kind: Records, call: Records, here: int, factory: int) -> None:
    """Describe the return to a factory. For a type that does not return, it takes no time."""
    call.calendar, call.drive_h = ALWAYS, driving_h(problem, kind, here, factory) if kind.returns else 0.0
    call.factory, call.ready_h, call.service_h, call.due_h, call.hold_per_h = NONE, 0.0, 0.0, np.inf, 0.0


@inline
def credit_pause(kind: Records, stood_h: float, since_break_h: float, since_rest_h: float) -> tuple[float, float]:
    """Return the driving since a break and since a rest, after a pause that may be long enough to count as either."""
    if stood_h >= kind.rest_h - SLACK:
        return 0.0, 0.0
    return 0.0 if stood_h >= kind.break_h - SLACK else since_break_h, since_rest_h


@inline
def drive(kind: Records, hours: float, since_break_h: float, since_rest_h: float) -> tuple[float, float, float]:
    """Return how long a leg takes with its breaks and rests, and then the driving since a break and since a rest."""
    taken_h = hours
    while True:
        to_break_h, to_rest_h = kind.break_after_h - since_break_h, kind.rest_after_h - since_rest_h
        spell_h = min(to_break_h, to_rest_h)
        if hours <= spell_h + SLACK:
            return taken_h, since_break_h + hours, since_rest_h + hours
        pause_h = kind.rest_h if to_rest_h <= to_break_h + SLACK else kind.break_h
        since_break_h, since_rest_h = credit_pause(kind, pause_h, since_break_h + spell_h, since_rest_h + spell_h)
        hours, taken_h = hours - spell_h, taken_h + pause_h


@step
def time_trip(calendars: Calendars, kind: Records, calls: Records, start_h: float) -> tuple[float, float, float, float]:
    """Fill in the times of a trip's calls. Return its end, its hours late, its hours of waiting, and a breakpoint.

    The trip's cost is piecewise linear in its start, and the breakpoint is the least delay of the start at which the
    slope may change: the waiting is used up, a wait becomes too short to count as a rest, a call falls due, or a gate
    is about to close or has just closed. It is infinite if there is none. `best_start` steps from one to the next.
    """
    return time_calls(calendars, kind, calls, start_h, 0.0, False)


@inline
def time_calls(
    calendars: Calendars, kind: Records, calls: Records, start_h: float, road: float, slow_goods: bool
) -> tuple[float, float, float, float]:
    """Do the work of `time_trip`, with a SCENARIO's `road` buffer, and if `slow_goods` with each `slow_ready_h`.

    Each leg adds to the buffer as one standard deviation adds to another, and a wait uses the buffer up.
    """
    clock_h, breakpoint_h = start_h, np.inf
    late_h = waited_h = since_break_h = since_rest_h = buffer_h = 0.0
    for call in calls:
        added_h = np.sqrt(buffer_h**2 + (road * call.drive_h) ** 2) - buffer_h if road > 0 else 0.0
        ready_h = call.slow_ready_h if slow_goods and call.factory != NONE else call.ready_h
        taken_h, since_break_h, since_rest_h = drive(kind, call.drive_h + added_h, since_break_h, since_rest_h)
        call.arrival_h = clock_h + taken_h
        call.served_h, closes_h = next_open(calendars, call.calendar, max(call.arrival_h, ready_h))
        wait_h = call.served_h - call.arrival_h
        waited_h, buffer_h = waited_h + wait_h, max(buffer_h + added_h - wait_h, 0.0)
        if wait_h >= kind.rest_h - SLACK and waited_h > kind.rest_h + SLACK:
            breakpoint_h = min(breakpoint_h, waited_h - kind.rest_h)
        to_closing_h = waited_h + closes_h - call.served_h
        in_time = to_closing_h > CLOSING_MARGIN_H + SLACK
        breakpoint_h = min(breakpoint_h, to_closing_h - CLOSING_MARGIN_H if in_time else to_closing_h + PAST_CLOSING_H)
        slack_h = waited_h + max(call.due_h - call.served_h, 0.0)
        if SLACK < slack_h < to_closing_h - CLOSING_MARGIN_H:
            breakpoint_h = min(breakpoint_h, slack_h)
        late_h += max(call.served_h - call.due_h, 0.0)
        since_break_h, since_rest_h = credit_pause(kind, wait_h, since_break_h, since_rest_h)
        call.since_break_h, call.since_rest_h = since_break_h, since_rest_h
        clock_h = call.served_h + call.service_h
    return clock_h, late_h, waited_h, min(breakpoint_h, waited_h) if waited_h > SLACK else breakpoint_h
