"""New plans for today's orders and plant, from a chosen plan: a free search, or the least change that serves."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress

from msgspec.structs import replace

from dffs.advice import compare_plans
from dffs.i18n import _, sentences
from dffs.i18n.units import kg, money, number, percent
from dffs.model import (
    BrokenRuleError,
    CostedPlan,
    Order,
    Plant,
    Result,
    best_plans,
    check_rules,
    cost_plan,
)
from dffs.model.frozen import earlier_problem, started_trucks
from dffs.model.result import FreeSearch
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
    """Plan a whole new order book, starting from one of a result's plans. Plans and trucks count from 1.

    `plant` is today's, or else the result's own; the orders' hours count from its start, and `now_h` from the
    result's. Work begun before `now_h` stays as it is, and trucks on the road keep their trips. It defaults to the
    hour of the re-plan that made `result`, or the start of a later plant, or else 0. Locked trucks keep their type,
    stops and factories. With `keep_assignments`, jobs keep their factories and orders that shared a truck still do.

    With `carry_on`, the book need hold only the open orders: delivered ones are left behind, the available hours count
    from `now_h`, and the new result starts later. A `gentle` re-plan returns the one plan that disturbs least, if that
    keeps within the limits; the search then only finds what a free one would save.

    `parent` is a name for the earlier run, to be saved with the new one. The other options are those of `solve`.
    """
    changes = Changes(tuple(orders), plant, now_h, tuple(lock_trucks), keep_assignments, carry_on)
    problem, origin, _notices = hand_over(result, plan_number, changes)
    # Where every earlier order has left or is cancelled, there is nobody to disturb.
    started = started_trucks(origin.plan, origin.now_h)
    waiting = orders_on_trucks(
        origin.plan, [place for place in range(len(origin.plan.trucks)) if place + 1 not in started]
    )
    gentle = gentle and not waiting.isdisjoint(problem.order)
    origin = replace(origin, parent=parent, gentle=gentle)
    request = make_request(HYBRID.name, seed, time_limit_s, evaluations, threads, parameters, stop, None, origin)
    mended = repair(problem, origin, cost_plan(earlier_problem(problem, origin), origin.plan), stop) if gentle else None
    rivals = [mended] if mended else []
    with suppress(BrokenRuleError):  # If the earlier plan still serves, changing nothing is one of the choices.
        check_rules(problem, origin.plan)
        rivals.append(cost_plan(problem, origin.plan))

    def chosen(found: Result) -> Result:
        front = replace(found, plans=best_plans([*rivals, *found.plans]))
        return _gently(front, mended) if mended else front

    def report(progress: Progress) -> None:
        if on_progress:
            on_progress(dataclasses.replace(progress, snapshot=lambda: chosen(progress.snapshot())))

    siblings = result.plans if origin.plant is None else ()
    return chosen(search(problem, dataclasses.replace(request, siblings=siblings, on_progress=report)))


def parent_plan(result: Result) -> CostedPlan:
    """Return the plan that a re-plan started from, with the figures that it had, less any orders left behind."""
    if result.origin is None:
        raise ValueError("the result is not a re-plan")
    return cost_plan(earlier_problem(result.problem, result.origin), result.origin.plan)


def _gently(front: Result, mended: CostedPlan) -> Result:
    """Return the mended plan alone, with the free front's rival to it, unless the front keeps the limits better."""
    if front.origin is None or mended.violation > front.plans[0].violation:
        return front
    no_dirtier = (plan for plan in front.plans if plan.co2_kg <= mended.co2_kg and plan.cost < mended.cost)
    rival = next(no_dirtier, front.plans[0])
    free = FreeSearch(rival.cost, rival.co2_kg, len(compare_plans(parent_plan(front), rival).shifted))
    return replace(front, plans=(mended,), origin=replace(front.origin, free_search=free))


TRIFLE = 0.0005
"""A share of the cost that is shown as 0.0%."""


def gentleness_sentence(result: Result) -> str:
    """Say what a free search would save, or why one was needed. It is blank if the re-plan was free anyway."""
    if (origin := result.origin) is None or not origin.gentle:
        return ""
    if (free := origin.free_search) is None:
        return _("No small change was found that keeps within the limits, so these plans come from a free search.")
    plan, currency = result.plans[0], result.problem.plant.settings.currency
    if (saving := plan.cost - free.cost) < max(1.0, TRIFLE * plan.cost):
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
