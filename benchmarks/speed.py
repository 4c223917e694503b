"""CMOPSO's time and memory for 60,000 evaluations on 150 orders, beside pymoo's NSGA-II on the same evaluator.

    python -m benchmarks.speed

Each run has a fresh process, with the kernels already compiled. Exits with 1 if a target is missed.
"""

import argparse
from statistics import median

from benchmarks.cases import load_case
from benchmarks.isolation import isolated
from dffs.search import core_count, prepare, solve
from dffs.search.paper import PAPER_EVALUATIONS

LEAST_SPEED_RATIO = 5
MOST_MEMORY_MB = 500


def search_seconds(method: str, seed: int, evaluations: int, threads: int) -> float:
    problem = load_case("10")
    if method == "CMOPSO":
        return solve(problem, algorithm="cmopso", seed=seed, evaluations=evaluations, threads=threads).search.seconds
    from benchmarks.peers_nsga2 import nsga2  # pymoo must not count towards CMOPSO's memory.

    return nsga2(problem, seed, evaluations=evaluations, threads=threads).search.seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--evaluations", type=int, default=PAPER_EVALUATIONS)
    parser.add_argument("--repeats", type=int, default=3, help="the median time is reported")
    options = parser.parse_args()

    isolated(prepare, "cmopso")
    cores = core_count()
    rows: dict[tuple[str, int], list[tuple[float, float]]] = {
        row: [] for row in [("CMOPSO", 1), ("CMOPSO", cores), ("NSGA-II", cores)]
    }
    for seed in range(1, options.repeats + 1):
        for (method, threads), runs in rows.items():
            runs.append(isolated(search_seconds, method, seed, options.evaluations, threads))

    seconds = {row: median(taken for taken, _ in runs) for row, runs in rows.items()}
    peak_mb = {row: max(peak for _, peak in runs) for row, runs in rows.items()}
    ratio = {row: seconds["NSGA-II", cores] / seconds[row] for row in rows}
    print("| Method | Threads | Seconds | Speed against NSGA-II | Peak MB |\n|---|---|---|---|---|")
    for row in rows:
        print(f"| {row[0]} | {row[1]} | {seconds[row]:.2f} | {ratio[row]:.1f}× | {peak_mb[row]:.0f} |")
    return int(ratio["CMOPSO", cores] < LEAST_SPEED_RATIO or peak_mb["CMOPSO", cores] > MOST_MEMORY_MB)


if __name__ == "__main__":
    raise SystemExit(main())
