"""What a run returns: the plans, and all that is needed to understand and repeat them."""

import datetime
from collections.abc import Iterable, Sequence
from typing import Literal

from msgspec import Struct

from dffs.model.fields import SLACK, Count
from dffs.model.plan import CostedPlan, Job, Plan, Roster
from dffs.model.plant import Plant
from dffs.model.problem import KeptLoads, Order, Problem, SettledJob
from dffs.model.progress import IncomingStock, StockBalance

Point = tuple[float, float]
"""A plan's cost and its CO2 in kg."""

Ending = Literal["budget", "stopped", "unfinished"]
"""Why a search ended. `unfinished` marks a snapshot of one that was still going."""

MOVED_BY_HAND = "manual"
"""What a result names as its algorithm if its one plan was not searched for."""


class Checkpoint(Struct, frozen=True):
    """The Pareto front of the feasible plans found by one moment of a search."""

    evaluations: int
    seconds: float
    front: tuple[Point, ...]


class Search(Struct, frozen=True):
    """How a result was searched for. One of `time_limit_s` and `evaluation_limit` is the budget."""

    algorithm: str
    parameters: dict[str, float]
    seed: int
    time_limit_s: float | None
    evaluation_limit: int | None
    evaluations: int
    seconds: float
    ending: Ending
    version: str
    history: tuple[Checkpoint, ...] = ()


class LastRun(Struct, frozen=True):
    """The product that a machine made last, and when that work ended. Stages and machines count from 1."""

    factory: str
    stage: int
    machine: int
    product: str
    end_h: float


class FreeSearch(Struct, frozen=True):
    """The figures of the plan that an unrestricted search found, for comparison with a gentle re-plan."""

    cost: float
    co2_kg: float
    arrivals_moved: int


class Origin(Struct, frozen=True):
    """The plan that a re-plan started from, and what it had to keep. All hours count from the new result's start.

    Attributes:
        parent: The earlier run's name: a saved run's id, or a result file's name.
        plan_number: Which of the earlier result's plans it was, from 1.
        orders: The orders of `plan`.
        plan: The earlier plan, without any trips and orders that were left behind as delivered. Its trucks on the road
            carry what they really left with.
        now_h: The hour of the re-plan. What began before it stays as it is.
        locked_trucks: The numbers in `plan`, from 1, of the trucks that the planner locked.
        keep_assignments: Whether jobs keep their factories, and orders that shared a truck still share one.
        plant: The earlier plant, or None if today's is the same.
        last_runs: The last work on each machine among the orders left behind. It decides the next changeover.
        hours_from_h: From when the factories' available hours count, if a re-plan has moved that on.
        delivered: The orders lately left behind, kept so that they are not made again if the order book lists them.
        carried: The ids of orders under way that stayed although the new order book did not list them.
        gentle: Whether the re-plan was to change as little as it could.
        free_search: What a free search found instead. If a gentle re-plan has none, no repair served, and its plans are
            those of the free search.
        settled_jobs: The settled jobs of the problem that `plan` was made for.
        roster: The labels and vehicles of the trips in `plan`.
        kept_loads: The kept loads of the problem that `plan` was made for.
        restarted_jobs: The jobs of `plan` whose operations do not stand although they start before `now_h`: they did
            not go as planned, or their orders have changed. The new problem's settled jobs keep what was really done.
        stayed_trucks: The numbers in `plan` of the trucks that should have started before `now_h`, and did not leave.
        aboard: The jobs of `plan` that are known to be on their trucks, even if it has them loaded later.
        shipped: The loads left behind, of the orders that are still open or are in `delivered`. Their jobs have no
            operations. They tell a book that lists a whole order from one that lists its remainder.
        confirmed: The orders whose shipments the planner has vouched for, although the book still lists them.
        incoming: The goods that running operations are finishing for cancelled orders.
        balance: The finished goods of each factory and product, from the earlier plan's taking effect until `now_h`.
        stock_carried: Whether the stock comes from such a balance, so that a plant's stock table cannot replace it.
    """

    parent: str
    plan_number: int
    orders: tuple[Order, ...]
    plan: Plan
    now_h: float = 0.0
    locked_trucks: tuple[int, ...] = ()
    keep_assignments: bool = False
    plant: Plant | None = None
    last_runs: tuple[LastRun, ...] = ()
    hours_from_h: float | None = None
    delivered: tuple[Order, ...] = ()
    carried: tuple[str, ...] = ()
    gentle: bool = False
    free_search: FreeSearch | None = None
    settled_jobs: tuple[SettledJob, ...] = ()
    roster: Roster = Roster()
    kept_loads: KeptLoads = ()
    restarted_jobs: tuple[str, ...] = ()
    stayed_trucks: tuple[int, ...] = ()
    aboard: tuple[str, ...] = ()
    shipped: tuple[tuple[Job, ...], ...] = ()
    confirmed: tuple[str, ...] = ()
    incoming: tuple[IncomingStock, ...] = ()
    balance: tuple[StockBalance, ...] = ()
    stock_carried: bool = False


class Issue(Struct, frozen=True):
    """Marks plan `plan_number` of a result as given to the floor. Versions count the issues of one date, from 1."""

    date: datetime.date
    version: Count
    plan_number: Count


class Result(Struct, frozen=True):
    """The plans that a search found, with all that is needed to understand and repeat it.

    Attributes:
        problem: The orders and the plant that were planned.
        plans: The Pareto front: the non-dominated feasible plans, cheapest first. If no feasible plan was found, it
            holds the one least infeasible plan.
        search: The algorithm, parameters, seed, budget and history of the search.
        origin: For a re-plan, the plan that it started from and what it had to keep. Otherwise None.
        issue: Which plan was issued to the floor, with its date and version. None while all are drafts.
    """

    problem: Problem
    plans: tuple[CostedPlan, ...]
    search: Search
    origin: Origin | None = None
    issue: Issue | None = None

    @property
    def feasible(self) -> bool:
        """Whether the plans keep within every limit."""
        return self.plans[0].feasible


def best_plans(plans: Iterable[CostedPlan]) -> tuple[CostedPlan, ...]:
    """Return the Pareto front of some plans, cheapest first, or the least infeasible plan if none is feasible.

    Figures that differ by floating-point error alone count as equal.
    """
    ranked = sorted(plans, key=lambda plan: (plan.violation, round(plan.cost, 6), plan.co2_kg))
    front = ranked[:1]
    for plan in ranked[1:]:
        if plan.feasible and plan.co2_kg < front[-1].co2_kg - 1e-6:
            front.append(plan)
    return tuple(front)


def distinct_indices(front: Sequence[Point]) -> list[int]:
    """Return the indices of the points of a front, sorted cheapest first, that a user could tell apart.

    Of two points with nearly the same CO2 the cheaper stays, and of two with nearly the same cost the greener. The
    cheapest point always stays.
    """
    kept: list[int] = []
    level_cost = 0.0  # The first cost in the current run of near-equal costs, so that small steps cannot add up.
    for index, (cost, co2_kg) in enumerate(front):
        if kept and _is_rounding(front[kept[-1]][1], co2_kg):
            continue
        if len(kept) > 1 and _is_rounding(cost, level_cost):
            kept.pop()
        else:
            level_cost = cost
        kept.append(index)
    return kept


def _is_rounding(larger: float, smaller: float) -> bool:
    """Tell whether two figures differ by less than a whole unit, which is how they are shown, and by under 0.1%."""
    return larger - smaller < min(1 - SLACK, larger / 1000)
