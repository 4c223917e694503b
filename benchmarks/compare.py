"""hybrid beside its peers, on the same cases, seeds, time and cores.

    python -m benchmarks.compare [--public FOLDER] [--seeds 1 2 3]

Each finished run is stored, so the command resumes. It prints Markdown tables and saves fronts.png.

    ten            the ten cases, 30 s                 hybrid, compact-off, no-swarm, two-step, nsga2, cmopso
    quick          the ten cases, 3 s                  hybrid
    large          1,500 orders, 40 s                  hybrid, no-swarm, two-step, nsga2, cmopso
    week           the week without stock, 30 s        hybrid
    quick_week     the same, 3 s                       hybrid
    stock_week     the sample week with stock, 30 s    hybrid
    delays_week    the week with delays, 30 s          hybrid
    large_week     1,500 orders with its rules, 40 s   hybrid
    cvrp           FOLDER/cvrp, 20 s                   hybrid, pyvrp
    mixed_fleet    FOLDER/mixed_fleet, 20 s            hybrid, pyvrp
    depots         FOLDER/depots, 15 s                 hybrid, pyvrp
    windows        FOLDER/windows, 15 s                hybrid, pyvrp
    second_trips   FOLDER/second_trips, 15 s           hybrid, pyvrp
    make_and_deliver   FOLDER/make_and_deliver, 15 s   hybrid
    flowshop       FOLDER/flowshop, 20 s at most       hybrid, pyjobshop
    distributed    FOLDER/distributed, 20 s at most    hybrid, pyjobshop
    tardiness      FOLDER/tardiness, 20 s              hybrid, pyjobshop

compact-off is hybrid with compact = 0, and no-swarm is hybrid with its swarm step off (c1 = c2 = 0).
A flowshop or distributed run ends at its first feasible plan, so its gap tells most where it found none.
"""

import argparse
import json
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path

from benchmarks.cases import TEN_CASES
from benchmarks.isolation import isolated
from benchmarks.measuring import Figures, Trial, compile_kernels, on_deadline, on_depots, on_front, on_routes, on_shop
from dffs.files.atomic import write_atomically

RIVALS = ("no-swarm", "two-step", "nsga2", "cmopso")


@dataclass(frozen=True)
class Suite:
    """One without `cases` takes the files of its public folder. `keeps` says whether `--keep` saves its results."""

    measure: Callable[[Trial], Figures]
    seconds: float
    methods: tuple[str, ...]
    cases: tuple[str, ...] = ()
    keeps: bool = False


SUITES = {
    "ten": Suite(on_front, 30, ("hybrid", "compact-off", *RIVALS), TEN_CASES, keeps=True),
    "quick": Suite(on_front, 3, ("hybrid",), TEN_CASES),
    "large": Suite(on_front, 40, ("hybrid", *RIVALS), ("large",), keeps=True),
    "week": Suite(on_front, 30, ("hybrid",), ("week",), keeps=True),
    "quick_week": Suite(on_front, 3, ("hybrid",), ("week",)),
    "stock_week": Suite(on_front, 30, ("hybrid",), ("stock",), keeps=True),
    "delays_week": Suite(on_front, 30, ("hybrid",), ("delays",), keeps=True),
    "large_week": Suite(on_front, 40, ("hybrid",), ("large_week",), keeps=True),
    "cvrp": Suite(on_routes, 20, ("hybrid", "pyvrp")),
    "mixed_fleet": Suite(on_routes, 20, ("hybrid", "pyvrp")),
    "depots": Suite(on_depots, 15, ("hybrid", "pyvrp")),
    "windows": Suite(on_routes, 15, ("hybrid", "pyvrp")),
    "second_trips": Suite(on_routes, 15, ("hybrid", "pyvrp")),
    "make_and_deliver": Suite(on_deadline, 15, ("hybrid",)),
    "flowshop": Suite(on_shop, 20, ("hybrid", "pyjobshop")),
    "distributed": Suite(on_shop, 20, ("hybrid", "pyjobshop")),
    "tardiness": Suite(on_shop, 20, ("hybrid", "pyjobshop")),
}


@cache
def compile_once(method: str) -> None:
    isolated(compile_kernels, method)


def carry_out(suite: Suite, trial: Trial) -> Figures:
    """Memory is reported for our own cases alone, so only they pay for a fresh process."""
    if not suite.cases:
        return suite.measure(trial)
    compile_once(trial.method)
    figures, peak_mb = isolated(suite.measure, trial)
    return figures | {"peak_mb": peak_mb}


def run_suite(name: str, options: argparse.Namespace) -> list[Figures]:
    """Run what is asked for and not yet stored. Return every stored run of these cases, seeds and time."""
    suite = SUITES[name]
    seconds = options.seconds or suite.seconds
    files = {}
    if suite.measure is on_deadline and options.public:
        from benchmarks.public import make_and_deliver_cases

        files = {label: case.file for label, case in make_and_deliver_cases(options.public / name).items()}
    elif not suite.cases and options.public:
        paths = sorted((options.public / name).glob("*.vrp" if suite.measure is on_routes else "*.txt"))
        files = {path.stem: path for path in paths}
    cases = [case for case in suite.cases or files if not options.cases or case in options.cases]
    runs = []
    for seed, case, method in product(options.seeds, cases, suite.methods):
        path = options.out / name / f"{case}-{method}-{seconds:g}s-seed{seed}.json"
        if method in options.methods and (options.again or not path.exists()):
            print(f"{name}: {path.stem}", file=sys.stderr)
            keeps = options.keep and suite.keeps and (method, seed) == ("hybrid", options.seeds[0])
            trial = Trial(
                case, method, seed, seconds, files.get(case), options.keep / f"{case}.json" if keeps else None
            )
            run = {"case": case, "method": method, "seed": seed, "seconds": seconds, **carry_out(suite, trial)}
            write_atomically(path, json.dumps(run).encode())
        if path.exists():
            runs.append(json.loads(path.read_text()))
    return runs


def report(name: str, runs: list[Figures], out: Path) -> None:
    from benchmarks import compare_report  # Each run's process imports this module, and needs no plotting library.

    if SUITES[name].measure in (on_routes, on_depots, on_deadline):
        table = compare_report.routing_table
    elif SUITES[name].measure is on_shop:
        table = compare_report.shop_table
    else:
        table = compare_report.week_table if name.endswith("week") else compare_report.front_tables
    print(f"\n### {name}, {runs[0]['seconds']:g} s\n\n{table(runs)}", flush=True)
    if name == "ten":
        compare_report.plot_fronts(runs, out / "fronts.png")
        print(f"\n{compare_report.compactness_table(runs)}\n\nThe fronts are plotted in {out / 'fronts.png'}.")


def main() -> None:
    methods = list(dict.fromkeys(method for suite in SUITES.values() for method in suite.methods))
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--public", type=Path, metavar="FOLDER", help="holds a folder a suite; see public.py")
    parser.add_argument("--suites", nargs="+", choices=SUITES, default=list(SUITES))
    parser.add_argument("--methods", nargs="*", choices=methods, default=methods, help="to run; all stored are shown")
    parser.add_argument("--cases", nargs="+", help="such as 01 large X-n101-k25")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1])
    parser.add_argument("--seconds", type=float, help="in place of each suite's own time")
    parser.add_argument("--again", action="store_true", help="repeat the chosen runs even if they are stored")
    parser.add_argument(
        "--keep", type=Path, metavar="FOLDER", help="save hybrid's results of the first seed as it runs"
    )
    parser.add_argument("--out", type=Path, default=Path("build/compare"))
    options = parser.parse_args()

    for name in options.suites:
        if runs := run_suite(name, options):
            report(name, runs, options.out)
        else:
            print(f"\n{name}: no runs{'' if SUITES[name].cases or options.public else '; it needs --public'}.")


if __name__ == "__main__":
    main()
