"""Rehearsing the plans of a running search, straight from their arrays and almost wholly without the GIL."""

import numpy as np

from dffs.model import SLACK, Origin, Problem
from dffs.search.compiled_model.arrays import PlanArrays, ProblemArrays
from dffs.search.compiled_model.evaluation import list_calls
from dffs.search.compiled_model.machines import FloorArrays, changeover_h
from dffs.search.compiled_model.stock import made_share
from dffs.search.compiled_model.trips import CALL, time_trip
from dffs.search.jit.datatypes import NONE, Floats, Ints
from dffs.search.jit.decorators import inline, kernel
from dffs.search.rehearsal.factors import TO_BASE, TO_CUSTOMER, TO_FACTORY
from dffs.search.rehearsal.rehearser import DAYS, Outlook, Rehearser
from dffs.search.rehearsal.simulation import LEG, PRINTED_TRIP, QUEUED_OPERATION, PrintedPlan


class ArrayRehearser(Rehearser):
    """Rehearses the plans of a search. `arrays` and `floor` must hold the true times and due hours, without padding.

    With the default `days` and `seed`, it gives the figures that users see. A search that chooses among many plans by
    their outlooks should take another seed, or else those figures would flatter its choice. Its time is in proportion
    to `days`.
    """

    def __init__(
        self,
        problem: Problem,
        arrays: ProblemArrays,
        floor: FloorArrays,
        origin: Origin | None = None,
        days: int = DAYS,
        seed: int = 0,
    ) -> None:
        super().__init__(problem, origin, [lot.job for lot in problem.lots], days, seed)
        self._arrays, self._floor = arrays, floor
        products = {product: number for number, product in enumerate(problem.plant.product)}
        self._first_after = np.array([NONE if p is None else products[p] for p in self._last_product], np.int64)

    def outlook(self, plan: PlanArrays) -> Outlook:
        """Return how a plan is likely to go. Its operations and its trucks' starts must have been timed."""
        return self._simulate(self._printed(plan))[0]

    def _printed(self, plan: PlanArrays) -> PrintedPlan:
        arrays, trucks = self._arrays, int(np.append(plan.trucks["pickup_count"], 0).argmin())
        calls = int(plan.trucks["pickup_count"][:trucks].sum()) + len(plan.stops) + trucks
        printed = PrintedPlan(
            operations=np.zeros(plan.start_h.size, QUEUED_OPERATION),
            finish_h=plan.end_h[:, -1].copy(),
            pickup=np.zeros(len(arrays.jobs), np.int64),
            calls=np.zeros(calls, CALL),
            legs=np.zeros(calls, LEG),
            trips=np.zeros(trucks, PRINTED_TRIP),
            by_start=np.zeros(trucks, np.int64),
            truck_types=arrays.truck_types,
            machine_calendars=self._floor.calendars,
            site_calendars=arrays.calendars,
            free_h=self._free_h,
            now_h=self._now_h,
        )
        ranked = np.ascontiguousarray(np.argsort(plan.start_h.T, kind="stable"), np.int64)
        position, back_h = np.zeros(len(arrays.factories), np.int64), np.zeros(trucks)
        count = _describe(arrays, self._floor, plan, printed, ranked, self._first_after.copy(), position, back_h)
        printed.by_start[:] = np.argsort(printed.trips["start_h"], kind="stable")
        self._share_vehicles(plan, printed, back_h)
        return printed._replace(operations=printed.operations[:count])

    def _share_vehicles(self, plan: PlanArrays, printed: PrintedPlan, back_h: Floats) -> None:
        """Give each trip its vehicle's previous one, as `assign_vehicles` will: it takes the vehicle free first."""
        trips, last_trips = printed.trips, dict[tuple[int, int], list[int]]()
        shared = self._arrays.truck_types["multi_trip"][trips["kind"]] > 0
        for number in printed.by_start[shared[printed.by_start]].tolist():
            yard = last_trips.setdefault((trips["kind"][number], plan.pickups[number, 0]), [])
            first = min(yard, key=back_h.__getitem__, default=NONE)
            if first != NONE and back_h[first] <= trips["start_h"][number] + SLACK:
                trips["previous"][number] = first
                yard.remove(first)
            yard.append(number)


@kernel
def _describe(
    problem: ProblemArrays,
    floor: FloorArrays,
    plan: PlanArrays,
    printed: PrintedPlan,
    ranked: Ints,
    last_product: Ints,
    position: Ints,
    back_h: Floats,
) -> int:
    """Fill in a printed plan, and in `back_h` when each trip's vehicle is free again. Return its operation count.

    `ranked[stage]` lists the jobs by their starts, and `last_product` holds what each machine made before the plan.
    `position` is working memory, with an entry for each factory.
    """
    first_call = 0
    for number in range(len(printed.trips)):
        trip, calls = printed.trips[number], printed.calls[first_call:]
        count = list_calls(problem, plan, calls, position, number)
        trip.kind, trip.first_call, trip.end_call = plan.trucks[number].kind, first_call, first_call + count
        trip.previous, trip.start_h = NONE, max(plan.trucks[number].start_h, calls[0].ready_h)
        kind = problem.truck_types[trip.kind]
        back_h[number] = time_trip(problem.calendars, kind, calls[:count], trip.start_h)[0] + kind.turnaround_h
        _describe_legs(problem, plan, printed, position, number)
        first_call += count
    return _describe_operations(problem, floor, plan, printed, ranked, last_product)


@inline
def _describe_legs(problem: ProblemArrays, plan: PlanArrays, printed: PrintedPlan, position: Ints, number: int) -> None:
    """Name each leg of a truck after the first job that it collects or delivers, and tell each job its pickup."""
    truck, trip = plan.trucks[number], printed.trips[number]
    for stop in range(truck.end_stop - 1, truck.first_stop - 1, -1):
        cargo = problem.shipments[plan.stops[stop]]
        leg = printed.legs[trip.first_call + truck.pickup_count + stop - truck.first_stop]
        leg.job, leg.purpose, leg.order = cargo.first_job, TO_CUSTOMER, cargo.order
        for job in range(cargo.end_job - 1, cargo.first_job - 1, -1):
            printed.pickup[job] = trip.first_call + position[plan.factory[job]]
            leg = printed.legs[printed.pickup[job]]
            leg.job, leg.purpose, leg.order = job, TO_FACTORY, NONE
    leg = printed.legs[trip.end_call - 1]
    leg.job, leg.purpose, leg.order = printed.legs[trip.end_call - 2].job, TO_BASE, NONE


@inline
def _describe_operations(
    problem: ProblemArrays, floor: FloorArrays, plan: PlanArrays, printed: PrintedPlan, ranked: Ints, last_product: Ints
) -> int:
    """List the operations that hold a machine and are not yet over, and return how many there are."""
    count = 0
    for stage in range(len(ranked)):
        for job in ranked[stage]:
            factory, product = plan.factory[job], problem.jobs[job].product
            hours = floor.hours[job, factory, stage] * made_share(problem, job, plan.from_stock[job])
            if hours > 0 and plan.end_h[job, stage] > printed.now_h:
                machine = floor.stages[factory, stage].first_machine + plan.machine[job, stage]
                queued = printed.operations[count]
                queued.job, queued.stage, queued.machine = job, stage, machine
                queued.calendar, queued.hours = floor.machines[machine].calendar, hours * floor.machines[machine].pace
                queued.setup_h = changeover_h(floor, factory, stage, last_product[machine], product)
                queued.start_h, queued.end_h = plan.start_h[job, stage], plan.end_h[job, stage]
                last_product[machine], count = product, count + 1
    return count
