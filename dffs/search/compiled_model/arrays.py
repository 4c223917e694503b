"""Problems and plans as the arrays that kernels work on. Everything is numbered from 0, in the model's order."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from dffs.model import SLACK, Delivery, Job, Lot, Operation, Plan, Plant, Problem, Truck, earliest_start_h
from dffs.roads import roads_of
from dffs.search.compiled_model.calendars import ALWAYS, Calendars, calendar_arrays
from dffs.search.fallback import fallback_trips
from dffs.search.jit.datatypes import NONE, Flags, Floats, Ints, Records, record

JOB = record("shipment product units", "weight_kg made_m3")
"""A quantity of one product, served by one factory.

- shipment, product: the shipment that it travels in, and its product.
- units: how many units the free stock may supply. That is its quantity, or 0 if the job is settled.
- weight_kg: the weight that its truck carries.
- made_m3: the volume of what is made, if it takes none of the free stock.
"""

STOCK = record("units can_make")
"""One product in one factory: the free units in stock, and 1 if the factory can also make it."""

MAKING = record(real="cost co2_kg")
"""What one job costs and emits in one factory, made or from stock. The cost is infinite where it may not go."""

SHIPMENT = record("order site first_job end_job gate", "weight_kg volume_m3 due_h earliest_h unload_h stop_h")
"""Jobs that travel together: a whole order, or one part of an order that fits no truck.

- order, site: its order, and its customer's site.
- first_job, end_job: its jobs are `range(first_job, end_job)`.
- gate: the calendar of the customer's receiving hours.
- weight_kg, volume_m3: the totals of its jobs.
- due_h, earliest_h: its time window. Without one, they are infinity and 0.
- unload_h: how long unloading takes.
- stop_h: how long the truck then stands. A call at a customer pays only the longest among its shipments.
"""

PARTY = record("size next")
"""A shipment's place on its fallback trip, which holds several if some of them cannot travel alone.

- size: how many shipments the trip holds if this is its first, and otherwise 0.
- next: the shipment after it on that trip, or NONE.
"""

FACTORY = record("dock", "available_h machine_h warehouse_m3 storage_cost_per_m3_h load_h")
"""A factory, apart from its machines.

- dock: the calendar of its loading hours.
- available_h: the hour by which all its jobs must finish.
- machine_h: its capacity, as the hours of work at speed 1 that all its machines can do by then.
- warehouse_m3, storage_cost_per_m3_h: the room for finished goods, and the cost of keeping them there.
- load_h: how long loading a truck takes.
"""

TRUCK_TYPE = record(
    "count multi_trip home returns",
    "max_kg max_m3 fixed_cost cost_per_km cost_per_kg_km co2_per_km co2_per_kg_km speed_kmh cost_per_h max_km "
    "break_after_h break_h rest_after_h rest_h turnaround_h",
)
"""A type of truck. A range, break, rest or turnaround that it does not have is infinite.

- count: how many vehicles there are. An unlimited fleet has one for each shipment.
- multi_trip: 1 if the vehicles may run short and can make further trips, so that trips must be assigned to them.
- home: the factory that is the first pickup of each of its trips, or NONE if it may start anywhere.
- returns: 1 if it drives back to its first pickup.
- max_kg, max_m3: what it may carry, after the fill limit.
- fixed_cost, cost_per_km, cost_per_kg_km, cost_per_h: the cost of a trip, of a km, of carrying a kg for a km, and of
  an hour from the trip's start to its end.
- co2_per_km, co2_per_kg_km: the kg of CO2 for a km driven empty, and the extra for each kg aboard.
- speed_kmh: its speed on a leg whose driving time is not given.
- max_km: the longest trip that it may make.
- break_after_h, break_h, rest_after_h, rest_h: the driving after which a break or a rest is due, and their lengths.
- turnaround_h: the time from its return until it can start another trip.
"""

TRUCK = record("kind first_stop end_stop pickup_count started", "start_h wanted_h")
"""One trip of a plan.

- kind: its truck type.
- first_stop, end_stop: it delivers the shipments `PlanArrays.stops[first_stop:end_stop]`, in that order.
- pickup_count: how many factories it collects from.
- started: 1 if it set out before a re-plan, so that its start cannot change.
- start_h: it starts then, or when its goods at the first pickup are finished if that is later.
- wanted_h: the start that routing proposes. Trips that share vehicles get them in this order.
"""

SCENARIO = record(real="road floor share late_share")
"""One way in which a trip may turn out, given by its buffers. With none, it is as printed.

- road: the buffer on its driving, as a multiple of the root of the summed squares of its legs' hours.
- floor: the buffer on its goods, in hours of work, as a multiple of the root of the hours until they are finished.
- share, late_share: its weight in the trip's expected hours, and in its expected lateness. Each sums to 1.
"""


class Delays(NamedTuple):
    """The delays that a search allows for. `delays.py` says how."""

    scenarios: Records  # SCENARIO [scenario]: the slowest first, and the printed one last
    calendars: Calendars  # of the shifts
    shifts: Ints  # [factory]: the calendar of its last stage


def delay_arrays(plant: Plant, scenarios: Sequence[tuple[float, ...]] = ((0, 0, 1, 1),)) -> Delays:
    """Return a plant's delays in these scenarios. By default there are none."""
    shifts = [plant.calendar(factory.shifts[-1] if factory.shifts else "") for factory in plant.factories]
    calendars, number = calendar_arrays(shifts)
    return Delays(np.array(list(scenarios), SCENARIO), calendars, np.array([number[c] for c in shifts], np.int64))


class ProblemArrays(NamedTuple):
    """A problem, apart from its machines. Sites are the factories, under their own numbers, and then the customers."""

    jobs: Records  # JOB [job]; the jobs of a shipment are consecutive
    shipments: Records  # SHIPMENT [shipment]; the shipments of an order are consecutive
    factories: Records  # FACTORY [factory]
    truck_types: Records  # TRUCK_TYPE [truck type]
    making: Records  # MAKING [job, factory]
    stock: Records  # STOCK [factory, product]
    by_product: Ints  # the jobs that the free stock may supply, product by product
    first_of_product: Ints  # [product]: where its jobs begin in that list; a last entry is the list's length
    admits: Flags  # [order, truck type]: whether the type may deliver the order
    fallback_factory: Ints  # [job]: its factory on its fallback trip, or one that makes it; see `dffs.search.fallback`
    parties: Records  # PARTY [shipment]
    km: Floats  # [from site, to site]
    given_h: Floats  # [from site, to site]: driving time; NaN where speed decides, and empty if it always does
    calendars: Calendars  # of the docks and the customers' gates
    delays: Delays  # none, unless a search puts them in
    max_load_std: float  # the limit on the standard deviation of the factories' load rates
    late_cost_per_h: float  # for each order
    has_stock: bool  # whether there is free stock that some job may take
    has_fleet_rules: bool  # whether some type belongs to a factory, or is not admitted by some order
    chooses_starts: bool  # whether any truck could do better than to start as soon as its first goods are finished
    holds_goods: bool  # whether goods wait in the warehouse rather than on a truck, even where that costs more
    now_h: float  # the hour of a re-plan, before which nothing new may start; otherwise 0


class PlanArrays(NamedTuple):
    """All the decisions of a plan. The trucks in use come first, and the first with no pickups ends the list."""

    factory: Ints  # [job]: where it is made, or taken from stock
    from_stock: Ints  # [job]: the units that it takes from the free stock
    machine: Ints  # [job, stage]: counted from 0 within that factory's stage
    start_h: Floats  # [job, stage]: when the operation starts
    end_h: Floats  # [job, stage]: when it ends
    trucks: Records  # TRUCK [truck]
    pickups: Ints  # [truck, position]: the factories that it collects from, in order
    stops: Ints  # [stop]: the shipments, truck by truck, in the order of delivery


def problem_arrays(problem: Problem) -> ProblemArrays:
    """Convert a problem to arrays. Every leg between its sites is measured, if it has not been already."""
    plant, settings = problem.plant, problem.plant.settings
    customers = dict.fromkeys(order.site for order in problem.orders)
    site_number = {site: number for number, site in enumerate(customers, start=len(plant.factories))}
    order_number = {order.id: number for number, order in enumerate(problem.orders)}
    product_number = {product.id: number for number, product in enumerate(plant.products)}

    docks, gates = [plant.dock(factory.id) for factory in plant.factories], list(map(problem.gate, problem.orders))
    calendars, calendar_number = calendar_arrays([*docks, *gates])

    jobs: list[tuple[float, ...]] = []
    rows = []
    for number, shipment in enumerate(problem.shipments):
        order, first_job = problem.order[shipment.order], len(jobs)
        jobs += [(number, product_number[lot.product], *_job_sizes(plant, lot)) for lot in shipment.lots]
        numbers = order_number[order.id], site_number[order.site], first_job, len(jobs)
        times = _or_infinity(order.due_h), order.earliest_h or 0.0, problem.unload_h(order), problem.stop_h(order)
        gate = calendar_number[gates[order_number[order.id]]]
        rows.append((*numbers, gate, shipment.weight_kg, shipment.volume_m3, *times))
    shipments = np.array(rows, SHIPMENT)

    making = np.zeros((len(jobs), len(plant.factories)), MAKING)
    making["cost"] = np.inf
    for job, lot in enumerate(problem.lots):
        for number, factory in enumerate(plant.factories):
            in_stock = factory.id in lot.stock_only and problem.free_stock[factory.id, lot.product] >= lot.quantity
            if in_stock or factory.id in lot.factories:
                unit_cost, unit_co2_kg = plant.unit_figures(factory.id, lot.product)
                making[job, number] = lot.quantity * unit_cost, lot.quantity * unit_co2_kg
    job_table, stock = np.array(jobs, JOB), _stock_table(problem)
    open_jobs = np.flatnonzero(job_table["units"])
    by_product = open_jobs[np.argsort(job_table["product"][open_jobs], kind="stable")].astype(np.int64)
    first_of_product = np.searchsorted(job_table["product"][by_product], np.arange(len(plant.products) + 1))

    factories = [
        (
            calendar_number[dock],
            *(f.available_h, sum(plant.capacity_h[f.id]), f.warehouse_m3, f.storage_cost_per_m3_h, f.load_minutes / 60),
        )
        for f, dock in zip(plant.factories, docks, strict=True)
    ]
    kinds = truck_type_records(plant, unlimited=len(shipments))
    admits = np.array([[order.admits(kind.id) for kind in plant.truck_types] for order in problem.orders])
    holds = (shipments["weight_kg"][:, None] <= kinds["max_kg"]) & (shipments["volume_m3"][:, None] <= kinds["max_m3"])
    holds &= admits[shipments["order"]] & (kinds["count"] > 0)
    if holds.any(axis=1).all():  # The fleet can carry every shipment, so rule out the types with no vehicles.
        kinds["max_kg"][kinds["count"] == 0] = kinds["max_m3"][kinds["count"] == 0] = SLACK
    waits = set(calendar_number.values()) != {ALWAYS} or shipments["earliest_h"].any()
    km, given_h = roads_of(problem).matrices([*(factory.site for factory in plant.factories), *customers])
    fallback_factory, parties = _fallback_arrays(problem)
    return ProblemArrays(
        jobs=job_table,
        shipments=shipments,
        factories=np.array(factories, FACTORY),
        truck_types=kinds,
        making=making,
        stock=stock,
        by_product=by_product,
        first_of_product=first_of_product.astype(np.int64),
        admits=admits,
        fallback_factory=fallback_factory,
        parties=parties,
        km=km,
        given_h=given_h,
        calendars=calendars,
        delays=delay_arrays(plant),
        max_load_std=float(settings.max_load_std),
        late_cost_per_h=float(settings.late_cost_per_h),
        has_stock=bool(stock["units"][:, job_table["product"][by_product]].any()),
        has_fleet_rules=bool((kinds["home"] != NONE).any() or not admits.all()),
        chooses_starts=bool(waits or kinds["multi_trip"].any() or kinds["cost_per_h"].any()),
        holds_goods=True,
        now_h=0.0,
    )


def _or_infinity(value: float | None) -> float:
    return np.inf if value is None else value


def _job_sizes(plant: Plant, lot: Lot) -> tuple[int, float, float]:
    """Return the `units`, `weight_kg` and `made_m3` of a JOB."""
    product = plant.product[lot.product]
    units, made = (0, lot.quantity - lot.settled.from_stock) if lot.settled else (lot.quantity, lot.quantity)
    return units, lot.quantity * product.weight_kg, made * product.volume_m3


def _stock_table(problem: Problem) -> Records:
    """Return the STOCK records. More units than are ordered in all would be of no use, so they are left out."""
    plant, free, most = problem.plant, problem.free_stock, sum(lot.quantity for lot in problem.lots)
    rows = [
        [(min(free[factory, product], most), factory in makers) for product, makers in plant.makers.items()]
        for factory in plant.factory
    ]
    return np.array(rows, STOCK)


def _fallback_arrays(problem: Problem) -> tuple[Ints, Records]:
    """Return `ProblemArrays.fallback_factory` and `.parties`."""
    factories = list(problem.plant.factory)
    chosen = {lot.job: lot.factories[0] for lot in problem.lots if lot.factories}
    parties = np.array([(1, NONE)] * len(problem.shipments), PARTY)
    for trip in fallback_trips(problem):
        chosen |= trip.factory
        parties[trip.shipments] = [(0, following) for following in (*trip.shipments[1:], NONE)]
        parties["size"][trip.shipments[0]] = len(trip.shipments)
    return np.array([factories.index(chosen[lot.job]) for lot in problem.lots], np.int64), parties


def truck_type_records(plant: Plant, unlimited: int) -> Records:
    """Return the TRUCK_TYPE records. Capacities get a little less than the model's tolerance, to allow for rounding."""
    fill, factories = plant.settings.fill_limit, list(plant.factory)
    rows = [
        (
            unlimited if kind.count is None else min(kind.count, unlimited),
            kind.turnaround_h is not None and 0 < (kind.count or 0) < unlimited,
            NONE if kind.factory is None else factories.index(kind.factory),
            plant.returns(kind),
            fill * kind.payload_kg + SLACK * 0.99,
            fill * kind.volume_m3 + SLACK * 0.99,
            kind.fixed_cost,
            kind.cost_per_km,
            kind.cost_per_tonne_km / 1000,
            kind.co2_empty_kg_per_km,
            (kind.co2_full_kg_per_km - kind.co2_empty_kg_per_km) / kind.payload_kg,
            kind.speed_kmh,
            kind.cost_per_h,
            _or_infinity(kind.max_km),
            _or_infinity(kind.break_after_h),
            _or_infinity(kind.break_minutes) / 60,
            _or_infinity(kind.rest_after_h),
            _or_infinity(kind.rest_h),
            _or_infinity(kind.turnaround_h),
        )
        for kind in plant.truck_types
    ]
    return np.array(rows, TRUCK_TYPE)


def empty_plan(problem: ProblemArrays, stages: int) -> PlanArrays:
    """Return arrays with room for any plan of a problem."""
    jobs, factories = problem.making.shape
    shipments = len(problem.shipments)
    return PlanArrays(
        factory=np.zeros(jobs, np.int64),
        from_stock=np.zeros(jobs, np.int64),
        machine=np.zeros((jobs, stages), np.int64),
        start_h=np.zeros((jobs, stages)),
        end_h=np.zeros((jobs, stages)),
        trucks=np.zeros(shipments, TRUCK),
        pickups=np.zeros((shipments, factories), np.int64),
        stops=np.zeros(shipments, np.int64),
    )


def explicit_plan(problem: Problem, plan: PlanArrays) -> Plan:
    """Convert a plan's arrays to the model's `Plan`. A truck gets a `start_h` only if it is later than the default."""
    plant = problem.plant
    rows = zip(
        problem.lots,
        plan.factory.tolist(),
        plan.from_stock.tolist(),
        (plan.machine + 1).tolist(),
        plan.start_h.tolist(),
        plan.end_h.tolist(),
        strict=True,
    )
    jobs = tuple(
        Job(
            lot.job,
            lot.order,
            lot.product,
            lot.quantity,
            plant.factories[factory].id,
            tuple(map(Operation, *operations)),
            lot.settled.from_stock if lot.settled else from_stock,
            lot.settled.passed if lot.settled else (),
        )
        for lot, factory, from_stock, *operations in rows
    )
    deliveries = [Delivery(shipment.order, tuple(lot.job for lot in shipment.lots)) for shipment in problem.shipments]
    trucks, made = [], {job.job: job for job in jobs}
    for number, (kind, first_stop, end_stop, pickup_count, _, start_h, _) in enumerate(plan.trucks.tolist()):
        if not pickup_count:
            break
        pickups = tuple(plant.factories[factory].id for factory in plan.pickups[number, :pickup_count])
        truck = Truck(
            plant.truck_types[kind].id, pickups, tuple(deliveries[s] for s in plan.stops[first_stop:end_stop])
        )
        trucks.append(replace(truck, start_h=start_h) if start_h and start_h > earliest_start_h(truck, made) else truck)
    return Plan(jobs, tuple(trucks))
