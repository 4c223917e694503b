"""What ordinary delays do to a plan: its likely figures, and the orders at risk with the reasons.

An order at risk has a deadline, which turns a delay into lateness: a dock or gate that closes, or its own due time. If
the delay mostly comes from late goods, a late vehicle or an unplanned rest, and not from slow driving, that is named
too. Both are read from the simulated days on which the order is late, and each is given with the slack that the printed
plan leaves there.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from dffs.i18n import N_, _, sentences
from dffs.i18n.units import factory_name, hours, listed, money, number, percent, with_unit
from dffs.model import SLACK, Calendar, CostedPlan, Origin, Problem, Settings
from dffs.model.hours import WEEK_H
from dffs.model.vehicles import free_again_h, turns

if TYPE_CHECKING:  # The search is imported only for a rehearsal, since Numba is slow to import.
    from dffs.search.jit.datatypes import Floats
    from dffs.search.rehearsal import TripDays

LEAST_CHANCE = 0.1
"""An order is at risk if it is late on at least this share of the simulated days."""
MOST_NAMED = 3
"""How many orders at risk a summary names."""

Tightness = Literal["dock", "gate", "due", "goods", "vehicle", "rest", "wait"]
REASONS: dict[Tightness, str] = {
    "dock": N_("The dock at {place} closes {slack} after the planned loading."),
    "gate": N_("The gate at {place} closes {slack} after the planned delivery."),
    "due": N_("It is due {slack} after its planned delivery."),
    "goods": N_("Goods at {place} are finished only {slack} before they are loaded."),
    "vehicle": N_("The vehicle is ready from its last trip only {slack} before this one."),
    "rest": N_("With {slack} more driving, the driver must stop for a rest on the way."),
    "wait": N_("The wait at {place} is the driver's rest, with only {slack} to spare."),
}


class Likely(NamedTuple):
    """A plan's mean late orders, hours late and cost, over the simulated days."""

    late_orders: float
    late_h: float
    cost: float


class TightSpot(NamedTuple):
    """A point of a trip at which the printed plan has only `slack_h` to spare. `place` is blank if it has none."""

    kind: Tightness
    slack_h: float
    place: str = ""

    def __str__(self) -> str:
        return _(REASONS[self.kind], place=self.place, slack=hours(self.slack_h))


@dataclass(frozen=True)
class OrderAtRisk:
    """An order that is on time as printed, but often late under delays.

    Attributes:
        order: The order's id.
        truck: The number, from 1, of its truck. Of several, it is the one that is late most often.
        chance: The share of the days on which it is late.
        late_h: Its mean hours late on those days.
        deadline: The closing that its truck most often misses first on those days, or else its due time.
        source: The goods, the vehicle or the rest that delays its truck. It is None if slow driving delays it more.
    """

    order: str
    truck: int
    chance: float
    late_h: float
    deadline: TightSpot
    source: TightSpot | None

    @property
    def why(self) -> str:
        return sentences(str(self.deadline), str(self.source or ""))


def likely_figures(problem: Problem, plans: Sequence[CostedPlan], origin: Origin | None = None) -> list[Likely]:
    """Rehearse plans that have the same jobs, such as a result's. The list is empty if no variation is set."""
    if not problem.plant.settings.has_variation:
        return []
    from dffs.search.rehearsal import PlanRehearser

    outlooks = map(PlanRehearser(problem, plans[0], origin).outlook, plans)
    return [Likely(o.late_orders, o.late_h, plan.cost + o.extra_cost) for plan, o in zip(plans, outlooks, strict=True)]


def orders_at_risk(problem: Problem, plan: CostedPlan, origin: Origin | None = None) -> list[OrderAtRisk]:
    """Return the orders at risk, the likeliest to be late first. Those that are late as printed are left out."""
    if not problem.plant.settings.has_variation:
        return []
    from dffs.search.rehearsal import PlanRehearser

    outlook, trips = PlanRehearser(problem, plan, origin).trip_days(plan)
    rehearsed = [_RehearsedTrip(problem, plan, number, days) for number, days in enumerate(trips, start=1)]
    found = []
    for order, chance, late_h in zip(problem.orders, outlook.chance.tolist(), outlook.order_late_h, strict=True):
        if chance >= LEAST_CHANCE and order.id not in plan.late_h:
            trip = max((t for t in rehearsed if order.id in t.call_of), key=lambda t: len(t.late_days(order.id)))
            found.append(OrderAtRisk(order.id, trip.number, chance, float(late_h) / chance, *trip.explain(order.id)))
    return sorted(found, key=lambda risk: (-risk.chance, -risk.late_h))


def likely_sentence(plan: CostedPlan, likely: Likely, currency: str) -> str:
    """Set a plan's likely late orders beside the promised ones."""
    return _(
        "Late orders: {promised} as planned, and likely {likely} with ordinary delays, at a likely cost of {cost}.",
        promised=number(len(plan.late_h)),
        likely=number(likely.late_orders, 1),
        cost=money(likely.cost, currency),
    )


def risk_sentences(risks: Sequence[OrderAtRisk]) -> Iterator[str]:
    """Yield a sentence for each of the orders most at risk. Orders that share a truck and a reason share a sentence."""
    groups: dict[tuple[int, TightSpot], list[OrderAtRisk]] = {}
    for risk in risks:
        groups.setdefault((risk.truck, risk.deadline), []).append(risk)
    for group in list(groups.values())[:MOST_NAMED]:
        orders = listed((with_unit(risk.order, percent(risk.chance)) for risk in group), MOST_NAMED)
        yield sentences(_("At risk of being late: {orders}.", orders=orders), group[0].why)


def delays_method(settings: Settings) -> str:
    """Say what the likely figures rest on."""
    return _(
        "Likely figures are means over many simulated runs of the plan, in which production times vary by {floor} and"
        " driving times by {road}. Both are settings of the plant, and are illustrative until you measure your own.",
        floor=percent(settings.floor_variation),
        road=percent(settings.road_variation),
    )


class _RehearsedTrip:
    """One trip with its simulated times. `call_of` gives the index of each order's last call among those times."""

    def __init__(self, problem: Problem, plan: CostedPlan, number: int, days: "TripDays") -> None:
        self._problem, self._plan, self.number, self._days = problem, plan, number, days
        self._truck = truck = plan.trucks[number - 1]
        self.call_of = {d.order: call for call, d in enumerate(truck.deliveries, start=len(truck.pickups))}

    def late_days(self, order: str) -> list[int]:
        """Return the rows of the days on which this trip serves an order late."""
        due_h = self._problem.order[order].due_h or 0.0
        return [int(row) for row in np.flatnonzero(self._days.served_h[:, self.call_of[order]] > due_h + SLACK)]

    def explain(self, order: str) -> tuple[TightSpot, TightSpot | None]:
        """Return an order's deadline, and the source of its delay."""
        last, rows, served_h = self.call_of[order], self.late_days(order), self._days.served_h
        printed_h, late_h = served_h[0, : last + 1], served_h[rows, : last + 1]
        # A delay that a later wait has absorbed does not count, so only the calls since the last punctual one do.
        counts = np.logical_and.accumulate((late_h > printed_h + SLACK)[:, ::-1], axis=1)[:, ::-1]
        closings = [self._closing(call) for call in range(last + 1)]
        missed = counts & (late_h > printed_h + [spot.slack_h for spot in closings] + SLACK)
        blamed = int(np.bincount(np.where(missed.any(axis=1), missed.argmax(axis=1), last + 1)).argmax())
        due = TightSpot("due", max((self._problem.order[order].due_h or 0.0) - float(printed_h[last]), 0.0))
        counts[:, blamed + 1 :] = False
        return [*closings, due][blamed], self._source(rows, counts.astype(float))

    def _closing(self, call: int) -> TightSpot:
        """Return how long after its printed service a call's dock or gate closes."""
        problem, pickups, served_h = self._problem, self._truck.pickups, float(self._days.served_h[0, call])
        if call < len(pickups):
            dock, name = problem.plant.dock(pickups[call]), factory_name(problem.plant, pickups[call])
            return TightSpot("dock", _until_closing_h(dock, served_h), name)
        order = problem.order[self._truck.deliveries[call - len(pickups)].order]
        return TightSpot("gate", _until_closing_h(problem.gate(order), served_h), order.site.name)

    def _source(self, rows: list[int], counts: "Floats") -> TightSpot | None:
        """Return the goods, the vehicle or the rest that adds most delay on some days, or None if slow driving does.

        `counts[day, call]` is 1 where a delay at that call counts, and 0 elsewhere.
        """
        calls, pickups, plant = counts.shape[1], self._truck.pickups, self._problem.plant
        arrival_h, ready_h, served_h, drive_h, _since_rest_h = (times[:, :calls] for times in self._days)
        delays: dict[TightSpot | None, float] = {None: (np.maximum(drive_h[rows] - drive_h[0], 0) * counts).sum()}
        for call, factory in enumerate(pickups[:calls]):
            there_h = np.maximum(arrival_h[rows, call], served_h[0, call]) if call else served_h[0, 0]
            spot = TightSpot("goods", float(served_h[0, call] - ready_h[0, call]), factory_name(plant, factory))
            delays[spot] = np.maximum(ready_h[rows, call] - there_h, 0) @ counts[:, call]
        if (turn := turns(self._plan).get(self.number)) and turn.previous:
            slack_h = max(float(arrival_h[0, 0]) - free_again_h(plant, self._plan, turn.previous), 0.0)
            away_h = arrival_h[rows, 0] - np.maximum(ready_h[rows, 0], served_h[0, 0])
            delays[TightSpot("vehicle", slack_h)] = np.maximum(away_h, 0) @ counts[:, 0]
        kind, stood_h = plant.truck_type[self._truck.truck_type], arrival_h[:, 1:] - served_h[:, :-1] - drive_h[:, 1:]
        if kind.rest_after_h and kind.rest_h and calls > 1:
            rested = (stood_h[rows] - stood_h[0] > kind.rest_h / 2) * counts[:, 1:]
            leg = int(rested.sum(axis=0).argmax())
            if days := [row for row, did in zip(rows, rested[:, leg], strict=True) if did]:
                delays[self._extra_rest(leg + 1, days, kind.rest_after_h, kind.rest_h)] = rested.sum() * kind.rest_h
        return max(delays, key=delays.__getitem__)

    def _extra_rest(self, call: int, rows: list[int], rest_after_h: float, rest_h: float) -> TightSpot:
        """Say why on some days the driver takes an unplanned rest on the way to a call.

        Either the last wait that is planned to serve as a rest becomes too short, or the driving reaches its limit.
        """
        days = self._days
        waits_h = days.served_h[:, :call] - days.arrival_h[:, :call]
        for earlier in np.flatnonzero(waits_h[0] >= rest_h - SLACK)[-1:].tolist():
            if np.median(days.since_rest_h[rows, earlier]) > 0:
                return TightSpot("wait", max(float(waits_h[0, earlier]) - rest_h, 0.0), self._closing(earlier).place)
        driven_h = float(days.since_rest_h[0, call - 1] + days.drive_h[0, call])
        return TightSpot("rest", max((SLACK - driven_h) % rest_after_h - SLACK, 0.0))


def _until_closing_h(calendar: Calendar, hour: float) -> float:
    """Return the time from an open moment to the next closing. It is infinite if there is none within a week."""
    closed = calendar.closed(hour, hour + WEEK_H)
    return closed[0][0] - hour if closed else math.inf
