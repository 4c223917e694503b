"""The tables and the plot of `compare`."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from benchmarks.cases import best_known, score

Runs = list[dict[str, Any]]

STYLES = {
    "hybrid": ("#0072B2", "o"),
    "no-swarm": ("#56B4E9", "x"),
    "two-step": ("#D55E00", "s"),
    "nsga2": ("#009E73", "^"),
    "cmopso": ("#CC79A7", "D"),
}


def front_tables(runs: Runs) -> str:
    """Return a row a method and, for several cases, each case's hypervolume ratio. Ends count feasible runs only."""
    frame = pd.DataFrame(run | score(run["front"], best_known(run["case"])) for run in runs)
    frame["plans"] = frame["front"].map(len)
    text = markdown(
        ["Method", "Feasible", "hv_ratio", "Worst", "cost_ratio", "co2_ratio", "Fewest plans", "Seconds", "Peak MB"],
        [
            [
                method,
                f"{(own['plans'] > 0).sum()} of {len(own)}",
                f"{own['hv_ratio'].mean():.3f}",
                f"{own['hv_ratio'].min():.3f}",
                f"{own['cost_ratio'].mean():.4f}",
                f"{own['co2_ratio'].mean():.3f}",
                own["plans"].min(),
                f"{own['taken_s'].mean():.1f}",
                f"{own['peak_mb'].max():.0f}",
            ]
            for method, own in frame.groupby("method", sort=False)
        ],
    )
    by_case = frame.pivot_table("hv_ratio", "method", "case", sort=False)
    if len(by_case.columns) > 1:
        rows = [[method, *(f"{ratio:.3f}" for ratio in ratios)] for method, ratios in by_case.iterrows()]
        text += "\n\n" + markdown(["hv_ratio", *by_case.columns], rows)
    return text


def gap_table(runs: Runs) -> str:
    """Return each method's gap to the published best, by case."""
    frame = pd.DataFrame(runs)
    frame["gap"] = frame["value"] / frame["best"] - 1
    gaps = frame.pivot_table("gap", "method", "case", sort=False)
    header = ["Gap to the best", *gaps.columns, "Mean"]
    rows = [[method, *(f"{gap:.2%}" for gap in [*own, own.mean()])] for method, own in gaps.iterrows()]
    if "feasible" in frame:
        header.append("Feasible")
        for row in rows:
            feasible = frame["feasible"][frame["method"] == row[0]]
            row.append(f"{feasible.sum()} of {len(feasible)}")
    return markdown(header, rows)


def plot_fronts(runs: Runs, path: Path) -> None:
    """Plot the first seed on the first, middle and last case: every method above, and the best ones close up below."""
    names = sorted({run["case"] for run in runs})
    cases = list(dict.fromkeys([names[0], names[(len(names) - 1) // 2], names[-1]]))
    figure = Figure((max(4 * len(cases), 8), 6.6), layout="constrained")
    for case, (whole, close) in zip(cases, figure.subplots(2, len(cases), squeeze=False).T, strict=True):
        reference = np.array(best_known(case)) / 1000
        for axes in whole, close:
            axes.step(*reference.T, where="post", color="0.45", linewidth=1, label="best known")
            axes.set(xlabel="Cost (thousands)", ylabel="CO₂ (t)", title=f"Case {case}" + ", close up" * (axes is close))
            axes.spines[["top", "right"]].set_visible(False)
        for run in runs:
            if (run["case"], run["seed"]) == (case, runs[0]["seed"]) and run["front"]:
                colour, marker = STYLES[run["method"]]
                near = score(run["front"], best_known(case))["hv_ratio"] > 0
                for axes in [whole, close] if near else [whole]:
                    axes.scatter(*np.transpose(run["front"]) / 1000, 14, colour, marker=marker, label=run["method"])
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=6, frameon=False)
    figure.savefig(path, dpi=110)


def markdown(header: list[str], rows: list[list[Any]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [header, ["---"] * len(header), *rows])
