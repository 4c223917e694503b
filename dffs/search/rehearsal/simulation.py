"""The kernel that carries a plan out under delays, once for each simulated day.

A machine keeps its queue and goes on as soon as it can. A truck keeps its stops, and starts at its printed time, or
later if its goods or its vehicle are not there. The compiled model times every operation and every trip.
"""

from typing import NamedTuple

from dffs.model import SLACK
from dffs.search.compiled_model.calendars import Calendars, work_backwards, work_forwards
from dffs.search.compiled_model.machines import time_operation
from dffs.search.compiled_model.trips import drive, time_trip
from dffs.search.jit.datatypes import NONE, Floats, Ints, Records, record
from dffs.search.jit.decorators import inline, kernel, step
from dffs.search.rehearsal.factors import DelayFactors

BISECTIONS = 40
"""How many halvings find the part of an operation or a leg that is past, to well within the model's tolerance."""

QUEUED_OPERATION = record("job stage machine calendar", "setup_h hours start_h end_h")
"""An operation that holds a machine and is not yet over.

- job, stage, machine, calendar: whose it is, where it runs, and when that machine is open.
- setup_h, hours: the open hours of the changeover before it, and of its work at that machine's speed.
- start_h, end_h: its printed times.
"""

LEG = record("job purpose order", "past_h")
"""The drive to a call.

- job, purpose: which of the driving factors it takes.
- order: the order that the call delivers, or NONE.
- past_h: the driving that was done before a re-plan, and so does not vary. The kernel fills it in.
"""

PRINTED_TRIP = record("kind first_call end_call previous", "start_h")
"""A trip: its truck type, its calls `range(first_call, end_call)`, its vehicle's trip before or NONE, and its start."""

ORDER_OUTLOOK = record(real="chance late_h")
"""How an order fares: the share of the days on which it is late, and its mean hours late over all days."""


class PrintedPlan(NamedTuple):
    """A plan as the simulation reads it: what follows what, how long each thing should take, and the printed times."""

    operations: Records  # QUEUED_OPERATION [operation]: stage by stage, and each machine's in the order of its queue
    finish_h: Floats  # [job]: its printed finish
    pickup: Ints  # [job]: the call that loads it
    calls: Records  # CALL [call]: trip by trip, with the printed `ready_h` of the goods
    legs: Records  # LEG [call]
    trips: Records  # PRINTED_TRIP [truck]
    by_start: Ints  # the trucks' numbers, in order of their starts
    truck_types: Records  # TRUCK_TYPE [truck type]
    machine_calendars: Calendars
    site_calendars: Calendars  # of the docks and the customers' gates
    free_h: Floats  # [machine]: when it may start new work
    now_h: float  # the hour of a re-plan; otherwise 0


class DayState(NamedTuple):
    """The times of a simulated day, which are the kernel's working memory."""

    calls: Records  # CALL [row, call]: copies of the plan's. With a row for each day, all days are kept.
    free_h: Floats  # [machine]: when its last operation so far ends
    finish_h: Floats  # [job]: likewise
    back_h: Floats  # [truck]: when its vehicle could start another trip
    late_h: Floats  # [order]: how late its last delivery is


@kernel
def simulate(plan: PrintedPlan, factors: DelayFactors, state: DayState, orders: Records) -> tuple[float, float]:
    """Carry a plan out on every day, and add how each order fares to `orders`, which are ORDER_OUTLOOK records.

    Return the mean amounts by which the hours late, and the trucks' cost by the hour, exceed the printed ones. The
    plan's own `calls` get the printed times.
    """
    days = len(factors.work)
    extra_cost, extra_late_h = -_drive_trips(plan, state, plan.calls), -state.late_h.sum()
    _set_the_past_aside(plan)
    for day in range(days):
        calls = state.calls[day % len(state.calls)]
        _produce(plan, state, factors.work[day])
        _vary_calls(plan, state, factors.driving[day], calls)
        extra_cost += _drive_trips(plan, state, calls) / days
        for order in range(len(orders)):
            orders[order].chance += (state.late_h[order] > 0) / days
            orders[order].late_h += state.late_h[order] / days
            extra_late_h += state.late_h[order] / days
    return extra_late_h, extra_cost


@inline
def _set_the_past_aside(plan: PrintedPlan) -> None:
    """Cut each running operation down to the work that is left, and note how much of each leg has been driven."""
    for operation in plan.operations:
        if operation.start_h < plan.now_h:
            least_h, most_h = 0.0, operation.hours
            for _ in range(BISECTIONS):
                left_h = (least_h + most_h) / 2
                fits = (
                    work_backwards(plan.machine_calendars, operation.calendar, operation.end_h, left_h)[0] >= plan.now_h
                )
                least_h, most_h = (left_h, most_h) if fits else (least_h, left_h)
            operation.hours = least_h
    for trip in plan.trips:
        kind, left_at_h, since_break_h, since_rest_h = plan.truck_types[trip.kind], trip.start_h, 0.0, 0.0
        for number in range(trip.first_call, trip.end_call):
            call = plan.calls[number]
            least_h, most_h = call.drive_h if call.arrival_h <= plan.now_h else 0.0, call.drive_h
            for _ in range(BISECTIONS if left_at_h < plan.now_h < call.arrival_h else 0):
                driven_h = (least_h + most_h) / 2
                fits = left_at_h + drive(kind, driven_h, since_break_h, since_rest_h)[0] <= plan.now_h
                least_h, most_h = (driven_h, most_h) if fits else (least_h, driven_h)
            plan.legs[number].past_h = least_h
            left_at_h, since_break_h, since_rest_h = (
                call.served_h + call.service_h,
                call.since_break_h,
                call.since_rest_h,
            )


@inline
def _produce(plan: PrintedPlan, state: DayState, factors: Floats) -> None:
    """Find when each job is finished. One with no work left, such as a job from stock, is finished as printed."""
    for machine in range(len(plan.free_h)):
        state.free_h[machine] = plan.free_h[machine]
    for job in range(len(plan.finish_h)):
        state.finish_h[job] = plan.finish_h[job]
    for operation in plan.operations:
        state.finish_h[operation.job] = plan.now_h
    calendars = plan.machine_calendars
    for operation in plan.operations:
        job, machine = operation.job, operation.machine
        hours = operation.hours * factors[job, operation.stage]
        if operation.start_h < plan.now_h:
            end_h = work_forwards(calendars, operation.calendar, plan.now_h, hours)[1]
        else:
            free_h, ready_h = state.free_h[machine], state.finish_h[job]
            end_h = time_operation(calendars, operation.calendar, free_h, operation.setup_h, ready_h, hours)[1]
        state.free_h[machine] = state.finish_h[job] = end_h


@inline
def _vary_calls(plan: PrintedPlan, state: DayState, factors: Floats, calls: Records) -> None:
    """Give the calls the day's driving times, and the pickups the hours at which their goods are really finished."""
    for number in range(len(calls)):
        leg, call = plan.legs[number], calls[number]
        call.drive_h = leg.past_h + (plan.calls[number].drive_h - leg.past_h) * factors[leg.job, leg.purpose]
        if leg.order == NONE:
            call.ready_h = 0.0
    for job in range(len(plan.pickup)):
        call = calls[plan.pickup[job]]
        call.ready_h = max(call.ready_h, state.finish_h[job])


@step
def _drive_trips(plan: PrintedPlan, state: DayState, calls: Records) -> float:
    """Time every trip, and note how late each order is. Return what the trucks cost by the hour."""
    state.late_h[:] = 0.0
    cost = 0.0
    for number in plan.by_start:
        trip = plan.trips[number]
        kind, start_h = plan.truck_types[trip.kind], max(trip.start_h, calls[trip.first_call].ready_h)
        if trip.previous != NONE and state.back_h[trip.previous] > start_h + SLACK:
            start_h = state.back_h[trip.previous]
        end_h = time_trip(plan.site_calendars, kind, calls[trip.first_call : trip.end_call], start_h)[0]
        state.back_h[number] = end_h + kind.turnaround_h
        cost += (end_h - start_h) * kind.cost_per_h
    for number in range(len(calls)):
        order, late_h = plan.legs[number].order, calls[number].served_h - calls[number].due_h
        if late_h > SLACK:
            state.late_h[order] = max(state.late_h[order], late_h)
    return cost
