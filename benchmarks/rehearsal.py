"""The time to rehearse 60 plans of the week, and how its figures agree with those of an independent simulation.

    python -m benchmarks.rehearsal [--peer SIMULATION.py] [--runs 400] [--evaluations 100000]

The peer is a script that takes the clean tables, a result file and `--runs`, and prints a CSV row for each plan with
`likely_late_orders`, `likely_late_h` and `likely_cost`. It rehearses the two ends of the front. The noise is the
standard error of the peer's mean. Exits with 1 if a target is missed.
"""

import argparse
import csv
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import cycle, islice
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from benchmarks.cases import load_case
from dffs.advice.delays import Likely, likely_figures
from dffs.files.results import write_result
from dffs.files.writing import orders_csv, write_plant_folder
from dffs.model import SLACK, CostedPlan, Problem, Result
from dffs.search import solve
from dffs.search.rehearsal import DAYS, PlanRehearser

PLANS = 60
MOST_SECONDS = 2
MOST_DEVIATIONS = 3


def peer_figures(peer: Path, result: Result, runs: int) -> Iterator[Likely]:
    with tempfile.TemporaryDirectory() as scratch:
        orders, plant, saved = Path(scratch, "orders.csv"), Path(scratch, "plant"), Path(scratch, "result.json")
        orders.write_text(orders_csv(result.problem.orders), encoding="utf-8")
        write_plant_folder(result.problem.plant, plant)
        write_result(result, saved)
        printed = subprocess.check_output([sys.executable, peer, orders, plant, saved, f"--runs={runs}"], text=True)
    for row in csv.DictReader(printed.splitlines()):
        yield Likely(*(float(row[f"likely_{name}"]) for name in Likely._fields))


def noise(problem: Problem, plan: CostedPlan, runs: int) -> list[float]:
    """Return the standard error of each likely figure, as a mean of so many independent runs."""
    late_h, cost = {order: np.zeros(DAYS) for order in plan.arrival_h}, np.zeros(DAYS)
    for truck, days in zip(plan.trucks, PlanRehearser(problem, plan).trip_days(plan)[1], strict=True):
        cost += problem.plant.truck_type[truck.truck_type].cost_per_h * (days.served_h[1:, -1] - days.arrival_h[1:, 0])
        for call, order in enumerate((problem.order[d.order] for d in truck.deliveries), start=len(truck.pickups)):
            late_h[order.id] = np.maximum(late_h[order.id], list(map(order.late_h, days.served_h[1:, call])))
    late = np.array(list(late_h.values()))
    cost += problem.plant.settings.late_cost_per_h * late.sum(axis=0)
    return (np.std([(late > SLACK).sum(axis=0), late.sum(axis=0), cost], axis=1) / runs**0.5).tolist()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--peer", type=Path)
    parser.add_argument("--runs", type=int, default=400, help="of the peer")
    parser.add_argument("--evaluations", type=int, default=100_000, help="of the search that makes the plans")
    options = parser.parse_args()

    result = solve(load_case("delays"), evaluations=options.evaluations)
    problem, plans = result.problem, list(islice(cycle(result.plans), PLANS))
    started = time.process_time()
    likely_figures(problem, plans)
    seconds = time.process_time() - started
    print(f"{PLANS} plans, {DAYS} runs each: {seconds:.2f} s of processor time")
    missed = seconds > MOST_SECONDS
    if options.peer:
        ends = replace(result, plans=(result.plans[0], result.plans[-1]))
        ours, theirs = likely_figures(problem, ends.plans), peer_figures(options.peer, ends, options.runs)
        print("\n| Plan | Figure | dffs | Peer | Noise |\n|---|---|---|---|---|")
        for name, plan, *figures in zip(("Cheapest", "Greenest"), ends.plans, ours, theirs, strict=True):
            for field, own, peer, deviation in zip(
                Likely._fields, *figures, noise(problem, plan, options.runs), strict=True
            ):
                print(f"| {name} | {field} | {own:,.1f} | {peer:,.1f} | {deviation:,.1f} |")
                missed |= abs(own - peer) > MOST_DEVIATIONS * deviation * (1 + options.runs / DAYS) ** 0.5
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
