"""A lower bound on when a job can be finished: its time through the stages if it had machines and stock to itself."""

from collections import Counter

from dffs.model import Lot, Origin, Problem
from dffs.model.frozen import begun_work
from dffs.model.stock import sources


class EarliestFinish:
    """Computes the bound for one problem. In a re-plan, a job that has not begun cannot start before `now_h`."""

    def __init__(self, problem: Problem, origin: Origin | None) -> None:
        self._problem, self._plant, self._split = problem, problem.plant, split_orders(problem)
        self._now_h = origin.now_h if origin else 0.0
        begun = begun_work(origin) if origin else {}
        self._begun = {(job.order, job.product) for job in origin.plan.jobs if job.job in begun} if origin else set()

    def least_units(self, lot: Lot) -> int:
        """Return the fewest units that must pass the machines together. An oversized order may be cut in any way."""
        return 1 if lot.order in self._split else lot.quantity

    def sources(self, lot: Lot) -> tuple[str, ...]:
        """Return the factories that may serve a job, however its order is cut."""
        return sources(self._problem, lot, divisible=lot.order in self._split)

    def to_make(self, lot: Lot, factory: str, units: int) -> int:
        """Return how many of some units of a job a factory must make, even if the job gets all its free stock."""
        if lot.settled:
            return min(units, lot.quantity - lot.settled.from_stock)
        return max(units - self._problem.free_stock[factory, lot.product], 0)

    def finish_h(self, lot: Lot, factory: str, units: int) -> float:
        """Return the soonest that some units of a job can be finished in a factory, on each stage's best machine."""
        ready_h = 0.0 if (lot.order, lot.product) in self._begun else self._now_h
        hours = self._plant.work_h(factory, lot.product, self.to_make(lot, factory, units))
        if job := lot.settled:
            left_h = self._plant.work_h(factory, lot.product, lot.quantity - job.from_stock, job.passed)
            hours = tuple(map(min, hours, left_h))
        for stage, work_h in zip(self._plant.floor[factory], hours, strict=True):
            if work_h:
                ready_h = min(machine.run(work_h, ready_h)[1] for machine in stage.makers(lot.product))
        return ready_h


def split_orders(problem: Problem) -> set[str]:
    """Return the orders that are split. The model allows any split, so no proof may rely on the one that dffs chose."""
    parts = Counter(shipment.order for shipment in problem.shipments)
    return {order.id for order in problem.orders if parts[order.id] > 1 or problem.may_split(order)}
