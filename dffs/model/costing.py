"""The one costing of an explicit plan. Every figure that is shown or saved comes from here."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import pstdev

from dffs.model.fields import SLACK
from dffs.model.plan import Changeovers, CostedPlan, CostParts, Excess, FactoryLoad, Job, Plan, Trip
from dffs.model.plant import Factory, Plant
from dffs.model.problem import Problem
from dffs.model.queues import machine_queues
from dffs.model.trips import cargo, drive, loading_times, service_times
from dffs.model.vehicles import assign_vehicles, first_roster


def cost_plan(problem: Problem, plan: Plan) -> CostedPlan:
    """Work out a plan's figures and the limits that it passes. The plan must obey the rules: see `check_rules`.

    A plan in the making may leave orders out.
    """
    plant = problem.plant
    jobs = {job.job: job for job in plan.jobs}
    trips = tuple(drive(problem, truck, jobs) for truck in plan.trucks)

    loaded_h: dict[str, float] = {}
    arrival_h: dict[str, float] = {}
    for truck, trip in zip(plan.trucks, trips, strict=True):
        loaded_h |= loading_times(plant, trip, cargo(truck, jobs))
        for order, served_h in service_times(trip).items():
            arrival_h[order] = max(served_h, arrival_h.get(order, 0.0))
    late_h = {
        order.id: arrival_h[order.id] - order.due_h
        for order in problem.orders
        if order.due_h is not None and order.id in arrival_h and arrival_h[order.id] > order.due_h + SLACK
    }

    changeovers = _changeovers(plant, plan)
    production, production_co2_kg, storage = changeovers.cost, 0.0, 0.0
    for job in plan.jobs:
        unit_cost, unit_co2_kg = plant.unit_figures(job.factory, job.product)
        production += job.quantity * unit_cost
        production_co2_kg += job.quantity * unit_co2_kg
        storage += storage_cost(plant, job, loaded_h[job.job])
    transport = sum(trip.cost for trip in trips)
    lateness = sum(late_h.values()) * plant.settings.late_cost_per_h

    loads = {factory.id: _factory_load(plant, factory, plan, loaded_h) for factory in plant.factories}
    # A factory that is never open takes no part in the balance.
    load_std = pstdev([load.rate for factory, load in loads.items() if any(plant.capacity_h[factory])] or [0.0])
    vehicles = assign_vehicles(plant, plan.trucks, trips)
    limits = *_factory_limits(plant, loads, load_std), *_fleet_limits(plant, plan, trips, vehicles)
    return CostedPlan(
        jobs=plan.jobs,
        trucks=plan.trucks,
        cost=production + storage + transport + lateness,
        co2_kg=production_co2_kg + sum(trip.co2_kg for trip in trips),
        load_std=load_std,
        cost_parts=CostParts(production, storage, transport, lateness),
        trips=trips,
        loads=loads,
        loaded_h=loaded_h,
        arrival_h=arrival_h,
        late_h=late_h,
        excesses=tuple(limit for limit in limits if limit.value > limit.allowed + SLACK),
        changeovers=changeovers,
        production_co2_kg=production_co2_kg,
        vehicles=vehicles,
        roster=first_roster(plant, plan.trucks, vehicles),
    )


def storage_cost(plant: Plant, job: Job, loaded_h: float) -> float:
    """Return the cost of keeping what a job makes in its factory's warehouse, from its finish until it is loaded."""
    stored_m3_h = job.to_make * plant.product[job.product].volume_m3 * (loaded_h - job.finish_h)
    return stored_m3_h * plant.factory[job.factory].storage_cost_per_m3_h


def stock_levels(plant: Plant, jobs: Iterable[Job], loaded_h: dict[str, float]) -> list[tuple[float, float]]:
    """Return (hour, m³ waiting from then on) for each change in the warehouse that holds these jobs."""
    changes = []
    for job in jobs:
        if job.to_make and loaded_h[job.job] > job.finish_h + SLACK:
            volume_m3 = job.to_make * plant.product[job.product].volume_m3
            # Goods that leave at the moment when others arrive have made room for them.
            changes += [(job.finish_h, volume_m3), (loaded_h[job.job] - SLACK, -volume_m3)]
    levels, stock_m3 = [], 0.0
    for hour, change_m3 in sorted(changes):
        stock_m3 += change_m3
        levels.append((hour, max(stock_m3, 0.0)))
    return levels


def _changeovers(plant: Plant, plan: Plan) -> Changeovers:
    if not plant.changeovers and not any(any(factory.changeover_minutes) for factory in plant.factories):
        return Changeovers()
    slots = (slot for queue in machine_queues(plant, plan.jobs).values() for slot in queue)
    hours = [slot.changeover_h for slot in slots if slot.changeover_h > 0]
    return Changeovers(len(hours), sum(hours), sum(hours) * plant.settings.changeover_cost_per_h)


def _factory_load(plant: Plant, factory: Factory, plan: Plan, loaded_h: dict[str, float]) -> FactoryLoad:
    jobs = [job for job in plan.jobs if job.factory == factory.id]
    made = [job for job in jobs if job.to_make]
    hours = tuple(
        sum(job.units_at(stage) * plant.routing[factory.id, job.product].minutes[stage] for job in made) / 60
        for stage in range(plant.stages)
    )
    capacity_h = plant.capacity_h[factory.id]
    return FactoryLoad(
        rate=sum(hours) / sum(capacity_h) if any(capacity_h) else 0.0,
        stage_hours=hours,
        stage_use=tuple(h / open_h if open_h else 0.0 for h, open_h in zip(hours, capacity_h, strict=True)),
        finish_h=max((job.finish_h for job in jobs), default=0.0),
        peak_stock_m3=max((stock_m3 for _, stock_m3 in stock_levels(plant, jobs, loaded_h)), default=0.0),
    )


def _factory_limits(plant: Plant, loads: dict[str, FactoryLoad], load_std: float) -> Iterator[Excess]:
    """Yield every limit beside the plan's value for it, passed or not."""
    for factory in plant.factories:
        yield Excess("available_h", factory.id, loads[factory.id].finish_h, factory.available_h)
        yield Excess("warehouse_m3", factory.id, loads[factory.id].peak_stock_m3, factory.warehouse_m3)
    yield Excess("max_load_std", "", load_std, plant.settings.max_load_std)


def _fleet_limits(plant: Plant, plan: Plan, trips: Sequence[Trip], vehicles: Sequence[int]) -> Iterator[Excess]:
    for kind in plant.truck_types:
        own = [number for number, truck in enumerate(plan.trucks) if truck.truck_type == kind.id]
        if kind.count is not None:
            yield Excess("count", kind.id, len({vehicles[number] for number in own}), kind.count)
        if kind.max_km is not None:
            yield Excess("max_km", kind.id, max((trips[number].km for number in own), default=0.0), kind.max_km)
