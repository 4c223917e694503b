"""The cases with the working week's rules: the sample with and without stock, and others that are as tight."""

import random
from collections.abc import Sequence
from itertools import cycle

from msgspec.structs import replace

from dffs import Problem
from dffs.files.generating import generate_orders
from dffs.files.reading import read_orders, read_plant
from dffs.model import Order, Plant
from dffs.paths import SAMPLE_FOLDER

COPIES = 4
"""Of each machine and warehouse. With four, 1,500 orders take about six days, so no Sunday adds slack."""
WEEK_STORAGE_COST = {"F1": 0.6, "F2": 0.45, "F3": 0.4}
"""For each m³ and hour in the case "week". It is ten times the sample's, so goods that wait cost a plan dearly."""


def stocked_week() -> Problem:
    """Return the sample week, with its stock, on straight roads and without delays."""
    plant = read_plant(SAMPLE_FOLDER / "week" / "plant").value
    plant = replace(plant, settings=replace(plant.settings, roads="straight", floor_variation=0.0, road_variation=0.0))
    return Problem(read_orders(SAMPLE_FOLDER / "week" / "orders.csv", plant).value, plant)


def week() -> Problem:
    """Return the week that its baseline was made for: on straight roads, without stock, and with dear storage."""
    stocked = stocked_week()
    factories = tuple(replace(f, storage_cost_per_m3_h=WEEK_STORAGE_COST[f.id]) for f in stocked.plant.factories)
    return Problem(stocked.orders, replace(stocked.plant, factories=factories, stock=()))


def with_delays(problem: Problem) -> Problem:
    """Return a case whose times vary by 10% on the floor and by 15% on the road."""
    settings = replace(problem.plant.settings, floor_variation=0.1, road_variation=0.15)
    return Problem(problem.orders, replace(problem.plant, settings=settings))


def scaled_week(orders: Sequence[Order]) -> Problem:
    """Give a larger book the week's terms, in turn, and a plant with as many machine hours and trucks a unit."""
    small = week()
    growth = _units(orders) / _units(small.orders)
    longer = growth / COPIES

    def later(hour: float | None) -> float | None:
        """Move a time by whole days, so that it stays a time of day."""
        return None if hour is None else hour + 24 * round(hour * (longer - 1) / 24)

    gates = {order.site: like.receiving_hours for order, like in zip(orders, cycle(small.orders))}
    book = (
        replace(order, due_h=later(like.due_h), earliest_h=later(like.earliest_h), receiving_hours=gates[order.site])
        for order, like in zip(orders, cycle(small.orders))
    )
    return Problem(tuple(book), _scaled_plant(small.plant, growth, longer))


def generated_week(seed: int, count: int) -> Problem:
    """Return new orders, each with the terms of one of the week's. Processing times and fleet keep it as tight."""
    sample = week()
    plant, orders = sample.plant, generate_orders(sample.plant, count, seed)
    growth = _units(orders) / _units(sample.orders)
    book = (
        replace(order, due_h=like.due_h, earliest_h=like.earliest_h, receiving_hours=like.receiving_hours)
        for order, like in zip(orders, random.Random(seed).choices(sample.orders, k=count), strict=True)
    )
    routings = tuple(replace(row, minutes=tuple(each / growth for each in row.minutes)) for row in plant.routings)
    kinds = tuple(replace(kind, count=kind.count and round(growth * kind.count)) for kind in plant.truck_types)
    return Problem(tuple(book), replace(plant, routings=routings, truck_types=kinds))


def _scaled_plant(plant: Plant, growth: float, longer: float) -> Plant:
    machines = {factory.id: factory.machines for factory in plant.factories}

    def copied(rows: tuple) -> tuple:
        return tuple(
            replace(row, machine=row.machine + copy * machines[row.factory][row.stage - 1]) if copy else row
            for row in rows
            for copy in range(COPIES if row.machine else 1)
        )

    factories = (
        replace(
            factory,
            machines=tuple(COPIES * count for count in factory.machines),
            available_h=longer * factory.available_h,
            warehouse_m3=COPIES * factory.warehouse_m3,
        )
        for factory in plant.factories
    )
    return replace(
        plant,
        factories=tuple(factories),
        truck_types=tuple(replace(kind, count=kind.count and round(growth * kind.count)) for kind in plant.truck_types),
        machines=copied(plant.machines),
        downtime=copied(plant.downtime),
    )


def _units(orders: Sequence[Order]) -> int:
    return sum(line.quantity for order in orders for line in order.lines)
