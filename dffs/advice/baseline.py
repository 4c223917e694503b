"""The greedy baseline: the plan that a planner would make without an optimiser. Users read "rule of thumb".

It is a sequential construction heuristic. Each order is assigned to the nearest factory (`sourcing`), trucks are filled
by the nearest-neighbour rule, and the jobs are then list-scheduled, truck by truck, in order of earliest due date.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from functools import cache
from itertools import pairwise

import numpy as np

from dffs.advice.choosing import share_of
from dffs.advice.diagnosis import explain_excesses
from dffs.advice.sourcing import Sourcing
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
    SettledJob,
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
from dffs.model.stock import allot_stock
from dffs.roads import roads_of
from dffs.roads.sphere import Floats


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
    day = _(
        "Stock goes to the earliest trucks, and a factory that holds a whole line counts as able to make it. Trucks"
        " start at their own factory, and call only where they are admitted."
    )
    return sentences(rule, week, day)


def greedy_baseline(problem: Problem) -> CostedPlan:
    """Return the baseline plan. It obeys every rule of the model, but may exceed limits.

    Each truck starts as late as it can without delaying anything. If that overfills a warehouse, its trucks are also
    tried at their earliest, and the plan with the smaller violation is returned.

    Raises:
        BrokenRuleError: The stock does not cover the jobs that cannot be made, or the rule finds no truck for an order
            whose admitted types all start at factories that cannot serve it.
    """
    plant, sourcing = problem.plant, Sourcing(problem)
    made_at, groups = sourcing.factory, defaultdict(list)
    unlimited = [kind for kind in plant.truck_types if kind.count is None and kind.max_km is None]
    for shipment in sourcing.unshared:
        factories = frozenset(made_at[lot.job] for lot in shipment.lots)
        groups[any(_may_carry(problem, kind, factories, [shipment]) for kind in unlimited), factories].append(shipment)

    loader = _TruckLoader(problem, made_at)
    trucks = [loader.cheapest_truck(load) for load in sourcing.shared_loads]
    # Orders that may need a counted truck type go first, before others use it up.
    scarce_first = sorted(groups.items(), key=lambda group: group[0][0])
    trucks += [truck for (_fits, pickups), group in scarce_first for truck in loader.load_trucks(pickups, group)]

    def due_h(truck: Truck) -> float:
        dues = (problem.order[delivery.order].due_h for delivery in truck.deliveries)
        return min((due for due in dues if due is not None), default=math.inf)

    trucks.sort(key=due_h)
    lots = {lot.job: lot for lot in problem.lots}
    queue = [lots[job] for truck in trucks for delivery in truck.deliveries for job in delivery.jobs]
    jobs = {job.job: job for job in _list_schedule(problem, queue, made_at)}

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


def _may_carry(problem: Problem, kind: TruckType, factories: Collection[str], load: list[Shipment]) -> bool:
    """Tell whether a truck type holds a load, is admitted by its orders, and may start at one of its factories."""
    bulk = sum(shipment.weight_kg for shipment in load), sum(shipment.volume_m3 for shipment in load)
    admitted = all(problem.order[shipment.order].admits(kind.id) for shipment in load)
    return admitted and problem.plant.fits(kind, *bulk) and (kind.factory is None or kind.factory in factories)


def _from_home(kind: TruckType, pickups: tuple[str, ...]) -> tuple[str, ...]:
    """Return pickups with the truck type's own factory moved to the front."""
    return tuple(sorted(pickups, key=lambda factory: factory != kind.factory))


class _TruckLoader:
    """Fills trucks by nearest neighbour, keeping count of the fleet."""

    def __init__(self, problem: Problem, made_at: dict[str, str]) -> None:
        self._problem, self._plant = problem, problem.plant
        self._roads = roads_of(problem)
        self._used: Counter[str] = Counter()
        self._depots: dict[str, set[str]] = defaultdict(set)
        # Types are compared before the jobs are scheduled, as if all were ready at the plan's start.
        self._jobs = {
            lot.job: Job(lot.job, lot.order, lot.product, lot.quantity, made_at[lot.job], (Operation(1, 0, 0),))
            for lot in problem.lots
        }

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
        usable = [kind for kind in self._plant.truck_types if kind.factory in (None, *factories)]
        largest_first = sorted(usable, key=lambda kind: max(bulk.sum(axis=0) / _size(kind)))
        admits = {k: np.array([self._problem.order[s.order].admits(k.id) for s in shipments]) for k in usable}

        @cache
        def way_back_km(depot: str) -> Floats:
            return np.array([self._problem.leg(self._site(s), self._plant.factory[depot].site).km for s in shipments])

        def fill(kind: TruckType, range_km: float) -> list[Shipment]:
            docks = [self._plant.factory[factory].site for factory in _from_home(kind, pickups)]
            home_km = way_back_km(docks[0].name) if self._plant.returns(kind) else 0.0
            room = self._plant.settings.fill_limit * np.array(_size(kind)) + SLACK
            here, left_km = docks[-1], range_km - sum(self._problem.leg(*leg).km for leg in pairwise(docks))
            load: list[Shipment] = []
            while True:
                away_km = self._roads.direct_km(here)[sites]
                fitting = waiting & admits[kind] & (bulk <= room).all(axis=1) & (away_km + home_km <= left_km)
                if not fitting.any():
                    return load
                nearest = int(np.where(fitting, away_km, np.inf).argmin())
                waiting[nearest] = False
                room -= bulk[nearest]
                load.append(shipments[nearest])
                here, left_km = self._site(load[-1]), left_km - away_km[nearest]

        trucks = []
        while waiting.any():
            kinds = sorted(largest_first, key=lambda kind: self._scarcity(kind, kind.factory or pickups[0]))
            # What is beyond every type's range must go all the same.
            choices = [(kind, kind.max_km or math.inf) for kind in kinds] + [(kind, math.inf) for kind in kinds]
            trucks.append(self.cheapest_truck(next(filter(None, (fill(*choice) for choice in choices))), pickups))
        return trucks

    def cheapest_truck(self, load: list[Shipment], pickups: tuple[str, ...] = ()) -> Truck:
        """Take a truck for a load. Of the types that may carry it, one is chosen by range, availability and cost."""
        pickups = pickups or tuple(dict.fromkeys(self._jobs[lot.job].factory for s in load for lot in s.lots))
        stops = [self._site(shipment) for shipment in load]
        in_turn = sorted(load, key=lambda shipment: stops.index(self._site(shipment)))
        deliveries = tuple(shipment.delivery for shipment in in_turn)

        def truck(kind: TruckType) -> Truck:
            return Truck(kind.id, _from_home(kind, pickups), deliveries)

        def rank(kind: TruckType) -> tuple[bool, bool, int, float]:
            trip = drive(self._problem, truck(kind), self._jobs)
            too_far = trip.km > (kind.max_km or math.inf) + SLACK
            scarcity = self._scarcity(kind, kind.factory or pickups[0])
            return not _may_carry(self._problem, kind, pickups, load), too_far, scarcity, trip.cost

        taken = truck(min(self._plant.truck_types, key=rank))
        self._used[taken.truck_type] += 1
        self._depots[taken.truck_type].add(taken.pickups[0])
        return taken

    def _scarcity(self, kind: TruckType, depot: str) -> int:
        """Return 0 if a truck of a type is free, 1 if one can make a second trip from a factory, and else 2."""
        if kind.count is None or self._used[kind.id] < kind.count:
            return 0
        return 1 if kind.turnaround_h is not None and len(self._depots[kind.id] | {depot}) <= kind.count else 2

    def _site(self, shipment: Shipment) -> Site:
        return self._problem.order[shipment.order].site


def _size(kind: TruckType) -> tuple[float, float]:
    return kind.payload_kg, kind.volume_m3


def _list_schedule(problem: Problem, queue: list[Lot], made_at: dict[str, str]) -> Iterator[Job]:
    """Schedule jobs in the order given, each stage on the machine that can finish it first. No idle gap is filled.

    The stock goes to the first jobs that can take it.
    """
    plant, free = problem.plant, [lot for lot in queue if not lot.settled]
    taken = allot_stock(problem, ((made_at[lot.job], lot.product, lot.quantity) for lot in free))
    sources = {lot.job: SettledJob(lot.job, made_at[lot.job], units) for lot, units in zip(free, taken, strict=True)}
    last: dict[MachineKey, LastWork] = defaultdict(lambda: (None, 0.0))
    for lot in queue:
        factory, source = made_at[lot.job], lot.settled or sources[lot.job]
        operations, ready_h = [], 0.0
        to_make = lot.quantity - source.from_stock
        for index, work_h in enumerate(plant.work_h(factory, lot.product, to_make, source.passed)):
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
        yield Job(
            lot.job, lot.order, lot.product, lot.quantity, factory, tuple(operations), source.from_stock, source.passed
        )
