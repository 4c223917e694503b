"""Routing moves a second in this checkout over those in another, on plants that use none of the working week.

    python -m benchmarks.moves OTHER_CHECKOUT [--cases 05 large] [--rounds 3] [--evaluations 200000] [--compile]

The checkouts take turns, each in a fresh process on one thread. Only the CPU time in the routing kernel is counted.
The budget is a number of evaluations, so that a busy machine cannot change which moves are made.
"""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from types import ModuleType
from typing import Any

from benchmarks.isolation import isolated

HERE = Path(__file__).resolve().parents[1]


def search_of(checkout: Path) -> ModuleType:
    """Import a checkout's search, into a process that has imported nothing of dffs."""
    sys.path.insert(0, str(checkout))
    import dffs.search

    if Path(dffs.__file__).resolve().parents[1] != checkout:
        raise ValueError(f"{checkout} is no checkout of dffs")
    return dffs.search


def moves_per_s(checkout: Path, case: str, seed: int, evaluations: int) -> float:
    search = search_of(checkout)
    from benchmarks.cases import load_case

    search.prepare()
    (particle,) = (
        module for name, module in sys.modules.items() if name.startswith("dffs.") and name.endswith(".particle")
    )
    name = "anneal_routes" if hasattr(particle, "anneal_routes") else "anneal"  # Older checkouts use the second.
    anneal, moves, taken_s = getattr(particle, name), 0, 0.0

    def timed(*arguments: Any) -> int:
        nonlocal moves, taken_s
        started = time.thread_time()
        made = anneal(*arguments)
        moves, taken_s = moves + made, taken_s + time.thread_time() - started
        return made

    setattr(particle, name, timed)
    search.solve(load_case(case), seed=seed, evaluations=evaluations, threads=1)
    return moves / taken_s


def compilation_s(checkout: Path, empty_cache: str) -> list[float]:
    """Return the seconds to compile hybrid, and then the paper's algorithms."""
    os.environ["NUMBA_CACHE_DIR"] = empty_cache
    search, times_s = search_of(checkout), []
    for algorithm in "hybrid", "cmopso":
        started = time.perf_counter()
        search.prepare(algorithm)
        times_s.append(time.perf_counter() - started)
    return times_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("other", type=Path)
    parser.add_argument("--cases", nargs="*", default=["05", "large"])
    parser.add_argument("--rounds", type=int, default=3, help="the medians are reported")
    parser.add_argument("--evaluations", type=int, default=200_000, help="of each search")
    parser.add_argument("--compile", action="store_true", help="also time this checkout's first compilation")
    options = parser.parse_args()

    print("| Case | Rounds | Moves a second | In the other checkout | Ratio | Least | Most |\n" + "|---" * 7 + "|")
    for case in options.cases:
        rounds = [
            [
                isolated(moves_per_s, checkout, case, seed, options.evaluations)[0]
                for checkout in (HERE, options.other.resolve())
            ]
            for seed in range(1, options.rounds + 1)
        ]
        ratios = [ours / theirs for ours, theirs in rounds]
        rates = [f"{median(column):,.0f}" for column in zip(*rounds, strict=True)]
        cells = [case, str(len(rounds)), *rates, *(f"{pick(ratios):.2f}" for pick in (median, min, max))]
        print(f"| {' | '.join(cells)} |", flush=True)
    if options.compile:
        with tempfile.TemporaryDirectory() as empty_cache:
            (hybrid_s, paper_s), _ = isolated(compilation_s, HERE, empty_cache)
        print(f"\nWith no cache, hybrid compiles in {hybrid_s:.0f} s, then the paper's algorithms in {paper_s:.0f} s.")


if __name__ == "__main__":
    main()
