"""Problems and plans as the arrays that kernels work on. Everything is numbered from 0, in the model's order."""

from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from dffs.model import SLACK, Delivery, Job, Operation, Plan, Plant, Problem, Truck, earliest_start_h
from dffs.roads import roads_of
from dffs.search.compiled_model.calendars import ALWAYS, Calendars, calendar_arrays
from dffs.search.jit.datatypes import Floats, Ints, Records, record

JOB = record("shipment product", "weight_kg volume_m3")
MAKING = record(real="cost co2_kg")
SHIPMENT = record("order site first_job end_job gate", "weight_kg volume_m3 due_h earliest_h unload_h")
FACTORY = record("dock", "available_h machine_h warehouse_m3 storage_cost_per_m3_h load_h")
# multi_trip is 1 if its vehicles are counted and make second trips. A rule that it lacks is infinitely long.
TRUCK_TYPE = record(
    "count multi_trip",
    "max_kg max_m3 fixed_cost cost_per_km cost_per_kg_km co2_per_km co2_per_kg_km speed_kmh cost_per_h max_km "
    "break_after_h break_h rest_after_h rest_h turnaround_h",
)
# It starts at start_h, or when its first cargo is finished if that is later. started is 1 if start_h is in the past.
# wanted_h is the start that its route would like.
TRUCK = record("kind first_stop end_stop pickup_count started", "start_h wanted_h")


class ProblemArrays(NamedTuple):
    """A problem but for its machines. Sites are the factories, by their own numbers, and then the customers."""

    jobs: Records  # JOB; the jobs of a shipment are neighbours
    shipments: Records  # SHIPMENT; the shipments of an order are neighbours; no due time is infinity
    factories: Records  # FACTORY; machine_h is the work that all its machines are open for
    truck_types: Records  # TRUCK_TYPE; max_kg and max_m3 are after the fill limit
    making: Records  # MAKING [job, factory]; the cost is infinity where the factory may not make the job
    km: Floats  # [site, site]
    given_h: Floats  # [site, site], NaN where speed decides
    calendars: Calendars  # of docks and gates
    max_load_std: float
    late_cost_per_h: float
    return_trip: bool
    chooses_starts: bool  # whether any truck could do better than to start when its first cargo is finished
    now_h: float  # nothing new starts before this


class PlanArrays(NamedTuple):
    """An explicit plan. The trucks in use come first; the first with no pickups ends the list."""

    factory: Ints  # [job]
    machine: Ints  # [job, stage]: counted within the stage
    start_h: Floats  # [job, stage]
    end_h: Floats  # [job, stage]
    trucks: Records  # TRUCK; it delivers stops[first_stop:end_stop]
    pickups: Ints  # [truck, position]
    stops: Ints  # shipments


def problem_arrays(problem: Problem) -> ProblemArrays:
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
        jobs += [
            (number, product_number[lot.product], *plant.bulk([(lot.product, lot.quantity)])) for lot in shipment.lots
        ]
        place = order_number[order.id], site_number[order.site], first_job, len(jobs)
        times = _or_never(order.due_h), order.earliest_h or 0.0, problem.unload_h(order)
        gate = calendar_number[gates[order_number[order.id]]]
        rows.append((*place, gate, shipment.weight_kg, shipment.volume_m3, *times))
    shipments = np.array(rows, SHIPMENT)

    making = np.zeros((len(jobs), len(plant.factories)), MAKING)
    making["cost"] = np.inf
    for job, lot in enumerate(problem.lots):
        for number, factory in enumerate(plant.factories):
            if factory.id in lot.factories:
                routing = plant.routing[factory.id, lot.product]
                making[job, number] = lot.quantity * routing.unit_cost, lot.quantity * routing.unit_co2_kg

    factories = [
        (
            calendar_number[dock],
            *(f.available_h, sum(plant.capacity_h[f.id]), f.warehouse_m3, f.storage_cost_per_m3_h, f.load_minutes / 60),
        )
        for f, dock in zip(plant.factories, docks, strict=True)
    ]
    kinds = _truck_types(plant, unlimited=len(shipments))
    in_fleet = kinds[kinds["count"] > 0]
    holds = (shipments["weight_kg"][:, None] <= in_fleet["max_kg"]) & (
        shipments["volume_m3"][:, None] <= in_fleet["max_m3"]
    )
    if holds.any(axis=1).all():  # Then a type that there are none of is never worth a thought.
        kinds["max_kg"][kinds["count"] == 0] = kinds["max_m3"][kinds["count"] == 0] = SLACK
    waits = set(calendar_number.values()) != {ALWAYS} or shipments["earliest_h"].any()
    km, given_h = roads_of(problem).matrices([*(factory.site for factory in plant.factories), *customers])
    return ProblemArrays(
        jobs=np.array(jobs, JOB),
        shipments=shipments,
        factories=np.array(factories, FACTORY),
        truck_types=kinds,
        making=making,
        km=km,
        given_h=given_h,
        calendars=calendars,
        max_load_std=float(settings.max_load_std),
        late_cost_per_h=float(settings.late_cost_per_h),
        return_trip=settings.return_trip,
        chooses_starts=bool(waits or kinds["multi_trip"].any() or kinds["cost_per_h"].any()),
        now_h=0.0,
    )


def _or_never(value: float | None) -> float:
    return np.inf if value is None else value


def _truck_types(plant: Plant, unlimited: int) -> Records:
    fill = plant.settings.fill_limit
    rows = [
        (
            unlimited if kind.count is None else min(kind.count, unlimited),
            kind.turnaround_h is not None and 0 < (kind.count or 0) < unlimited,
            fill * kind.payload_kg + SLACK * 0.99,
            fill * kind.volume_m3 + SLACK * 0.99,
            kind.fixed_cost,
            kind.cost_per_km,
            kind.cost_per_tonne_km / 1000,
            kind.co2_empty_kg_per_km,
            (kind.co2_full_kg_per_km - kind.co2_empty_kg_per_km) / kind.payload_kg,
            kind.speed_kmh,
            kind.cost_per_h,
            _or_never(kind.max_km),
            _or_never(kind.break_after_h),
            _or_never(kind.break_minutes) / 60,
            _or_never(kind.rest_after_h),
            _or_never(kind.rest_h),
            _or_never(kind.turnaround_h),
        )
        for kind in plant.truck_types
    ]
    return np.array(rows, TRUCK_TYPE)


def empty_plan(problem: ProblemArrays, stages: int) -> PlanArrays:
    """Return arrays with room for any plan."""
    jobs, factories = problem.making.shape
    shipments = len(problem.shipments)
    return PlanArrays(
        factory=np.zeros(jobs, np.int64),
        machine=np.zeros((jobs, stages), np.int64),
        start_h=np.zeros((jobs, stages)),
        end_h=np.zeros((jobs, stages)),
        trucks=np.zeros(shipments, TRUCK),
        pickups=np.zeros((shipments, factories), np.int64),
        stops=np.zeros(shipments, np.int64),
    )


def explicit_plan(problem: Problem, plan: PlanArrays) -> Plan:
    """Return a plan in the model's terms."""
    plant = problem.plant
    rows = zip(
        problem.lots,
        plan.factory.tolist(),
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
        )
        for lot, factory, *operations in rows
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
