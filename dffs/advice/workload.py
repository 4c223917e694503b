"""Lower bounds on machine utilisation and load imbalance that hold for every assignment of jobs to factories.

Each bound comes from a relaxation that ignores queues and changeovers. A small order book has all its assignments
enumerated. For a larger one, jobs may be divided among factories, which gives a linear programme. So a bound beyond a
limit proves that no feasible plan exists, and a bound within it promises nothing.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from dffs.model import Lot, Machine, Problem
from dffs.roads.sphere import Floats

MOST_ASSIGNMENTS = 5000
"""Up to this many, every assignment of whole jobs is tried."""
MOST_CUTS = 60
"""The most cutting planes that the bound on load imbalance adds."""
MOST_POOLS = 40
"""Overlapping sets of a stage's machines are joined until there are this many."""
TOLERANCE = 1e-5
"""The margin by which a bound must pass a limit to be a proof. It covers the model's and the LP solver's tolerances."""


class Pool(NamedTuple):
    """A set of one stage's machines, with the products that no other machine of that stage can make.

    `stage` counts from 0, and `capacity_h` is the work that the machines can do in the available hours. Each stage has
    one pool of all its machines, which is marked `whole`.
    """

    factory: str
    stage: int
    machines: tuple[Machine, ...]
    products: tuple[str, ...]
    capacity_h: float
    whole: bool


class Workload:
    """The machine time that an order book needs. A pool's `use` is its utilisation: 1 when all its hours are taken."""

    def __init__(self, problem: Problem) -> None:
        self._problem, plant = problem, problem.plant
        self.pools = [pool for factory in plant.factory for pool in _pools(problem, factory)]
        self._capacity_h = np.array([pool.capacity_h or 1.0 for pool in self.pools])
        self._weight = np.array([pool.capacity_h / (sum(plant.capacity_h[pool.factory]) or 1) for pool in self.pools])
        balanced = [factory for factory in plant.factory if any(plant.capacity_h[factory])]
        members = [[pool.whole and pool.factory == factory for factory in balanced] for pool in self.pools]
        self._rates: Floats = self._weight[:, None] * np.array(members if balanced else [[0]] * len(members))
        self._closed = {(p.factory, product) for p in self.pools if not p.capacity_h for product in p.products}
        units: Counter[tuple[str, tuple[str, ...]]] = Counter()
        for lot in problem.lots:
            units[lot.product, self._open_factories(lot)] += lot.quantity
        self._groups = [self._options(product, able, quantity) for (product, able), quantity in units.items() if able]
        self.complete = all(able for _product, able in units)
        """Whether every job has a factory with open machines for it. The bounds leave out the jobs that do not."""

    @cached_property
    def even_use(self) -> Floats:
        """The use of each pool when the work is spread evenly. It is a greedy estimate, and not a bound.

        Each product's quantity is assigned an eighth at a time, to the factory that keeps the sum of squared uses
        least.
        """
        use, slices = np.zeros(len(self.pools)), 8
        for options in sorted(self._groups, key=len):
            for _slice in range(slices):
                trials = use + options / slices
                use = trials[(trials**2 @ self._weight).argmin()]
        return use

    def even_stage_h(self, stage: int) -> float:
        """Return the hours of work at a stage, over all factories, when the work is spread evenly."""
        pools = zip(self.pools, self.even_use, strict=True)
        return float(sum(use * pool.capacity_h for pool, use in pools if pool.whole and pool.stage == stage))

    @property
    def is_small(self) -> bool:
        """Whether every assignment is enumerated. The bounds then also respect that a job is made in one factory."""
        return self._every_assignment is not None

    def load_std(self, use: Floats) -> Floats:
        """Return the standard deviation of the factories' load rates, given the use of each pool."""
        return (use @ self._rates).std(axis=-1)

    @cached_property
    def least_peak(self) -> tuple[float, list[Pool]]:
        """A lower bound on the use of the busiest pool, and the pools that are the bottleneck."""
        if self._every_assignment is not None:
            best = self._every_assignment[self._every_assignment.max(axis=1).argmin()]
            peak, binding = best.max(), best >= best.max() - TOLERANCE
        else:
            peak, _use, prices = self._minimise_largest(self._shares.T, within_hours=False)
            binding = prices > TOLERANCE
        return float(peak), [self.pools[index] for index in np.flatnonzero(binding)]

    def least_load_std(self, *, within_hours: bool) -> float:
        """Return a lower bound on the standard deviation of the load rates.

        With `within_hours`, only assignments that fit the machines' hours count. The standard deviation is convex, so
        unless the assignments are enumerated, it is minimised by Kelley's cutting-plane method. Each round adds the
        tangent at the last solution to a linear programme, whose optimum rises towards the minimum and never passes it.
        """
        if self._every_assignment is not None:
            fitting = self._every_assignment.max(axis=1) <= (1 + TOLERANCE if within_hours else math.inf)
            return float(self.load_std(self._every_assignment[fitting]).min())
        rates = self._shares @ self._rates
        cuts, bound = [np.zeros(len(rates))], 0.0
        for _cut in range(MOST_CUTS):
            bound, use, _prices = self._minimise_largest(np.array(cuts), within_hours=within_hours)
            found = use @ self._rates
            if found.std() <= bound + TOLERANCE:
                break
            cuts.append(rates @ (found - found.mean()) / (found.std() * len(found)))
        return bound

    def _open_factories(self, lot: Lot) -> tuple[str, ...]:
        return tuple(factory for factory in lot.factories if (factory, lot.product) not in self._closed)

    def _options(self, product: str, able: tuple[str, ...], quantity: int) -> Floats:
        """Return the use by (choice, pool) of making a quantity in each factory that is able to."""
        work_h = {factory: self._problem.plant.work_h(factory, product, quantity) for factory in able}
        hours = [[work_h[f][p.stage] * (p.factory == f and product in p.products) for p in self.pools] for f in able]
        return np.array(hours) / self._capacity_h

    @cached_property
    def _shares(self) -> Floats:
        """The use by (option, pool), where an option is making the whole of one group of jobs in one factory."""
        return np.concatenate(self._groups)

    @cached_property
    def _every_assignment(self) -> Floats | None:
        """The use by (assignment, pool), or None if assignments are too many or an order could be split otherwise."""
        problem = self._problem
        lots = [(able, lot) for lot in problem.lots if (able := self._open_factories(lot))]
        if len(problem.shipments) > len(problem.orders) or math.prod(len(able) for able, _ in lots) > MOST_ASSIGNMENTS:
            return None
        uses = np.zeros((1, len(self.pools)))
        for able, lot in sorted(lots, key=lambda choice: len(choice[0])):
            uses = (uses[:, None] + self._options(lot.product, able, lot.quantity)).reshape(-1, len(self.pools))
        return uses

    def _minimise_largest(self, rows: Floats, *, within_hours: bool) -> tuple[float, Floats, Floats]:
        """Solve the min-max linear programme: divide each group among its options so that the largest row is least.

        Each of `rows` is a linear function of the options' shares. Return the optimum, the use of each pool, and the
        rows' dual prices, which are positive for the rows that bind.
        """
        from scipy.optimize import linprog  # Slow to import, and only needed when the limits are nearly binding.
        from scipy.sparse import csr_array

        count = len(self._shares)
        upper, limits = np.column_stack([rows, -np.ones(len(rows))]), np.zeros(len(rows))
        if within_hours:
            uses = self._shares.T
            upper = np.vstack([upper, np.column_stack([uses, np.zeros(len(uses))])])
            limits = np.append(limits, np.full(len(uses), 1 + TOLERANCE))
        group = np.repeat(np.arange(len(self._groups)), [len(options) for options in self._groups])
        whole = csr_array((np.ones(count), (group, np.arange(count))), shape=(len(self._groups), count + 1))
        best = linprog(np.append(np.zeros(count), 1), upper, limits, whole, np.ones(len(self._groups)))
        if not best.success:  # Then nothing is proven.
            return 0.0, np.zeros(len(self.pools)), np.zeros(len(rows))
        return best.fun, best.x[:count] @ self._shares, -best.ineqlin.marginals[: len(rows)]


def _pools(problem: Problem, factory: str) -> Iterator[Pool]:
    """Yield each stage, each set of its machines that alone makes some ordered product, and those sets' unions."""
    plant = problem.plant
    ordered = dict.fromkeys(lot.product for lot in problem.lots if factory in lot.factories)
    for index, stage in enumerate(plant.floor[factory]):
        makers = {
            product: frozenset(machine.number for machine in stage.makers(product))
            for product in ordered
            if plant.routing[factory, product].minutes[index] > 0
        }
        sets = dict.fromkeys([frozenset(machine.number for machine in stage.machines), *makers.values()])
        while len(sets) < MOST_POOLS and (
            new := [a | b for a, b in combinations(sets, 2) if a & b and a | b not in sets]
        ):
            sets |= dict.fromkeys(new[: MOST_POOLS - len(sets)])
        for numbers in sets:
            machines = tuple(machine for machine in stage.machines if machine.number in numbers)
            products = tuple(product for product, able in makers.items() if able <= numbers)
            capacity_h = replace(stage, machines=machines).capacity_h(plant.factory[factory].available_h)
            yield Pool(factory, index, machines, products, capacity_h, len(machines) == len(stage.machines))
