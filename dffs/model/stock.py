"""Finished goods on hand: which jobs take them, and what a plan leaves.

The rule is "stock first": a factory makes a product only once its stock of that product is used up. Which factory
serves a job, and which of a factory's jobs get the stock, are decisions of the search.
"""

from collections import Counter
from collections.abc import Iterable

from dffs.model.plan import Job
from dffs.model.plant import Plant
from dffs.model.problem import Problem

FactoryProduct = tuple[str, str]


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
