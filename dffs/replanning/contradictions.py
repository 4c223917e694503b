"""Checks that today's orders and plant agree with the past, with the locked trucks and with the kept assignments.

A re-plan cannot undo work that has begun or trips that have started. `order_contradictions` compares the orders with
them, `plant_contradictions` replays the begun operations in today's plant, and `trip_contradictions` replays the
started trips. `stock_contradictions` checks that the stock covers them. Each yields faults that say what to put back.
Their argument `numbers` holds the label by which the user knows each truck of `origin.plan`.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from msgspec.structs import replace

from dffs.advice.comparing import SHIFT_H
from dffs.faults import Fault
from dffs.i18n import _, sentences
from dffs.i18n.names import machine_label
from dffs.i18n.units import factory_name, moment, product_name
from dffs.model import (
    SLACK,
    Calendar,
    Downtime,
    Job,
    Lot,
    Machine,
    Operation,
    Origin,
    Plant,
    Problem,
    Shipment,
    Trip,
    Truck,
    cargo,
    drive,
)
from dffs.model.dates import rebased_h
from dffs.model.frozen import begun_work, departed_trucks, earlier_problem, shipments_by_truck
from dffs.model.hours import Span
from dffs.model.queues import MachineKey
from dffs.model.rules import holds_cargo
from dffs.model.vehicles import assign_vehicles


def order_contradictions(problem: Problem, origin: Origin, numbers: Sequence[int]) -> Iterator[Fault]:
    """Yield a fault for each change to an order that begun work, a sealed truck or the kept assignments forbid."""
    earlier, started = earlier_problem(problem, origin), departed_trucks(origin)
    yield from _changed_jobs(problem, earlier, origin)
    for index, (truck, carried) in enumerate(
        zip(origin.plan.trucks, shipments_by_truck(problem, origin.plan), strict=True)
    ):
        shipments = [problem.shipments[shipment] for shipment in carried]
        if index + 1 in started:
            remedy = _("Put the order back as it was, and enter anything extra as a new order.")
        elif index + 1 in origin.locked_trucks:
            remedy = _("Unlock the truck, or put the order back as it was.")
        else:
            if origin.keep_assignments:
                yield from _oversized_group(problem, earlier, shipments, numbers[index])
            continue
        cause = sealed_because(numbers[index], started=index + 1 in started)
        for order in _conflicting_orders(problem, earlier, origin, truck, shipments):
            yield Fault(sentences(_("Order {order} cannot be changed in this way.", order=order), cause), remedy)


def sealed_because(number: int, *, started: bool) -> str:
    """Say why a truck cannot be changed: it has started, or else it is locked."""
    if started:
        return _("Truck {number} is already on the road.", number=number)
    return _("Truck {number} is locked.", number=number)


def making_began(plant: Plant, job: Job) -> str:
    """Say when the first real work on a job began."""
    first = next((step for step in job.operations if step.end_h > step.start_h), job.operations[0])
    return _(
        "Making {product} began in {factory} at {time}.",
        product=product_name(plant, job.product),
        factory=factory_name(plant, job.factory),
        time=moment(first.start_h, plant.settings.plan_start),
    )


def _changed_jobs(problem: Problem, earlier: Problem, origin: Origin) -> Iterator[Fault]:
    """Yield a fault for each begun job that has changed, and each kept job that its factory may no longer make."""
    lots, begun = {lot.job: lot for lot in problem.lots}, begun_work(origin)
    for job in origin.plan.jobs:
        lot = lots.get(job.job)
        if job.job in begun:
            if fault := _changed_begun_job(problem, earlier, job, lot):
                yield fault
        elif origin.keep_assignments and lot is not None and not _may_serve(lot, job):
            yield _not_made_there(problem, earlier, job)


def _changed_begun_job(problem: Problem, earlier: Problem, job: Job, lot: Lot | None) -> Fault | None:
    """Return a fault if a begun job is cancelled, resized, split differently or pinned to another factory."""
    if lot is not None and lot.quantity == job.quantity and _may_serve(lot, job):
        return None
    names = {"order": job.order, "product": product_name(earlier.plant, job.product)}
    ordered, was = _quantity(problem, job), _quantity(earlier, job)
    if not ordered:
        cause = _("{product} cannot be cancelled from order {order}.", **names)
        remedy = _("Put it back, with its quantity of {quantity:,}.", quantity=was)
        if job.order not in problem.order:
            remedy = sentences(remedy, _("To leave finished orders out, carry on to today."))
    elif ordered != was:
        cause = _("The quantity of {product} in order {order} cannot change.", **names)
        remedy = _("Set it back to {quantity:,}, and enter any more as a new order.", quantity=was)
    elif lot is None or lot.quantity != job.quantity:
        cause = _("Order {order} would now be cut into other truckloads.", order=job.order)
        remedy = _("Leave its lines, its products’ sizes and the truck types as they were until it is delivered.")
    else:
        cause, remedy = _("Order {order} cannot be pinned to another factory.", order=job.order), _("Remove the pin.")
    return Fault(sentences(cause, making_began(earlier.plant, job)), remedy)


def _may_serve(lot: Lot, job: Job) -> bool:
    """Tell whether an earlier job's factory may serve today's lot, by making it or from stock."""
    return job.factory in lot.factories + lot.stock_only


def _not_made_there(problem: Problem, earlier: Problem, job: Job) -> Fault:
    """Return the fault for a job that kept assignments hold in a factory which may no longer make it."""
    names = {"order": job.order, "factory": factory_name(earlier.plant, job.factory)}
    if job.factory in problem.plant.makers[job.product]:
        cause = _("Order {order} is pinned to another factory, but keeping assignments holds it in {factory}.", **names)
        return Fault(cause, _("Remove the pin, or do not keep assignments."))
    cause = _("Keeping assignments holds order {order} in {factory}, which can no longer make it.", **names)
    return Fault(cause, _("Do not keep assignments."))


def _quantity(problem: Problem, job: Job) -> int:
    """Return how much of a job's product its order asks for in a problem."""
    lines = problem.order[job.order].lines if job.order in problem.order else ()
    return sum(line.quantity for line in lines if line.product == job.product)


def _conflicting_orders(
    problem: Problem, earlier: Problem, origin: Origin, truck: Truck, shipments: list[Shipment]
) -> list[str]:
    """Return the orders whose change would alter a truck's stops or factories, or overfill it."""
    jobs = {job.job: job for job in origin.plan.jobs}
    now = {frozenset(lot.job for lot in shipment.lots): shipment for shipment in shipments}
    conflicting = []
    for delivery in truck.deliveries:
        shipment = now.get(frozenset(delivery.jobs))
        if (
            shipment is None
            or problem.order[delivery.order].site != earlier.order[delivery.order].site
            or not problem.order[delivery.order].admits(truck.truck_type)
            or not all(_may_serve(lot, jobs[lot.job]) for lot in shipment.lots)
        ):
            conflicting.append(delivery.order)
    if not conflicting and not problem.plant.fits(problem.plant.truck_type[truck.truck_type], *_bulk(shipments)):
        conflicting = _resized(problem, earlier, shipments)
    return list(dict.fromkeys(conflicting))


def _oversized_group(problem: Problem, earlier: Problem, shipments: list[Shipment], number: int) -> Iterator[Fault]:
    """Yield faults if shipments that must stay together have grown too large for every truck type."""
    if not any(problem.plant.fits(kind, *_bulk(shipments)) for kind in problem.plant.truck_types):
        for order in _resized(problem, earlier, shipments):
            cause = _(
                "Order {order} no longer fits any truck with the others of truck {number}.", order=order, number=number
            )
            yield Fault(cause, _("Enter the extra quantity as a new order, or do not keep assignments."))


def _bulk(shipments: list[Shipment]) -> tuple[float, float]:
    return sum(shipment.weight_kg for shipment in shipments), sum(shipment.volume_m3 for shipment in shipments)


def _resized(problem: Problem, earlier: Problem, shipments: list[Shipment]) -> list[str]:
    """Return the orders to blame for a load that no longer fits: those whose lines changed, or else the first."""
    orders = list(dict.fromkeys(shipment.order for shipment in shipments))
    return [order for order in orders if not problem.order[order].wants_same_goods(earlier.order[order])] or orders[:1]


def plant_contradictions(problem: Problem, origin: Origin, numbers: Sequence[int]) -> Iterator[Fault]:
    """Yield faults where today's plant could not have done the begun work, or cannot supply a sealed truck.

    Only the first such operation on each machine is reported.
    """
    if (earlier := origin.plant) is None:
        return
    plant, begun = problem.plant, begun_work(origin)
    lost: dict[tuple[str, str], Job] = {}
    for job in (job for job in origin.plan.jobs if job.job in begun and job.to_make):
        able = job.factory in plant.makers.get(job.product, ())
        if not able or _stages_changed(earlier, plant, job, len(begun[job.job])):
            lost.setdefault((job.factory, job.product), job)
    for job in lost.values():
        cause = _("Today’s plant does not make order {order} as it was begun.", order=job.order)
        yield Fault(
            sentences(cause, making_began(earlier, job)),
            _("Keep its factory, routing and machines until it is delivered."),
        )
    if not lost:
        for key, queue in _begun_queues(origin).items():
            if fault := _machine_fault(earlier, plant, key, queue, origin.now_h):
                yield fault
    yield from _truck_faults(plant, origin, numbers)


def kept_stock_contradictions(problem: Problem, origin: Origin) -> Iterator[Fault]:
    """Yield a fault where kept assignments hold more of a product than a factory that cannot make it has in stock."""
    earlier = {job.job: job.factory for job in origin.plan.jobs} if origin.keep_assignments else {}
    held = Counter[tuple[str, str]]()
    for lot in (lot for lot in problem.lots if earlier.get(lot.job) in lot.stock_only):
        held[earlier[lot.job], lot.product] += lot.quantity
    for factory, product in held - problem.free_stock:
        cause = _(
            "Keeping assignments holds {needed:,} of {product} in {factory}, which cannot make it and has {free:,}.",
            needed=held[factory, product],
            product=product_name(problem.plant, product),
            factory=factory_name(problem.plant, factory),
            free=problem.free_stock[factory, product],
        )
        yield Fault(cause, _("Do not keep assignments."))


def stock_contradictions(problem: Problem) -> Iterator[Fault]:
    """Yield a fault for each product of which a factory has less than its settled jobs need from stock."""
    plant, needed = problem.plant, Counter[tuple[str, str]]()
    for lot in problem.lots:
        if settled := lot.settled:
            makes = settled.factory in plant.makers[lot.product]
            needed[settled.factory, lot.product] += settled.from_stock if makes else lot.quantity
    for factory, product in needed - plant.on_hand:
        cause = _(
            "{factory} has {units:,} of {product} in stock, but begun jobs and sealed trucks take {needed:,}.",
            factory=factory_name(plant, factory),
            product=product_name(plant, product),
            units=plant.on_hand[factory, product],
            needed=needed[factory, product],
        )
        yield Fault(cause, _("Give today’s stock as a count, in place of the stock table, and unlock those trucks."))


def trip_contradictions(problem: Problem, origin: Origin, numbers: Sequence[int]) -> Iterator[Fault]:
    """Yield a fault for each started trip whose past times would change, and each count cut below the trucks sent."""
    earlier, jobs = earlier_problem(problem, origin), {job.job: job for job in origin.plan.jobs}
    started = {number: origin.plan.trucks[number - 1] for number in departed_trucks(origin)}
    trips, start = [drive(problem, truck, jobs) for truck in started.values()], problem.plant.settings.plan_start
    for (number, truck), trip in zip(started.items(), trips, strict=True):
        for (place, was_h), (_place, is_h) in zip(_events(drive(earlier, truck, jobs)), _events(trip), strict=False):
            if min(was_h, is_h) < origin.now_h and abs(is_h - was_h) >= SHIFT_H:
                cause = _(
                    "It was at {place} at {was}, which today’s orders and plant would make {time}.",
                    place=factory_name(earlier.plant, place),
                    was=moment(was_h, start),
                    time=moment(is_h, start),
                )
                remedy = _(
                    "Leave its speed, distances, opening hours and loading times as they were, or start a new run."
                )
                yield Fault(sentences(sealed_because(numbers[number - 1], started=True), cause), remedy)
                break
    vehicles = list(zip(started.values(), assign_vehicles(problem.plant, list(started.values()), trips), strict=True))
    for kind in problem.plant.truck_types:
        out = len({vehicle for truck, vehicle in vehicles if truck.truck_type == kind.id})
        if kind.count is not None and out > kind.count and kind.count != earlier.plant.truck_type[kind.id].count:
            cause = _(
                "Trucks of type {type} that have gone out: {out}. Today’s plant has {count}.",
                type=kind.id,
                out=out,
                count=kind.count,
            )
            yield Fault(cause, _("Count those that have gone out too."))


def with_hours_worked(today: Plant, earlier: Plant, origin: Origin) -> Plant:
    """Return today's plant with downtime added so that its longer shifts apply only from the re-plan on.

    Without it, an operation that paused overnight under the old shifts would seem to have finished sooner. The
    origin's hours count from the earlier plant's start.
    """
    starts, rows = (earlier.settings.plan_start, today.settings.plan_start), []
    for key, queue in _begun_queues(origin).items():
        was, machine = _machine(earlier, key), _machine(today, key)
        if was is None or machine is None:
            continue
        for job in queue:
            for pause in _pauses(was.calendar, job.operations[key[1]], origin.now_h):
                from_h, to_h = (rebased_h(hour, *starts) for hour in pause)
                if machine.calendar.open_h(from_h, to_h) > SLACK / 2:
                    rows.append(Downtime(key[0], key[1] + 1, key[2], from_h, to_h, _("Not worked")))
    return replace(today, downtime=(*today.downtime, *rows)) if rows else today


def _pauses(calendar: Calendar, operation: Operation, now_h: float) -> list[Span]:
    """Return the stretches before an hour in which an operation stood still."""
    until_h = min(operation.end_h, now_h)
    spans = [*calendar.spans(operation.start_h, until_h), (until_h, until_h)]
    return [(before[1], after[0]) for before, after in pairwise(spans) if after[0] > before[1]]


def _begun_queues(origin: Origin) -> dict[MachineKey, list[Job]]:
    """Return the jobs that each machine has begun, in order."""
    begun, queues = begun_work(origin), dict[MachineKey, list[Job]]()
    steps = [(step, stage, job) for job in origin.plan.jobs for stage, step in enumerate(begun.get(job.job, ()))]
    for step, stage, job in sorted(steps, key=lambda found: found[0].start_h):
        if step.end_h > step.start_h:
            queues.setdefault((job.factory, stage, step.machine), []).append(job)
    return queues


def _machine(plant: Plant, key: MachineKey) -> Machine | None:
    """Return a plant's machine, or None if the plant does not have it."""
    factory, stage, number = key
    machines = plant.floor[factory][stage].machines if factory in plant.floor and stage < plant.stages else ()
    return machines[number - 1] if number <= len(machines) else None


def _stages_changed(earlier: Plant, plant: Plant, job: Job, stages: int) -> bool:
    """Tell whether one of a job's first stages took time and takes none today, or the other way round."""
    was, minutes = (side.routing[job.factory, job.product].minutes[:stages] for side in (earlier, plant))
    return list(map(bool, was)) != list(map(bool, minutes))


def _machine_fault(earlier: Plant, plant: Plant, key: MachineKey, queue: Sequence[Job], now_h: float) -> Fault | None:
    """Return a fault for the first operation begun on a machine that today's plant could not have run as it ran."""
    factory, stage, number = key
    was, machine, previous = earlier.floor[factory][stage].machines[number - 1], _machine(plant, key), None
    for job in queue:
        if found := _operation_fault(plant, was, machine, stage, job, previous, now_h):
            operation, start = job.operations[stage], plant.settings.plan_start
            did = _(
                "{machine} in {factory} began {product} for order {order} at {start}, to end at {end}.",
                machine=machine_label(earlier, factory, stage, number),
                factory=factory_name(earlier, factory),
                product=product_name(earlier, job.product),
                order=job.order,
                start=moment(operation.start_h, start),
                end=moment(operation.end_h, start),
            )
            return Fault(sentences(did, found.cause), found.remedy)
        previous = job
    return None


def _operation_fault(
    plant: Plant, was: Machine, machine: Machine | None, stage: int, job: Job, previous: Job | None, now_h: float
) -> Fault | None:
    """Replay one begun operation on today's `machine`, which replaces `was`. Return what differs, if anything does.

    The operation must start when it did, after a long enough changeover from the `previous` job, and must not gain open
    hours in the past. Its end may move only if it lies after `now_h` both before and after the change.
    """
    if machine is None or not machine.makes(job.product):
        remedy = _("Keep the machine as it was, and enter the time from now on as downtime.")
        return Fault(_("Today’s plant lacks that machine, or does not let it make that product."), remedy)
    operation, start = job.operations[stage], plant.settings.plan_start
    work_h = plant.work_h(job.factory, job.product, job.to_make, job.passed)[stage]
    start_h, end_h = machine.run(work_h, operation.start_h)
    past = operation.start_h, min(operation.end_h, now_h)
    gained_h = machine.calendar.open_h(*past) - was.calendar.open_h(*past)
    ends_well = abs(end_h - operation.end_h) <= SLACK / 2 or min(end_h, operation.end_h) > now_h
    free_h, changeover_h = operation.start_h, 0.0
    if previous:
        free_h = previous.operations[stage].end_h
        changeover_h = plant.floor[job.factory][stage].changeover_h(previous.product, job.product)
    changed_over = machine.calendar.open_h(free_h, operation.start_h) >= changeover_h - SLACK
    if abs(start_h - operation.start_h) <= SLACK / 2 and ends_well and gained_h <= SLACK and changed_over:
        return None

    in_the_way = [stop for stop in machine.downtime if stop.from_h < past[1] and stop.to_h > free_h]
    if new := [
        stop for stop in in_the_way if was.calendar.open_h(max(stop.from_h, free_h), min(stop.to_h, past[1])) > SLACK
    ]:
        times = {"start": moment(new[0].from_h, start), "end": moment(new[0].to_h, start)}
        remedy = _(
            "If it did stop then, re-plan from {start}. Otherwise let the downtime begin later.", start=times["start"]
        )
        return Fault(_("Today’s plant has it down from {start} until {end}.", **times), remedy)
    if gained_h > SLACK:
        remedy = _("Enter those hours as downtime, or carry on to today, which lets new shifts hold from now on.")
        return Fault(_("Today’s plant has it open in hours that were not worked."), remedy)
    if not changed_over:
        remedy = _("Leave the changeover and the shifts as they were, or start a new run.")
        return Fault(_("Today’s plant leaves no time for the changeover before that."), remedy)
    cause = _(
        "With today’s shifts, speed and minutes it would run from {start} until {end}.",
        start=moment(start_h, start),
        end=moment(end_h, start),
    )
    return Fault(cause, _("Leave them as they were and enter shorter hours as downtime, or start a new run."))


def _truck_faults(plant: Plant, origin: Origin, numbers: Sequence[int]) -> Iterator[Fault]:
    """Yield a fault for each sealed truck whose cargo today's plant cannot make, or whose type no longer holds it."""
    jobs, started = {job.job: job for job in origin.plan.jobs}, departed_trucks(origin)
    for number in sorted({*started, *origin.locked_trucks}):
        truck = origin.plan.trucks[number - 1]
        if not all(_can_supply(plant, job) for job in cargo(truck, jobs)):
            cause = _("In today’s plant, its cargo cannot be made where it is loaded.")
        elif not holds_cargo(plant, truck, jobs):
            cause = _("Today’s plant has no truck of type {type} that holds its cargo.", type=truck.truck_type)
        elif plant.truck_type[truck.truck_type].factory not in (None, truck.pickups[0]):
            cause = _("In today’s plant, trucks of type {type} start from another factory.", type=truck.truck_type)
        else:
            continue
        remedy = _("Leave that as it was until the truck is back.") if number in started else _("Unlock the truck.")
        yield Fault(sentences(sealed_because(numbers[number - 1], started=number in started), cause), remedy)


def _can_supply(plant: Plant, job: Job) -> bool:
    """Tell whether a plant has a job's factory and product, and can make there what does not come from stock."""
    if job.to_make:
        return job.factory in plant.makers.get(job.product, ())
    return job.factory in plant.factory and job.product in plant.product


def _events(trip: Trip) -> Iterator[tuple[str, float]]:
    """Yield the site's name and the hour of each arrival, service and departure of a trip."""
    for stop in trip.stops:
        yield from ((stop.site.name, hour) for hour in (stop.arrival_h, *stop.served_h, stop.departure_h))
