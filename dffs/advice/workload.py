"""Lower bounds on machine utilisation and load imbalance that hold for every assignment of jobs to factories.

Each bound comes from a relaxation that ignores queues and changeovers. A small order book has all its assignments
enumerated. For a larger one, jobs may be divided among factories, which gives a linear programme. So a bound beyond a
limit proves that no feasible plan exists, and a bound within it promises nothing.

A factory makes only what its stock does not cover, and one without an open machine for a product serves no more than
its stock.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dffs.advice.earliest_finish import split_orders
from dffs.model import Lot, Machine, Problem
from dffs.model.stock import sources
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


class _Supply(NamedTuple):
    """Where one product can come from. Every array is indexed by factory first.

    Attributes:
        unit_use: [factory, pool], the use of making one unit.
        stock: The free units in stock.
        makes: Whether the factory has open machines for it.
    """

    unit_use: Floats
    stock: Floats
    makes: NDArray[np.bool_]

    def use(self, served: Floats) -> Floats:
        """Return the use of each pool, given the units that each factory serves."""
        return np.maximum(served - self.stock, 0) @ self.unit_use

    def allows(self, served: Floats) -> NDArray[np.bool_]:
        """Tell whether each factory can make, or has in stock, the units that it serves."""
        return np.all(self.makes | (served <= self.stock + TOLERANCE), axis=-1)


class _Options(NamedTuple):
    """The columns of the linear programme. An option serves the whole of one group of jobs in one way.

    Attributes:
        use: [option, pool], the use of what it makes.
        group: Each option's group.
        taken: The entries (share of the stock, stock, option) of the rows that keep each stock from being overdrawn.
    """

    use: Floats
    group: list[int]
    taken: list[tuple[float, int, int]]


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
        self._split, free = split_orders(problem), [lot for lot in problem.lots if not lot.settled]
        self._supply = {product: self._supply_of(product) for product in dict.fromkeys(lot.product for lot in free)}
        self._able = {lot: self._open_sources(lot) for lot in free}
        self._groups: Counter[tuple[str, tuple[int, ...]]] = Counter()
        for lot, able in self._able.items():
            if able:
                self._groups[lot.product, able] += lot.quantity
        self._settled_use = np.zeros(len(self.pools))
        for lot in problem.lots:
            if job := lot.settled:
                self._settled_use += self._use(job.factory, lot.product, lot.quantity - job.from_stock, job.passed)
        never_done = any(use and not pool.capacity_h for pool, use in zip(self.pools, self._settled_use, strict=True))
        self.complete = all(self._able.values()) and not never_done
        """Whether every job has a factory with stock or open machines for it. The bounds leave out the others."""

    def short_of_stock(self) -> Iterator[list[Lot]]:
        """Yield the jobs of each product that no open machine may make, if together they need more than its stock."""
        unmade = defaultdict(list)
        for lot, able in self._able.items():
            if not self._supply[lot.product].makes[list(able)].any():
                unmade[lot.product].append(lot)
        for product, lots in unmade.items():
            holders = list({factory for lot in lots for factory in self._able[lot]})
            if sum(lot.quantity for lot in lots) > self._supply[product].stock[holders].sum():
                yield lots

    @cached_property
    def even_use(self) -> Floats:
        """The use of each pool when the work is spread evenly. It is a greedy estimate, and not a bound.

        Each product's quantity is assigned an eighth at a time, to the factory that keeps the sum of squared uses
        least.
        """
        use, slices, each = self._settled_use, 8, np.eye(len(self._problem.plant.factories))
        served = {product: np.zeros(len(each)) for product in self._supply}
        for (product, able), quantity in sorted(self._groups.items(), key=lambda group: len(group[0][1])):
            supply = self._supply[product]
            for _slice in range(slices):
                trials = served[product] + each[list(able)] * quantity / slices
                uses = use + (supply.use(trials) - supply.use(served[product]))
                best = np.where(supply.allows(trials), uses**2 @ self._weight, np.inf).argmin()
                use, served[product] = uses[best], trials[best]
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
            peak, _use, prices = self._minimise_largest(self._options.use.T, within_hours=False)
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
        rates = self._options.use @ self._rates
        cuts, bound = [np.zeros(len(rates))], 0.0
        for _cut in range(MOST_CUTS):
            bound, use, _prices = self._minimise_largest(np.array(cuts), within_hours=within_hours)
            found = use @ self._rates
            if found.std() <= bound + TOLERANCE:
                break
            cuts.append(rates @ (found - found.mean()) / (found.std() * len(found)))
        return bound

    def _use(self, factory: str, product: str, quantity: int, passed: tuple[int, ...] = ()) -> Floats:
        """Return the use of each pool in making a quantity in a factory."""
        work_h = self._problem.plant.work_h(factory, product, quantity, passed)
        hours = [work_h[p.stage] if p.factory == factory and product in p.products else 0.0 for p in self.pools]
        return np.array(hours) / self._capacity_h

    def _supply_of(self, product: str) -> _Supply:
        plant = self._problem.plant
        makes = {f: f in plant.makers.get(product, ()) and (f, product) not in self._closed for f in plant.factory}
        return _Supply(
            np.array([self._use(factory, product, int(able)) for factory, able in makes.items()]),
            np.array([self._problem.free_stock[factory, product] for factory in makes], float),
            np.array(list(makes.values())),
        )

    def _open_sources(self, lot: Lot) -> tuple[int, ...]:
        """Return the numbers of the factories that may serve a job, and have open machines or enough stock for it."""
        supply, divisible = self._supply[lot.product], lot.order in self._split
        allowed = sources(self._problem, lot, divisible=divisible)
        able = supply.makes | (supply.stock >= (1 if divisible else lot.quantity))
        return tuple(n for n, factory in enumerate(self._problem.plant.factory) if able[n] and factory in allowed)

    @cached_property
    def _options(self) -> _Options:
        """The linear programme's columns. The first is the settled jobs' work, which is a group of its own.

        A factory serves a group wholly from stock, or makes it. Stock comes first, so even then the stock gives the
        share that it would give if the factory served all it may. Mixing the two gives that rule's convex hull.
        """
        most: Counter[tuple[str, int]] = Counter()
        for (product, able), quantity in self._groups.items():
            most.update({(product, factory): quantity for factory in able})
        uses, groups, taken, rows = [self._settled_use], [0], [], dict[tuple[str, int], int]()
        for group, ((product, able), quantity) in enumerate(self._groups.items(), start=1):
            supply = self._supply[product]
            for factory in able:
                stock = supply.stock[factory]
                least = min(stock / most[product, factory], 1.0) if supply.makes[factory] else 1.0
                for share in {least, 1.0} if stock else {0.0}:
                    if share:
                        row = rows.setdefault((product, factory), len(rows))
                        taken.append((share * quantity / stock, row, len(uses)))
                    uses.append((1 - share) * quantity * supply.unit_use[factory])
                    groups.append(group)
        return _Options(np.array(uses), groups, taken)

    @cached_property
    def _every_assignment(self) -> Floats | None:
        """The use by (assignment, pool), or None if assignments are too many or an order could be split otherwise."""
        problem, lots = self._problem, {lot: able for lot, able in self._able.items() if able}
        if len(problem.shipments) > len(problem.orders) or math.prod(map(len, lots.values())) > MOST_ASSIGNMENTS:
            return None
        each = np.eye(len(problem.plant.factories))
        served = {product: np.zeros((1, len(each))) for product in self._supply}
        for lot, able in sorted(lots.items(), key=lambda choice: len(choice[1])):
            served[lot.product] = _every_sum(served[lot.product], each[list(able)] * lot.quantity)
        uses = self._settled_use[None]
        for product, ways in sorted(served.items(), key=lambda choice: len(choice[1])):
            supply = self._supply[product]
            uses = _every_sum(uses, supply.use(ways[supply.allows(ways)]))
        return uses if len(uses) else None

    def _minimise_largest(self, rows: Floats, *, within_hours: bool) -> tuple[float, Floats, Floats]:
        """Solve the min-max linear programme: divide each group among its options so that the largest row is least.

        Each of `rows` is a linear function of the options' shares. Return the optimum, the use of each pool, and the
        rows' dual prices, which are positive for the rows that bind.
        """
        from scipy.optimize import linprog  # Slow to import, and only needed when the limits are nearly binding.
        from scipy.sparse import csr_array, vstack

        use, group, taken = self._options
        count = len(use)
        upper, limits = np.column_stack([rows, -np.ones(len(rows))]), np.zeros(len(rows))
        if within_hours:
            upper = np.vstack([upper, np.column_stack([use.T, np.zeros(len(self.pools))])])
            limits = np.append(limits, np.full(len(self.pools), 1 + TOLERANCE))
        if taken:
            shares, stocks, options = zip(*taken, strict=True)
            upper = vstack(
                [csr_array(upper), csr_array((shares, (stocks, options)), shape=(max(stocks) + 1, count + 1))]
            )
            limits = np.append(limits, np.ones(max(stocks) + 1))
        whole = csr_array((np.ones(count), (group, np.arange(count))), shape=(group[-1] + 1, count + 1))
        best = linprog(np.append(np.zeros(count), 1), upper, limits, whole, np.ones(group[-1] + 1))
        if not best.success:  # Then nothing is proven.
            return 0.0, np.zeros(len(self.pools)), np.zeros(len(rows))
        return best.fun, best.x[:count] @ use, -best.ineqlin.marginals[: len(rows)]


def _every_sum(ones: Floats, others: Floats) -> Floats:
    """Return the sum of each row of one array with each row of another."""
    return (ones[:, None] + others).reshape(-1, ones.shape[1])


def _pools(problem: Problem, factory: str) -> Iterator[Pool]:
    """Yield each stage, each set of its machines that alone makes some ordered product, and those sets' unions."""
    plant = problem.plant
    ordered = dict.fromkeys(lot.product for lot in problem.lots if factory in lot.factories)
    made = [product for product in ordered if factory in plant.makers[product]]
    for index, stage in enumerate(plant.floor[factory]):
        makers = {
            product: frozenset(machine.number for machine in stage.makers(product))
            for product in made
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
