"""The benchmark cases, and how a front is scored against the best-known one."""

from collections.abc import Sequence
from pathlib import Path

import moocore
import numpy as np

from benchmarks.cases.weeks import scaled_week, stocked_week, week, with_delays
from dffs import Problem, read_problem
from dffs.files.reading import read_orders, read_plant
from dffs.model import Point, Result
from dffs.paths import SAMPLE_FOLDER, SAMPLE_PLANT

FOLDER = Path(__file__).parent
TEN_CASES = tuple(f"{number:02}" for number in range(1, 11))


def load_case(name: str) -> Problem:
    """Return one of `TEN_CASES`, "large", "sample", "week", "stock", "delays" or "large_week"."""
    if name == "sample":
        return read_problem(SAMPLE_FOLDER / "week" / "orders.csv", SAMPLE_FOLDER / "week" / "plant")
    if name == "week":
        return week()
    if name == "delays":
        return with_delays(week())
    if name == "stock":
        return stocked_week()
    if name == "large_week":
        return scaled_week(load_case("large").orders)
    plant = read_plant(FOLDER / "plant_large" if name == "large" else SAMPLE_PLANT).value
    return Problem(read_orders(FOLDER / f"orders_{name}.csv", plant).value, plant)


def best_known(name: str) -> list[Point]:
    rows = np.loadtxt(FOLDER / "fronts" / f"{name}.csv", delimiter=",", skiprows=1, usecols=(0, 1))
    return [(cost, co2_kg) for cost, co2_kg in rows]


def front_of(result: Result) -> list[Point]:
    return [(plan.cost, plan.co2_kg) for plan in result.plans if plan.feasible]


def score(front: Sequence[Point], reference: Sequence[Point]) -> dict[str, float]:
    """Return the hypervolume and the two ends of a front as ratios to a reference front's.

    The hypervolume's corner lies half the reference's span past its worst ends. An empty front has no ends.
    """
    if not front:
        return {"hv_ratio": 0.0, "cost_ratio": np.nan, "co2_ratio": np.nan}
    best, worst = np.min(reference, axis=0), np.max(reference, axis=0)
    corner = worst + (worst - best) / 2
    cost_ratio, co2_ratio = (np.min(front, axis=0) / best).tolist()
    hv_ratio = moocore.hypervolume(front, corner) / moocore.hypervolume(reference, corner)
    return {"hv_ratio": hv_ratio, "cost_ratio": cost_ratio, "co2_ratio": co2_ratio}
