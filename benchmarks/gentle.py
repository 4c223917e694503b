"""How much a gentle re-plan disturbs, beside a free one.

    python -m benchmarks.gentle RESULT.json [SECONDS]

From the result's first plan, a quarter of the way through production, it cancels an order, adds a rush order, stops
a busy machine for four hours, and adds a day's orders; each several times.
SECONDS is the free search's limit; 0 leaves it out.
"""

import random
import sys
import time
from collections.abc import Iterator, Sequence
from statistics import mean

from msgspec.structs import replace

from dffs import Result, read_result, replan
from dffs.advice import compare_plans
from dffs.model import CostedPlan, Downtime, Order, Origin
from dffs.replanning import Changes, hand_over
from dffs.replanning.carrying import orders_under_way
from dffs.replanning.repair import repair
from dffs.search.solver import prepare

TRIALS = 5
DOWN_H = 4
RUSH_H = 24
DAYS_ORDERS = 40


def events(result: Result, seed: int) -> Iterator[tuple[str, Changes]]:
    draw, plan, orders, plant = random.Random(seed), result.plans[0], result.problem.orders, result.problem.plant
    now_h = plan.finish_h / 4
    begun = orders_under_way(Origin("", 1, (), plan, now_h))
    gone = draw.choice([order for order in orders if order.id not in begun])
    yield "cancelled order", Changes(tuple(order for order in orders if order is not gone), now_h=now_h)

    rush = replace(draw.choice(orders), id="rush", due_h=now_h + RUSH_H, earliest_h=None)
    yield "rush order", Changes((*orders, rush), now_h=now_h)

    steps = [(job, stage, step) for job in plan.jobs for stage, step in enumerate(job.operations, start=1)]
    job, stage, step = draw.choice(sorted(steps, key=lambda s: (s[2].end_h < now_h, s[2].start_h))[:20])
    stop = Downtime(job.factory, stage, step.machine, now_h, now_h + DOWN_H)
    yield "breakdown", Changes(orders, replace(plant, downtime=(*plant.downtime, stop)), now_h)

    yield "a day's orders", Changes((*orders, *new_orders(orders, DAYS_ORDERS, now_h, draw)), now_h=now_h)


def new_orders(orders: Sequence[Order], count: int, now_h: float, draw: random.Random) -> Iterator[Order]:
    """Yield repeats of some orders, with as long from `now_h` to their times as the originals had from the start."""
    for order in draw.sample(orders, min(count, len(orders))):
        due_h, earliest_h = (hour and hour + now_h for hour in (order.due_h, order.earliest_h))
        yield replace(order, id=f"{order.id} again", due_h=due_h, earliest_h=earliest_h)


def figures(old: CostedPlan, new: CostedPlan) -> list[float]:
    late_h = sum(new.late_h.values()) - sum(old.late_h.values())
    moved, trucks = len(compare_plans(old, new).shifted), len(new.trucks) - len(old.trucks)
    return [moved, trucks, 100 * (new.cost / old.cost - 1), late_h, new.feasible]


def main(path: str, seconds: float) -> None:
    result, rows = read_result(path), dict[tuple[str, str], list[list[float]]]()
    prepare()
    for seed in range(TRIALS):
        for name, changes in events(result, seed):
            problem, origin, _notices = hand_over(result, 1, changes)
            started = time.process_time()
            if mended := repair(problem, origin, result.plans[0]):
                cpu_s = time.process_time() - started
                rows.setdefault((name, "gentle"), []).append([*figures(result.plans[0], mended), cpu_s])
            if seconds:
                free = replan(result, 1, **vars(changes), time_limit_s=seconds, seed=seed).plans[0]
                rows.setdefault((name, "free"), []).append([*figures(result.plans[0], free), seconds])
    print("| change | re-plan | arrivals moved | trucks added | cost, % | late hours added | feasible | seconds |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    for (name, how), trials in rows.items():
        print(f"| {name} | {how} | " + " | ".join(f"{mean(column):.2f}" for column in zip(*trials, strict=True)) + " |")


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]) if len(sys.argv) > 2 else 5.0)
