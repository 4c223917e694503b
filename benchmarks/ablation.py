"""What each phase of hybrid is worth: the hypervolume that is lost when it alone is switched off.

    python -m benchmarks.ablation [--weeks 12] [--orders 80] [--evaluations 220000]

Each generated week is solved with one seed by every variant. A phase is switched off by replacing one of the swarm's
constants. A front's hypervolume is a share of that of all the week's fronts together.
"""

import argparse
from contextlib import nullcontext
from unittest.mock import patch

import moocore
import numpy as np

from benchmarks.cases import front_of, score
from benchmarks.cases.weeks import generated_week
from dffs.search import solve
from dffs.search.hybrid.swarm import particle, tuning

FIRST_SEED, WHOLE_FRONT = 101, {"protect_due_dates": 0}
SWITCHES = {
    "nothing": nullcontext(),
    "crossover and recombination": patch.multiple(tuning, CROSSOVER_CHANCE=0, RECOMBINATION_SHARE=0),
    "recombination": patch.multiple(tuning, RECOMBINATION_SHARE=0),
    "scheduling the runners-up": patch.multiple(particle, SHORTLIST_SLOTS=2),
    "the priority search": patch.multiple(tuning, PRIORITY_SEARCH_SHARE=0),
    "the elite plans, with the priority search": patch.multiple(tuning, ELITE_SHARE=0),
    "refilling the front": patch.multiple(tuning, REFILL_CHANCE=0),
}


def measure(seed: int, orders: int, evaluations: int) -> list[tuple[float, int]]:
    """Return each variant's change of hypervolume on one week, and its number of plans."""
    problem, fronts = generated_week(seed, orders), []
    for switch in SWITCHES.values():
        with switch:
            fronts.append(front_of(solve(problem, seed=seed, evaluations=evaluations, parameters=WHOLE_FRONT)))
    best = moocore.filter_dominated(np.array([point for front in fronts for point in front]))
    ratios = [score(front, best)["hv_ratio"] for front in fronts]
    return [(ratio - ratios[0], len(front)) for ratio, front in zip(ratios, fronts, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name, default in ("--weeks", 12), ("--orders", 80), ("--evaluations", 220_000):
        parser.add_argument(name, type=int, default=default)
    options = parser.parse_args()
    weeks = [measure(FIRST_SEED + week, options.orders, options.evaluations) for week in range(options.weeks)]
    print("| Switched off | Change of hv_ratio | Standard error | Plans |\n|---|--:|--:|--:|")
    for name, (changes, plans) in zip(SWITCHES, np.transpose(weeks, (1, 2, 0)), strict=True):
        error = changes.std(ddof=1) / len(changes) ** 0.5
        print(f"| {name} | {changes.mean():+.3f} | {error:.3f} | {plans.mean():.0f} |")


if __name__ == "__main__":
    main()
