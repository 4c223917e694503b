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


def ratios(seed: int) -> dict[str, float]:
    """Return the hypervolumes of short re-plans and of as short a run from nothing, over that of a long run."""
    plant = read_plant(SAMPLE_PLANT).value
    orders = generate_orders(plant, ORDERS + ADDED, seed)
    problem = dffs.Problem(orders, plant)
    full = dffs.solve(problem, seed=seed, time_limit_s=FULL_S)
    if not full.feasible:
        raise SystemExit(f"seed {seed}: the plant has no room for these orders")
    short = {"from nothing": dffs.solve(problem, seed=seed, time_limit_s=REPLAN_S)}
    for earlier_s in FULL_S, REPLAN_S:
        earlier = dffs.solve(dffs.Problem(orders[:ORDERS], plant), seed=seed, time_limit_s=earlier_s)
        middle = len(earlier.plans) // 2 + 1
        short[f"re-plan of a {earlier_s} s run"] = dffs.replan(
            earlier, middle, orders, seed=seed, time_limit_s=REPLAN_S
        )
    return {name: score(front_of(result), front_of(full))["hv_ratio"] for name, result in short.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    rows = [ratios(seed) for seed in range(1, parser.parse_args().seeds + 1)]
    for name in rows[0]:
        column = [row[name] for row in rows]
        print(f"{REPLAN_S} s {name}: mean {mean(column):.3f}, least {min(column):.3f} of the {FULL_S} s hypervolume")


if __name__ == "__main__":
    main()
