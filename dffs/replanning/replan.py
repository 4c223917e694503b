"""Re-planning from a chosen plan: a free search, or a gentle repair that is compared with one."""

import dataclasses
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from dffs.advice import compare_plans
from dffs.faults import InputNotice
from dffs.files.reading import Reading, read_progress, read_stock
from dffs.i18n import _, sentences
from dffs.i18n.units import kg, money, number, percent
from dffs.model import (
    BrokenRuleError,
    CostedPlan,
    Order,
    Origin,
    Plan,
    Plant,
    Problem,
    Result,
    Search,
    Stock,
    best_plans,
    check_rules,
    cost_plan,
)
from dffs.model.frozen import departed_trucks, earlier_problem
from dffs.model.progress import ProgressRow
from dffs.model.result import FreeSearch
from dffs.model.roster import named_after, with_roster
from dffs.replanning.carrying import orders_on_trucks
from dffs.replanning.changes import Changes
from dffs.replanning.deadline import SharedDeadline
from dffs.replanning.handover import Handover, followed_plan, hand_over
from dffs.replanning.repair import repair
from dffs.roads import roads_of
from dffs.search import Progress, StopRule
from dffs.search.hybrid import HYBRID
from dffs.search.run import Request
from dffs.search.solver import make_request, prepare, search
from dffs.version import __version__

LEAST_SEARCH_SHARE = 0.02
"""The share of the time limit that the search still gets if a repair has overrun."""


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
    progress: str | PathLike[str] | Iterable[ProgressRow] | None = None,
    stock: str | PathLike[str] | Iterable[Stock] | None = None,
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
        progress: What has really happened by `now_h`: a progress table, the plan's workbook with its "Done" columns
            filled in, or `ProgressRow` records. A step with no row went as planned, so `()` says that all did. With
            this or `stock`, what was not done is planned again, and an order that `orders` lacks is cancelled. With
            neither, the plan is taken to have come true, and work that has begun cannot change.
        stock: A count of all the finished goods at each factory, those made for open orders included: a stock report,
            or `Stock` records. It replaces the stock that is carried forward. If this or `progress` is a file, what had
            to be interpreted or assumed is reported as an `InputNotice` warning.
        gentle: Whether to change as little as possible. The search then only shows what a free re-plan would save.
        parent: A name for the earlier run, which is saved with the new result.
        seed: The seed of the search's random numbers.
        time_limit_s: The seconds for a repair and the search together. Give this or `evaluations`, or neither.
        evaluations: The search's budget in evaluations, which makes it repeatable.
        threads: How many threads to use. None uses every core.
        parameters: Values for the hybrid algorithm's parameters, by name.
        stop: An object whose `is_set()` ends the search with the best plans so far, such as a `threading.Event`.
        on_progress: A function that is called with a `Progress` as the search goes on.

    Returns:
        A result with the new Pareto front, whose `origin` records what it started from. A gentle re-plan holds only the
        repaired plan, unless no repair was found that keeps the limits as well as the search does.

    Raises:
        InputError: An argument is out of range, a file cannot be used, progress rows contradict each other, an order
            cannot be planned, or a change contradicts work that has begun, a locked truck or the kept assignments.
    """
    changes = Changes(tuple(orders), plant, now_h, tuple(lock_trucks), keep_assignments, carry_on)
    problem, origin, _notices = _hand_over_with_reports(result, plan_number, changes, progress, stock)
    # If every earlier order is on the road or cancelled, no promise is left to keep, and the search is free.
    started = departed_trucks(origin)
    waiting = orders_on_trucks(
        origin.plan, [index for index in range(len(origin.plan.trucks)) if index + 1 not in started]
    )
    gentle = gentle and not waiting.isdisjoint(problem.order)
    origin = replace(origin, parent=parent, gentle=gentle)
    request = make_request(HYBRID.name, seed, time_limit_s, evaluations, threads, parameters, stop, None, origin)
    if not problem.orders:
        return _nothing_to_plan(problem, origin, request)
    repaired, repair_s = _timed_repair(problem, origin, request) if gentle else (None, 0.0)
    known_plans = [repaired] if repaired else []
    with suppress(BrokenRuleError):  # If the earlier plan still serves, changing nothing is one of the choices.
        check_rules(problem, origin.plan)
        if not (origin.restarted_jobs or origin.stayed_trucks):
            known_plans.append(cost_plan(problem, origin.plan))

    def chosen(found: Result) -> Result:
        record = replace(found.search, time_limit_s=request.time_limit_s, seconds=found.search.seconds + repair_s)
        found = replace(found, search=record)
        plans = best_plans([*known_plans, *found.plans])
        front = replace(
            found, plans=tuple(p if p is repaired else named_after(problem.plant, origin, p) for p in plans)
        )
        return _prefer_repair(front, repaired) if repaired else front

    def report(progress: Progress) -> None:
        if on_progress:
            on_progress(dataclasses.replace(progress, snapshot=lambda: chosen(progress.snapshot())))

    siblings = result.plans if origin.plant is None else ()
    left_s = request.time_limit_s and max(request.time_limit_s - repair_s, LEAST_SEARCH_SHARE * request.time_limit_s)
    rest = dataclasses.replace(request, time_limit_s=left_s, siblings=siblings, on_progress=report)
    return chosen(search(problem, rest))


def _timed_repair(problem: Problem, origin: Origin, request: Request) -> tuple[CostedPlan | None, float]:
    """Return the repair and the seconds that it took. As in a search, compiling and measuring roads do not count."""
    prepare(request.algorithm)
    roads_of(problem).measure()
    deadline = SharedDeadline(request.time_limit_s, request.stop)
    return repair(problem, origin, cost_plan(earlier_problem(problem, origin), origin.plan), deadline), deadline.spent_s


def _hand_over_with_reports(
    result: Result,
    plan_number: int,
    changes: Changes,
    progress: str | PathLike[str] | Iterable[ProgressRow] | None,
    stock: str | PathLike[str] | Iterable[Stock] | None,
) -> Handover:
    """Hand over with the progress and the count. If either is a file, read it, and give every notice as a warning."""
    readings: list[Reading[Any]] = []
    if isinstance(progress, str | PathLike):
        followed = followed_plan(result, plan_number, changes)
        readings.append(read_progress(Path(progress), result, followed.plan, followed.now_h))
        rows = readings[-1].value
    else:
        rows = None if progress is None else tuple(progress)
    if isinstance(stock, str | PathLike):
        readings.append(read_stock(Path(stock), changes.plant or result.problem.plant))
        count = readings[-1].value
    else:
        count = None if stock is None else tuple(stock)
    handover = hand_over(result, plan_number, dataclasses.replace(changes, progress=rows, stock=count))
    for notice in (
        (*(notice for reading in readings for notice in reading.notices), *handover.notices) if readings else ()
    ):
        warnings.warn(str(notice), InputNotice, stacklevel=3)
    return handover


def _nothing_to_plan(problem: Problem, origin: Origin, request: Request) -> Result:
    """Return a result with one empty plan. It keeps the stock balance, and the next morning carries on from it."""
    plan = named_after(problem.plant, origin, cost_plan(problem, Plan((), ())))
    record = Search(
        HYBRID.name, {}, request.seed, request.time_limit_s, request.evaluation_limit, 0, 0.0, "budget", __version__
    )
    return Result(problem, (plan,), record, origin)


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
        return _(
            "No small change that keeps within the limits was found in time, so these plans come from a free search."
        )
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
