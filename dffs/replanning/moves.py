"""Moving one order by hand. No other job changes its machine or its times."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby, permutations
from typing import NoReturn

from msgspec.structs import replace

from dffs.faults import Fault, InputError
from dffs.i18n import _
from dffs.model import CostedPlan, Delivery, Job, Origin, Plan, Problem, Truck, cargo, cost_plan, drive, numbered_like
from dffs.model.frozen import begun_operations
from dffs.replanning.slotting import slot_job

MOST_PICKUPS_PERMUTED = 4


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

    Trucks count from 1, and one past the last is a new truck. A move that breaks a rule, or touches what `origin`
    freezes or locks, raises InputError with the reason. One that only passes a limit is returned, with its excesses.
    """
    if order_id not in problem.order:
        _refuse(_("There is no order {order} in this plan.", order=order_id))
    now_h = origin.now_h if origin else 0.0
    carriers = [
        number for number, t in enumerate(plan.trucks, start=1) if any(d.order == order_id for d in t.deliveries)
    ]
    for number in {*carriers, truck or carriers[0]}:
        _require_open(problem, plan, number, origin)
    jobs = {job.job: job for job in plan.jobs}
    if factory is not None:
        _move_jobs(problem, jobs, order_id, factory, now_h)

    trucks = list(plan.trucks)
    if truck is not None and [truck] != carriers:
        if len(carriers) > 1:
            _refuse(_("Order {order} fills more than one truck, so it cannot move to a single one.", order=order_id))
        _move_delivery(problem, jobs, trucks, order_id, carriers[0], truck, now_h)
    for number in carriers:
        if trucks[number - 1].deliveries:
            trucks[number - 1] = _cheapest(problem, jobs, list(_with_pickups(trucks[number - 1], jobs)), now_h)
    moved = Plan(tuple(jobs.values()), tuple(t for t in trucks if t.deliveries))
    return cost_plan(problem, numbered_like(plan, moved))


def _refuse(cause: str, remedy: str = "") -> NoReturn:
    raise InputError([Fault(cause, remedy)])


def _require_open(problem: Problem, plan: Plan, number: int, origin: Origin | None) -> None:
    if not 1 <= number <= len(plan.trucks) + 1:
        _refuse(_("There is no truck {number} in this plan.", number=number))
    if origin is None or number > len(plan.trucks):
        return
    truck = plan.trucks[number - 1]
    if drive(problem, truck, {job.job: job for job in plan.jobs}).stops[0].departure_h < origin.now_h:
        _refuse(_("Truck {number} is already on the road.", number=number))
    if any(
        origin.plan.trucks[locked - 1].deliveries[0].jobs[0] in truck.deliveries[0].jobs
        for locked in origin.locked_trucks
    ):
        _refuse(_("Truck {number} is locked.", number=number))


def _move_jobs(problem: Problem, jobs: dict[str, Job], order_id: str, factory: str, now_h: float) -> None:
    for job in [job for job in jobs.values() if job.order == order_id and job.factory != factory]:
        names = {"order": order_id, "product": job.product}
        line = next(line for line in problem.order[order_id].lines if line.product == job.product)
        if (factory, job.product) not in problem.plant.routing:
            _refuse(_("{factory} cannot make {product}.", factory=factory, product=job.product))
        if line.made_at is not None:
            _refuse(
                _("{product} of order {order} is pinned to {factory}.", factory=line.made_at, **names),
                _("Remove the pin."),
            )
        if begun_operations(job, now_h):
            hour = job.operations[0].start_h
            _refuse(
                _("Making {product} began in {factory} at hour {hour:.1f}.", factory=job.factory, hour=hour, **names)
            )
        jobs[job.job] = slot_job(problem.plant, jobs.values(), job, factory, now_h)


def _move_delivery(
    problem: Problem, jobs: dict[str, Job], trucks: list[Truck], order_id: str, source: int, target: int, now_h: float
) -> None:
    plant, old = problem.plant, trucks[source - 1]
    moved = tuple(delivery for delivery in old.deliveries if delivery.order == order_id)
    trucks[source - 1] = replace(old, deliveries=tuple(d for d in old.deliveries if d.order != order_id))
    if target > len(trucks):
        used = Counter(truck.truck_type for truck in trucks if truck.deliveries)
        alone = [Truck(kind.id, (), moved) for kind in plant.truck_types]
        roomy = [truck for truck in alone if _fits(problem, jobs, truck)]
        spare = [
            t for t in roomy if (count := plant.truck_type[t.truck_type].count) is None or used[t.truck_type] < count
        ]
        options = spare or roomy
        trucks.append(old)
    else:
        options = list(_with_stop(problem, trucks[target - 1], moved))
        if not _fits(problem, jobs, options[0]):
            _refuse_overload(problem, jobs, options[0], target)
    trucks[target - 1] = _cheapest(problem, jobs, [t for option in options for t in _with_pickups(option, jobs)], now_h)


def _bulk(problem: Problem, jobs: dict[str, Job], truck: Truck) -> tuple[float, float]:
    return problem.plant.bulk((job.product, job.quantity) for job in cargo(truck, jobs))


def _fits(problem: Problem, jobs: dict[str, Job], truck: Truck) -> bool:
    return problem.plant.fits(problem.plant.truck_type[truck.truck_type], *_bulk(problem, jobs, truck))


def _refuse_overload(problem: Problem, jobs: dict[str, Job], truck: Truck, number: int) -> NoReturn:
    kind, fill = problem.plant.truck_type[truck.truck_type], problem.plant.settings.fill_limit
    weight_kg, volume_m3 = _bulk(problem, jobs, truck)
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


def _with_stop(problem: Problem, truck: Truck, moved: tuple[Delivery, ...]) -> Iterator[Truck]:
    """Yield the truck with the deliveries at each place that keeps it to one visit a customer."""
    for place in range(len(truck.deliveries) + 1):
        deliveries = truck.deliveries[:place] + moved + truck.deliveries[place:]
        visits = [site for site, _stops in groupby(problem.order[delivery.order].site for delivery in deliveries)]
        if len(visits) == len(set(visits)):
            yield replace(truck, deliveries=deliveries)


def _with_pickups(truck: Truck, jobs: dict[str, Job]) -> Iterator[Truck]:
    """Yield the truck with the pickups that its cargo needs. Those that it had keep their order."""
    needed = dict.fromkeys(job.factory for job in cargo(truck, jobs))
    kept = [factory for factory in truck.pickups if factory in needed]
    added = [factory for factory in needed if factory not in kept]
    orders = permutations(kept + added) if len(needed) <= MOST_PICKUPS_PERMUTED else [(*added, *kept), (*kept, *added)]
    for pickups in orders:
        if [factory for factory in pickups if factory in kept] == kept:
            yield replace(truck, pickups=pickups)


def _cheapest(problem: Problem, jobs: dict[str, Job], options: list[Truck], now_h: float) -> Truck:
    """Return the option that costs least to drive, lateness included."""
    costs = {}
    for truck in options:
        trip = drive(problem, truck, jobs)
        if trip.stops[0].departure_h >= now_h:
            arrivals = [
                (stop.arrival_h, problem.order[o].due_h)
                for stop in trip.stops
                if stop.kind == "delivery"
                for o in stop.orders
            ]
            late_h = sum(max(arrival_h - due_h, 0.0) for arrival_h, due_h in arrivals if due_h is not None)
            costs[truck] = trip.cost + late_h * problem.plant.settings.late_cost_per_h
    if not costs:
        _refuse(
            _(
                "A truck would be left with finished goods only, and would have had to leave before hour {hour:g}.",
                hour=now_h,
            )
        )
    return min(costs, key=costs.__getitem__)
