"""Choosing a plan from the Pareto front of cost against CO2. Plans count from 1."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from dffs.i18n import _
from dffs.i18n.units import kg, money, percent
from dffs.model import MOVED_BY_HAND, SLACK, CostedPlan, Result


@dataclass(frozen=True)
class Marks:
    """The numbers of the plans that are labelled for the planner. On a short front, one plan may have several labels.

    `suggested` is called a recommendation only if it is `priced`, that is, chosen by the company's carbon price.
    Otherwise it is called balanced. A gentle re-plan or a move by hand has one plan, which was
    not chosen for its cost or its CO2. It has only the label `made_by`.
    """

    cheapest: int
    greenest: int
    suggested: int
    priced: bool = False
    made_by: str = ""

    @property
    def opening(self) -> int:
        """The plan that the dashboard opens. Without a carbon price, nothing says that less CO2 is worth paying for."""
        return self.suggested if self.priced else self.cheapest

    @property
    def suggestion(self) -> str:
        return _("Recommended") if self.priced else _("Balanced")

    def of(self, number: int) -> list[str]:
        """Return a plan's labels. The cheapest and the greenest plans are never called balanced."""
        if self.made_by:
            return [self.made_by]
        ends = (self.cheapest, _("Cheapest")), (self.greenest, _("Greenest"))
        held = [label for holder, label in ends if holder == number]
        return [self.suggestion, *held] if number == self.suggested and (self.priced or not held) else held


@dataclass(frozen=True)
class TradeOff:
    """How much more a plan costs than the cheapest plan, and how much less CO2 it emits."""

    extra_cost: float
    co2_saved_kg: float

    @property
    def price_per_tonne(self) -> float | None:
        """What each tonne of CO2 avoided costs, if any is avoided."""
        return 1000 * self.extra_cost / self.co2_saved_kg if self.co2_saved_kg > SLACK else None


def marks(result: Result) -> Marks:
    """Mark the two ends, and suggest the best plan at the company's carbon price or, without one, the balanced plan."""
    plans, price = result.plans, result.problem.plant.settings.carbon_price
    return Marks(
        cheapest=_least(plans, lambda plan: plan.cost),
        greenest=_least(plans, lambda plan: plan.co2_kg),
        suggested=_balanced(plans) if price is None else by_carbon_price(plans, price),
        priced=price is not None,
        made_by=_made_by(result),
    )


def _made_by(result: Result) -> str:
    if result.search.algorithm == MOVED_BY_HAND:
        return _("Moved by hand")
    return _("Least change") if result.origin and result.origin.free_search else ""


def suggestion_sentence(result: Result) -> str:
    """Say what the suggested plan rests on. Without a carbon price, ask for one."""
    settings, suggested = result.problem.plant.settings, marks(result).suggested
    if settings.carbon_price is not None:
        price = money(settings.carbon_price, settings.currency)
        return _("At your carbon price of {price} a tonne, plan {number} is the best.", price=price, number=suggested)
    return _("For a recommendation, give your company’s carbon price: what a tonne of CO₂ avoided is worth to it.")


def _balanced(plans: Sequence[CostedPlan]) -> int:
    """Return the compromise solution: the plan nearest to the ideal point, with each objective's range scaled to 1."""
    costs, emissions = [plan.cost for plan in plans], [plan.co2_kg for plan in plans]

    def scaled(value: float, values: list[float]) -> float:
        return (value - min(values)) / (max(values) - min(values) or 1)

    return _least(plans, lambda plan: math.hypot(scaled(plan.cost, costs), scaled(plan.co2_kg, emissions)))


def by_carbon_price(plans: Sequence[CostedPlan], price_per_tonne: float) -> int:
    """Return the plan that costs least once its CO2 is paid for."""
    return _least(plans, lambda plan: plan.cost + price_per_tonne * plan.co2_kg / 1000)


def by_co2_cap(plans: Sequence[CostedPlan], cap_kg: float) -> int | None:
    """Return the cheapest plan within a cap, or None if there is none."""
    number = _least(plans, lambda plan: plan.cost if plan.co2_kg <= cap_kg + SLACK else math.inf)
    return number if plans[number - 1].co2_kg <= cap_kg + SLACK else None


def by_budget(plans: Sequence[CostedPlan], budget: float) -> int | None:
    """Return the greenest plan within a budget, or None if there is none."""
    number = _least(plans, lambda plan: plan.co2_kg if plan.cost <= budget + SLACK else math.inf)
    return number if plans[number - 1].cost <= budget + SLACK else None


def trade_off(plans: Sequence[CostedPlan], number: int) -> TradeOff:
    """Compare a plan with the cheapest."""
    plan, cheapest = plans[number - 1], min(plans, key=lambda plan: plan.cost)
    return TradeOff(plan.cost - cheapest.cost, cheapest.co2_kg - plan.co2_kg)


def trade_off_sentence(result: Result, number: int) -> str:
    """Say what a plan costs and saves against the cheapest."""
    plan, currency = result.plans[number - 1], result.problem.plant.settings.currency
    totals = {"number": number, "cost": money(plan.cost, currency), "co2": kg(plan.co2_kg)}
    if not plan.feasible:
        return _("Plan {number} costs {cost} and emits {co2} of CO₂, but it breaks a limit.", **totals)
    if _made_by(result):
        return _("Plan {number} costs {cost} and emits {co2} of CO₂.", **totals)
    if len(result.plans) == 1:
        return _("Plan {number} is both the cheapest and the greenest found: {cost} and {co2} of CO₂.", **totals)
    trade = trade_off(result.plans, number)
    if trade.price_per_tonne is None:
        return _("Plan {number} is the cheapest: it costs {cost} and emits {co2} of CO₂.", **totals)
    return _(
        "Plan {number} costs {extra} more than the cheapest ({extra_share}) and saves {saved} of CO₂ ({saved_share}):"
        " {price} for each tonne avoided.",
        number=number,
        extra=money(trade.extra_cost, currency),
        extra_share=share_of(trade.extra_cost, plan.cost - trade.extra_cost),
        saved=kg(trade.co2_saved_kg),
        saved_share=share_of(trade.co2_saved_kg, plan.co2_kg + trade.co2_saved_kg),
        price=money(trade.price_per_tonne, currency),
    )


def share_of(part: float, whole: float) -> str:
    """Write a difference as a percentage, with enough digits for a small one to show."""
    if whole <= 0:
        return "–"
    return percent(part / whole, 2 if abs(part) < whole / 100 else 1)


def _least(plans: Sequence[CostedPlan], score: Callable[[CostedPlan], float]) -> int:
    """Return the number of the plan with the lowest score. A tie goes to the cheaper plan."""
    return 1 + min(range(len(plans)), key=lambda index: (score(plans[index]), plans[index].cost))
