"""Handing on the labels of trips and the names of vehicles, from a plan to the one that replaces it.

A truck's *number* is its position in a plan, from 1. Numbers have no gaps, so they change as trips come and go. Its
*label* is what people call it. A trip keeps its label for life, and no later trip is given the same one.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import count

from msgspec.structs import replace

from dffs.model.fields import SLACK
from dffs.model.frozen import started_trucks
from dffs.model.numbering import match_trucks
from dffs.model.plan import CostedPlan, Plan, Roster, Vehicle
from dffs.model.plant import Plant, TruckType
from dffs.model.result import Origin
from dffs.model.vehicles import free_again_h, has_named_vehicles, vehicle_letters


def roster_for(remaining: Plan, numbers: Sequence[int], plant: Plant, plan: CostedPlan, shift_h: float = 0.0) -> Roster:
    """Return the roster of what remains of a plan at a re-plan. Its fleet remembers the trips that are left behind.

    `numbers` are those that the remaining trucks have in `plan`, and `plant` is the one that it was made for. `shift_h`
    is what must be added to its hours for the new clock.
    """
    roster, former = plan.roster, dict(enumerate(numbers, start=1))
    fleet = {vehicle.name: vehicle for vehicle in roster.fleet}
    for number in sorted(range(1, len(roster.vehicles) + 1), key=lambda number: plan.trips[number - 1].start_h):
        if (name := roster.vehicles[number - 1]) and number not in former.values():
            factory, free_h = plan.trucks[number - 1].pickups[0], free_again_h(plant, plan, number)
            fleet[name] = replace(fleet[name], factory=factory, free_h=free_h)
    rebased = tuple(replace(vehicle, free_h=max(vehicle.free_h + shift_h, 0.0)) for vehicle in fleet.values())
    labels, last_label = _labels(plan.roster, len(plan.trucks), remaining, former)
    return Roster(labels, _former_vehicles(roster, remaining, former), rebased, last_label)


def check_roster(plan: Plan, roster: Roster) -> None:
    """Raise ValueError if a stored roster is not one for this plan. Results of formats 1 and 2 have an empty one."""
    labels, names = roster.labels, [vehicle.name for vehicle in roster.fleet]
    complete = len(labels) == len(set(labels)) == len(roster.vehicles) == len(plan.trucks)
    known = names == list(map(vehicle_letters, range(len(names)))) and {"", *names}.issuperset(roster.vehicles)
    if roster != Roster() and not (complete and known and all(0 < label <= roster.last_label for label in labels)):
        raise ValueError("the roster does not match the trucks")


def with_roster(plan: CostedPlan, roster: Roster) -> CostedPlan:
    """Return a plan with a stored roster, which is checked. An empty one leaves the trucks' numbers as their labels."""
    check_roster(plan, roster)
    return plan if roster == Roster() else replace(plan, roster=roster)


def named_after(plant: Plant, origin: Origin, plan: CostedPlan, former: Mapping[int, int] | None = None) -> CostedPlan:
    """Return a new plan whose trips have the labels, and where possible the vehicles, that they had in its origin.

    `former` gives the number in the origin's plan of each trip that was in it. By default they are matched by cargo.
    """
    former = match_trucks(origin.plan, plan) if former is None else former
    labels, last_label = _labels(origin.roster, len(origin.plan.trucks), plan, former)
    wanted = dict(enumerate(_former_vehicles(origin.roster, plan, former), start=1))
    fleet, names = {vehicle.name: vehicle for vehicle in origin.roster.fleet}, dict[int, str]()
    for kind in filter(has_named_vehicles, plant.truck_types):
        # Keeping trips on their vehicles may take more vehicles than the plan needs, and so more than there are.
        for fewest in False, True:
            dispatcher = _VehicleDispatcher(plant, kind, plan, fleet, wanted)
            dispatcher.assign(origin.now_h, fewest=fewest)
            if kind.count is None or len(set(dispatcher.names.values())) <= kind.count:
                break
        fleet, names = dispatcher.fleet, names | dispatcher.names
    vehicles = tuple(names.get(number, "") for number in wanted)
    return replace(plan, roster=Roster(labels, vehicles, tuple(fleet.values()), last_label))


def former_numbers(origin: Origin, plan: CostedPlan) -> dict[int, int]:
    """Return the number in the origin's plan of each of a re-plan's trucks that was in it, by its number now."""
    if origin.roster == Roster():
        return match_trucks(origin.plan, plan)
    former = {label: number for number, label in enumerate(origin.roster.labels, start=1)}
    return {number: former[label] for number, label in enumerate(plan.roster.labels, start=1) if label in former}


def _labels(roster: Roster, trucks: int, later: Plan, former: Mapping[int, int]) -> tuple[tuple[int, ...], int]:
    """Return a later plan's labels, and the last label given so far. `roster` is that of a plan of so many `trucks`."""
    last_label = max(roster.last_label, trucks)
    unused, numbers = count(last_label + 1), range(1, len(later.trucks) + 1)
    labels = tuple(roster.label(former[number]) if number in former else next(unused) for number in numbers)
    return labels, max((last_label, *labels))


def _former_vehicles(roster: Roster, later: Plan, former: Mapping[int, int]) -> tuple[str, ...]:
    """Return the name of the vehicle that each of a later plan's trips had, or a blank."""
    return tuple(roster.vehicle(former[n]) if n in former else "" for n in range(1, len(later.trucks) + 1))


class _VehicleDispatcher:
    """Gives the trips of one truck type their vehicles, in order of their starts.

    Within a plan a vehicle works from one factory, and makes a second trip only if its type has a turnaround.

    Attributes:
        fleet: Every vehicle by name, with those that had to be added.
        names: The vehicle of each trip so far, by the trip's number.
    """

    def __init__(
        self, plant: Plant, kind: TruckType, plan: CostedPlan, fleet: Mapping[str, Vehicle], wanted: Mapping[int, str]
    ) -> None:
        self.plant, self.kind, self.plan, self.wanted = plant, kind, plan, wanted
        self.fleet, self.names = dict(fleet), dict[int, str]()
        self._free_h: dict[str, float] = {}
        self._waiting = sorted(
            (number for number, truck in enumerate(plan.trucks, start=1) if truck.truck_type == kind.id),
            key=lambda number: (plan.trips[number - 1].start_h, -plan.trips[number - 1].end_h),
        )

    def assign(self, now_h: float, *, fewest: bool) -> None:
        """Assign every trip. One that has started keeps its vehicle. With `fewest`, the rest reuse one if they can."""
        started, promised = started_trucks(self.plan, now_h), defaultdict(list)
        for number in self._waiting:
            promised[self.wanted[number]].append(number)
        for number in self._waiting:
            promised[own := self.wanted[number]].remove(number)
            free = [name for name in self.fleet if self._can_drive(name, number)]
            if number in started and own in self.fleet:
                free = [own]
            elif fewest:
                free = [name for name in free if name in self._free_h] or free
            elif own not in free and self._may_add():
                free = [name for name in free if not self._clashes(number, promised[name])]
            ranks = ((name != own, self._clashes(number, promised[name]), *self._rank(name, number)) for name in free)
            self._give(number, min(zip(ranks, free, strict=True))[1] if free else vehicle_letters(len(self.fleet)))

    def _can_drive(self, name: str, number: int) -> bool:
        vehicle, start_h = self.fleet[name], self.plan.trips[number - 1].start_h + SLACK
        if vehicle.truck_type != self.kind.id:
            return False
        if name not in self._free_h:  # A counted vehicle's trip is left behind only once it is free, or is dropped.
            return self.kind.count is not None or vehicle.free_h <= start_h
        at_home = vehicle.factory == self.plan.trucks[number - 1].pickups[0]
        return self.kind.turnaround_h is not None and at_home and self._free_h[name] <= start_h

    def _may_add(self) -> bool:
        """Tell whether the type has a vehicle that has no name yet."""
        named = sum(vehicle.truck_type == self.kind.id for vehicle in self.fleet.values())
        return self.kind.count is None or named < self.kind.count

    def _clashes(self, number: int, later: list[int]) -> bool:
        """Tell whether a vehicle that drove a trip could no longer drive the later ones that it is wanted for."""
        free_h, trucks = free_again_h(self.plant, self.plan, number), self.plan.trucks
        return any(
            self.kind.turnaround_h is None
            or trucks[other - 1].pickups[0] != trucks[number - 1].pickups[0]
            or self.plan.trips[other - 1].start_h + SLACK < free_h
            for other in later
        )

    def _rank(self, name: str, number: int) -> tuple[bool, bool, float]:
        """Prefer a vehicle that is at the trip's factory, then one that is in use anyway, then the one free first."""
        elsewhere = self.fleet[name].factory != self.plan.trucks[number - 1].pickups[0]
        return elsewhere, name not in self._free_h, self._free_h.get(name, 0.0)

    def _give(self, number: int, name: str) -> None:
        factory = self.plan.trucks[number - 1].pickups[0]
        self.fleet[name] = replace(self.fleet.get(name) or Vehicle(name, self.kind.id, factory), factory=factory)
        self.names[number], self._free_h[name] = name, free_again_h(self.plant, self.plan, number)
