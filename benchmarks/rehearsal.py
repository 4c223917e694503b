"""An independent simulation of delays, to set beside the rehearsal, and the noise to expect between the two.

The peer is a script that takes the clean tables, a result file and `--runs`, and prints a CSV row for each plan with
`likely_late_orders`, `likely_late_h` and `likely_cost`.
"""

import csv
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from dffs.advice.delays import Likely
from dffs.files.results import write_result
from dffs.files.writing import orders_csv, write_plant_folder
from dffs.model import SLACK, CostedPlan, Problem, Result
from dffs.search.rehearsal import DAYS, PlanRehearser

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
