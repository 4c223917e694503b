"""PyVRP, on one factory's customers and on the public routing cases."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyvrp
from numpy.typing import NDArray
from pyvrp.stop import MaxRuntime

from dffs.search import core_count


def route(
    leg_costs: NDArray[np.int64], loads: NDArray[np.int64], capacity: int, fixed_cost: int, seconds: float, seed: int
) -> list[list[int]]:
    """Return routes as lists of customers, counted from 0. Row 0 of the legs is the depot; loads have a row each."""
    customers, dimensions = loads.shape
    legs: Any = leg_costs  # PyVRP's own annotation of its matrices fits no real array.
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in leg_costs],
        clients=[pyvrp.Client(number, load) for number, load in enumerate(loads.tolist(), start=1)],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(customers, [capacity] * dimensions, fixed_cost=fixed_cost)],
        distance_matrices=[legs],
        duration_matrices=[np.zeros_like(legs)],
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).best
    if not best.is_feasible():
        return [[customer] for customer in range(customers)]
    return [[visit.idx for visit in trip if visit.is_client()] for trip in best.routes()]


def cvrp_distance(path: Path, seed: int, seconds: float) -> float:
    """PyVRP uses one core, so it gets a run on each and keeps the best."""
    cores = core_count()
    with ProcessPoolExecutor(cores) as pool:
        return min(pool.map(partial(_solve_cvrp, path, seconds), range(seed * cores, (seed + 1) * cores)))


def _solve_cvrp(path: Path, seconds: float, seed: int) -> float:
    return float(pyvrp.solve(pyvrp.read(path, "round"), MaxRuntime(seconds), seed, collect_stats=False).cost())
