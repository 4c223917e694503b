"""Seeded scheduling problems of every sort, each with routes and prices from a real search."""

from copy import deepcopy
from functools import cache
from unittest.mock import patch

import pytest
from msgspec.structs import replace

from dffs import Problem, replan, solve
from dffs.search.hybrid.scheduling.dispatching import build_schedule
from dffs.search.hybrid.scheduling.moves import rank_stage
from dffs.search.hybrid.scheduling.scheduler import Scheduler
from tests.problems import random_day, random_problem, random_week

ORDERS, LOOK_AHEAD = 9, 0.5
CASES = (
    ("plain", 17),
    ("flow shop", 5),
    ("changeovers", 9),
    ("shifts", 16),
    ("week", 0),
    ("week", 5),
    ("tight", 20),
    ("day", 9),
    ("day", 16),
    ("re-plan", 9),
    ("re-plan", 27),
)
"""These seeds give several factories and stages, and many jobs that more than one factory can make."""

every_case = pytest.mark.parametrize(("sort", "seed"), CASES)


def _with_factories(problem, changeovers=(), **changes):
    factories = tuple(replace(factory, **changes) for factory in problem.plant.factories)
    return Problem(problem.orders, replace(problem.plant, factories=factories, changeovers=changeovers))


def _problem(sort, seed):
    plain, week = random_problem(seed, ORDERS), random_week(seed, ORDERS)
    none, ones = (0,) * plain.plant.stages, (1,) * plain.plant.stages
    if sort == "plain":
        return _with_factories(plain, changeover_minutes=none)
    if sort == "flow shop":
        return _with_factories(plain, changeover_minutes=none, machines=ones)
    if sort == "changeovers":
        return _with_factories(plain, week.plant.changeovers, changeover_minutes=(15,) * plain.plant.stages)
    if sort == "shifts":
        return _with_factories(week, changeover_minutes=none)
    if sort == "tight":
        return _with_factories(week, week.plant.changeovers, available_h=5, warehouse_m3=10)
    return random_day(seed, ORDERS) if sort == "day" else week


@cache
def _searched(sort, seed):
    """Run a very short search. Return its problem, and the state and the routes of its first scheduler."""
    budget = {"seed": seed, "evaluations": 4, "threads": 1, "parameters": {"swarm_size": 2}}
    with patch.object(Scheduler, "schedule", autospec=True, side_effect=Scheduler.schedule) as schedule:
        result = solve(_problem(sort, seed), **budget)
        if sort == "re-plan":
            starts_h = sorted(o.start_h for job in result.plans[0].jobs for o in job.operations if o.end_h > o.start_h)
            schedule.reset_mock()
            result = replan(result, 1, result.problem.orders, now_h=starts_h[len(starts_h) // 4] + 0.01, **budget)
    scheduler, routing, *_ = schedule.call_args_list[0].args
    return result.problem, scheduler._state, routing.solution


def dispatched(sort, seed):
    """Return a problem, a state of its own with a fresh schedule, and the routes."""
    problem, state, routes = _searched(sort, seed)
    state = deepcopy(state)
    state.halt[0] = 0
    state.settings["cost_weight"], state.settings["co2_weight"] = 0.7, 1.5
    build_schedule(state, routes, state.cold_start, LOOK_AHEAD, True)
    for stage in range(problem.plant.stages):
        rank_stage(state, stage)
    return problem, state, routes
