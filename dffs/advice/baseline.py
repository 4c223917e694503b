"""The greedy baseline: the plan that a planner would make without an optimiser. Users read "rule of thumb".

It is a sequential construction heuristic. Each order is assigned to the nearest factory, trucks are filled by the
nearest-neighbour rule, and the jobs are then list-scheduled, truck by truck, in order of earliest due date.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from dffs.advice.choosing import share_of
from dffs.advice.diagnosis import explain_excesses
from dffs.i18n import _, sentences
from dffs.i18n.units import kg, money
from dffs.model import (
    SLACK,
    CostedPlan,
    Job,
    Lot,
    Operation,
    Plan,
    Plant,
    Problem,
    Shipment,
    Site,
    Truck,
    TruckType,
    cost_plan,
    drive,
    share_vehicles,
    with_best_start,
)
from dffs.model.queues import LastWork, MachineKey, next_operation
from dffs.roads import roads_of


def describe_greedy_baseline() -> str:
    """Describe the baseline's rules to a planner."""
    rule = _(
        "The rule of thumb makes each order in the nearest factory that can make all of it, or else each line in the"
        " nearest that can. The largest free truck takes the nearest order that still fits, again and again, and is"
        " then swapped for the cheapest free type that holds its load. Factories make one truck's load after another,"
        " earliest due time first. Work is shared out without regard to any limit."
    )
    week = _(
        "It keeps to shifts and to each truck’s range. A truck leaves as late as delays nothing, unless that"
        " overfills a warehouse, and makes a second trip only when no other is free. Stops are not put in order of"
        " their opening hours."
    )
    return sentences(rule, week)


def greedy_baseline(problem: Problem) -> CostedPlan:
    """Return the baseline plan. It obeys every rule of the model, but may exceed limits.

    Each truck starts as late as it can without delaying anything. If that overfills a warehouse, its trucks are also
    tried at their earliest, and the plan with the smaller violation is returned.
    """
    made_at: dict[str, str] = {}
    groups = defaultdict(list)
    unlimited = [kind for kind in problem.plant.truck_types if kind.count is None and kind.max_km is None]
    for shipment in problem.shipments:
        factories = _nearest_factories(problem, shipment)
        made_at |= factories
        fits_unlimited = any(problem.plant.fits(kind, shipment.weight_kg, shipment.volume_m3) for kind in unlimited)
        groups[fits_unlimited, frozenset(factories.values())].append(shipment)

    loader = _TruckLoader(problem, made_at)
    # Orders that may need a counted truck type go first, before others use it up.
    scarce_first = sorted(groups.items(), key=lambda group: group[0][0])
    trucks = [truck for (_fits, pickups), group in scarce_first for truck in loader.load_trucks(pickups, group)]

    def due_h(truck: Truck) -> float:
        dues = (problem.order[delivery.order].due_h for delivery in truck.deliveries)
        return min((due for due in dues if due is not None), default=math.inf)

    trucks.sort(key=due_h)
    lots = {lot.job: lot for lot in problem.lots}
    queue = [lots[job] for truck in trucks for delivery in truck.deliveries for job in delivery.jobs]
    jobs = {job.job: job for job in _list_schedule(problem.plant, queue, made_at)}

    def with_starts(at_once: set[str]) -> CostedPlan:
        timed = (truck if truck.pickups[0] in at_once else with_best_start(problem, truck, jobs) for truck in trucks)
        return cost_plan(problem, share_vehicles(problem, Plan(tuple(jobs.values()), tuple(timed))))

    plan = with_starts(set())
    overfull = {excess.place for excess in plan.excesses if excess.limit == "warehouse_m3"}
    return min(plan, with_starts(overfull), key=lambda choice: choice.violation) if overfull else plan


def saving_sentences(plant: Plant, plan: CostedPlan, baseline: CostedPlan) -> list[str]:
    """Say what a plan saves or loses against the baseline plan, and then which limits the baseline exceeds."""
    saved, avoided_kg = baseline.cost - plan.cost, baseline.co2_kg - plan.co2_kg
    cost = {"amount": money(abs(saved), plant.settings.currency), "share": share_of(abs(saved), baseline.cost)}
    co2 = {"amount": kg(abs(avoided_kg)), "share": share_of(abs(avoided_kg), baseline.co2_kg)}
    costs = _("costs {amount} less ({share})", **cost) if saved >= 0 else _("costs {amount} more ({share})", **cost)
    less, more = _("emits {amount} less CO₂ ({share})", **co2), _("emits {amount} more CO₂ ({share})", **co2)
    emits = less if avoided_kg >= 0 else more
    saving = _("Against the rule of thumb, this plan {cost} and {co2}.", cost=costs, co2=emits)
    if baseline.feasible:
        return [saving]
    broken = (finding.cause for finding in explain_excesses(plant, baseline))
    return [saving, sentences(_("The rule of thumb’s plan is not feasible."), *broken)]


def _nearest_factories(problem: Problem, shipment: Shipment) -> dict[str, str]:
    """Return each job's factory: the nearest that can make the whole shipment, or else the nearest for the job."""
    plant, customer = problem.plant, problem.order[shipment.order].site
    whole = [f for f in shipment.lots[0].factories if all(f in lot.factories for lot in shipment.lots)]
    return {
        lot.job: min(whole or lot.factories, key=lambda factory: problem.leg(plant.factory[factory].site, customer).km)
        for lot in shipment.lots
    }


class _TruckLoader:
    """Fills trucks by nearest neighbour, keeping count of the fleet."""

    def __init__(self, problem: Problem, made_at: dict[str, str]) -> None:
        self._problem, self._plant = problem, problem.plant
        self._roads = roads_of(problem)
        self._used: Counter[str] = Counter()
        self._depots: dict[str, set[str]] = defaultdict(set)
        # Types are compared before the jobs are scheduled, as if all were ready at the plan's start.
        self._jobs = {lot.job: _job(lot, made_at[lot.job], [Operation(1, 0, 0)]) for lot in problem.lots}

    def load_trucks(self, factories: frozenset[str], shipments: list[Shipment]) -> list[Truck]:
        """Return the trucks for shipments that are all collected from the same factories.

        A truck calls last at the factory nearest to the customers, and then takes the nearest shipment that fits until
        none does. It is filled as the largest free type, and then changed to the cheapest type that holds its load.
        """
        sites = np.array([self._roads.index[self._site(shipment)] for shipment in shipments])
        km = {f: self._roads.direct_km(self._plant.factory[f].site)[sites].sum() for f in sorted(factories)}
        pickups = tuple(sorted(km, key=lambda factory: -km[factory]))
        bulk = np.array([(shipment.weight_kg, shipment.volume_m3) for shipment in shipments])
        waiting = np.ones(len(shipments), bool)
        largest_first = sorted(self._plant.truck_types, key=lambda kind: max(bulk.sum(axis=0) / _size(kind)))

        docks = [self._plant.factory[factory].site for factory in pickups]
        collecting_km = sum(self._problem.leg(*leg).km for leg in pairwise(docks))
        back = self._plant.settings.return_trip
        home_km = np.array([self._problem.leg(self._site(s), docks[0]).km if back else 0.0 for s in shipments])

        def fill(kind: TruckType, range_km: float) -> list[Shipment]:
            room = self._plant.settings.fill_limit * np.array(_size(kind)) + SLACK
            here, left_km = docks[-1], range_km - collecting_km
            load: list[Shipment] = []
            while True:
                away_km = self._roads.direct_km(here)[sites]
                fitting = waiting & (bulk <= room).all(axis=1) & (away_km + home_km <= left_km)
                if not fitting.any():
                    return load
                nearest = int(np.where(fitting, away_km, np.inf).argmin())
                waiting[nearest] = False
                room -= bulk[nearest]
                load.append(shipments[nearest])
                here, left_km = self._site(load[-1]), left_km - away_km[nearest]

        trucks = []
        while waiting.any():
            kinds = sorted(largest_first, key=lambda kind: self._scarcity(kind, pickups[0]))
            # What is beyond every type's range must go all the same.
            choices = [(kind, kind.max_km or math.inf) for kind in kinds] + [(kind, math.inf) for kind in kinds]
            trucks.append(self._cheapest_truck(pickups, next(filter(None, (fill(*choice) for choice in choices)))))
            self._used[trucks[-1].truck_type] += 1
            self._depots[trucks[-1].truck_type].add(pickups[0])
        return trucks

    def _cheapest_truck(self, pickups: tuple[str, ...], load: list[Shipment]) -> Truck:
        """Return a truck for a load. Its type is chosen by whether it fits, then by range, availability and cost."""
        stops = [self._site(shipment) for shipment in load]
        in_turn = sorted(load, key=lambda shipment: stops.index(self._site(shipment)))
        deliveries = tuple(shipment.delivery for shipment in in_turn)
        bulk = sum(shipment.weight_kg for shipment in load), sum(shipment.volume_m3 for shipment in load)

        def rank(kind: TruckType) -> tuple[bool, bool, int, float]:
            trip = drive(self._problem, Truck(kind.id, pickups, deliveries), self._jobs)
            too_far = trip.km > (kind.max_km or math.inf) + SLACK
            return not self._plant.fits(kind, *bulk), too_far, self._scarcity(kind, pickups[0]), trip.cost

        return Truck(min(self._plant.truck_types, key=rank).id, pickups, deliveries)

    def _scarcity(self, kind: TruckType, depot: str) -> int:
        """Return 0 if a truck of a type is free, 1 if one can make a second trip from a factory, and else 2."""
        if kind.count is None or self._used[kind.id] < kind.count:
            return 0
        return 1 if kind.turnaround_h is not None and len(self._depots[kind.id] | {depot}) <= kind.count else 2

    def _site(self, shipment: Shipment) -> Site:
        return self._problem.order[shipment.order].site


def _size(kind: TruckType) -> tuple[float, float]:
    return kind.payload_kg, kind.volume_m3


def _list_schedule(plant: Plant, queue: list[Lot], made_at: dict[str, str]) -> Iterator[Job]:
    """Schedule jobs in the order given, each stage on the machine that can finish it first. No idle gap is filled."""
    last: dict[MachineKey, LastWork] = defaultdict(lambda: (None, 0.0))
    for lot in queue:
        factory = made_at[lot.job]
        operations, ready_h = [], 0.0
        for index, work_h in enumerate(plant.work_h(factory, lot.product, lot.quantity)):
            stage, operation = plant.floor[factory][index], Operation(1, ready_h, ready_h)
            if work_h:
                options = (
                    next_operation(stage, machine, last[factory, index, machine.number], lot.product, work_h, ready_h)
                    for machine in stage.makers(lot.product)
                )
                operation = min(options, key=lambda option: (option.end_h, option.start_h))
                last[factory, index, operation.machine] = lot.product, operation.end_h
            operations.append(operation)
            ready_h = operation.end_h
        yield _job(lot, factory, operations)


def _job(lot: Lot, factory: str, operations: list[Operation]) -> Job:
    return Job(lot.job, lot.order, lot.product, lot.quantity, factory, tuple(operations))
