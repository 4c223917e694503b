"""The vehicles that make more than one trip."""

from collections import defaultdict
from typing import NamedTuple

from dffs.model.plan import CostedPlan
from dffs.model.plant import Plant


class Turn(NamedTuple):
    """A trip among those of its vehicle. `vehicle` counts such vehicles from 0; `trips` holds its trucks' numbers."""

    vehicle: int
    trips: tuple[int, ...]
    position: int

    @property
    def previous(self) -> int | None:
        return self.trips[self.position - 1] if self.position else None


def turns(plan: CostedPlan) -> dict[int, Turn]:
    """Return the turn of each truck, by its number from 1, that shares its vehicle with another."""
    driven = defaultdict(list)
    for number in sorted(range(1, len(plan.vehicles) + 1), key=lambda number: plan.trips[number - 1].start_h):
        driven[plan.vehicles[number - 1]].append(number)
    shared = [tuple(trips) for _first, trips in sorted(driven.items()) if len(trips) > 1]
    return {
        number: Turn(vehicle, trips, position)
        for vehicle, trips in enumerate(shared)
        for position, number in enumerate(trips)
    }


def free_again_h(plant: Plant, plan: CostedPlan, truck: int) -> float:
    """Return when the vehicle of a truck, counted from 1, may start another trip."""
    turnaround_h = plant.truck_type[plan.trucks[truck - 1].truck_type].turnaround_h
    return plan.trips[truck - 1].end_h + (turnaround_h or 0.0)
