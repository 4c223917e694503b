"""PyVRP, on the public routing cases."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyvrp
import vrplib
from pyvrp.stop import MaxRuntime

from benchmarks.public import read_depots
from dffs.search import core_count

ROUNDING = {"cvrp": "round", "mixed_fleet": "exact", "windows": "dimacs", "second_trips": "dimacs"}
"""PyVRP's own convention for each set: to whole numbers, to thousandths, or cut to tenths."""


def solve_instance(path: Path, seed: int, seconds: float) -> dict[str, Any]:
    """PyVRP uses one core, so it gets a run on each and keeps the best. It never passes the fleet."""
    cores, solve_once = core_count(), _solve_depots if path.parent.name == "depots" else _solve_once
    with ProcessPoolExecutor(cores) as pool:
        runs = pool.map(partial(solve_once, path, seconds), range(seed * cores, (seed + 1) * cores))
        return min(runs, key=lambda run: (not run["feasible"], run["value"]))


def _solve_once(path: Path, seconds: float, seed: int) -> dict[str, Any]:
    rounding = ROUNDING[path.parent.name]
    data = pyvrp.read(path, rounding)
    best = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).best
    if rounding == "exact":
        value = _unrounded_cost(path, data, best)
    else:
        value = best.distance() / (10 if rounding == "dimacs" else 1)
    return {"value": value, "feasible": best.is_feasible(), "late": best.has_time_warp(), "over_fleet": False}


def _solve_depots(path: Path, seconds: float, seed: int) -> dict[str, Any]:
    """PyVRP searches on thousandths of a km, and its routes are then measured without rounding."""
    case = read_depots(path)
    km, depots = case.km, len(case.max_km)
    legs: Any = (1000 * km).round().astype(np.int64)
    ranges = [{"max_distance": round(1000 * max_km)} if max_km else {} for max_km in case.max_km]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y in case.positions.tolist()],
        clients=[pyvrp.Client(node, [1000 * kg]) for node, kg in enumerate(case.demand, start=depots)],
        depots=[pyvrp.Depot(node) for node in range(depots)],
        vehicle_types=[
            pyvrp.VehicleType(case.trucks, [1000 * kg], start_depot=depot, end_depot=depot, **ranges[depot])
            for depot, kg in enumerate(case.payload_kg)
        ],
        distance_matrices=[legs],
        duration_matrices=[np.zeros_like(legs)],
    )
    best, value = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).best, 0.0
    for trip in best.routes():
        home, nodes = trip.vehicle_type(), [visit.idx + depots for visit in trip if visit.is_client()]
        value += float(sum(km[leg] for leg in pairwise([home, *nodes, home])))
    return {"value": value, "feasible": best.is_feasible(), "over_fleet": False}


def _unrounded_cost(path: Path, data: pyvrp.ProblemData, solution: pyvrp.Solution) -> float:
    """Cost a mixed fleet's routes on the distances that dffs gets. The file's costs are in hundredths."""
    km, cost = vrplib.read_instance(path)["edge_weight"], 0.0
    for trip in solution.routes():
        kind, nodes = data.vehicle_type(trip.vehicle_type()), [visit.idx + 1 for visit in trip if visit.is_client()]
        cost += kind.fixed_cost / 1000 + kind.unit_distance_cost * sum(km[leg] for leg in pairwise([0, *nodes, 0]))
    return float(cost / 100)
