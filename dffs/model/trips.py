"""A trip's time and cost: loading, driving, breaks and rests, waiting at closed gates, and unloading."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import Literal

from dffs.model.fields import SLACK
from dffs.model.plan import Activity, Doing, Job, Stop, Trip, Truck, Wait
from dffs.model.plant import Leg, Plant, Site, TruckType
from dffs.model.problem import Problem

MOST_PAUSES_ON_A_LEG = 10_000


def cargo(truck: Truck, jobs: Mapping[str, Job]) -> list[Job]:
    """Return the jobs that a truck carries, in the order of delivery."""
    return [jobs[job] for delivery in truck.deliveries for job in delivery.jobs]


def cargo_bulk(plant: Plant, carried: Iterable[Job]) -> tuple[float, float]:
    """Return the weight in kg and the volume in m³ of some jobs."""
    return plant.bulk((job.product, job.quantity) for job in carried)


def earliest_start_h(truck: Truck, jobs: Mapping[str, Job]) -> float:
    """Return when the last job at a truck's first pickup is finished. It is also the default start."""
    return max(job.finish_h for job in cargo(truck, jobs) if job.factory == truck.pickups[0])


def loading_times(plant: Plant, trip: Trip, carried: Iterable[Job]) -> dict[str, float]:
    """Return when each job is loaded: the first moment when it is finished, the truck is there and the dock is open."""
    arrival_h = {stop.site.name: stop.arrival_h for stop in trip.stops if stop.kind == "pickup"}
    return {job.job: plant.dock(job.factory).next_open(max(arrival_h[job.factory], job.finish_h)) for job in carried}


def service_times(trip: Trip) -> dict[str, float]:
    """Return when each order of a trip is served, which is when its unloading starts."""
    deliveries = (stop for stop in trip.stops if stop.kind == "delivery")
    return {order: hour for stop in deliveries for order, hour in zip(stop.orders, stop.served_h, strict=True)}


class Driver:
    """A truck's clock and log, with the driving since the last break and since the last rest."""

    def __init__(self, kind: TruckType, start_h: float) -> None:
        self.clock_h, self.stop = start_h, 0
        self.log: list[Activity] = []
        self._break_after_h, self._rest_after_h = kind.break_after_h or math.inf, kind.rest_after_h or math.inf
        self._break_h = math.inf if kind.break_minutes is None else kind.break_minutes / 60
        self._rest_h = math.inf if kind.rest_h is None else kind.rest_h
        self._since_break_h = self._since_rest_h = 0.0

    def drive(self, hours: float) -> None:
        """Drive a leg. A break or a rest is taken only if some of the leg remains."""
        if hours > MOST_PAUSES_ON_A_LEG * min(self._break_after_h, self._rest_after_h):
            raise ValueError(f"a leg of {hours:g} hours needs more than {MOST_PAUSES_ON_A_LEG:,} breaks and rests")
        while True:
            to_break_h, to_rest_h = self._break_after_h - self._since_break_h, self._rest_after_h - self._since_rest_h
            spell_h = hours if hours <= min(to_break_h, to_rest_h) + SLACK else min(to_break_h, to_rest_h)
            self.spend("driving", spell_h)
            self._since_break_h += spell_h
            self._since_rest_h += spell_h
            if spell_h == hours:
                return
            hours -= spell_h
            resting = to_rest_h <= to_break_h + SLACK
            pause_h = self._rest_h if resting else self._break_h
            self.spend("rest" if resting else "break", pause_h)
            self._recover(pause_h)

    def wait(self, until_h: float, cause: Wait, order: str = "") -> None:
        """Stand until an hour. A wait that is long enough counts as a break or a rest."""
        counts_as = self._recover(until_h - self.clock_h)
        if until_h > self.clock_h + SLACK:
            self.log.append(Activity("waiting", self.clock_h, until_h, self.stop, order, cause, counts_as))
        self.clock_h = until_h

    def spend(self, doing: Doing, hours: float, order: str = "") -> None:
        if hours > SLACK:
            self.log.append(Activity(doing, self.clock_h, self.clock_h + hours, self.stop, order))
        self.clock_h += hours

    def _recover(self, stood_h: float) -> Literal["", "break", "rest"]:
        if stood_h >= self._rest_h - SLACK:
            self._since_break_h = self._since_rest_h = 0.0
            return "rest"
        if stood_h >= self._break_h - SLACK:
            self._since_break_h = 0.0
            return "break"
        return ""


def least_pauses_h(kind: TruckType, driving_h: float) -> float:
    """Return the least time that a driver stands during so much driving, wherever the stops and waits fall."""
    breaks, rests = (
        max(math.ceil(driving_h / after_h) - 1, 0) if after_h else 0
        for after_h in (kind.break_after_h, kind.rest_after_h)
    )
    rest_h = math.inf if kind.rest_h is None else kind.rest_h
    # A rest is a break too, and may be the shorter of the two.
    shortest_h = min((kind.break_minutes or 0.0) / 60, rest_h)
    return (rests * rest_h if rests else 0.0) + max(breaks - rests, 0) * shortest_h


def drive(problem: Problem, truck: Truck, jobs: Mapping[str, Job]) -> Trip:
    """Follow one truck from its first pickup to its last stop."""
    plant = problem.plant
    kind, carried = plant.truck_type[truck.truck_type], cargo(truck, jobs)
    start_h = earliest_start_h(truck, jobs) if truck.start_h is None else truck.start_h
    driver, aboard_kg = Driver(kind, start_h), 0.0
    stops: list[Stop] = []

    def go(site: Site) -> tuple[float, float]:
        leg = problem.leg(stops[-1].site, site) if stops else Leg(0.0)
        driver.stop = len(stops)
        driver.drive(leg.driving_h(kind))
        return leg.km, driver.clock_h

    def leave(purpose: Literal["pickup", "delivery", "return"], site: Site, served_h: dict[str, float]) -> None:
        leg = km, aboard_kg, km * kind.co2_kg_per_km(aboard_kg)
        stops.append(Stop(purpose, site, tuple(served_h), arrival_h, driver.clock_h, *leg, tuple(served_h.values())))

    for factory in (plant.factory[name] for name in truck.pickups):
        km, arrival_h = go(factory.site)
        batch = [job for job in carried if job.factory == factory.id]
        finished_h = max(arrival_h, *(job.finish_h for job in batch))
        loaded_h = plant.dock(factory.id).next_open(finished_h)
        driver.wait(loaded_h, "closed" if loaded_h > finished_h + SLACK else "goods")
        driver.spend("loading", factory.load_minutes / 60)
        leave("pickup", factory.site, {job.order: loaded_h for job in batch})
        aboard_kg += _weight_kg(plant, batch)
    for site, grouped in groupby(truck.deliveries, key=lambda delivery: problem.order[delivery.order].site):
        km, arrival_h = go(site)
        deliveries, served_h = list(grouped), {}
        for order in (problem.order[delivery.order] for delivery in deliveries):
            wanted_h = max(driver.clock_h, order.earliest_h or 0.0)
            served_h[order.id] = problem.gate(order).next_open(wanted_h)
            driver.wait(served_h[order.id], "early" if wanted_h > driver.clock_h else "closed", order.id)
            driver.spend("unloading", problem.unload_h(order), order.id)
        driver.spend("unloading", max(problem.stop_h(problem.order[order]) for order in served_h))
        leave("delivery", site, served_h)
        aboard_kg = max(aboard_kg - _weight_kg(plant, [jobs[job] for d in deliveries for job in d.jobs]), 0.0)
    if plant.returns(kind):
        km, arrival_h = go(stops[0].site)
        leave("return", stops[0].site, {})

    weight_kg, volume_m3 = cargo_bulk(plant, carried)
    km = sum(stop.leg_km for stop in stops)
    tonne_km = sum(stop.leg_km * stop.leg_load_kg for stop in stops) / 1000
    cost = kind.fixed_cost + km * kind.cost_per_km + tonne_km * kind.cost_per_tonne_km
    return Trip(
        stops=tuple(stops),
        weight_kg=weight_kg,
        volume_m3=volume_m3,
        fill=max(weight_kg / kind.payload_kg, volume_m3 / kind.volume_m3),
        km=km,
        cost=cost + (driver.clock_h - start_h) * kind.cost_per_h,
        co2_kg=sum(stop.leg_co2_kg for stop in stops),
        activities=tuple(driver.log),
    )


def _weight_kg(plant: Plant, jobs: Sequence[Job]) -> float:
    return sum(job.quantity * plant.product[job.product].weight_kg for job in jobs)
