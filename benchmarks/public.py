"""Other people's cases with published best values, as dffs problems. Their files are not part of this project.

- `cvrp/NAME.vrp` and `.sol`: the X instances of Uchoa et al., as in PyVRP/Instances.
- `flowshop/NAME.txt` and `best.csv`: the hybrid flow shops of Naderi et al., as in PyJobShop/Experiments.
"""

import csv
from itertools import combinations
from pathlib import Path

import vrplib

from dffs.model import Distance, Factory, Order, OrderLine, Plant, Problem, Product, Routing, Settings, TruckType

MAKESPAN_ALLOWANCE = 1.03


def cvrp_problem(path: Path) -> Problem:
    """One factory that takes no time, and trucks that return. A plan's cost is its rounded Euclidean distance."""
    instance = vrplib.read_instance(path)
    km, (north, east) = instance["edge_weight"].round(), (instance["node_coord"].T / 1000).tolist()
    names = ["depot", *(f"C{node}" for node in range(1, len(km)))]
    plant = Plant(
        factories=(Factory("depot", "depot", north[0], east[0], (1,), 1, 1, 0, (0,)),),
        products=(Product("P", "P", 1, 0),),
        routings=(Routing("depot", "P", 0, (0,)),),
        truck_types=(TruckType("T", None, float(instance["capacity"]), 1, 0, 1, 0, 1, 1, 60),),
        settings=Settings(fill_limit=1, return_trip=True),
        distances=tuple(Distance(names[a], names[b], float(km[a, b])) for a, b in combinations(range(len(km)), 2)),
    )
    orders = tuple(
        Order(names[node], names[node], north[node], east[node], (OrderLine("P", int(instance["demand"][node])),))
        for node in range(1, len(km))
    )
    return Problem(orders, plant)


def cvrp_optimum(path: Path) -> float:
    return float(vrplib.read_solution(path.with_suffix(".sol"))["cost"])


def flowshop_problem(path: Path, allowance: float = MAKESPAN_ALLOWANCE) -> Problem:
    """One factory whose hours are a little over the best makespan. Each job is its own product and order."""
    jobs, stages, *numbers = map(int, path.read_text().split())
    machines, *minutes = (tuple(numbers[row * stages : (row + 1) * stages]) for row in range(jobs + 1))
    names = [f"J{job}" for job in range(1, jobs + 1)]
    available_h = allowance * best_makespan_minutes(path) / 60
    plant = Plant(
        factories=(Factory("F", "F", 23, 113, machines, available_h, jobs, 0, (0,) * stages),),
        products=tuple(Product(name, name, 1, 0.01) for name in names),
        routings=tuple(Routing("F", name, 1, row) for name, row in zip(names, minutes, strict=True)),
        truck_types=(TruckType("T", None, 2 * jobs, jobs, 1, 1, 0, 1, 1, 60),),
    )
    return Problem(tuple(Order(name, name, 23, 114, (OrderLine(name, 1),)) for name in names), plant)


def best_makespan_minutes(path: Path) -> float:
    with path.with_name("best.csv").open() as file:
        return next(float(row["best_makespan"]) for row in csv.DictReader(file) if row["instance"] == path.stem)
