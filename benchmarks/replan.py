"""A short re-plan against a long run from nothing, after five orders join 150.

python -m benchmarks.replan [--seeds N]
"""

import argparse
from statistics import mean

import dffs
from benchmarks.cases import front_of, score
from dffs.files.generating import generate_orders
from dffs.files.reading import read_plant
from dffs.paths import SAMPLE_PLANT

ORDERS, ADDED = 150, 5
FULL_S, REPLAN_S = 30, 5


def ratios(seed: int) -> tuple[float, float]:
    """Return the hypervolumes of a short re-plan and of as short a run from nothing, over that of a long run."""
    plant = read_plant(SAMPLE_PLANT).value
    orders = generate_orders(plant, ORDERS + ADDED, seed)
    earlier = dffs.solve(dffs.Problem(orders[:ORDERS], plant), seed=seed, time_limit_s=REPLAN_S)
    problem = dffs.Problem(orders, plant)
    full = dffs.solve(problem, seed=seed, time_limit_s=FULL_S)
    if not full.feasible:
        raise SystemExit(f"seed {seed}: the plant has no room for these orders")
    replanned = dffs.replan(earlier, len(earlier.plans) // 2 + 1, orders, seed=seed, time_limit_s=REPLAN_S)
    fresh = dffs.solve(problem, seed=seed, time_limit_s=REPLAN_S)
    return score(front_of(replanned), front_of(full))["hv_ratio"], score(front_of(fresh), front_of(full))["hv_ratio"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    rows = [ratios(seed) for seed in range(1, parser.parse_args().seeds + 1)]
    for name, column in zip(("re-plan", "from nothing"), zip(*rows, strict=True), strict=True):
        print(f"{REPLAN_S} s {name}: mean {mean(column):.3f}, least {min(column):.3f} of the {FULL_S} s hypervolume")


if __name__ == "__main__":
    main()
