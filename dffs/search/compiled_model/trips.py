"""The twin of `dffs.model.trips`. A trip is a list of calls: its pickups, each shipment, and the way back."""

import numpy as np

from dffs.model import SLACK
from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.calendars import ALWAYS, Calendars, next_open
from dffs.search.jit.datatypes import Records, record
from dffs.search.jit.decorators import inline, step

# A truck drives to a call, waits for ready_h and for its calendar, and stays for service_h. hold_per_h is what each
# hour until then costs in storage. `time_trip` fills in the last four.
CALL = record("calendar", "drive_h ready_h service_h due_h hold_per_h arrival_h served_h since_break_h since_rest_h")
VEHICLE = record("base", "free_h")
NUDGE_H = 1e-4
"""A delay that is just enough to miss a closing."""
CLOSING_MARGIN_H = 0.25
"""No start is put off so far that a truck reaches a gate with less than this to spare."""


def new_calls(problem: ProblemArrays) -> Records:
    """Return room for the calls of any trip."""
    return np.zeros(len(problem.shipments) + len(problem.factories) + 1, CALL)


@inline
def haulage(kind: Records, km: float, kg_km: float) -> tuple[float, float]:
    """Return a trip's cost, but for its hours, and its CO2."""
    cost = kind.fixed_cost + km * kind.cost_per_km + kg_km * kind.cost_per_kg_km
    return cost, km * kind.co2_per_km + kg_km * kind.co2_per_kg_km


@inline
def driving_h(problem: ProblemArrays, kind: Records, here: int, there: int) -> float:
    if len(problem.given_h) and not np.isnan(problem.given_h[here, there]):
        return problem.given_h[here, there]
    return problem.km[here, there] / kind.speed_kmh


@inline
def call_at_factory(problem: ProblemArrays, kind: Records, call: Records, here: int, factory: int) -> None:
    """Describe a pickup whose goods are ready and cost nothing to hold. The caller then says otherwise."""
    call.calendar, call.service_h = problem.factories[factory].dock, problem.factories[factory].load_h
    call.drive_h, call.ready_h, call.due_h, call.hold_per_h = driving_h(problem, kind, here, factory), 0.0, np.inf, 0.0


@inline
def call_at_customer(problem: ProblemArrays, kind: Records, call: Records, here: int, shipment: int) -> None:
    cargo = problem.shipments[shipment]
    call.calendar, call.drive_h, call.ready_h = cargo.gate, driving_h(problem, kind, here, cargo.site), cargo.earliest_h
    call.service_h, call.due_h, call.hold_per_h = cargo.unload_h, cargo.due_h, 0.0


@inline
def call_at_base(problem: ProblemArrays, kind: Records, call: Records, here: int, factory: int) -> None:
    """Describe the way back. Without return trips it takes no time."""
    call.calendar, call.drive_h = ALWAYS, driving_h(problem, kind, here, factory) if problem.return_trip else 0.0
    call.ready_h, call.service_h, call.due_h, call.hold_per_h = 0.0, 0.0, np.inf, 0.0


@inline
def credit_pause(kind: Records, stood_h: float, since_break_h: float, since_rest_h: float) -> tuple[float, float]:
    """Return the driving since a break and since a rest, after standing for a while."""
    if stood_h >= kind.rest_h - SLACK:
        return 0.0, 0.0
    return 0.0 if stood_h >= kind.break_h - SLACK else since_break_h, since_rest_h


@inline
def drive(kind: Records, hours: float, since_break_h: float, since_rest_h: float) -> tuple[float, float, float]:
    """Return how long a leg takes with its breaks and rests, and the driving since each at its end."""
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
    """Time a trip's calls. Return its end, its hours late and its hours of waiting.

    Last comes the least delay of the start at which something turns: a wait vanishes or no longer counts as a rest,
    a call falls due, or a gate is about to close or has closed.
    """
    clock_h, turn_h = start_h, np.inf
    late_h = waited_h = since_break_h = since_rest_h = 0.0
    for call in calls:
        taken_h, since_break_h, since_rest_h = drive(kind, call.drive_h, since_break_h, since_rest_h)
        call.arrival_h = clock_h + taken_h
        call.served_h, closes_h = next_open(calendars, call.calendar, max(call.arrival_h, call.ready_h))
        wait_h = call.served_h - call.arrival_h
        waited_h += wait_h
        if wait_h >= kind.rest_h - SLACK and waited_h > kind.rest_h + SLACK:
            turn_h = min(turn_h, waited_h - kind.rest_h)
        to_closing_h = waited_h + closes_h - call.served_h
        in_time = to_closing_h > CLOSING_MARGIN_H + SLACK
        turn_h = min(turn_h, to_closing_h - CLOSING_MARGIN_H if in_time else to_closing_h + NUDGE_H)
        in_hand_h = waited_h + max(call.due_h - call.served_h, 0.0)
        if SLACK < in_hand_h < to_closing_h - CLOSING_MARGIN_H:
            turn_h = min(turn_h, in_hand_h)
        late_h += max(call.served_h - call.due_h, 0.0)
        since_break_h, since_rest_h = credit_pause(kind, wait_h, since_break_h, since_rest_h)
        call.since_break_h, call.since_rest_h = since_break_h, since_rest_h
        clock_h = call.served_h + call.service_h
    return clock_h, late_h, waited_h, min(turn_h, waited_h) if waited_h > SLACK else turn_h
