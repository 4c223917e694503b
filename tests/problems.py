"""Seeded random problems that use every part of the model, and the hand-costed ones."""

import json
import random
from datetime import datetime, timedelta
from pathlib import Path

import msgspec
from msgspec.structs import replace

from dffs import Problem
from dffs.model import (
    Changeover,
    Delivery,
    Distance,
    Downtime,
    Factory,
    Holiday,
    Job,
    MachineRow,
    Operation,
    Order,
    OrderLine,
    Plan,
    Plant,
    Product,
    Routing,
    Settings,
    Stock,
    Truck,
    TruckType,
)

TINY = Path(__file__).parent / "data" / "tiny"
MONDAY = datetime(2027, 1, 11, 6)
WEEKLY_HOURS = (
    "",
    "08:00-18:00",
    "Mo-Sa 06:00-22:00",
    "Mo-Fr 08:30-12:00,14:00-17:30; Sa 08:30-12:00",
    "Fr-Tu 22:00-06:00",
    "Mo,We,Su 00:00-24:00",
)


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


def tiny_week_problem():
    shifts = "", "Mo-Fr 08:00-12:00,13:00-17:00"
    plant = Plant(
        factories=(
            Factory("F1", "River", 23.0, 113.0, (1, 2), 24, 50, 1, (6, 0), shifts, "08:00-18:00", 30),
            Factory("F2", "Hill", 23.0, 114.0, (1, 1), 24, 50, 2, (0, 0)),
        ),
        products=(Product("roll", "Roll", 10, 0.1, "soft"), Product("box", "Box", 20, 0.2, "hard")),
        routings=(
            Routing("F1", "roll", 50, (1, 2.5), 1),
            Routing("F1", "box", 80, (2, 4), 2),
            Routing("F2", "roll", 60, (1, 1), 3),
        ),
        truck_types=(TruckType("van", None, 3000, 30, 100, 2, 0.1, 0.3, 0.6, 50, 10, None, 4, 20, 8, 10),),
        settings=Settings(late_cost_per_h=40, plan_start=MONDAY, unload_minutes=30, changeover_cost_per_h=100),
        distances=(
            Distance("F1", "F2", 100),
            Distance("F1", "North", 400),
            Distance("F1", "East", 250),
            Distance("F2", "North", 420),
            Distance("F2", "East", 150),
            Distance("North", "East", 450, 8.5),
        ),
        machines=(MachineRow("F1", 2, 1, "Rewinder", 1, ("soft",)), MachineRow("F1", 2, 2, "Folder", 2, ("hard",))),
        downtime=(Downtime("F1", 1, 1, 1, 2, "Felt change"),),
        changeovers=(Changeover(None, 1, "soft", "hard", 30),),
    )
    orders = (
        Order("A", "North", 26.0, 113.0, (OrderLine("roll", 120),), earliest_h=48),
        Order("B", "East", 23.0, 115.0, (OrderLine("box", 60),), due_h=24, receiving_hours="Mo-Fr 08:00-17:00"),
    )
    return Problem(orders, plant)


def tiny_week_plan():
    jobs = (
        Job("J1", "A", "roll", 120, "F1", (Operation(1, 0, 3), Operation(1, 3, 9))),
        Job("J2", "B", "box", 60, "F1", (Operation(1, 3.5, 5.5), Operation(2, 5.5, 8.5))),
    )
    return Plan(jobs, (Truck("van", ("F1",), (Delivery("B", ("J2",)), Delivery("A", ("J1",))), start_h=10),))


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


def random_week(seed, orders=12):
    """A random problem with the working week: each of its rules is there or not, by chance."""
    problem, draw = random_problem(seed, orders), random.Random(f"week {seed}")
    plant, stages = problem.plant, range(1, problem.plant.stages + 1)

    def maybe(value, otherwise=None):
        return value if draw.random() < 0.6 else otherwise

    def hours():
        return maybe(draw.choice(WEEKLY_HOURS), "")

    def truck_type(kind):
        breaks = maybe({"break_after_h": draw.choice([2, 4, 4.5]), "break_minutes": draw.choice([20, 45])}, {})
        rests = maybe({"rest_after_h": draw.choice([4, 8, 9]), "rest_h": draw.choice([0.5, 10, 11])}, {})
        turnaround_h = maybe(draw.choice([0, 1.5])) if plant.settings.return_trip else None
        return replace(
            kind,
            count=kind.count if turnaround_h is None else kind.count or maybe(draw.randint(3, 6)),
            cost_per_h=maybe(draw.uniform(5, 60), 0),
            max_km=None if kind.id == "medium" else maybe(draw.uniform(300, 900)),
            turnaround_h=turnaround_h,
            **breaks,
            **rests,
        )

    def downtime(factory):
        stage, from_h = maybe(draw.choice(stages)), draw.choice([0, 8, draw.uniform(-2, 40)])
        machine = stage and maybe(draw.randint(1, factory.machines[stage - 1]))
        return Downtime(factory.id, stage, machine, from_h, max(from_h, 0) + draw.choice([2, draw.uniform(0.1, 9)]))

    names = ["P0", "P1", "P2", "P3", "soft", "hard"]
    machines = tuple(
        # The first machine of a stage makes everything, so that each routing stays of use.
        MachineRow(f.id, stage, n, f"Line {n}", draw.choice([0.5, 1, 1.25, 2]), tuple(draw.sample(names, 2 * (n > 1))))
        for f in plant.factories
        for stage in stages
        for n in range(1, f.machines[stage - 1] + 1)
        if draw.random() < 0.5
    )
    pairs = {(maybe("F1"), draw.choice(stages), draw.choice(names), draw.choice(names)): None for _ in range(12)}
    factories = tuple(
        replace(
            factory,
            available_h=factory.available_h * draw.choice([2, 5, 8]),
            warehouse_m3=factory.warehouse_m3 * draw.choice([1, 4]),
            shifts=tuple(hours() for _ in stages),
            dock_hours=hours(),
            load_minutes=maybe(45, 0),
        )
        for factory in plant.factories
    )
    plant = Plant(
        factories=factories,
        products=tuple(replace(p, family=f) for p, f in zip(plant.products, ["soft", "soft", "hard", ""], strict=True)),
        routings=tuple(replace(routing, unit_co2_kg=maybe(draw.uniform(0, 0.5), 0)) for routing in plant.routings),
        truck_types=tuple(map(truck_type, plant.truck_types)),
        settings=replace(
            plant.settings,
            plan_start=datetime(2027, 1, draw.randint(11, 17), draw.choice([0, 6, 8, 22]), draw.choice([0, 30])),
            receiving_hours=hours(),
            unload_minutes=maybe(30, 0),
            changeover_cost_per_h=maybe(200, 0),
        ),
        distances=tuple(replace(row, hours=maybe(draw.uniform(0.5, 9))) for row in plant.distances),
        machines=maybe(machines, ()),
        downtime=maybe(tuple(downtime(draw.choice(factories)) for _ in range(3)), ()),
        changeovers=maybe(tuple(Changeover(*pair, draw.choice([0, 10, 90])) for pair in pairs), ()),
    )
    book = tuple(
        replace(
            order,
            due_h=order.due_h and 3 * order.due_h,
            earliest_h=draw.choice([None, None, draw.uniform(0, 60)]),
            receiving_hours=hours(),
            unload_minutes=draw.choice([None, 0, 50]),
        )
        for order in problem.orders
    )
    return Problem(book, plant)


def with_stock(problem, seed):
    """Give a problem stock: too little, just enough or too much, some of it where the product cannot be made."""
    draw, plant = random.Random(f"stock {seed}"), problem.plant

    def units(product):
        wanted = [line.quantity for order in problem.orders for line in order.lines if line.product == product] or [9]
        return draw.choice([draw.randint(1, 60), draw.choice(wanted), draw.randint(1, sum(wanted)), 2 * sum(wanted)])

    places = [(factory.id, product.id) for factory in plant.factories for product in plant.products]
    stock = tuple(Stock(factory, product, units(product)) for factory, product in places if draw.random() < 0.4)
    return replace(problem, plant=replace(plant, stock=stock))


def with_own_fleet(problem, seed):
    """Give a problem trucks that belong to a factory, return trips by type, restricted customers and stop times.

    Every order admits the first truck type or another that may start anywhere, so that it can always be served.
    """
    draw, plant = random.Random(f"fleet {seed}"), problem.plant
    hired, *others = plant.truck_types
    own = [
        replace(hired, id=f"own {f.id}", count=draw.randint(1, 3), fixed_cost=50, factory=f.id) for f in plant.factories
    ]

    def coming_back(kind):
        if draw.random() < 0.5:
            return replace(kind, return_trip=True, turnaround_h=draw.choice([None, 0, 1.5]))
        return kind if kind.turnaround_h is not None else replace(kind, return_trip=draw.choice([None, False]))

    kinds = tuple(map(coming_back, (hired, *others, *draw.sample(own, draw.randint(0, len(own))))))

    def admitted():
        names = {draw.choice(plant.truck_types).id, *(kind.id for kind in kinds if draw.random() < 0.3)}
        return tuple(sorted(names)) if draw.random() < 0.3 else ()

    book = (replace(o, truck_types=admitted(), stop_minutes=draw.choice([None, 0, 40])) for o in problem.orders)
    settings = replace(plant.settings, stop_minutes=draw.choice([0, 20]))
    return Problem(tuple(book), replace(plant, truck_types=kinds, settings=settings))


def with_holidays(problem, seed):
    """Give a problem with a start a few holidays and made-up working days in its first fortnight."""
    draw, plant = random.Random(f"holidays {seed}"), problem.plant
    days = sorted(draw.sample(range(-1, 12), draw.randint(0, 5)))
    dates = (plant.settings.plan_start.date() + timedelta(days=day) for day in days)
    holidays = tuple(Holiday(date, "", draw.choice(["", "", "Mo", "Su"])) for date in dates)
    return replace(problem, plant=replace(plant, holidays=holidays))


def random_day(seed, orders=12):
    """A random week with stock, the company's own fleet, stop times and holidays."""
    return with_holidays(with_own_fleet(with_stock(random_week(seed, orders), seed), seed), seed)
