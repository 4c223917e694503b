"""Other people's cases with published best values, as dffs problems. Their files are not part of this project.

From PyVRP/Instances, as `NAME.vrp` with `NAME.sol`:

- `cvrp/`: the X instances of Uchoa et al.
- `mixed_fleet/`: those of Pessoa et al., with several truck types.
- `windows/`: Solomon's, with time windows.
- `second_trips/`: Yang's, with time windows, release times and trucks that reload.

From VROOM-Project/vroom-scripts, as `NAME.txt` with one `best.csv`:

- `depots/`: Cordeau's, with several depots that each have their own trucks.

From hmarko89/PTSP-supplementary, as `NAME.json` with one `best.csv` that has a row for each payload and rate:

- `make_and_deliver/`: those of Geismar et al., with one machine and one truck, and without their shelf life.

From binwen925/fuyou_test_csv and snipeTR/Route_calculator_TPOS:

- `roads/`: real driving distances, in the form that `roads.py` describes.

From PyJobShop/Experiments, as `NAME.txt` with one `best.csv`:

- `flowshop/`: hybrid flow shops of Naderi et al.
- `distributed/`: flow shops in several identical factories.
- `tardiness/`: flow shops with due times.
"""

import csv
import json
from collections import Counter
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np
import vrplib
from numpy.typing import NDArray

from dffs import Problem
from dffs.model import Distance, Factory, Order, OrderLine, Plant, Product, Routing, Settings, TruckType

ALLOWANCE = {"flowshop": 1.03, "distributed": 1.02}
"""The factories' hours, over the best makespan."""
HARD_WINDOW_PER_H = 100_000
DEADLINE_ALLOWANCE, PAST_DEADLINE_PER_H = 1.015, 6000
"""In `make_and_deliver/`, the deadline for the truck's last return over the best, and the price of a late hour."""


def routing_problem(path: Path) -> Problem:
    """One factory, and trucks that return. A unit is a km and a minute, and a plan's cost is the instance's."""
    instance, suite = vrplib.read_instance(path), path.parent.name
    exact, (north, east) = instance["edge_weight"], (instance["node_coord"].T / 1000).tolist()
    km = exact.round() if suite == "cvrp" else exact if suite == "mixed_fleet" else np.floor(10 * exact) / 10
    names = ["depot", *(f"C{node}" for node in range(1, len(km)))]
    # A customer with a release time has its own product, which takes that long on a machine of its own.
    released = "release_time" in instance
    minutes = dict(zip(names, instance["release_time"].tolist(), strict=True)) if released else {"P": 0}
    windows_h = (instance["time_window"] / 60).tolist() if "time_window" in instance else [(None, None)] * len(km)
    demand = instance["demand"].tolist()
    weights_kg = dict(zip(names, demand, strict=True)) if released else {"P": 1}
    plant = Plant(
        factories=(Factory("depot", "depot", north[0], east[0], (len(minutes),), windows_h[0][1] or 1, 1, 0, (0,)),),
        products=tuple(Product(name, name, kg, 0) for name, kg in weights_kg.items()),
        routings=tuple(Routing("depot", name, 0, (length,)) for name, length in minutes.items()),
        truck_types=_truck_types(instance, released),
        settings=Settings(
            fill_limit=1,
            return_trip=True,
            late_cost_per_h=HARD_WINDOW_PER_H,
            unload_minutes=float(instance.get("service_time", 0)),
        ),
        distances=tuple(Distance(names[a], names[b], float(km[a, b])) for a, b in combinations(range(len(km)), 2)),
    )
    orders = tuple(
        Order(
            *(names[node], names[node], north[node], east[node]),
            (OrderLine(names[node], 1) if released else OrderLine("P", demand[node]),),
            *reversed(windows_h[node]),
        )
        for node in range(1, len(km))
    )
    return Problem(orders, plant)


def _truck_types(instance: dict, reloads: bool) -> tuple[TruckType, ...]:
    if "vehicles_fixed_cost" not in instance:
        count, turnaround_h = (instance["vehicles"], 0.0) if reloads else (None, None)
        return (TruckType("T", count, float(instance["capacity"]), 1, 0, 1, 0, 1, 1, 60, turnaround_h=turnaround_h),)
    columns = (instance[name].tolist() for name in ("capacity", "vehicles_fixed_cost", "vehicles_unit_distance_cost"))
    return tuple(
        TruckType(f"T{capacity}", count, capacity, 1, fixed / 100, per_km / 100, 0, 0, 0, 60)
        for (capacity, fixed, per_km), count in Counter(zip(*columns, strict=True)).items()
    )


class Depots(NamedTuple):
    """One of Cordeau's instances. Its nodes are the depots, and then the customers."""

    trucks: int  # at each depot
    max_km: list[float | None]  # [depot]
    payload_kg: list[int]  # [depot]
    positions: NDArray[np.float64]  # [node, (x, y)]
    demand: list[int]  # [customer]

    @property
    def km(self) -> NDArray[np.float64]:
        return np.linalg.norm(self.positions[:, None] - self.positions, axis=2)


def read_depots(path: Path) -> Depots:
    (_, trucks, customers, depots), *rows = (
        [*map(float, line.split())] for line in path.read_text().strip().split("\n")
    )
    limits, nodes = rows[: int(depots)], np.array([row[:5] for row in rows[int(depots) :]])
    if nodes[:, 3].any():
        raise ValueError(f"{path} has service times, which would count towards a trip's length")
    return Depots(
        trucks=int(trucks),
        max_km=[longest or None for longest, _ in limits],
        payload_kg=[int(payload) for _, payload in limits],
        positions=np.roll(nodes[:, 1:3], int(depots), axis=0),
        demand=nodes[: int(customers), 4].astype(int).tolist(),
    )


def depots_problem(path: Path) -> Problem:
    """Each depot is a factory with a truck type of its own, which returns. A plan's cost is the instance's."""
    case = read_depots(path)
    km, places = case.km, (case.positions / 1000).tolist()
    depots, customers = [f"D{n}" for n in range(len(case.max_km))], [f"C{n}" for n in range(len(case.demand))]
    names, fleets = depots + customers, zip(depots, case.payload_kg, case.max_km, strict=True)
    plant = Plant(
        factories=tuple(Factory(name, name, *places[n], (1,), 1, 1, 0, (0,)) for n, name in enumerate(depots)),
        products=(Product("P", "P", 1, 0),),
        routings=tuple(Routing(name, "P", 0, (0,)) for name in depots),
        truck_types=tuple(
            TruckType(f"T{name}", case.trucks, payload_kg, 1, 0, 1, 0, 1, 1, 60, max_km=max_km, factory=name)
            for name, payload_kg, max_km in fleets
        ),
        settings=Settings(max_load_std=1, fill_limit=1, return_trip=True),
        distances=tuple(Distance(names[a], names[b], float(km[a, b])) for a, b in combinations(range(len(km)), 2)),
    )
    rows = zip(customers, places[len(depots) :], case.demand, strict=True)
    return Problem(tuple(Order(name, name, *place, (OrderLine("P", kg),)) for name, place, kg in rows), plant)


def best_routing_cost(path: Path) -> float:
    cost = float(vrplib.read_solution(path.with_suffix(".sol"))["cost"])
    return cost / 10 if path.parent.name == "second_trips" else cost


class MakeAndDeliver(NamedTuple):
    """One of Geismar's cases. `best_minutes` is the earliest known return from the last trip."""

    file: Path
    payload_kg: int
    units_per_minute: int
    best_minutes: float
    cost_per_km: int


def make_and_deliver_cases(folder: Path) -> dict[str, MakeAndDeliver]:
    """Return each row of `best.csv` twice, by name: with km paid for, and with km free."""
    with (folder / "best.csv").open() as file:
        _, *rows = csv.reader(file)
    return {
        f"{name}-{kg}-{rate}-{km}": MakeAndDeliver(folder / f"{name}.json", int(kg), int(rate), float(best), price)
        for km, price in (("paid", 1), ("free", 0))
        for name, kg, rate, best in rows
    }


def make_and_deliver_problem(case: MakeAndDeliver) -> Problem:
    """A km takes a minute. Each order is due at the deadline less its way home, so none is late if that is met."""
    nodes, deadline_minutes = json.loads(case.file.read_text()), DEADLINE_ALLOWANCE * case.best_minutes
    positions = np.array([(node["x"], node["y"]) for node in nodes])
    km, places = np.linalg.norm(positions[:, None] - positions, axis=2).round(2).tolist(), (positions / 1000).tolist()
    names = ["works", *(f"C{node}" for node in range(1, len(nodes)))]
    plant = Plant(
        factories=(Factory("works", "works", *places[0], (1,), 2 * deadline_minutes / 60, 1, 0, (0,)),),
        products=(Product("P", "P", 1, 0),),
        routings=(Routing("works", "P", 0, (1 / case.units_per_minute,)),),
        truck_types=(TruckType("T", 1, case.payload_kg, 1, 0, case.cost_per_km, 0, 0, 0, 60, turnaround_h=0.0),),
        settings=Settings(fill_limit=1, return_trip=True, late_cost_per_h=PAST_DEADLINE_PER_H),
        distances=tuple(Distance(names[a], names[b], km[a][b]) for a, b in combinations(range(len(km)), 2)),
    )
    orders = tuple(
        Order(name, name, *place, (OrderLine("P", node["demand"]),), (deadline_minutes - home_km) / 60)
        for name, place, node, home_km in list(zip(names, places, nodes, km[0], strict=True))[1:]
    )
    return Problem(orders, plant)


class Shop(NamedTuple):
    factories: int
    machines: tuple[int, ...]
    minutes: list[tuple[int, ...]]
    due_minutes: list[int] | None


def read_shop(path: Path) -> Shop:
    (jobs, stages, *numbers), suite = map(int, path.read_text().split()), path.parent.name
    head, body = numbers[: -jobs * stages], numbers[-jobs * stages :]
    return Shop(
        factories=head[0] if suite == "distributed" else 1,
        machines=tuple(head) if suite == "flowshop" else (1,) * stages,
        minutes=[tuple(body[job * stages : (job + 1) * stages]) for job in range(jobs)],
        due_minutes=head if suite == "tardiness" else None,
    )


def shop_problem(path: Path, allowance: float | None = None) -> Problem:
    """Each job is its own product and order, for a customer at the factory, and trucks are free.

    With due times, a plan's cost is its tardiness in minutes. Otherwise the hours are a little over the best makespan.
    """
    shop = read_shop(path)
    names, stages = [f"J{job}" for job in range(1, len(shop.minutes) + 1)], len(shop.machines)
    if shop.due_minutes:
        available_h, dues_h = sum(map(sum, shop.minutes)) / 60, [minutes / 60 for minutes in shop.due_minutes]
    else:
        available_h, dues_h = (allowance or ALLOWANCE[path.parent.name]) * best_listed(path) / 60, [None] * len(names)
    factories, rows = [f"F{n}" for n in range(1, shop.factories + 1)], dict(zip(names, shop.minutes, strict=True))
    floor = shop.machines, available_h, len(names), 0, (0,) * stages
    plant = Plant(
        factories=tuple(Factory(f, f, 23, 113, *floor) for f in factories),
        products=tuple(Product(name, name, 1, 0.01) for name in names),
        routings=tuple(Routing(f, name, 0, row) for f in factories for name, row in rows.items()),
        truck_types=(TruckType("T", None, 2 * len(names), len(names), 0, 0, 0, 0, 0, 60),),
        settings=Settings(max_load_std=1, late_cost_per_h=60),
    )
    orders = (
        Order(name, name, 23, 113, (OrderLine(name, 1),), due_h) for name, due_h in zip(names, dues_h, strict=True)
    )
    return Problem(tuple(orders), plant)


def best_listed(path: Path) -> float:
    """Return an instance's entry in `best.csv`: the best-known km, or minutes of makespan or of tardiness."""
    with path.with_name("best.csv").open() as file:
        return next(float(best) for instance, best in csv.reader(file) if instance == path.stem)
