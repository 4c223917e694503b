"""Moving one order by hand. The rest of the plan stays as it is, as far as the rules let it."""

from typing import NoReturn

from msgspec.structs import replace

from dffs.faults import Fault, InputError
from dffs.i18n import _
from dffs.i18n.units import factory_name, product_name
from dffs.model import CostedPlan, Origin, Plan, Problem, Truck, cargo, cost_plan
from dffs.model.rules import holds_cargo
from dffs.model.trips import cargo_bulk
from dffs.replanning.contradictions import making_began, sealed_because
from dffs.replanning.rescheduling import Jobs
from dffs.replanning.revision import Reviser, Revision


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
        factory: The id of the factory to make it in.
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
    origin = replace(origin, plan=plan) if origin else Origin("", 1, problem.orders, plan)
    if isinstance(plan, CostedPlan):
        origin = replace(origin, roster=plan.roster)
    revision = Revision({job.job: job for job in plan.jobs}, plan.trucks)
    reviser = Reviser(problem, origin, cost_plan(problem, plan), revision.jobs)
    carriers = list(reviser.baseline.served_h[order_id])
    for index in carriers if truck is None else [*carriers, truck - 1]:
        if index in reviser.sealed:
            _refuse(sealed_because(origin.roster.label(index + 1), started=index in reviser.started))

    if factory is not None:
        revision = reviser.with_schedule(revision, _move_to_factory(reviser, revision.jobs, order_id, factory))
    if truck is not None and [truck - 1] != carriers:
        if len(carriers) > 1:
            _refuse(_("Order {order} fills more than one truck, so it cannot move to a single one.", order=order_id))
        revision = _move_to_truck(reviser, revision, order_id, carriers[0], truck - 1)
    return reviser.finished(reviser.evaluate(revision).revision)


def _refuse(cause: str, remedy: str = "") -> NoReturn:
    raise InputError([Fault(cause, remedy)])


def _move_to_factory(reviser: Reviser, jobs: Jobs, order_id: str, factory: str) -> Jobs:
    """Return the schedule with an order's jobs taken out of their factories, and put into the gaps of another."""
    problem, rescheduler, plant = reviser.problem, reviser.rescheduler, reviser.problem.plant
    moving = [job for job in jobs.values() if job.order == order_id and job.factory != factory]
    for job in moving:
        product = product_name(plant, job.product)
        line = next(line for line in problem.order[order_id].lines if line.product == job.product)
        if factory not in plant.makers[job.product]:
            _refuse(_("{factory} cannot make {product}.", factory=factory_name(plant, factory), product=product))
        if line.made_at is not None:
            names = {"order": order_id, "product": product, "factory": factory_name(plant, line.made_at)}
            _refuse(_("{product} of order {order} is pinned to {factory}.", **names), _("Remove the pin."))
        if job.job in rescheduler.begun:
            _refuse(making_began(plant, job))
    # The jobs on either side of one that leaves may need a longer changeover than the room that it frees.
    schedule = rescheduler.right_shift({name: job for name, job in jobs.items() if job not in moving})
    for job in moving:
        schedule[job.job] = rescheduler.insert(schedule, replace(job, factory=factory))
    return {name: schedule[name] for name in jobs}


def _move_to_truck(reviser: Reviser, revision: Revision, order_id: str, source: int, target: int) -> Revision:
    """Move an order between the trucks at two indices, to its cheapest position. A new truck gets the best type."""
    plant, jobs = reviser.problem.plant, revision.jobs
    moved = [delivery for delivery in revision.trucks[source].deliveries if delivery.order == order_id]
    delivery = replace(moved[0], jobs=tuple(job for delivery in moved for job in delivery.jobs))
    revision = reviser.remove_deliveries(revision, moved)
    if target < len(revision.trucks):
        options = list(reviser.insertions(revision.trucks[target], delivery, jobs))
        if not holds_cargo(plant, options[0], jobs):
            _refuse_overload(reviser.problem, jobs, options[0], reviser.origin.roster.label(target + 1))
    else:
        empty = (Truck(kind.id, (), ()) for kind in plant.truck_types)
        alone = (loaded for truck in empty for loaded in reviser.insertions(truck, delivery, jobs))
        options = [truck for truck in alone if holds_cargo(plant, truck, jobs)]

    def price(truck: Truck) -> tuple[float, float]:
        disruption = reviser.disruption(target, truck, jobs)
        return disruption.violation, disruption.cost

    timed = sorted((reviser.choose_start(target, truck, jobs) for truck in options), key=price)
    cheapest = {truck.truck_type: truck for truck in reversed(timed)}
    evaluated = [reviser.evaluate(revision.with_truck(target, truck)) for truck in cheapest.values()]
    return min(evaluated, key=lambda option: (option.disruption.violation, option.disruption.cost)).revision


def _refuse_overload(problem: Problem, jobs: Jobs, truck: Truck, number: int) -> NoReturn:
    kind, fill = problem.plant.truck_type[truck.truck_type], problem.plant.settings.fill_limit
    weight_kg, volume_m3 = cargo_bulk(problem.plant, cargo(truck, jobs))
    cause = _(
        "Truck {number} would carry {kg:,.0f} kg and {m3:,.1f} m³. "
        "Its fill limit allows {most_kg:,.0f} kg and {most_m3:,.1f} m³.",
        number=number,
        kg=weight_kg,
        m3=volume_m3,
        most_kg=fill * kind.payload_kg,
        most_m3=fill * kind.volume_m3,
    )
    _refuse(cause, _("Choose a truck with more room, or a new one."))
