"""Seeded random problems that use every part of the model, and the hand-costed one."""

import json
import random
from pathlib import Path

import msgspec

from dffs.model import Distance, Factory, Order, OrderLine, Plan, Plant, Problem, Product, Routing, Settings, TruckType

TINY = Path(__file__).parent / "data" / "tiny"


def tiny_problem():
    plant = Plant(
        factories=(
            Factory("F1", "River", 23.0, 113.0, (1, 1), 10, 50, 1, (0, 0)),
            Factory("F2", "Hill", 23.0, 114.0, (1, 1), 10, 50, 2, (0, 0)),
        ),
        products=(Product("roll", "Roll", 10, 0.1), Product("box", "Box", 20, 0.2)),
        routings=(
            Routing("F1", "roll", 50, (1, 1)),
            Routing("F2", "roll", 60, (1, 1)),
            Routing("F2", "box", 80, (2, 2)),
        ),
        truck_types=(TruckType("van", None, 3000, 20, 100, 2, 0.1, 0.3, 0.6, 50),),
        settings=Settings(late_cost_per_h=40),
        distances=(
            Distance("F1", "F2", 100),
            Distance("F1", "North", 120),
            Distance("F1", "East", 200),
            Distance("F2", "North", 150),
            Distance("F2", "East", 100),
            Distance("North", "East", 250),
        ),
    )
    orders = (
        Order("A", "North", 24.0, 113.0, (OrderLine("roll", 60), OrderLine("box", 30))),
        Order("B", "East", 23.0, 115.0, (OrderLine("roll", 30),), due_h=6),
    )
    return Problem(orders, plant)


def tiny_plan():
    return msgspec.convert(json.loads((TINY / "result.json").read_text())["plans"][0], Plan)


def random_problem(seed, orders=12):
    """Has missing routings, zero-minute stages, repeat customers, oversized orders, pins and limits that may bind."""
    draw = random.Random(seed)
    stages = draw.randint(1, 3)

    def place():
        return draw.uniform(22, 25), draw.uniform(110, 114)

    factories = tuple(
        Factory(
            f"F{n}",
            f"Factory {n}",
            *place(),
            machines=tuple(draw.randint(1, 3) for _ in range(stages)),
            available_h=draw.uniform(1, 5) * orders,
            warehouse_m3=draw.choice([15, 60, 500]),
            storage_cost_per_m3_h=draw.uniform(0, 2),
            changeover_minutes=tuple(draw.choice([0, 20]) for _ in range(stages)),
        )
        for n in range(1, draw.randint(1, 4) + 1)
    )
    products = tuple(Product(f"P{n}", f"Product {n}", draw.uniform(5, 30), draw.uniform(0.04, 0.1)) for n in range(4))
    makers = {product.id: draw.sample(factories, draw.randint(1, len(factories))) for product in products}
    routings = tuple(
        Routing(
            factory.id, product, draw.uniform(40, 60), tuple(draw.choice([0, 0.5, 0.8, 1.3]) for _ in range(stages))
        )
        for product, able in makers.items()
        for factory in able
    )
    truck_types = (
        TruckType("medium", None, 6000, 30, 300, 3, 0.06, 0.45, 0.6, 60),
        TruckType("large", 2, 12000, 50, 400, 3.8, 0.05, 0.55, 0.8, 55),
        TruckType("electric", 1, 4000, 25, 700, 2.5, 0.04, 0.2, 0.25, 50),
    )[: draw.randint(1, 3)]
    customers = [(f"Customer {n}", *place()) for n in range(max(2, orders * 3 // 4))]

    def line(product):
        quantity = draw.randint(600, 900) if draw.random() < 0.03 else draw.randint(20, 110)
        return OrderLine(product.id, quantity, draw.choice(makers[product.id]).id if draw.random() < 0.1 else None)

    book = tuple(
        Order(
            f"O{n}",
            *draw.choice(customers),
            lines=tuple(map(line, draw.sample(products, draw.randint(1, 3)))),
            due_h=draw.choice([None, draw.uniform(5, 30)]),
        )
        for n in range(orders)
    )
    settings = Settings(
        max_load_std=draw.choice([0.1, 0.2, 0.5]), return_trip=draw.random() < 0.5, late_cost_per_h=draw.choice([0, 50])
    )
    distances = (
        Distance("F1", "Customer 0", 80),
        Distance("Customer 0", "F1", 95),
        Distance("Customer 0", "Customer 1", 40),
    )
    return Problem(book, Plant(factories, products, routings, truck_types, settings, distances))
