"""What a job's share of the stock spares it: machine hours, time in the warehouse, and the wait until it is finished.

The arrays describe each job as if it took none of the free stock. What a settled job takes is already left out of
them. So `from_stock` here counts only free stock, and is 0 for a settled job.
"""

from dffs.search.compiled_model.arrays import PlanArrays, ProblemArrays
from dffs.search.jit.datatypes import NONE, Ints
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import Random, below

HOLDER_DRAWS = 8
"""How many jobs of a product are drawn, at most, to find one that has some of its stock."""


@inline
def made_share(problem: ProblemArrays, job: int, from_stock: int) -> float:
    """Return the share of a job's work and of its stored volume that remains if it takes so many units from stock."""
    return 1.0 - from_stock / problem.jobs[job].units if from_stock else 1.0


@inline
def stored_m3(problem: ProblemArrays, plan: PlanArrays, job: int) -> float:
    """Return the volume that a job puts in the warehouse, which is that of the units made."""
    return problem.jobs[job].made_m3 * made_share(problem, job, plan.from_stock[job])


@inline
def finish_with_stock_h(problem: ProblemArrays, job: int, from_stock: int, finish_h: float) -> float:
    """Estimate a job's earliest finish from the one without stock. If it is wholly from stock, it is ready at once."""
    return problem.now_h + (finish_h - problem.now_h) * made_share(problem, job, from_stock) if from_stock else finish_h


@inline
def is_stock_only(problem: ProblemArrays, job: int, factory: int) -> bool:
    """Tell whether a factory can serve a job only by taking all of it from the free stock."""
    return problem.jobs[job].units > 0 and not problem.stock[factory, problem.jobs[job].product].can_make


@step
def draw_stock_holder(problem: ProblemArrays, from_stock: Ints, job: int, random: Random) -> int:
    """Draw another job of the same product that takes some stock, in any factory. It may be NONE."""
    product = problem.jobs[job].product
    first, end = problem.first_of_product[product], problem.first_of_product[product + 1]
    for _ in range(min(HOLDER_DRAWS, end - first)):
        other = problem.by_product[first + below(random, end - first)]
        if other != job and from_stock[other] > 0:
            return other
    return NONE
