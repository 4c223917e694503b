"""Re-planning from a chosen plan: a free search, or a gentle repair that is compared with one."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress

from msgspec.structs import replace

from dffs.advice import compare_plans
from dffs.i18n import _, sentences
from dffs.i18n.units import kg, money, number, percent
from dffs.model import BrokenRuleError, CostedPlan, Order, Plant, Result, best_plans, check_rules, cost_plan
from dffs.model.frozen import earlier_problem, started_trucks
from dffs.model.result import FreeSearch
from dffs.model.roster import named_after, with_roster
from dffs.replanning.carrying import orders_on_trucks
from dffs.replanning.handover import Changes, hand_over
from dffs.replanning.repair import repair
from dffs.search import Progress, StopRule
from dffs.search.hybrid import HYBRID
from dffs.search.solver import make_request, search


def replan(
    result: Result,
    plan_number: int,
    orders: Iterable[Order],
    *,
    plant: Plant | None = None,
    now_h: float | None = None,
    lock_trucks: Iterable[int] = (),
    keep_assignments: bool = False,
    carry_on: bool = False,
    gentle: bool = False,
    parent: str = "",
    seed: int = 1,
    time_limit_s: float | None = None,
    evaluations: int | None = None,
    threads: int | None = None,
    parameters: Mapping[str, float] | None = None,
    stop: StopRule | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Plan a changed order book or plant, starting from one of a result's plans.

    Work begun before `now_h` stays as it is, and trucks on the road keep their trips. The search is always the hybrid
    algorithm's.

    Args:
        result: The earlier result.
        plan_number: Which of its plans is being carried out, counted from 1.
        orders: The whole new order book, not only the changes. Its hours count from the start of `plant`.
        plant: Today's plant. None keeps the result's own.
        now_h: The hour of the re-plan, counted from the start of `result`. It defaults to the hour of the re-plan that
            made `result`, or the start of `plant` if that is later, or else 0.
        lock_trucks: The positions in the plan, from 1, of trucks that must keep their type, stops and factories.
        keep_assignments: Whether jobs keep their factories, and orders that shared a truck still share one.
        carry_on: Whether to roll the horizon forward. Delivered orders are then left behind, so `orders` need hold only
            the open ones. The available hours count from `now_h`, and the new result starts later.
        gentle: Whether to change as little as possible. The search then only shows what a free re-plan would save.
        parent: A name for the earlier run, which is saved with the new result.
        seed: The seed of the search's random numbers.
        time_limit_s: The search's budget in seconds. Give this or `evaluations`, or neither for the default.
        evaluations: The search's budget in evaluations, which makes it repeatable.
        threads: How many threads to use. None uses every core.
        parameters: Values for the hybrid algorithm's parameters, by name.
        stop: An object whose `is_set()` ends the search with the best plans so far, such as a `threading.Event`.
        on_progress: A function that is called with a `Progress` as the search goes on.

    Returns:
        A result with the new Pareto front, whose `origin` records what it started from. A gentle re-plan holds only the
        repaired plan, unless no repair was found that keeps the limits as well as the search does.

    Raises:
        InputError: An argument is out of range, an order cannot be planned, or a change contradicts work that has
            begun, a locked truck or the kept assignments.
    """
    changes = Changes(tuple(orders), plant, now_h, tuple(lock_trucks), keep_assignments, carry_on)
    problem, origin, _notices = hand_over(result, plan_number, changes)
    # If every earlier order is on the road or cancelled, no promise is left to keep, and the search is free.
    started = started_trucks(origin.plan, origin.now_h)
    waiting = orders_on_trucks(
        origin.plan, [index for index in range(len(origin.plan.trucks)) if index + 1 not in started]
    )
    gentle = gentle and not waiting.isdisjoint(problem.order)
    origin = replace(origin, parent=parent, gentle=gentle)
    request = make_request(HYBRID.name, seed, time_limit_s, evaluations, threads, parameters, stop, None, origin)
    repaired = (
        repair(problem, origin, cost_plan(earlier_problem(problem, origin), origin.plan), stop) if gentle else None
    )
    known_plans = [repaired] if repaired else []
    with suppress(BrokenRuleError):  # If the earlier plan still serves, changing nothing is one of the choices.
        check_rules(problem, origin.plan)
        known_plans.append(cost_plan(problem, origin.plan))

    def chosen(found: Result) -> Result:
        plans = best_plans([*known_plans, *found.plans])
        front = replace(
            found, plans=tuple(p if p is repaired else named_after(problem.plant, origin, p) for p in plans)
        )
        return _prefer_repair(front, repaired) if repaired else front

    def report(progress: Progress) -> None:
        if on_progress:
            on_progress(dataclasses.replace(progress, snapshot=lambda: chosen(progress.snapshot())))

    siblings = result.plans if origin.plant is None else ()
    return chosen(search(problem, dataclasses.replace(request, siblings=siblings, on_progress=report)))


def parent_plan(result: Result) -> CostedPlan:
    """Return the plan that a re-plan started from, with the figures that it had, less any orders left behind."""
    if result.origin is None:
        raise ValueError("the result is not a re-plan")
    origin = result.origin
    return with_roster(cost_plan(earlier_problem(result.problem, origin), origin.plan), origin.roster)


def _prefer_repair(front: Result, repaired: CostedPlan) -> Result:
    """Return the repaired plan as the only plan, unless the free search's `front` keeps the limits better.

    The origin records one plan of the front for comparison: the cheapest that costs less and emits no more, or else the
    cheapest of all.
    """
    if front.origin is None or repaired.violation > front.plans[0].violation:
        return front
    no_dirtier = (plan for plan in front.plans if plan.co2_kg <= repaired.co2_kg and plan.cost < repaired.cost)
    alternative = next(no_dirtier, front.plans[0])
    free = FreeSearch(alternative.cost, alternative.co2_kg, len(compare_plans(parent_plan(front), alternative).shifted))
    return replace(front, plans=(repaired,), origin=replace(front.origin, free_search=free))


NEGLIGIBLE_SAVING = 0.0005
"""A saving below this share of the cost would be shown as 0.0%."""


def gentleness_sentence(result: Result) -> str:
    """Say what a free search would save over a gentle re-plan, or that one was needed. Other results get a blank."""
    if (origin := result.origin) is None or not origin.gentle:
        return ""
    if (free := origin.free_search) is None:
        return _("No small change was found that keeps within the limits, so these plans come from a free search.")
    plan, currency = result.plans[0], result.problem.plant.settings.currency
    if (saving := plan.cost - free.cost) < max(1.0, NEGLIGIBLE_SAVING * plan.cost):
        return _("This plan changes as little as it can, and a free search would save next to nothing.")
    return sentences(
        _("This plan changes as little as it can."),
        _(
            "A free search would save {saving} ({share}), with CO₂ {co2}. "
            "Arrival times moved: {free} instead of {gentle}.",
            saving=money(saving, currency),
            share=percent(saving / plan.cost, 1),
            co2=kg(free.co2_kg - plan.co2_kg, signed=True),
            free=number(free.arrivals_moved),
            gentle=number(len(compare_plans(parent_plan(result), plan).shifted)),
        ),
    )
