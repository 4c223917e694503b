"""A new front for changed orders, searched from a chosen plan."""

import dataclasses
import math
from collections.abc import Callable, Iterable, Mapping

from msgspec.structs import replace

from dffs.faults import Fault, InputError
from dffs.i18n import _
from dffs.model import (
    BrokenRuleError,
    CostedPlan,
    Order,
    Origin,
    Plan,
    Problem,
    Result,
    best_plans,
    check_rules,
    cost_plan,
)
from dffs.replanning.contradictions import contradictions
from dffs.search import Progress, StopRule
from dffs.search.hybrid import HYBRID
from dffs.search.solver import make_request, search, unplannable


def replan(
    result: Result,
    plan_number: int,
    orders: Iterable[Order],
    *,
    now_h: float | None = None,
    lock_trucks: Iterable[int] = (),
    keep_assignments: bool = False,
    parent: str = "",
    seed: int = 1,
    time_limit_s: float | None = None,
    evaluations: int | None = None,
    threads: int | None = None,
    parameters: Mapping[str, float] | None = None,
    stop: StopRule | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Plan a whole new order book, starting from one of a result's plans. Plans and trucks count from 1.

    Work begun before `now_h` stays as it is, and trucks on the road keep their trips. It defaults to the hour of the
    re-plan that made `result`, or else 0. Locked trucks keep their type, stops and factories. With
    `keep_assignments`, jobs keep their factories and orders that shared a truck still do. `parent` is a name for the
    earlier run, to be saved with the new one. The other options are those of `solve`.
    """
    problem, origin = _checked(result, plan_number, tuple(orders), now_h, lock_trucks, keep_assignments)
    origin = replace(origin, parent=parent)
    request = make_request(HYBRID.name, seed, time_limit_s, evaluations, threads, parameters, stop, on_progress, origin)
    found = search(problem, dataclasses.replace(request, siblings=result.plans))
    try:
        check_rules(problem, origin.plan)
    except BrokenRuleError:
        return found
    # The earlier plan still serves the orders, so changing nothing is one of the choices.
    plans = best_plans([cost_plan(problem, origin.plan), *found.plans])
    return replace(found, plans=plans)


def check_replan(
    result: Result,
    plan_number: int,
    orders: Iterable[Order],
    *,
    now_h: float | None = None,
    lock_trucks: Iterable[int] = (),
    keep_assignments: bool = False,
) -> None:
    """Raise the InputError that `replan` would, without searching."""
    _checked(result, plan_number, tuple(orders), now_h, lock_trucks, keep_assignments)


def parent_plan(result: Result) -> CostedPlan:
    """Return the plan that a re-plan started from, with the figures that it had."""
    if result.origin is None:
        raise ValueError("the result is not a re-plan")
    return cost_plan(Problem(result.origin.orders, result.problem.plant), result.origin.plan)


def _checked(
    result: Result,
    plan_number: int,
    orders: tuple[Order, ...],
    now_h: float | None,
    lock_trucks: Iterable[int],
    keep_assignments: bool,
) -> tuple[Problem, Origin]:
    if not 1 <= plan_number <= len(result.plans):
        cause = _("There is no plan {number} to start from.", number=plan_number)
        raise InputError(
            [Fault(cause, _("Give a whole number from {low:g} to {high:g}.", low=1, high=len(result.plans)))]
        )
    chosen, locked = result.plans[plan_number - 1], tuple(sorted(set(lock_trucks)))
    past_h = result.origin.now_h if result.origin else 0.0
    now_h = past_h if now_h is None else now_h
    problem = Problem(orders, result.problem.plant)

    faults = unplannable(problem)
    if not past_h <= now_h < math.inf:
        cause = _("The re-plan cannot start at hour {hour:g}.", hour=now_h)
        faults.append(Fault(cause, _("Give hour {hour:g} or later: time cannot go back.", hour=past_h)))
    for number in locked:
        if not 1 <= number <= len(chosen.trucks):
            remedy = _("Give a whole number from {low:g} to {high:g}.", low=1, high=len(chosen.trucks))
            faults.append(Fault(_("There is no truck {number} in this plan.", number=number), remedy))
    plan = Plan(chosen.jobs, chosen.trucks)
    origin = Origin("", plan_number, result.problem.orders, plan, float(now_h), locked, keep_assignments)
    if faults := faults or contradictions(problem, origin):
        raise InputError(faults)
    return problem, origin
