"""Finding the orders that are late in every plan, from a lower bound on when each can be served."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from dffs.advice.earliest_finish import EarliestFinish
from dffs.advice.findings import MOST_NAMED, Finding
from dffs.advice.holidays import holidays_sentence
from dffs.advice.workload import TOLERANCE
from dffs.i18n import _, ngettext, sentences
from dffs.i18n.hours import hours_in_words
from dffs.i18n.units import deadline, factory_name, hours, listed, moment, round_up
from dffs.model import Lot, Order, Origin, Problem, Site
from dffs.model.trips import least_pauses_h
from dffs.roads import roads_of
from dffs.roads.sphere import Floats

DrivingHours = Callable[[Site, float], Floats]
"""The hours from a site to all others, at a speed."""


class _BestCase(NamedTuple):
    """The soonest that one job can be served from one factory, with where the time goes.

    It is finished at `finish_h`, and then spends `dock_h` waiting for the dock and loading, `driving_h` on the road and
    `pauses_h` in the driver's breaks and rests. `served_h` also allows for the customer's hours. A job that is
    `in_stock` needs no making.
    """

    served_h: float
    factory: str
    finish_h: float
    dock_h: float
    driving_h: float
    pauses_h: float
    in_stock: bool

    @property
    def arrival_h(self) -> float:
        return self.finish_h + self.dock_h + self.driving_h + self.pauses_h


def check_due_times(problem: Problem, origin: Origin | None = None) -> Iterator[Finding]:
    """Yield a finding for each of the orders that cannot be on time, the latest first.

    The bound gives an order the machines to itself, and then the fastest truck on the quickest route. An order that is
    late even so is late in every plan.
    """
    roads, earliest = roads_of(problem), EarliestFinish(problem, origin)
    cases = _late_best_cases(problem, earliest, cache(roads.direct_h))
    if cases:  # A route by way of other customers may be quicker, but takes far longer to find.
        cases = _late_best_cases(problem, earliest, cache(roads.soonest_h))
    late = sorted(cases, key=lambda order: (problem.order[order].due_h or 0.0) - cases[order].served_h)
    for order in late[:MOST_NAMED]:
        yield _finding(problem, problem.order[order], cases[order])
    if rest := late[MOST_NAMED:]:
        cause = ngettext(
            "{n} more order is due sooner than it can be made and driven: {orders}.",
            "{n} more orders are due sooner than they can be made and driven: {orders}.",
            len(rest),
            orders=listed(rest, 20),
        )
        yield Finding("late", "due_h", listed(rest), cause, _("Check their due times."))


def _late_best_cases(problem: Problem, earliest: EarliestFinish, driving: DrivingHours) -> dict[str, _BestCase]:
    """Return, for each order that cannot be on time, the best case of its slowest job."""
    late: dict[str, _BestCase] = {}
    for lot in problem.lots:
        if (due_h := problem.order[lot.order].due_h) is None or not (factories := earliest.sources(lot)):
            continue
        cases = []
        for factory in factories:
            cases.append(_best_case(problem, lot, factory, earliest, driving))
            if cases[-1].served_h <= due_h + TOLERANCE:
                break
        else:
            best = min(cases, key=lambda case: (case.served_h, case.arrival_h))
            late[lot.order] = max(best, late.get(lot.order, best))
    return late


def _best_case(problem: Problem, lot: Lot, factory: str, earliest: EarliestFinish, driving: DrivingHours) -> _BestCase:
    """Return a lower bound on when a job is served if it comes from one factory."""
    plant, order, units = problem.plant, problem.order[lot.order], earliest.least_units(lot)
    home, bulk = plant.factory[factory], plant.bulk([(lot.product, units)])
    usable = [kind for kind in problem.fleet_for(order) if plant.fits(kind, *bulk)]
    kinds = usable or plant.truck_types
    finish_h = earliest.finish_h(lot, factory, units)
    leaves_h = plant.dock(factory).next_open(finish_h) + home.load_minutes / 60
    driving_h = float(driving(home.site, max(kind.speed_kmh for kind in kinds))[roads_of(problem).index[order.site]])
    pauses_h = min(least_pauses_h(kind, driving_h - TOLERANCE) for kind in kinds)
    # A truck that is there at the very moment of closing is served, so rounding must not make it miss the gate.
    wanted_h = max(leaves_h + driving_h + pauses_h - TOLERANCE / 2, order.earliest_h or 0.0)
    served_h, in_stock = problem.gate(order).next_open(wanted_h), not earliest.to_make(lot, factory, units)
    return _BestCase(served_h, factory, finish_h, leaves_h - finish_h, driving_h, pauses_h, in_stock)


def _finding(problem: Problem, order: Order, case: _BestCase) -> Finding:
    plant, due_h, earliest_h = problem.plant, order.due_h or 0.0, order.earliest_h or 0.0
    start = plant.settings.plan_start
    trip = _(
        "At best it is finished in {factory} at {finish}, and needs {driving} of driving.",
        factory=factory_name(plant, case.factory),
        finish=moment(case.finish_h, start),
        driving=hours(case.driving_h),
    )
    if case.in_stock:
        trip = _(
            "At best it comes from stock in {factory}, and needs {driving} of driving.",
            factory=factory_name(plant, case.factory),
            driving=hours(case.driving_h),
        )
    receiving = hours_in_words(problem.receiving_hours(order))
    reasons = {
        trip: True,
        _("The dock’s hours and loading add {hours}.", hours=hours(case.dock_h)): case.dock_h > TOLERANCE,
        _("The driver’s breaks and rests add {hours}.", hours=hours(case.pauses_h)): case.pauses_h > 0,
    }
    if earliest_h > case.arrival_h:
        reasons = {_("Its earliest time is {time}.", time=moment(earliest_h, start)): True}
    closed = case.served_h > max(case.arrival_h, earliest_h) + TOLERANCE
    reasons[_("The customer’s gate is closed then: it receives {hours}.", hours=receiving)] = closed
    home = plant.factory[case.factory]
    holidays = (
        holidays_sentence(plant, [problem.receiving_hours(order)], max(case.arrival_h, earliest_h), case.served_h)
        or holidays_sentence(plant, [home.dock_hours], case.finish_h, case.finish_h + case.dock_h)
        or holidays_sentence(plant, () if case.in_stock else home.shifts, 0, case.finish_h)
    )
    cause = _(
        "Order {order} is due at {due} (due_h), and will be {late} late or more.",
        order=order.id,
        due=deadline(due_h, start),
        late=hours(case.served_h - due_h),
    )
    enough = moment(round_up(case.served_h, 1), start)
    remedy = _("Agree a due time after {time}, or accept the delay.", time=enough)
    return Finding("late", "due_h", order.id, sentences(cause, *filter(reasons.get, reasons), holidays), remedy)
