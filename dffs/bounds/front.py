"""Bounds along a whole Pareto front: the choice of objective weights, and the sharing of time among them."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

from dffs.bounds.column_generation import ColumnGeneration, Deadline
from dffs.bounds.columns import routes_of
from dffs.bounds.relaxation import ObjectiveWeights, Relaxation
from dffs.model import MOVED_BY_HAND, Result
from dffs.model.bound import Bound, least_weighted
from dffs.model.frozen import commitments
from dffs.search import StopRule

CARBON_PRICE_FACTORS = (1.0, 0.5, 2.0, 0.25, 4.0)
"""The carbon prices of the five inner bounds, as multiples of the front's overall slope. They are proved in this order,
so that the middle of the front comes first if time is short.
"""
END_TIME_FACTOR = 4
"""The bounds on cost alone and on CO2 alone, whose gaps users are told, may take this many times as long as another."""
MAX_STOPS, MAX_STOPS_IN_A_MINUTE = 2000, 1000
"""Column generation is tried on at most this many stops, in any time and in one minute. The memory and time of a
pricing grow with the square of the stops, so a larger problem gets only the pro-rata bound.
"""


def bound_front(result: Result, time_limit_s: float, threads: int, stop: StopRule | None = None) -> tuple[Bound, ...]:
    """Return seven lower bounds on weighted sums of cost and CO2, from cost alone to CO2 alone.

    Each pair of weights has its own column generation. The bounds hold however early the time limit or `stop` comes.
    """
    abandoned = threading.Event()
    deadline = Deadline(time.monotonic() + time_limit_s, (abandoned,) if stop is None else (abandoned, stop))
    # A plan edited by hand is not tied to the commitments of the re-plan that it was edited from.
    origin = None if result.search.algorithm == MOVED_BY_HAND else result.origin
    relaxation = Relaxation(result.problem, commitments(result.problem, origin))
    weights = _weights(result)
    generations = [ColumnGeneration(relaxation, pair, deadline) for pair in weights]
    time_shares = [END_TIME_FACTOR if 0 in pair else 1 for pair in weights]

    def improve(number: int) -> None:
        share = min(threads * time_shares[number] / sum(time_shares[number:]), 1)
        generations[number].improve(known, deadline.share(share))

    if len(relaxation.goods.stops.lines) <= min(MAX_STOPS, MAX_STOPS_IN_A_MINUTE * (time_limit_s / 60) ** 0.5):
        known = list(dict.fromkeys(routes_of(relaxation, result.plans)))
        with ThreadPoolExecutor(threads, thread_name_prefix="dffs-bound") as pool:
            try:
                list((pool.map if threads > 1 else map)(improve, range(len(weights))))
            finally:
                abandoned.set()  # After an interrupt, the pool must not wait for the time limit.

    proved = {pair: max(float(generation.bound), 0.0) for pair, generation in zip(weights, generations, strict=True)}
    bounds = (
        Bound(*pair, _implied(proved, pair), least_weighted(result, *pair), bool(generation.converged))
        for pair, generation in zip(weights, generations, strict=True)
    )
    return tuple(sorted(bounds, key=lambda bound: (-bound.weight_cost, bound.weight_co2)))


def _weights(result: Result) -> list[ObjectiveWeights]:
    """Return the weights to prove: cost alone, CO2 alone, and then cost with CO2 at each carbon price.

    A front of one plan has no slope, so that plan's ratio of cost to CO2 is used instead.
    """
    cheapest, cleanest = result.plans[0], result.plans[-1]
    rise, fall = cleanest.cost - cheapest.cost, cheapest.co2_kg - cleanest.co2_kg
    slope = rise / fall if rise > 0 and fall > 0 else (cheapest.cost or 1) / (cheapest.co2_kg or 1)
    return [(1.0, 0.0), (0.0, 1.0), *((1.0, float(f"{slope * price:.3g}")) for price in CARBON_PRICE_FACTORS)]


def _implied(proved: dict[ObjectiveWeights, float], weights: ObjectiveWeights) -> float:
    """Return the best bound known for some weights.

    Besides their own bound, any positive combination of two other bounds holds for the same combination of weights.
    """
    most = proved[weights]
    for one, other in combinations([pair for pair in proved if pair != weights], 2):
        determinant = one[0] * other[1] - one[1] * other[0]
        of_one = (weights[0] * other[1] - weights[1] * other[0]) / determinant
        of_other = (one[0] * weights[1] - one[1] * weights[0]) / determinant
        if of_one > 0 and of_other > 0:
            most = max(most, of_one * proved[one] + of_other * proved[other])
    return most
