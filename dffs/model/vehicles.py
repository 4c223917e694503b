"""Which trips share a vehicle. A plan's `Truck` is one trip, and a vehicle with a turnaround may drive several."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from string import ascii_uppercase
from typing import NamedTuple

from dffs.model.fields import SLACK
from dffs.model.plan import CostedPlan, Roster, Trip, Truck, Vehicle
from dffs.model.plant import Plant, TruckType


class Turn(NamedTuple):
    """Where a trip comes among the trips of a vehicle that drives more than one.

    Attributes:
        vehicle: The vehicle's name.
        trips: The numbers, from 1, of all that vehicle's trips, in order of time.
        position: The index of this trip in `trips`.
    """

    vehicle: str
    trips: tuple[int, ...]
    position: int

    @property
    def previous(self) -> int | None:
        """The number of the vehicle's trip before this one, if there is one."""
        return self.trips[self.position - 1] if self.position else None


def assign_vehicles(plant: Plant, trucks: Sequence[Truck], trips: Sequence[Trip]) -> tuple[int, ...]:
    """Return the vehicle that drives each trip, named by the number of its first trip.

    Only a type with a turnaround makes a second trip, from the same factory. Trips are taken in order of their starts,
    and each reuses the vehicle that came free first, if one is free. This is greedy interval partitioning, which uses
    the fewest vehicles possible.
    """
    vehicles = list(range(1, len(trucks) + 1))
    # By type and factory: when each vehicle is free.
    depots: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)
    for number in sorted(range(len(trucks)), key=lambda number: (trips[number].start_h, -trips[number].end_h)):
        truck, trip = trucks[number], trips[number]
        if (turnaround_h := plant.truck_type[truck.truck_type].turnaround_h) is None:
            continue
        depot, free_h = depots[truck.truck_type, truck.pickups[0]], trip.end_h + turnaround_h
        # A trip of no time at all keeps no vehicle away.
        if depot and min(free_h, *depot.values()) <= trip.start_h + SLACK:
            vehicles[number] = min(depot, key=depot.__getitem__)
        depot[vehicles[number]] = max(free_h, depot.get(vehicles[number], 0.0))
    return tuple(vehicles)


def has_named_vehicles(kind: TruckType) -> bool:
    """Tell whether a type's vehicles are seen again, since they make further trips or belong to a factory."""
    return kind.turnaround_h is not None or kind.factory is not None


def vehicle_letters(index: int) -> str:
    """Name a vehicle, counted from 0, as a spreadsheet names its columns, so that it is not taken for a trip."""
    letters, rest = "", index + 1
    while rest:
        rest, letter = divmod(rest - 1, len(ascii_uppercase))
        letters = ascii_uppercase[letter] + letters
    return letters


def first_roster(plant: Plant, trucks: Sequence[Truck], vehicles: Sequence[int]) -> Roster:
    """Return the roster of a plan that replaces no other. Vehicles that make several trips get the first letters."""
    trips, fleet = Counter(vehicles), dict[int, Vehicle]()
    for first in sorted(trips, key=lambda first: (trips[first] == 1, first)):
        if has_named_vehicles(kind := plant.truck_type[trucks[first - 1].truck_type]):
            fleet[first] = Vehicle(vehicle_letters(len(fleet)), kind.id, trucks[first - 1].pickups[0])
    names = tuple(fleet[first].name if first in fleet else "" for first in vehicles)
    return Roster(tuple(range(1, len(trucks) + 1)), names, tuple(fleet.values()), len(trucks))


def turns(plan: CostedPlan) -> dict[int, Turn]:
    """Return the `Turn` of each trip that shares its vehicle with another, by the trip's number from 1."""
    driven = defaultdict(list)
    for number in sorted(range(1, len(plan.trips) + 1), key=lambda number: plan.trips[number - 1].start_h):
        driven[plan.roster.vehicle(number)].append(number)
    return {
        number: Turn(vehicle, tuple(trips), position)
        for vehicle, trips in driven.items()
        if vehicle and len(trips) > 1
        for position, number in enumerate(trips)
    }


def free_again_h(plant: Plant, plan: CostedPlan, truck: int) -> float:
    """Return when the vehicle of a truck, counted from 1, may start another trip."""
    turnaround_h = plant.truck_type[plan.trucks[truck - 1].truck_type].turnaround_h
    return plan.trips[truck - 1].end_h + (turnaround_h or 0.0)
