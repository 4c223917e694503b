"""Moving one order by hand. The rest of the plan stays as it is, as far as the rules let it."""

from typing import NoReturn

from msgspec.structs import replace

from dffs.faults import Fault, InputError
from dffs.i18n import _, sentences
from dffs.i18n.units import factory_name, listed, number, product_name
from dffs.model import CostedPlan, Delivery, Job, Origin, Plan, Problem, Truck, cargo, cost_plan
from dffs.model.trips import cargo_bulk
from dffs.replanning.contradictions import making_began, sealed_because
from dffs.replanning.rescheduling import Jobs
from dffs.replanning.revision import NoPlaceError, Reviser, Revision


def try_move(
    problem: Problem,
    plan: Plan,
    order_id: str,
    *,
    truck: int | None = None,
    factory: str | None = None,
    origin: Origin | None = None,
) -> CostedPlan:
    """Return the plan with an order on another truck, made in another factory, or both.

    Args:
        problem: The problem that the plan is for.
        plan: The plan to change.
        order_id: The order to move.
        truck: The number, from 1, of the truck to put it on. One past the last is a new truck.
        factory: The id of the factory to supply it from. It takes the stock there that no other order has.
        origin: The origin of a re-plan, whose past and locks the move must respect.

    Returns:
        The changed plan. It may exceed limits, which its `excesses` then list.

    Raises:
        InputError: The move would break a rule, or change work that has begun or a truck that is sealed.
    """
    if order_id not in problem.order:
        _refuse(_("There is no order {order} in this plan.", order=order_id))
    if truck is not None and not 1 <= truck <= len(plan.trucks) + 1:
        _refuse(_("There is no truck {number} in this plan.", number=truck))
    if factory is not None and factory not in problem.plant.factory:
        _refuse(_("There is no factory {factory} in this plan.", factory=factory))
    origin = replace(origin, plan=plan) if origin else Origin("", 1, problem.orders, plan)
    if isinstance(plan, CostedPlan):
        origin = replace(origin, roster=plan.roster)
    revision = Revision({job.job: job for job in plan.jobs}, plan.trucks)
    reviser = Reviser(problem, origin, cost_plan(problem, plan), revision.jobs)
    carriers = list(reviser.baseline.served_h[order_id])
    for index in carriers if truck is None else [*carriers, truck - 1]:
        if index in reviser.sealed:
            _refuse(sealed_because(origin.roster.label(index + 1), started=index in reviser.started))

    target = None if truck is None or [truck - 1] == carriers else truck - 1
    if target is not None and len(carriers) > 1:
        _refuse(_("Order {order} fills more than one truck, so it cannot move to a single one.", order=order_id))
    jobs = revision.jobs if factory is None else _move_to_factory(reviser, revision.jobs, order_id, factory)
    try:
        if target is None:
            revision = reviser.with_schedule(revision, jobs)
        else:
            moved = [delivery for delivery in plan.trucks[carriers[0]].deliveries if delivery.order == order_id]
            revision = reviser.with_schedule(reviser.remove_deliveries(revision, moved), jobs)
            delivery = Delivery(order_id, tuple(job for delivery in moved for job in delivery.jobs))
            revision = _onto_truck(reviser, revision, delivery, target)
    except NoPlaceError:
        cause = _(
            "After this move no truck type could take the cargo of truck {number}: "
            "those that its orders admit must load first at another factory.",
            number=listed(origin.roster.label(index + 1) for index in carriers),
        )
        _refuse(cause, _("Move its other orders first, or let them admit another truck type."))
    return reviser.finished(reviser.evaluate(revision).revision)


def _refuse(cause: str, remedy: str = "") -> NoReturn:
    raise InputError([Fault(cause, remedy)])


def _move_to_factory(reviser: Reviser, jobs: Jobs, order_id: str, factory: str) -> Jobs:
    """Return the schedule with an order's jobs taken out of their factories, and put into the gaps of another.

    The stock that they leave goes to other jobs of their former factories.
    """
    problem, rescheduler, plant = reviser.problem, reviser.rescheduler, reviser.problem.plant
    moving = [job for job in jobs.values() if job.order == order_id and job.factory != factory]
    # The jobs on either side of one that leaves may need a longer changeover than the room that it frees.
    schedule = rescheduler.right_shift({name: job for name, job in jobs.items() if job not in moving})
    for job in moving:
        if (sourced := reviser.allotter.sourced(schedule, job, factory)) is None or _pin(problem, job):
            _refuse_factory(reviser, schedule, job, factory)
        schedule[job.job] = rescheduler.insert(schedule, sourced)
    schedule = rescheduler.right_shift(reviser.allotter.stock_first(schedule))
    if begun := reviser.allotter.stranded(schedule):
        cause = _(
            "Stock must be used first, and the stock that this move frees could only replace work that has begun."
        )
        _refuse(sentences(cause, making_began(plant, begun)), _("Re-plan instead."))
    return {name: schedule[name] for name in jobs}


def _pin(problem: Problem, job: Job) -> str | None:
    return problem.order[job.order].line(job.product).made_at


def _refuse_factory(reviser: Reviser, schedule: Jobs, job: Job, factory: str) -> NoReturn:
    """Say why a job cannot move to a factory."""
    problem, plant = reviser.problem, reviser.problem.plant
    product, here = product_name(plant, job.product), factory_name(plant, job.factory)
    if (
        factory not in plant.makers[job.product]
        and (units := reviser.allotter.unclaimed(schedule)[factory, job.product]) < job.quantity
    ):
        cause = _("{factory} cannot make {product}.", factory=factory_name(plant, factory), product=product)
        short = _(
            "Its free stock is {units}, and the order needs {quantity}.",
            units=number(units),
            quantity=number(job.quantity),
        )
        _refuse(sentences(cause, short if plant.on_hand[factory, job.product] else ""))
    names = {"order": job.order, "product": product, "factory": here}
    if _pin(problem, job):
        _refuse(_("{product} of order {order} is pinned to {factory}.", **names), _("Remove the pin."))
    if job.job in reviser.rescheduler.begun:
        _refuse(making_began(plant, job))
    _refuse(_("{product} of order {order} is already made, or partly made, in {factory}.", **names))


def _onto_truck(reviser: Reviser, revision: Revision, delivery: Delivery, target: int) -> Revision:
    """Put a delivery at its cheapest position on the truck at an index. A new truck gets the best type."""
    jobs, truck = revision.jobs, revision.truck(target)
    if reviser.is_new(target):
        options = reviser.routes_by_type(replace(truck, deliveries=(delivery,)), jobs)
    else:
        options = list(reviser.insertions(truck, delivery, jobs))
    if not options:
        _refuse_truck(reviser, jobs, replace(truck, deliveries=(*truck.deliveries, delivery)), target)

    def price(truck: Truck) -> tuple[float, float]:
        disruption = reviser.disruption(target, truck, jobs)
        return disruption.violation, disruption.cost

    timed = sorted((reviser.choose_start(target, truck, jobs) for truck in options), key=price)
    cheapest = {truck.truck_type: truck for truck in reversed(timed)}
    evaluated = [reviser.evaluate(revision.with_truck(target, truck)) for truck in cheapest.values()]
    return min(evaluated, key=lambda option: (option.disruption.violation, option.disruption.cost)).revision


def _refuse_truck(reviser: Reviser, jobs: Jobs, truck: Truck, index: int) -> NoReturn:
    """Say why the truck at an index cannot take its last delivery."""
    problem, label = reviser.problem, reviser.origin.roster.label
    order = problem.order[truck.deliveries[-1].order]
    if reviser.is_new(index):
        cause = _("No truck type that order {order} admits can collect it alone from its factories.", order=order.id)
        _refuse(cause, _("Choose another factory as well, or a truck that is already planned."))
    if not order.admits(truck.truck_type):
        cause = _(
            "Truck {number} is of type {kind}, and order {order} admits only {kinds}.",
            number=label(index + 1),
            kind=truck.truck_type,
            order=order.id,
            kinds=listed(order.truck_types),
        )
        _refuse(cause, _("Choose a truck of such a type, or a new one."))
    _refuse_overload(problem, jobs, truck, label(index + 1))


def _refuse_overload(problem: Problem, jobs: Jobs, truck: Truck, label: int) -> NoReturn:
    kind, fill = problem.plant.truck_type[truck.truck_type], problem.plant.settings.fill_limit
    weight_kg, volume_m3 = cargo_bulk(problem.plant, cargo(truck, jobs))
    cause = _(
        "Truck {number} would carry {kg:,.0f} kg and {m3:,.1f} m³. "
        "Its fill limit allows {most_kg:,.0f} kg and {most_m3:,.1f} m³.",
        number=label,
        kg=weight_kg,
        m3=volume_m3,
        most_kg=fill * kind.payload_kg,
        most_m3=fill * kind.volume_m3,
    )
    _refuse(cause, _("Choose a truck with more room, or a new one."))
