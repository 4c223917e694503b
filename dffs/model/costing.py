"""The one costing of an explicit plan. Every figure that is shown or saved comes from here."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby
from statistics import pstdev
from typing import Literal

from dffs.model.plan import CostedPlan, CostParts, Excess, FactoryLoad, Job, Plan, Stop, Trip, Truck
from dffs.model.plant import SLACK, Factory, Plant, Site, TruckType
from dffs.model.problem import Problem


def cost_plan(problem: Problem, plan: Plan) -> CostedPlan:
    """Work out a plan's figures and the limits that it passes. The plan must obey the rules: see `check_rules`."""
    plant = problem.plant
    jobs = {job.job: job for job in plan.jobs}
    trips = tuple(drive(problem, truck, jobs) for truck in plan.trucks)

    loaded_h: dict[str, float] = {}
    arrival_h: dict[str, float] = {}
    for truck, trip in zip(plan.trucks, trips, strict=True):
        reached_h = {stop.site.name: stop.arrival_h for stop in trip.stops if stop.kind == "pickup"}
        for job in cargo(truck, jobs):
            loaded_h[job.job] = max(reached_h[job.factory], job.finish_h)
        for stop in trip.stops:
            if stop.kind == "delivery":
                for order in stop.orders:
                    arrival_h[order] = max(stop.arrival_h, arrival_h.get(order, 0.0))
    late_h = {
        order.id: arrival_h[order.id] - order.due_h
        for order in problem.orders
        if order.due_h is not None and arrival_h[order.id] > order.due_h + SLACK
    }

    production = storage = 0.0
    for job in plan.jobs:
        production += job.quantity * plant.routing[job.factory, job.product].unit_cost
        stored_m3_h = job.quantity * plant.product[job.product].volume_m3 * (loaded_h[job.job] - job.finish_h)
        storage += stored_m3_h * plant.factory[job.factory].storage_cost_per_m3_h
    transport = sum(trip.cost for trip in trips)
    lateness = sum(late_h.values()) * plant.settings.late_cost_per_h

    loads = {factory.id: _factory_load(plant, factory, plan, loaded_h) for factory in plant.factories}
    load_std = pstdev(load.rate for load in loads.values())
    return CostedPlan(
        jobs=plan.jobs,
        trucks=plan.trucks,
        cost=production + storage + transport + lateness,
        co2_kg=sum(trip.co2_kg for trip in trips),
        load_std=load_std,
        cost_parts=CostParts(production, storage, transport, lateness),
        trips=trips,
        loads=loads,
        loaded_h=loaded_h,
        arrival_h=arrival_h,
        late_h=late_h,
        excesses=tuple(e for e in _limits(plant, plan, loads, load_std) if e.value > e.allowed + SLACK),
    )


def cargo(truck: Truck, jobs: dict[str, Job]) -> list[Job]:
    """Return the jobs that a truck carries, in the order of delivery."""
    return [jobs[job] for delivery in truck.deliveries for job in delivery.jobs]


def drive(problem: Problem, truck: Truck, jobs: dict[str, Job]) -> Trip:
    """Follow one truck from its first pickup to its last stop."""
    plant = problem.plant
    kind = plant.truck_type[truck.truck_type]
    carried = cargo(truck, jobs)
    stops: list[Stop] = []
    aboard_kg = 0.0

    def visit(purpose: Literal["pickup", "delivery", "return"], site: Site, handled: list[Job]) -> None:
        nonlocal aboard_kg
        ready_h = max((job.finish_h for job in handled), default=0.0)
        km = plant.km(stops[-1].site, site) if stops else 0.0
        arrival_h = stops[-1].departure_h + km / kind.speed_kmh if stops else ready_h
        orders = tuple(dict.fromkeys(job.order for job in handled))
        co2_kg = km * _co2_kg_per_km(kind, aboard_kg)
        stops.append(Stop(purpose, site, orders, arrival_h, max(arrival_h, ready_h), km, aboard_kg, co2_kg))
        handled_kg = sum(job.quantity * plant.product[job.product].weight_kg for job in handled)
        aboard_kg = aboard_kg + handled_kg if purpose == "pickup" else max(aboard_kg - handled_kg, 0.0)

    for factory in truck.pickups:
        visit("pickup", plant.factory[factory].site, [job for job in carried if job.factory == factory])
    for site, dropped in groupby(carried, key=lambda job: problem.order[job.order].site):
        visit("delivery", site, list(dropped))
    if plant.settings.return_trip:
        visit("return", stops[0].site, [])

    weight_kg, volume_m3 = plant.bulk((job.product, job.quantity) for job in carried)
    km = sum(stop.leg_km for stop in stops)
    tonne_km = sum(stop.leg_km * stop.leg_load_kg for stop in stops) / 1000
    return Trip(
        stops=tuple(stops),
        weight_kg=weight_kg,
        volume_m3=volume_m3,
        fill=max(weight_kg / kind.payload_kg, volume_m3 / kind.volume_m3),
        km=km,
        cost=kind.fixed_cost + km * kind.cost_per_km + tonne_km * kind.cost_per_tonne_km,
        co2_kg=sum(stop.leg_co2_kg for stop in stops),
    )


def stock_levels(plant: Plant, jobs: Iterable[Job], loaded_h: dict[str, float]) -> list[tuple[float, float]]:
    """Return (hour, m³ waiting from then on) for each change in the warehouse that holds these jobs."""
    changes = []
    for job in jobs:
        if loaded_h[job.job] > job.finish_h + SLACK:
            volume_m3 = job.quantity * plant.product[job.product].volume_m3
            # Goods that leave at the moment when others arrive have made room for them.
            changes += [(job.finish_h, volume_m3), (loaded_h[job.job] - SLACK, -volume_m3)]
    levels, stock_m3 = [], 0.0
    for hour, change_m3 in sorted(changes):
        stock_m3 += change_m3
        levels.append((hour, max(stock_m3, 0.0)))
    return levels


def _co2_kg_per_km(kind: TruckType, aboard_kg: float) -> float:
    return kind.co2_empty_kg_per_km + (kind.co2_full_kg_per_km - kind.co2_empty_kg_per_km) * aboard_kg / kind.payload_kg


def _factory_load(plant: Plant, factory: Factory, plan: Plan, loaded_h: dict[str, float]) -> FactoryLoad:
    jobs = [job for job in plan.jobs if job.factory == factory.id]
    hours = tuple(
        sum(job.quantity * plant.routing[factory.id, job.product].minutes[stage] for job in jobs) / 60
        for stage in range(plant.stages)
    )
    return FactoryLoad(
        rate=sum(hours) / (sum(factory.machines) * factory.available_h),
        stage_hours=hours,
        stage_use=tuple(
            h / (machines * factory.available_h) for h, machines in zip(hours, factory.machines, strict=True)
        ),
        finish_h=max((job.finish_h for job in jobs), default=0.0),
        peak_stock_m3=max((stock_m3 for _, stock_m3 in stock_levels(plant, jobs, loaded_h)), default=0.0),
    )


def _limits(plant: Plant, plan: Plan, loads: dict[str, FactoryLoad], load_std: float) -> Iterator[Excess]:
    """Yield every limit beside the plan's value for it, passed or not."""
    for factory in plant.factories:
        yield Excess("available_h", factory.id, loads[factory.id].finish_h, factory.available_h)
        yield Excess("warehouse_m3", factory.id, loads[factory.id].peak_stock_m3, factory.warehouse_m3)
    yield Excess("max_load_std", "", load_std, plant.settings.max_load_std)
    used = Counter(truck.truck_type for truck in plan.trucks)
    for kind in plant.truck_types:
        if kind.count is not None:
            yield Excess("count", kind.id, used[kind.id], kind.count)
