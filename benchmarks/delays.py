"""How the fronts of weeks with ordinary delays fare when they are rehearsed.

    python -m benchmarks.delays [--cases week stock large_week] [--seeds 1 2 3] [--evaluations N] [--keep FOLDER]

Each case gets variations of 0.1 on the floor and 0.15 on the road, and 30 seconds, or 40 for "large_week". The peak
memory is that of the process so far, so give the largest case last.
"""

import argparse
import resource
from pathlib import Path

from benchmarks.cases import load_case
from benchmarks.cases.weeks import with_delays
from dffs import Result, solve
from dffs.files.results import write_result
from dffs.search.rehearsal import PlanRehearser

COLUMNS = (
    *("Case", "Seed", "Feasible", "Plans", "Cheapest: cost", "Likely cost", "Late orders", "Likely late orders"),
    *("Most in any plan", "Least CO₂ (kg)", "Seconds", "Peak MB"),
)


def figures(result: Result) -> list[str]:
    """Return a result's cells, from "Feasible" on."""
    cheapest = result.plans[0]
    outlooks = list(map(PlanRehearser(result.problem, cheapest).outlook, result.plans))
    likely_cost, late_orders = cheapest.cost + outlooks[0].extra_cost, [outlook.late_orders for outlook in outlooks]
    return [
        "yes" if result.feasible else "no",
        *(f"{figure:,.0f}" for figure in (len(result.plans), cheapest.cost, likely_cost, len(cheapest.late_h))),
        *(f"{figure:.1f}" for figure in (late_orders[0], max(late_orders))),
        f"{result.plans[-1].co2_kg:,.0f}",
        f"{result.search.seconds:.1f}",
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:,.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cases", nargs="+", default=["week", "stock", "large_week"])
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--evaluations", type=int, help="a repeatable budget in place of the seconds")
    parser.add_argument("--keep", type=Path, help="a folder for the results")
    args = parser.parse_args()
    print("|", " | ".join(COLUMNS), "|\n|" + " --- |" * len(COLUMNS))
    for case in args.cases:
        seconds = None if args.evaluations else 40 if case == "large_week" else 30
        for seed in args.seeds:
            result = solve(with_delays(load_case(case)), seed=seed, time_limit_s=seconds, evaluations=args.evaluations)
            print("|", " | ".join([case, str(seed), *figures(result)]), "|", flush=True)
            if args.keep:
                args.keep.mkdir(parents=True, exist_ok=True)
                write_result(result, args.keep / f"{case}_{seed}.json")


if __name__ == "__main__":
    main()
