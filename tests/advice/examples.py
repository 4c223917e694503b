"""Problems, plans and results for the tests of advice, charts and exports, made without a search."""

import json
import random
from collections import Counter
from datetime import datetime

import msgspec
from msgspec.structs import replace

from dffs import Problem
from dffs.advice import greedy_baseline
from dffs.files.reading import read_orders, read_plant
from dffs.model import Order, OrderLine, Origin, Plan, Result, Search, SettledJob, Stock, check_rules, cost_plan
from tests.problems import TINY, random_day, random_problem, tiny_plan, tiny_problem, tiny_week_plan, tiny_week_problem

AWKWARD = [
    "=1+1",
    "<b>x</b>",
    "{{x}}",
    "</script><script>1",
    "`${x}`",
    "{% raw",
    "<r>&</r>",
    "http://x",
    "map_div2 \\ 纸",
]
START = datetime(2026, 3, 2, 8)
SEARCH = Search("hybrid", {}, 1, 30.0, None, 12_000, 30.0, "budget", "0.1.0")


def changed(problem, *, orders=None, factories=None, trucks=None, **settings):
    """Return a problem with other orders, with fields of every factory or truck type changed, or other settings."""
    plant = replace(
        problem.plant,
        factories=tuple(replace(factory, **factories or {}) for factory in problem.plant.factories),
        truck_types=tuple(replace(kind, **trucks or {}) for kind in problem.plant.truck_types),
        settings=replace(problem.plant.settings, **settings),
    )
    return Problem(tuple(orders or problem.orders), plant)


def tiny_result(**changes):
    """The plan that is costed by hand: 8,007 and 189 kg, with order B half an hour late."""
    problem = changed(tiny_problem(), **changes)
    return Result(problem, (cost_plan(problem, tiny_plan()),), SEARCH)


def week_result(**order_b):
    """The week that is costed by hand, with order B two hours late at a closed gate, or with fields of B changed."""
    week = tiny_week_problem()
    problem = changed(week, orders=[week.orders[0], replace(week.orders[1], **order_b)])
    return Result(problem, (cost_plan(problem, tiny_week_plan()),), SEARCH)


def shuttle_result(**order):
    """One van takes three truckloads from Hill to East in turn: two hours each way, and two to turn round."""
    orders = [Order(name, "East", 23, 115, (OrderLine("box", 50),), **order) for name in "ABC"]
    trucks = {"count": 1, "turnaround_h": 2, "payload_kg": 1200}
    return baseline_result(changed(tiny_problem(), orders=orders, trucks=trucks, return_trip=True, plan_start=START))


def front_of(*points):
    """Return a result whose plans have these (cost, CO2) figures."""
    result = tiny_result(currency="CNY")
    return replace(result, plans=tuple(replace(result.plans[0], cost=cost, co2_kg=co2) for cost, co2 in points))


def baseline_result(problem):
    return Result(problem, (greedy_baseline(problem),), SEARCH)


def random_result(seed, orders=12, **changes):
    return baseline_result(changed(random_problem(seed, orders), **changes))


def as_replan(result, now_h):
    return replace(result, origin=Origin("parent", 1, result.problem.orders, result.plans[0], now_h))


def awkward_result():
    """Each awkward text names a customer and its order; some name factories, products and the currency too."""
    problem = tiny_problem()
    orders = [
        replace(problem.orders[0], id=text, customer=text, latitude=22 + 0.4 * n, longitude=115 + n % 2, due_h=1)
        for n, text in enumerate(AWKWARD)
    ]
    plant = replace(
        problem.plant,
        factories=tuple(replace(f, name=AWKWARD[n + 1]) for n, f in enumerate(problem.plant.factories)),
        products=tuple(replace(p, name=AWKWARD[2 * n + 1]) for n, p in enumerate(problem.plant.products)),
    )
    return baseline_result(changed(Problem(tuple(orders), plant), currency="<i>¥</i>"))


def unbroken_work(plan):
    """Return [first job, stage, machine, start, end] for each stretch in which a machine works on one product."""
    steps = [(job, stage, step) for job in plan.jobs for stage, step in enumerate(job.operations, start=1)]
    stretches, last = [], {}
    for job, stage, step in sorted(steps, key=lambda found: found[2].start_h):
        before = last.get(machine := (job.factory, stage, step.machine))
        if step.end_h == step.start_h:
            continue
        if before and before[0].product == job.product and step.start_h - before[-1] < 1e-6:
            before[-1] = step.end_h
        else:
            last[machine] = [job, stage, step.machine, step.start_h, step.end_h]
            stretches.append(last[machine])
    return stretches


def day_result():
    """The day that is costed by hand: River has 40 rolls and 50 boxes in stock, an own truck, and Tuesday off."""
    folder = TINY.with_name("tiny_day")
    plant = read_plant(folder / "plant").value
    plant = replace(plant, holidays=tuple(replace(holiday, name="Founders’ Day") for holiday in plant.holidays))
    problem = Problem(read_orders(folder / "orders.csv", plant).value, plant)
    plan = msgspec.convert(json.loads((folder / "result.json").read_text())["plans"][0], Plan)
    return Result(problem, (cost_plan(problem, plan),), SEARCH)


def with_settled_jobs(problem, plan):
    """Settle every other job as a plan has it, with some of what it makes already through the earlier stages."""

    def settled(job):
        passed = tuple(job.to_make // (stage + 1) for stage in range(problem.plant.stages))
        return SettledJob(job.job, job.factory, job.from_stock, passed if job.to_make % 2 else ())

    return replace(problem, settled_jobs=tuple(map(settled, plan.jobs[::2])))


def sources_of(problem, line, quantity):
    return problem.able_factories(line) + problem.stock_only(line, quantity)


def stocked(problem, *stock, **plant):
    """Return a problem with stock of (factory, product, quantity), and with other tables of its plant."""
    return replace(problem, plant=replace(problem.plant, stock=tuple(Stock(*row) for row in stock), **plant))


def tightened(problem, plan):
    """Return a problem whose every limit and due time a plan only just meets."""
    used = Counter(plan.trucks[number - 1].truck_type for number in set(plan.vehicles))
    trips = sorted(zip(plan.trucks, plan.trips, strict=True), key=lambda pair: pair[1].km)
    longest_km = {truck.truck_type: trip.km or None for truck, trip in trips}
    plant = replace(
        problem.plant,
        factories=tuple(
            replace(f, available_h=plan.loads[f.id].finish_h or 0.01, warehouse_m3=1e6) for f in problem.plant.factories
        ),
        truck_types=tuple(
            replace(kind, count=used[kind.id], max_km=longest_km.get(kind.id)) for kind in problem.plant.truck_types
        ),
    )
    tight = Problem(tuple(replace(order, due_h=plan.arrival_h[order.id]) for order in problem.orders), plant)
    return changed(tight, max_load_std=cost_plan(tight, plan).load_std)


def tight_day(seed, orders):
    """Return a random day with a plan that only just meets it. In every third, half the jobs are settled."""
    problem, draw = random_day(seed, orders), random.Random(seed)
    left = Counter(problem.plant.on_hand)

    def pinned(line):
        able = [f for f in sources_of(problem, line, line.quantity) if left[f, line.product] >= line.quantity]
        factory = draw.choice([*able, *problem.able_factories(line)])
        left[factory, line.product] -= line.quantity
        return replace(line, made_at=factory)

    guided = replace(problem, orders=tuple(replace(o, lines=tuple(map(pinned, o.lines))) for o in problem.orders))
    if seed % 3 == 0 and len(guided.shipments) == len(guided.orders):
        guided = with_settled_jobs(guided, greedy_baseline(guided))
    plan = greedy_baseline(guided)
    tight = replace(tightened(problem, plan), settled_jobs=guided.settled_jobs)
    check_rules(tight, plan)
    return tight, cost_plan(tight, plan)


def boxes_result(*, start_h=None, gate="", factories=None, floor=0.1, road=0.15, **order):
    """Fifty boxes, of 10 m³, are finished at Hill at hour 3⅓, which is 11:20. East is two hours away."""
    orders = [Order("A", "East", 23, 115, (OrderLine("box", 50),), receiving_hours=gate, **order)]
    settings = {"plan_start": START, "floor_variation": floor, "road_variation": road}
    problem = changed(tiny_problem(), orders=orders, factories=factories, **settings)
    plan = greedy_baseline(problem)
    return Result(problem, (cost_plan(problem, Plan(plan.jobs, (replace(plan.trucks[0], start_h=start_h),))),), SEARCH)
