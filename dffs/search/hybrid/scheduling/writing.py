"""Choosing how the queues are written as a plan. Work is finished late only if a warehouse needs that, or if it saves
more than a trifle.

The ways are tried in turn: all work early; the last stage late, with its machines held for each of HOLDS; and then
each factory with the hold that suited it best.
"""

import numpy as np

from dffs.model import SLACK
from dffs.search.hybrid.scheduling.settling import settle
from dffs.search.hybrid.scheduling.timetable import Timetable, is_unfit, note_soonest
from dffs.search.jit.decorators import inline, step

HOLDS, HOLDING_TRIFLES = (0.0, 0.5, 1.5, np.inf), 10
"""How long a machine may wait for its batch, in mean operations. Each is tried if storage costs so many trifles."""
EARLY, UNHELD, BEST_HOLDS = 0, 1, len(HOLDS) + 1
FREE_LENGTHENING, TRIFLING_LENGTHENING = 0.05, 0.1
"""Finishing late may put off a factory's end by the first share. Each second share beyond is worth another trifle."""


@inline
def write_plan(table: Timetable) -> None:
    weights, tallies = table.shop.weights[0], table.shop.tallies[0]
    note_soonest(table)
    way = best = 0
    least = np.inf, np.inf
    for way in range(BEST_HOLDS + 1):
        idling = weights.trifle * _write(table, way) + lengthening_price(table)
        rank = tallies.violation, tallies.value + weights.cost * idling
        if rank < least:
            best, least = way, rank
        storage, over = _judge_holds(table, way)
        trifles = 1 if way == EARLY else HOLDING_TRIFLES
        if way <= UNHELD and (is_unfit(table) or (over == 0 and storage <= trifles * weights.trifle + SLACK)):
            break
    if best != way:
        _write(table, best)


@step
def lengthening_price(table: Timetable) -> float:
    """Return what a compact plan would give up to end as soon as it could. `note_soonest` must be up to date."""
    weights, share = table.shop.weights[0], 0.0
    for number in range(len(table.shop.factories)):
        soonest_h = max(table.shop.factories[number].soonest_h, weights.operation_h)
        share = max(share, table.tally.factories[number].finish_h / soonest_h - 1 - FREE_LENGTHENING)
    return weights.trifle * share / TRIFLING_LENGTHENING


@step
def _write(table: Timetable, way: int) -> int:
    """Return how many things a foreman would mind in this way: work that is finished late, and held machines."""
    shop, held = table.shop, False
    shop.weights[0].finish_late = way != EARLY
    for job in shop.jobs:
        job.hold_h = 0.0
    for factory in shop.factories:
        hold = factory.best_hold if way == BEST_HOLDS else HOLDS[max(way - UNHELD, 0)]
        factory.hold_h, held = hold * shop.weights[0].operation_h, held or hold > 0
    settle(table.problem, table.floor, table.past, table.queues, shop, table.tally)
    return int(way != EARLY) + int(held)


@inline
def _judge_holds(table: Timetable, way: int) -> tuple[float, float]:
    """Note each factory's best hold so far. Return the cost of storage, and by how much the limits are passed."""
    problem, plan, all_storage, all_over = table.problem, table.shop.plan, 0.0, 0.0
    for number in range(len(problem.factories)):
        limits, used, factory = problem.factories[number], table.tally.factories[number], table.shop.factories[number]
        m3_h = 0.0
        for job in range(len(problem.jobs)):
            if plan.factory[job] == number:
                m3_h += problem.jobs[job].volume_m3 * (table.tally.loaded_h[job] - plan.end_h[job, -1])
        over = max(used.finish_h - limits.available_h, used.peak_m3 - limits.warehouse_m3)
        over, storage = over if over > SLACK else 0.0, m3_h * limits.storage_cost_per_m3_h
        if way <= UNHELD or (way < BEST_HOLDS and (over, storage) < (factory.best_over, factory.best_storage)):
            factory.best_hold, factory.best_over, factory.best_storage = HOLDS[max(way - UNHELD, 0)], over, storage
        all_storage, all_over = all_storage + storage, all_over + over
    return all_storage, all_over
