"""What the rehearsals of one problem's plans have in common, and the figures that a rehearsal gives."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dffs.model import Origin, Problem
from dffs.model.frozen import commitments
from dffs.search.compiled_model.arrays import TRUCK_TYPE
from dffs.search.compiled_model.calendars import calendar_arrays
from dffs.search.compiled_model.trips import CALL
from dffs.search.jit.datatypes import JIT_DISABLED, Floats, Records
from dffs.search.rehearsal.factors import DelayFactors, draw_factors
from dffs.search.rehearsal.simulation import (
    LEG,
    ORDER_OUTLOOK,
    PRINTED_TRIP,
    QUEUED_OPERATION,
    DayState,
    PrintedPlan,
    simulate,
)

DAYS = 400
"""How many times a plan is carried out for the figures that users see."""


class Outlook(NamedTuple):
    """How a plan is likely to go: the means over the simulated days.

    Attributes:
        chance: For each of the problem's orders, the share of the days on which it is late.
        order_late_h: For each of them, the mean hours late. A day on time counts as 0.
        extra_cost: What lateness and transport cost beyond the printed figures. Add it to a plan's cost for the likely
            cost. It can be negative, since a truck may just catch a gate that it is printed to miss.
    """

    chance: Floats
    order_late_h: Floats
    extra_cost: float

    @property
    def late_orders(self) -> float:
        return float(self.chance.sum())

    @property
    def late_h(self) -> float:
        return float(self.order_late_h.sum())


class Rehearser:
    """The delays that all plans of a problem meet, and the state of the machines that they start from.

    It does not change once it is built, so threads may share it. `jobs` are the ids of the jobs, in the order in which
    they are numbered.
    """

    def __init__(self, problem: Problem, origin: Origin | None, jobs: Sequence[str], days: int, seed: int) -> None:
        self._problem, self._factors = problem, draw_factors(problem.plant, jobs, days, seed)
        self._machines = {
            (factory, number, machine.number): machine
            for factory, stages in problem.plant.floor.items()
            for number, stage in enumerate(stages)
            for machine in stage.machines
        }
        kept = commitments(problem, origin)
        self._now_h = float(kept.now_h)
        states = [kept.machines.get(key) for key in self._machines]
        self._free_h = np.array([state.free_h if state else kept.now_h for state in states], float)
        self._last_product = [state.product if state else None for state in states]

    def _simulate(self, plan: PrintedPlan, *, keep_days: bool = False) -> tuple[Outlook, Records]:
        """Return a plan's outlook, and its timed calls on the last day, or with `keep_days` on every day."""
        orders = np.zeros(len(self._problem.orders), ORDER_OUTLOOK)
        state = _day_state(plan, len(orders), rows=len(self._factors.work) if keep_days else 1)
        extra_late_h, extra_cost = simulate(plan, self._factors, state, orders)
        extra_cost += extra_late_h * self._problem.plant.settings.late_cost_per_h
        return Outlook(orders["chance"].round(9), orders["late_h"], extra_cost), state.calls


def _day_state(plan: PrintedPlan, orders: int, rows: int) -> DayState:
    sizes = len(plan.free_h), len(plan.finish_h), len(plan.trips), orders
    return DayState(np.tile(plan.calls, (rows, 1)), *map(np.zeros, sizes))


def is_rehearsal_prepared() -> bool:
    """Tell whether this process has the simulation's kernel ready, so that a rehearsal would start at once."""
    return JIT_DISABLED or bool(simulate.signatures)  # type: ignore[attr-defined]


def prepare_rehearsal() -> None:
    """Compile the simulation's kernel, or load it from the disk cache, by rehearsing an empty plan."""
    hours, numbers, calendars = np.zeros(0), np.zeros(0, np.int64), calendar_arrays(())[0]
    plan = PrintedPlan(
        operations=np.zeros(0, QUEUED_OPERATION),
        finish_h=hours,
        pickup=numbers,
        calls=np.zeros(0, CALL),
        legs=np.zeros(0, LEG),
        trips=np.zeros(0, PRINTED_TRIP),
        by_start=numbers,
        truck_types=np.zeros(0, TRUCK_TYPE),
        machine_calendars=calendars,
        site_calendars=calendars,
        free_h=hours,
        now_h=0.0,
    )
    factors = DelayFactors(np.zeros((0, 0, 0)), np.zeros((0, 0, 0)))
    simulate(plan, factors, _day_state(plan, orders=0, rows=1), np.zeros(0, ORDER_OUTLOOK))
