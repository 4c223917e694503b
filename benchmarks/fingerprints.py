"""Print a digest of the plans that each algorithm finds with a fixed seed and a fixed number of evaluations.

    python -m benchmarks.fingerprints [ALGORITHM ...] > before.txt

A change that is meant to alter no behaviour must leave every line as it was. Digests differ between processors, so
compare two runs on one machine. Only the public library is used, so the script also runs in an older checkout.
"""

import hashlib
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

from msgspec.structs import replace

import dffs

ALGORITHMS = ("hybrid", "cmopso", "cmopso-tg", "cmopso-ig", "nmpso")
SAMPLES = Path(dffs.__file__).parents[1] / "sample_data"
HYBRID_EVALUATIONS, PAPER_EVALUATIONS = 300_000, 3_000


def fingerprint(result: dffs.Result) -> str:
    decisions = repr([(plan.jobs, plan.trucks, plan.cost, plan.co2_kg) for plan in result.plans])
    cheapest = result.plans[0]
    digest = hashlib.sha256(decisions.encode()).hexdigest()[:16]
    return f"{digest}, {len(result.plans)} plans from {cheapest.cost:,.2f}, violation {cheapest.violation:.4f}"


def runs(algorithm: str) -> Iterator[tuple[str, dffs.Result]]:
    """Yield the three samples' results, and for hybrid also a shop that is too small and two re-plans of the week."""
    budget = {"seed": 1, "evaluations": HYBRID_EVALUATIONS if algorithm == "hybrid" else PAPER_EVALUATIONS}
    results = {}
    for name in "paper", "rich", "week":
        problem = dffs.read_problem(SAMPLES / name / "orders.csv", SAMPLES / name / "plant")
        results[name] = dffs.solve(problem, algorithm=algorithm, **budget)
        yield name, results[name]
    if algorithm == "hybrid":
        paper, week = results["paper"].problem, results["week"]
        factories = tuple(replace(factory, available_h=factory.available_h / 3) for factory in paper.plant.factories)
        yield "tight", dffs.solve(dffs.Problem(paper.orders, replace(paper.plant, factories=factories)), **budget)
        first = week.problem.orders[0]
        orders = (*week.problem.orders, replace(first, id="rush", due_h=60.0))
        yield "re-plan", dffs.replan(week, 1, orders, now_h=12, **budget)
        yield "gentle carry-on", dffs.replan(week, 1, orders, now_h=30, carry_on=True, gentle=True, **budget)


def main() -> None:
    warnings.simplefilter("ignore", dffs.InputNotice)
    for algorithm in sys.argv[1:] or ALGORITHMS:
        for name, result in runs(algorithm):
            print(f"{algorithm} {name}: {fingerprint(result)}", flush=True)


if __name__ == "__main__":
    main()
