"""hybrid beside its peers, on the same cases, seeds, time and cores.

    python -m benchmarks.compare [--public FOLDER]

Each finished run is stored, so the command resumes. It prints Markdown tables and saves fronts.png.

    ten        the ten cases, 30 s          hybrid, no-swarm, two-step, nsga2, cmopso
    quick      the ten cases, 3 s           hybrid
    large      1,500 orders, 40 s           hybrid, no-swarm, two-step, nsga2, cmopso
    cvrp       FOLDER/cvrp, 20 s            hybrid, pyvrp
    flowshop   FOLDER/flowshop, 20 s        hybrid

no-swarm is hybrid with its swarm step off (c1 = c2 = 0).
"""

import argparse
import json
import sys
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from benchmarks.cases import TEN_CASES, front_of, load_case
from benchmarks.isolation import isolated
from dffs.files.atomic import write_atomically
from dffs.model import Problem, Result
from dffs.search import prepare, solve

ON_FRONTS = ("hybrid", "no-swarm", "two-step", "nsga2", "cmopso")


@dataclass(frozen=True)
class Suite:
    seconds: float
    methods: tuple[str, ...]
    cases: tuple[str, ...] = ()
    public_suffix: str = ""


SUITES = {
    "ten": Suite(30, ON_FRONTS, TEN_CASES),
    "quick": Suite(3, ("hybrid",), TEN_CASES),
    "large": Suite(40, ON_FRONTS, ("large",)),
    "cvrp": Suite(20, ("hybrid", "pyvrp"), public_suffix=".vrp"),
    "flowshop": Suite(20, ("hybrid",), public_suffix=".txt"),
}


def measure(suite: str, case: str, method: str, seed: int, seconds: float, file: Path | None) -> dict[str, Any]:
    """Carry out one run. A peer is imported only for its own runs, so that it adds to nobody else's memory."""
    if file is None:
        if method == "two-step":
            from benchmarks.peers_two_step import two_step

            plans, taken_s = two_step(load_case(case), seed, seconds)
            return {"front": [(plan.cost, plan.co2_kg) for plan in plans if plan.feasible], "taken_s": taken_s}
        result = _search(method, load_case(case), seed, seconds)
        return {"front": front_of(result), "taken_s": result.search.seconds}

    from benchmarks import public

    if suite == "flowshop":
        result = _search(method, public.flowshop_problem(file), seed, seconds)
        minutes = 60 * min(plan.finish_h for plan in result.plans)
        return {"feasible": result.feasible, "value": minutes, "best": public.best_makespan_minutes(file)}
    if method == "pyvrp":
        from benchmarks.peers_pyvrp import cvrp_distance

        distance = cvrp_distance(file, seed, seconds)
    else:
        distance = _search(method, public.cvrp_problem(file), seed, seconds).plans[0].cost
    return {"value": distance, "best": public.cvrp_optimum(file)}


def _search(method: str, problem: Problem, seed: int, seconds: float) -> Result:
    if method == "nsga2":
        from benchmarks.peers_nsga2 import nsga2

        return nsga2(problem, seed, seconds)
    if method == "no-swarm":
        return solve(problem, algorithm="hybrid", seed=seed, time_limit_s=seconds, parameters={"c1": 0, "c2": 0})
    return solve(problem, algorithm=method, seed=seed, time_limit_s=seconds)


def run_suite(name: str, options: argparse.Namespace) -> list[dict[str, Any]]:
    """Run what is asked for and not yet stored. Return every stored run of these cases, seeds and time."""
    suite = SUITES[name]
    seconds = options.seconds or suite.seconds
    files = {}
    if suite.public_suffix and options.public:
        files = {path.stem: path for path in sorted((options.public / name).glob(f"*{suite.public_suffix}"))}
    cases = [case for case in suite.cases or files if not options.cases or case in options.cases]
    runs = []
    for seed, case, method in product(options.seeds, cases, suite.methods):
        path = options.out / name / f"{case}-{method}-{seconds:g}s-seed{seed}.json"
        if method in options.methods and (options.again or not path.exists()):
            print(f"{name}: {path.stem}", file=sys.stderr)
            isolated(prepare, "hybrid" if method in ("hybrid", "no-swarm") else "cmopso")
            figures, peak_mb = isolated(measure, name, case, method, seed, seconds, files.get(case))
            run = {"case": case, "method": method, "seed": seed, "seconds": seconds, "peak_mb": peak_mb, **figures}
            write_atomically(path, json.dumps(run).encode())
        if path.exists():
            runs.append(json.loads(path.read_text()))
    return runs


def main() -> None:
    from benchmarks import compare_report

    methods = [*ON_FRONTS, "pyvrp"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--public", type=Path, metavar="FOLDER", help="holds cvrp/ and flowshop/; see public.py")
    parser.add_argument("--suites", nargs="+", choices=SUITES, default=list(SUITES))
    parser.add_argument("--methods", nargs="*", choices=methods, default=methods, help="to run; all stored are shown")
    parser.add_argument("--cases", nargs="+", help="such as 01 large X-n101-k25")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1])
    parser.add_argument("--seconds", type=float, help="in place of each suite's own time")
    parser.add_argument("--again", action="store_true", help="repeat the chosen runs even if they are stored")
    parser.add_argument("--out", type=Path, default=Path("build/compare"))
    options = parser.parse_args()

    for name in options.suites:
        runs = run_suite(name, options)
        if not runs:
            print(f"\n{name}: no runs{'; it needs --public' if SUITES[name].public_suffix else ''}.")
            continue
        print(f"\n### {name}, {runs[0]['seconds']:g} s, mean of seeds {', '.join(map(str, options.seeds))}\n")
        print((compare_report.gap_table if SUITES[name].public_suffix else compare_report.front_tables)(runs))
        if name == "ten":
            compare_report.plot_fronts(runs, options.out / "fronts.png")
            print(f"\nThe fronts are plotted in {options.out / 'fronts.png'}.")


if __name__ == "__main__":
    main()
