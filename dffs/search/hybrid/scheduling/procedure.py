"""Which steps a draft's timetable is given. They are one kernel, so that threads seldom wait for the interpreter."""

from typing import NamedTuple

import numpy as np

from dffs.model import SLACK
from dffs.search.hybrid.routing.solution import RoutingSolution
from dffs.search.hybrid.scheduling.halves import cut_in_half, keeps_factories
from dffs.search.hybrid.scheduling.queues import finish_h
from dffs.search.hybrid.scheduling.state import WarmStart
from dffs.search.hybrid.scheduling.timetable import (
    Timetable,
    badness,
    beyond_h,
    is_unfit,
    note_soonest,
    rebuild,
    refit,
    search,
    snapshot,
)
from dffs.search.hybrid.scheduling.urging import urge_trucks
from dffs.search.hybrid.scheduling.writing import lengthening_price, write_plan
from dffs.search.jit.datatypes import Records, record
from dffs.search.jit.decorators import inline, kernel, step

FIRST_LOOK, SHORTEST_LOOK, LONGEST_LOOK, LOOK_STEP = 0.2, 0.1, 4.0, 1.4
"""How far dispatching looks ahead to spare a changeover, in jobs for each machine; and by what factor it varies."""
FITTING_HEAT = 0.02
GENTLE_SHARE, FITTING_SHARE, EXACT_SHARE = 0.25, 0.8, 0.5
"""Of the work left: for mending an overrun with an eye on cost, for fitting regardless, and for the exact search."""
FIRST_SURCHARGE, MOST_SURCHARGE, SURCHARGE_RISE, SURCHARGE_FALL = 0.1, 100.0, 1.5, 0.9
"""Storage is dearer to the search where it has overfilled a warehouse: by these multiples of `usual_storage`."""

# What is kept from one draft to the next. A small problem is always searched by the true figures, and any other
# after a warehouse has overflowed. usual_storage is the price of a m³ for an hour.
ADAPTIVE_STATE = record("small changes_over needs_exact", "look look_step usual_storage")


class ScheduleRequest(NamedTuple):
    work: int
    heat: float
    hints: int = 0  # how many of the two are given
    hasty: bool = False  # whether a fresh timetable that fits will do, if a better one could save only a trifle
    urges: bool = False  # whether all the work goes to the order of the trucks
    rescues: bool = False  # whether it goes on from the first hint, to bring that within its limits
    fitting_heat: float = 0.0  # a rescue fits only if this is given
    resumes: bool = False  # whether it then goes on from the halves as they are


class ScheduleStats(NamedTuple):
    """As in `Candidate`. If it is `fitted`, the halves are those that the plan comes from."""

    lengthening_price: float
    queue_h: float
    over_capacity: bool
    overstocked: bool
    fitted: bool


def first_habits(small: bool, changes_over: bool, usual_storage: float) -> Records:
    return np.array([(small, changes_over, small, FIRST_LOOK, LOOK_STEP, usual_storage)], ADAPTIVE_STATE)


@kernel
def time_draft(
    table: Timetable,
    memory: Records,
    draft: RoutingSolution,
    first: WarmStart,
    second: WarmStart,
    brief: ScheduleRequest,
) -> ScheduleStats:
    """Leave a draft's plan written, and its snapshot in `table.latest`."""
    habits, weights, fitted = memory[0], table.shop.weights[0], False
    end = table.queues.counts[0].work + brief.work
    for number in range(len(table.shop.factories)):
        factory, usual = table.shop.factories[number], table.problem.factories[number].storage_cost_per_m3_h
        factory.storage_per_m3_h = usual + factory.surcharge * habits.usual_storage
    # A fresh timetable is dense, so it also shows what counts as stretched.
    fresh = _try(table, draft, table.empty_warm_start, habits.look, True)
    if brief.urges:
        urge_trucks(table, draft, end)
    elif not brief.hasty or is_unfit(table) or fresh > weights.cost * weights.trifle:
        if brief.rescues:
            fitted = _rescue(table, draft, first, brief, end)
        elif is_unfit(table) or _left(table, end) > 0:
            _choose_start(table, habits, draft, fresh, first, second, brief.hints)
            fitted = _bring_within_hours(table, habits, draft, end, brief.heat)
        search(table, (1 - EXACT_SHARE * habits.needs_exact) * _left(table, end), brief.heat, False)
    _write(table, habits, end, brief.heat)
    snapshot(table, draft, table.latest)
    return _verdict(table, fitted)


@inline
def _left(table: Timetable, end: int) -> float:
    return float(end - table.queues.counts[0].work)


@step
def _try(table: Timetable, draft: RoutingSolution, hint: WarmStart, look: float, sets_pace: bool) -> float:
    """Build a timetable and return how bad it is."""
    table.shop.weights[0].look_ahead = int(look * len(table.queues.lines))
    rebuild(table, draft, hint, sets_pace)
    return badness(table)


@inline
def _look_elsewhere(table: Timetable, habits: Records, draft: RoutingSolution, fresh: float) -> float:
    """Look ahead by another distance, and keep to that if it beats the fresh timetable. Return the better value."""
    look = min(max(habits.look * habits.look_step, SHORTEST_LOOK), LONGEST_LOOK)
    value, habits.look_step = _try(table, draft, table.empty_warm_start, look, False), 1 / habits.look_step
    if value < fresh:
        habits.look = look
    return min(value, fresh)


@inline
def _choose_start(
    table: Timetable,
    habits: Records,
    draft: RoutingSolution,
    fresh: float,
    first: WarmStart,
    second: WarmStart,
    hints: int,
) -> None:
    """Leave the best of the fresh timetables and the hints."""
    least, best, built = fresh, table.empty_warm_start, True
    if habits.changes_over:
        least = _look_elsewhere(table, habits, draft, fresh)
        built = least < fresh
    for number in range(hints):
        hint = second if number else first
        value = _try(table, draft, hint, habits.look, False)
        built = value < least
        if built:
            least, best = value, hint
    if not built:
        _try(table, draft, best, habits.look, False)


@inline
def _bring_within_hours(table: Timetable, habits: Records, draft: RoutingSolution, end: int, heat: float) -> bool:
    """Mend an overrun, if there is one. Tell whether the queues then come from fitting."""
    if is_unfit(table) and (habits.changes_over or table.shop.tallies[0].improvement_potential > 0):
        search(table, GENTLE_SHARE * _left(table, end), heat, False)
    if not is_unfit(table) or _left(table, end) <= 0:
        return False
    former_h = beyond_h(table)
    snapshot(table, draft, table.former)
    cut_in_half(table.queues, table.shop, table.halves)
    refit(table, draft, FITTING_SHARE * _left(table, end), FITTING_HEAT)
    if beyond_h(table) <= former_h:
        return True
    rebuild(table, table.former.solution, table.former.warm_start, False)
    return False


@inline
def _rescue(table: Timetable, draft: RoutingSolution, hint: WarmStart, brief: ScheduleRequest, end: int) -> bool:
    """Tell whether the queues then come from fitting."""
    rebuild(table, draft, hint, False)
    if not is_unfit(table) or brief.fitting_heat == 0:
        return False
    if not brief.resumes:
        cut_in_half(table.queues, table.shop, table.halves)
    refit(table, draft, _left(table, end), brief.fitting_heat)
    return True


@inline
def _overflows(table: Timetable, factory: int) -> bool:
    return table.tally.factories[factory].peak_m3 > table.problem.factories[factory].warehouse_m3 + SLACK


@inline
def _write(table: Timetable, habits: Records, end: int, heat: float) -> None:
    """Write the queues as a plan, and search on by its true figures if the estimates cannot be trusted."""
    write_plan(table)
    overstocked = False
    for number in range(len(table.shop.factories)):
        factory = table.shop.factories[number]
        if _overflows(table, number):
            factory.surcharge = min(factory.surcharge * SURCHARGE_RISE + FIRST_SURCHARGE, MOST_SURCHARGE)
            overstocked = not is_unfit(table)
        else:
            factory.surcharge *= SURCHARGE_FALL
    if habits.needs_exact or overstocked:
        search(table, _left(table, end), heat, True)
    habits.needs_exact = overstocked or habits.small != 0


@inline
def _verdict(table: Timetable, fitted: bool) -> ScheduleStats:
    plan, jobs, queue_h, overstocked = table.shop.plan, len(table.shop.jobs), 0.0, False
    note_soonest(table)
    for job in range(jobs):
        queue_h += (finish_h(table.queues, job) - table.past.earliest_finish_h[job, plan.factory[job]]) / jobs
    for factory in range(len(table.shop.factories)):
        overstocked |= _overflows(table, factory)
    fitted = fitted and keeps_factories(table.halves, plan.factory)
    return ScheduleStats(lengthening_price(table), queue_h, is_unfit(table), overstocked, fitted)
