"""What a run returns: the plans, and all that is needed to understand and repeat them."""

from collections.abc import Iterable, Sequence
from typing import Literal

from msgspec import Struct

from dffs.model.fields import SLACK
from dffs.model.plan import CostedPlan, Plan
from dffs.model.plant import Plant
from dffs.model.problem import Order, Problem

Point = tuple[float, float]
"""A plan's cost and its CO2 in kg."""

Ending = Literal["budget", "stopped", "unfinished"]
"""Why a search ended. `unfinished` marks a snapshot of one that was still going."""

MOVED_BY_HAND = "manual"
"""What a result names as its algorithm if its one plan was not searched for."""


class Checkpoint(Struct, frozen=True):
    """The feasible front at one moment of a search."""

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
    """The plan that a free search offered in place of a gentle re-plan."""

    cost: float
    co2_kg: float
    arrivals_moved: int


class Origin(Struct, frozen=True):
    """The plan that a re-plan started from, and what it had to keep. Plans and trucks count from 1.

    `parent` names the earlier run: a saved run's id or a result file's name. `plant` is the earlier one, if today's
    differs. `last_runs` is what the work of orders left behind has left on the machines. All hours are on the clock
    of the new result.

    `hours_from_h` is where the available hours count from, once a re-plan has moved that on. `delivered` holds the
    orders lately left behind, and `carried` names those that stayed though the book did not list them. A `gentle`
    re-plan without a `free_search` had to fall back on one.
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


class Result(Struct, frozen=True):
    """`plans` holds the non-dominated feasible plans, cheapest first, or else the one least infeasible plan."""

    problem: Problem
    plans: tuple[CostedPlan, ...]
    search: Search
    origin: Origin | None = None

    @property
    def feasible(self) -> bool:
        return self.plans[0].feasible


def best_plans(plans: Iterable[CostedPlan]) -> tuple[CostedPlan, ...]:
    """Return the plans that belong in a result. Figures that differ by rounding noise alone count as equal."""
    ranked = sorted(plans, key=lambda plan: (plan.violation, round(plan.cost, 6), plan.co2_kg))
    front = ranked[:1]
    for plan in ranked[1:]:
        if plan.feasible and plan.co2_kg < front[-1].co2_kg - 1e-6:
            front.append(plan)
    return tuple(front)


def distinct_indices(front: Sequence[Point]) -> list[int]:
    """Return the places, on a front that runs from the cheapest, of the plans that differ by more than a rounding.

    Of two with the same CO2 the cheaper stays, and of two with the same cost the greener. The cheapest always stays.
    """
    kept: list[int] = []
    level_cost = 0.0  # Where the last kept plan's run of equal costs began, so that small steps cannot add up.
    for place, (cost, co2_kg) in enumerate(front):
        if kept and _is_rounding(front[kept[-1]][1], co2_kg):
            continue
        if len(kept) > 1 and _is_rounding(cost, level_cost):
            kept.pop()
        else:
            level_cost = cost
        kept.append(place)
    return kept


def _is_rounding(larger: float, smaller: float) -> bool:
    """Figures are shown in whole units. In a small one, a fraction of a unit still counts."""
    return larger - smaller < min(1 - SLACK, larger / 1000)
