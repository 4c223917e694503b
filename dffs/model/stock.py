"""Finished goods on hand: which jobs take them, and what a plan leaves.

The rule is "stock first": a factory makes a product only once its stock of that product is used up. Which factory
serves a job, and which of a factory's jobs get the stock, are decisions of the search.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from dffs.model.plan import Job
from dffs.model.plant import Plant
from dffs.model.problem import Lot, Problem

FactoryProduct = tuple[str, str]

MOST_PACKING_STEPS = 20_000
"""`pack_into_stock` gives up after this many steps."""


def allot_stock(problem: Problem, needs: Iterable[tuple[str, str, int]]) -> list[int]:
    """Return the units that each (factory, product, quantity) takes from the free stock, first come, first served."""
    left, taken = Counter(problem.free_stock), []
    for factory, product, quantity in needs:
        taken.append(min(quantity, left[factory, product]))
        left[factory, product] -= taken[-1]
    return taken


def stock_taken(jobs: Iterable[Job]) -> Counter[FactoryProduct]:
    """Return the units that jobs take from stock, by factory and product."""
    taken = Counter[FactoryProduct]()
    for job in jobs:
        taken[job.factory, job.product] += job.from_stock
    return +taken


def stock_left(plant: Plant, jobs: Iterable[Job]) -> Counter[FactoryProduct]:
    """Return the stock that is still free once jobs have taken theirs."""
    return plant.on_hand - stock_taken(jobs)


def sources(problem: Problem, lot: Lot, *, divisible: bool) -> tuple[str, ...]:
    """Return the factories that may serve a job: its makers, and then those whose free stock holds it.

    A `divisible` job, of an order that fits no truck, may be cut in any way. A single unit in stock is then enough.
    """
    if lot.settled or not problem.plant.stock:
        return lot.factories
    line = problem.order[lot.order].line(lot.product)
    units = 1 if divisible else lot.quantity
    return *lot.factories, *(f for f in problem.stock_only(line, units) if problem.free_stock[f, lot.product] >= units)


def unmakeable_lots(problem: Problem) -> dict[str, list[Lot]]:
    """Return, by product, the jobs that no factory may make, and that so must come wholly from stock."""
    lots = defaultdict(list)
    for lot in problem.lots:
        if not lot.factories:
            lots[lot.product].append(lot)
    return dict(lots)


def pack_into_stock(problem: Problem, lots: Sequence[Lot]) -> dict[str, str] | None:
    """Return a factory for each of some jobs of one product, so that the free stock covers them all, or else None.

    This is bin packing, since a job comes whole from one factory. It is solved by depth-first search, with the most
    constrained and the largest jobs first, each in the smallest stock that holds it.
    """
    in_turn = sorted(lots, key=lambda lot: (len(lot.stock_only), -lot.quantity))
    stock = {factory: problem.free_stock[factory, lot.product] for lot in lots for factory in lot.stock_only}
    if sum(lot.quantity for lot in lots) > sum(stock.values()):
        return None
    stack: list[tuple[tuple[str, ...], dict[str, int]]] = [((), stock)]
    seen: set[tuple[int, ...]] = set()
    while stack and len(seen) < MOST_PACKING_STEPS + len(lots):
        placed, left = stack.pop()
        if len(placed) == len(in_turn):
            return {lot.job: factory for lot, factory in zip(in_turn, placed, strict=True)}
        if (state := tuple(left.values())) not in seen:
            seen.add(state)
            lot = in_turn[len(placed)]
            for factory in sorted(lot.stock_only, key=left.__getitem__, reverse=True):
                if left[factory] >= lot.quantity:
                    stack.append(((*placed, factory), left | {factory: left[factory] - lot.quantity}))
    return None


def stock_shortages(problem: Problem) -> dict[str, list[Lot]]:
    """Return, by product, the jobs that must come from stock if the stock does not cover them all."""
    return {p: lots for p, lots in unmakeable_lots(problem).items() if pack_into_stock(problem, lots) is None}
