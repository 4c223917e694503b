"""Giving the trucks of a timed plan their starts."""

import numpy as np

from dffs.model import SLACK
from dffs.search.compiled_model.arrays import PlanArrays, ProblemArrays
from dffs.search.compiled_model.departures import best_start, station, take_vehicle
from dffs.search.compiled_model.evaluation import Tally, evaluate_plan, list_calls
from dffs.search.compiled_model.machines import FloorArrays
from dffs.search.compiled_model.trips import follow
from dffs.search.jit.decorators import inline, sort_by, step


@step
def dispatch(problem: ProblemArrays, floor: FloorArrays, plan: PlanArrays, tally: Tally) -> tuple[float, float, float]:
    """Choose every truck's start, and return the plan's cost, CO2 and violation.

    Goods wait for a better start only while the warehouse has room: where it overflows, trucks leave at once.
    """
    for used in tally.factories:
        used.hurried = 0
    while True:
        if problem.chooses_starts:
            _start_trucks(problem, plan, tally)
        figures, again = evaluate_plan(problem, floor, plan, tally), False
        for factory in range(len(problem.factories)):
            used = tally.factories[factory]
            if used.goods_held and not used.hurried and used.peak_m3 > problem.factories[factory].warehouse_m3 + SLACK:
                used.hurried, again = 1, True
        if not again:
            return figures


@inline
def _start_trucks(problem: ProblemArrays, plan: PlanArrays, tally: Tally) -> None:
    """Trucks that share vehicles go in the order in which they are wanted, each when a vehicle is free."""
    for used in tally.factories:
        used.goods_held = 0
    for kind_number in range(len(problem.truck_types)):
        kind = problem.truck_types[kind_number]
        count = size = vehicle = 0
        for number in range(len(plan.trucks)):
            truck = plan.trucks[number]
            if truck.pickup_count == 0:
                break
            if truck.kind == kind_number:
                tally.unsorted[count], count = number, count + 1
                if kind.shared:
                    list_calls(problem, plan, tally.calls, tally.position, number)
                    wanted_h = max(tally.calls[0].ready_h, truck.wanted_h, problem.now_h)
                    tally.event_h[number] = truck.start_h if truck.started else wanted_h
                    size = station(tally.yard, size, plan.pickups[number, 0])
        if kind.shared:
            sort_by(tally.unsorted[:count], tally.event_h)
        for number in tally.unsorted[:count]:
            truck, base = plan.trucks[number], plan.pickups[number, 0]
            calls = tally.calls[: list_calls(problem, plan, tally.calls, tally.position, number)]
            from_h = truck.start_h if truck.started else max(calls[0].ready_h, problem.now_h)
            if kind.shared:
                vehicle, size = take_vehicle(tally.yard, size, kind.count, base, from_h)
                from_h = max(from_h, tally.yard[vehicle].free_h)
            if not truck.started:
                if tally.factories[base].hurried:
                    calls[0].hold_per_h += kind.cost_per_h + 1
                truck.start_h, _ = best_start(problem.calendars, kind, calls, problem.late_cost_per_h, from_h, np.inf)
                tally.factories[base].goods_held |= truck.start_h > from_h
            if kind.shared:
                end_h = follow(problem.calendars, kind, calls, truck.start_h)[0]
                tally.yard[vehicle].free_h = end_h + kind.turnaround_h
