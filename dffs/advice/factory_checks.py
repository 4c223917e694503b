"""Checks that the factories can do the work at all: their stock, machine hours, load balance and long jobs."""

from collections.abc import Iterator

from dffs.advice.earliest_finish import EarliestFinish
from dffs.advice.findings import MOST_NAMED, TIGHT, Finding
from dffs.advice.holidays import holidays_sentence
from dffs.advice.workload import TOLERANCE, Pool, Workload
from dffs.faults import short_of_stock
from dffs.i18n import _, sentences
from dffs.i18n.names import machine_label, stage_label
from dffs.i18n.units import factory_name, hours, hours_until, listed, moment, number, percent, product_name, round_up
from dffs.model import Lot, Origin, Plant, Problem


def check_machine_hours(problem: Problem) -> Iterator[Finding]:
    """Check the machines' capacity and the limit on load balance, as in rough-cut capacity planning.

    `Workload` bounds the busiest machines' utilisation and the standard deviation of the load rates, over every
    assignment of jobs to factories. A bound beyond its limit proves the problem infeasible, and a utilisation just
    under 100% gives a warning. No linear programme is solved if an even spread of the work is well within both limits.
    """
    plant, workload = problem.plant, Workload(problem)
    shortages = list(workload.short_of_stock())
    yield from _short_of_stock(problem, shortages)
    if shortages or not workload.complete:  # `check_long_jobs` reports a job with neither open machines nor stock.
        return
    peak, binding = workload.least_peak if workload.is_small or workload.even_use.max() > TIGHT else (0.0, [])
    overloaded = peak > 1 + TOLERANCE
    if peak > TIGHT and binding:
        yield _overload(plant, peak, binding)

    limit = plant.settings.max_load_std
    if workload.is_small or workload.load_std(workload.even_use) > limit or workload.even_use.max() > 1:
        least = workload.least_load_std(within_hours=not overloaded)
        if least > limit + TOLERANCE:
            figures = {"least": number(least, 4), "limit": number(limit, 4), "enough": number(round_up(least, 3), 3)}
            cause = _(
                "However the jobs are shared out, the load std is at least {least}; its limit (max_load_std) is"
                " {limit}.",
                **figures,
            )
            remedy = _(
                "Raise the limit to {enough} or more, give the idle factories routings for more products, or clear"
                " “Made at” in the orders.",
                **figures,
            )
            stock = _("Goods from stock are no load on a factory.") if problem.free_stock else ""
            yield Finding("impossible", "max_load_std", "", sentences(cause, stock), remedy)


def check_long_jobs(problem: Problem, origin: Origin | None = None) -> Iterator[Finding]:
    """Find jobs that end after the available hours of every factory that can make them, even with no queue.

    The finding names the worst. For an order that is split it is only a warning, unless one unit alone takes too long.
    """
    plant, earliest = problem.plant, EarliestFinish(problem, origin)

    def overrun(lot: Lot, units: int) -> tuple[float, str] | None:
        ends = []
        for factory in earliest.sources(lot):
            if not earliest.to_make(lot, factory, units):
                return None
            if factory not in lot.factories:
                continue
            ends.append((earliest.finish_h(lot, factory, units) - plant.factory[factory].available_h, factory))
            if ends[-1][0] <= TOLERANCE:
                return None
        return min(ends, default=None)

    overruns = []
    for lot in problem.lots:
        if as_cut := overrun(lot, lot.quantity):
            however_cut = overrun(lot, earliest.least_units(lot))
            overruns.append((bool(however_cut), *(however_cut or as_cut), lot))
    if not overruns:
        return
    proven, over_h, factory, lot = max(overruns, key=lambda overrun: overrun[:2])
    available_h, place = plant.factory[factory].available_h, factory_name(plant, factory)
    start = plant.settings.plan_start
    cause = _(
        "Even with the machines to itself, {product} for order {order} is not finished before {finish} in {factory},"
        " whose available hours (available_h) are {limit}. No factory can finish it in time.",
        product=product_name(plant, lot.product),
        order=lot.order,
        finish=moment(available_h + over_h, start),
        factory=place,
        limit=hours_until(available_h, start),
    )
    cause = sentences(cause, holidays_sentence(plant, plant.factory[factory].shifts, 0, available_h + over_h))
    others = [order for order in dict.fromkeys(overrun[-1].order for overrun in overruns) if order != lot.order]
    if others:
        cause = sentences(cause, _("The same holds for {orders}.", orders=listed(others, MOST_NAMED)))
    remedy = _(
        "Raise the available hours of {factory} to {enough} or more, or enter the line as several smaller orders.",
        factory=place,
        enough=hours_until(round_up(available_h + over_h, 1), start),
    )
    remedy = with_shifts_hint(plant, [factory], remedy)
    yield Finding("impossible" if proven else "warning", "available_h", place, cause, remedy)


def _short_of_stock(problem: Problem, shortages: list[list[Lot]]) -> Iterator[Finding]:
    """Describe the products whose stock is too little for the jobs that no open machine may make."""
    plant = problem.plant
    for lots in shortages:
        product, (cause, remedy) = lots[0].product, short_of_stock(problem, lots)
        closed = [factory for factory in plant.factory if any(factory in lot.factories for lot in lots)]
        if not closed:
            yield Finding("impossible", "stock", product_name(plant, product), cause, remedy)
        elif all(any(problem.free_stock[f, product] >= lot.quantity for f in plant.factory) for lot in lots):
            place = listed(factory_name(plant, factory) for factory in closed)
            why = _(
                "Its machines in {factories} are closed for all the available hours (available_h).", factories=place
            )
            remedy = with_shifts_hint(plant, closed, _("Raise the available hours, or put off some of those orders."))
            yield Finding("impossible", "available_h", place, sentences(cause, why, _holidays(plant, closed)), remedy)


def _holidays(plant: Plant, factories: list[str]) -> str:
    """Say which holidays take some of these factories' available hours."""
    shifts = [hours for factory in factories for hours in plant.factory[factory].shifts]
    return holidays_sentence(plant, shifts, 0, max(plant.factory[factory].available_h for factory in factories))


def _overload(plant: Plant, peak: float, binding: list[Pool]) -> Finding:
    """Describe the bottleneck: the `binding` pools of machines, whose utilisation cannot be less than `peak`."""
    pools: list[Pool] = []
    for pool in sorted(binding, key=lambda pool: -len(pool.machines)):  # No machine's hours are counted twice.
        if not any(other[:2] == pool[:2] and set(other.machines) & set(pool.machines) for other in pools):
            pools.append(pool)
    factories = [factory for factory in plant.factory if any(pool.factory == factory for pool in pools)]
    held_h, place = sum(pool.capacity_h for pool in pools), listed(factory_name(plant, f) for f in factories)
    cause = _(
        "However the jobs are shared out, the busiest machines need at least {share} of the time that they are open"
        " within the available hours (available_h). At best, the work at {stages} in {factories} takes {needed} against"
        " {held}.",
        stages=listed(stage_label(plant, stage) for stage in sorted({pool.stage for pool in pools})),
        factories=place,
        share=percent(peak, 1),
        needed=hours(peak * held_h),
        held=hours(held_h),
    )
    lines = [_sole_makers(plant, pool) for pool in pools if not pool.whole][:MOST_NAMED]
    cause = sentences(cause, *lines, _holidays(plant, factories))
    others = _("Or let other machines make these products.") if lines else ""
    if peak <= 1 + TOLERANCE:
        remedy = _(
            "That leaves little for queues and changeovers. If no feasible plan is found, raise the available hours or"
            " add machines there."
        )
        return Finding("warning", "available_h", place, cause, sentences(remedy, others))

    def enough(factory: str) -> str:
        calendars = [machine.calendar for pool in pools if pool.factory == factory for machine in pool.machines]
        until_h = max(c.work(0, peak * c.open_h(0, plant.factory[factory].available_h))[1] for c in calendars)
        until = hours_until(until_h, plant.settings.plan_start)
        return _("{hours} in {factory}", hours=until, factory=factory_name(plant, factory))

    remedy = _(
        "Raise the available hours to more than {enough}, add machines there, or put off at least {share} of this"
        " work.",
        enough=listed(map(enough, factories)),
        share=percent(round_up(1 - 1 / peak, 2)),
    )
    remedy = sentences(with_shifts_hint(plant, factories, remedy), others)
    return Finding("impossible", "available_h", place, cause, remedy)


def _sole_makers(plant: Plant, pool: Pool) -> str:
    return _(
        "In {factory}, only {machines} can make {products}.",
        factory=factory_name(plant, pool.factory),
        machines=listed((machine_label(plant, pool.factory, pool.stage, m.number) for m in pool.machines), MOST_NAMED),
        products=listed((product_name(plant, product) for product in pool.products), MOST_NAMED),
    )


def with_shifts_hint(plant: Plant, factories: list[str], remedy: str) -> str:
    """Add to a remedy that longer shifts would help, if these factories' machines close, and so would holiday work."""
    machines = (machine for factory in factories for stage in plant.floor[factory] for machine in stage.machines)
    closes = any(not machine.calendar.always_open for machine in machines)
    shifts = _("Longer shifts or less downtime would also help.") if closes else ""
    holidays = _("A holiday that is worked can be deleted from the holidays.") if _holidays(plant, factories) else ""
    return sentences(remedy, shifts, holidays)
