"""Plans and re-plans of seeded random problems, each verified by an independent checker.

    python -m benchmarks.refereed CHECKER.py [--count 1000] [--first 0] [--evaluations 1500] [--processes 2] [--day]

The checker is a script with `Case.read(orders_file, plant_folder)` and `verify(case, result_json)`, which raises
`BrokenRule`. It sees only the clean tables and the result file. Exits with 1 if anything is rejected or fails.

The checker does not know that a re-plan's settled jobs are exempt from "stock first", as when a cancelled order frees
stock of a product that a job has begun to make. Such a re-plan counts as exempt if `check_rules` accepts it, and the
checker does too once that unused stock is hidden from it.
"""

import argparse
import importlib.util
import json
import sys
import tempfile
import traceback
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path
from types import ModuleType

from msgspec.structs import replace

import dffs
from dffs.files.results import encode_result
from dffs.files.writing import orders_csv, write_plant_folder
from dffs.model import Stock, check_rules
from dffs.model.stock import stock_taken
from dffs.search import ALGORITHMS, DEFAULT_ALGORITHM, core_count, prepare
from dffs.search.input_checks import unplannable
from tests.problems import random_day, random_problem, random_week
from tests.replanning.days import assert_the_past_stays, random_changes

PAPER = [name for name in ALGORITHMS if name != DEFAULT_ALGORITHM]
VERDICTS = "Accepted, feasible", "Accepted, infeasible", "Exempt", "Refused", "Rejected", "Failed"
FEASIBLE, INFEASIBLE, EXEMPT, REFUSED, REJECTED, FAILED = VERDICTS


@cache
def load_checker(path: Path) -> ModuleType:
    spec = importlib.util.spec_from_file_location("checker", path)
    checker = sys.modules["checker"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(checker)
    return checker


def verify(checker: ModuleType, result: dffs.Result) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        orders, plant = Path(scratch, "orders.csv"), Path(scratch, "plant")
        orders.write_text(orders_csv(result.problem.orders), encoding="utf-8")
        write_plant_folder(result.problem.plant, plant)
        checker.verify(checker.Case.read(orders, plant), json.loads(encode_result(result)))


def verdict_on(checker: ModuleType, result: dffs.Result) -> str:
    """Return the verdict on a result that is accepted or exempt. Raise the checker's `BrokenRule` for any other."""
    try:
        verify(checker, result)
    except checker.BrokenRule:
        problem, plant = result.problem, result.problem.plant
        if not problem.settled_jobs:
            raise
        for plan in result.plans:
            check_rules(problem, plan)
            making = {(job.factory, job.product) for job in plan.jobs if job.job in problem.settled and job.to_make}
            taken = stock_taken(plan.jobs)
            units = {place: taken[place] if place in making else held for place, held in plant.on_hand.items()}
            shown = replace(plant, stock=tuple(Stock(*place, held) for place, held in units.items() if held))
            verify(checker, replace(result, problem=replace(problem, plant=shown), plans=(plan,)))
        return EXEMPT
    return FEASIBLE if result.feasible else INFEASIBLE


def steps(seed: int) -> Iterator[str]:
    """Hybrid takes every other seed and the paper's algorithms the rest. Every third is re-planned, some gently."""
    yield PAPER[seed // 2 % len(PAPER)] if seed % 2 else DEFAULT_ALGORITHM
    if seed % 3 == 0:
        yield "gentle re-plan" if seed // 6 % 3 == 0 else "re-plan"


def try_seed(path: Path, evaluations: int, day: bool, seed: int) -> list[tuple[str, str, str]]:
    """Return each step with its verdict, and the reason if that is bad.

    With `day`, every problem has stock, the company's own fleet, stop times and holidays. Otherwise none has, and four
    in five have the week's rules. A random fleet may leave an order without a truck, and that problem is refused.
    """
    checker, budget = load_checker(path), {"seed": seed, "evaluations": evaluations, "threads": 1}
    problem, outcomes = (random_day if day else random_week if seed % 5 else random_problem)(seed), []
    if day and (faults := unplannable(problem)):
        return [(next(steps(seed)), REFUSED, str(faults[0]))]
    for step in steps(seed):
        try:
            if step in ALGORITHMS:
                result = dffs.solve(problem, algorithm=step, **budget)
            else:
                changes = vars(random_changes(result, seed)) | {"gentle": step == "gentle re-plan"}
                result = dffs.replan(result, 1, **changes, **budget)
                assert_the_past_stays(result)
            verdict = verdict_on(checker, result)
        except checker.BrokenRule as fault:
            return [*outcomes, (step, REJECTED, str(fault))]
        except Exception as error:  # One seed's failure must not hide the others'.
            place = traceback.extract_tb(error.__traceback__)[-1]
            return [*outcomes, (step, FAILED, f"{error!r} at {Path(place.filename).name}:{place.lineno}")]
        outcomes.append((step, verdict, ""))
    return outcomes


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("checker", type=Path)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--evaluations", type=int, default=1500)
    parser.add_argument("--processes", type=int, default=core_count())
    parser.add_argument("--day", action="store_true", help="add stock, own trucks, stop times and holidays")
    options = parser.parse_args()

    load_checker(options.checker)
    for algorithm in ALGORITHMS:
        prepare(algorithm)
    seeds, counts = range(options.first, options.first + options.count), Counter()
    with ProcessPoolExecutor(options.processes) as pool:
        tried = pool.map(partial(try_seed, options.checker, options.evaluations, options.day), seeds)
        for seed, outcomes in zip(seeds, tried, strict=True):
            for step, verdict, reason in outcomes:
                counts.update([(step, verdict), ("All", verdict)])
                if reason:
                    print(f"Seed {seed}, {step}: {verdict.lower()}: {reason}", flush=True)
    print(f"\nSeeds {seeds[0]} to {seeds[-1]}, {options.evaluations:,} evaluations a search\n")
    print(f"| Results | {' | '.join(VERDICTS)} |\n" + "|---" * (1 + len(VERDICTS)) + "|")
    for step in *ALGORITHMS, "re-plan", "gentle re-plan", "All":
        print(f"| {step} | {' | '.join(str(counts[step, verdict]) for verdict in VERDICTS)} |")
    return int(counts["All", REJECTED] + counts["All", FAILED] > 0)


if __name__ == "__main__":
    raise SystemExit(main())
