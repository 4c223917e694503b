"""A study's statistics: hypervolumes, Wilcoxon tests, mean savings and convergence.

A run with no feasible plan has a hypervolume of zero, and no cost or CO2.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import moocore
import numpy as np
import pandas as pd
from scipy.stats import wilcoxon

from dffs.model import Point
from dffs.study.folder import Study

PAPER_CORNER = (1e7, 1e7)
"""The paper's reference point for the hypervolume, as (cost, kg of CO2)."""
MARGIN = 1.1
"""The normalised hypervolume's reference point on both axes, where 0 is a case's best figure and 1 its worst."""
SIGNIFICANCE = 0.05
FEWEST_RUNS_TO_TELL = 6
"""With fewer pairs of runs, Wilcoxon's test is not significant even if one contender wins every pair."""
BUDGET_SHARES = np.linspace(0.05, 1, 20).round(2)
BETTER, LEVEL, WORSE = "+", "≈", "−"
MEASURES = ("hv_paper", "hv_normalised")
PAIR = ["case", "algorithm"]


@dataclass(frozen=True)
class StudyTables:
    """Each field is written as a CSV file of its name. The columns are described in docs/study.md."""

    summary: pd.DataFrame
    hypervolume: pd.DataFrame
    wilcoxon: pd.DataFrame
    means: pd.DataFrame
    savings: pd.DataFrame
    convergence: pd.DataFrame
    runs: pd.DataFrame
    fronts: pd.DataFrame


class HypervolumeScale:
    """Normalises one case's fronts, so that the best cost and CO2 in any of its runs are 0 and the worst are 1."""

    def __init__(self, points: Sequence[Point]) -> None:
        values = np.array(points or [(0.0, 0.0)])
        self._best, span = values.min(axis=0), np.ptp(values, axis=0)
        self._span = np.where(span > 1e-6, span, 1.0)  # Rounding noise must not be stretched into a difference.

    def hypervolume(self, front: Sequence[Point]) -> float:
        """Return the share, from 0 to 1, that a front dominates of the box from the ideal to the reference point."""
        if not front:
            return 0.0
        scaled = ((np.array(front) - self._best) / self._span).round(9)
        return moocore.hypervolume(scaled, ref=[MARGIN, MARGIN]) / MARGIN**2


def tabulate(study: Study) -> StudyTables:
    """Work out a finished study's tables."""
    design = study.design
    keys = [
        (case.name, contender.name, seed)
        for case in design.cases
        for contender in design.contenders
        for seed in design.seeds
    ]
    points = [(*key, *point) for key in keys for point in study.outcomes[key].front]
    fronts = pd.DataFrame(points, columns=[*PAIR, "seed", "cost", "co2_kg"]).astype({"cost": float, "co2_kg": float})
    scales = {case.name: HypervolumeScale([row[3:] for row in points if row[0] == case.name]) for case in design.cases}

    runs = _runs(study, keys, scales)
    tests = _wilcoxon(runs)
    hypervolume = _hypervolume(runs, tests[tests["against"] == design.baseline.name])
    means = _means(runs, fronts)
    savings = _savings(means)
    summary = _summary(hypervolume, means, savings[savings["against"] == design.baseline.name], runs)
    return StudyTables(summary, hypervolume, tests, means, savings, _convergence(study, keys, scales), runs, fronts)


def signed_rank(these: Sequence[float], those: Sequence[float]) -> tuple[float, str]:
    """Return the two-sided p-value of Wilcoxon's test on paired runs, and the mark of the first against the second."""
    differences = np.subtract(these, those)
    differences = differences[~np.isclose(these, those, rtol=1e-12, atol=0)]
    if not len(differences):
        return 1.0, LEVEL
    p_value = float(wilcoxon(differences).pvalue)
    if p_value >= SIGNIFICANCE:
        return p_value, LEVEL
    gains, count = wilcoxon(differences, alternative="greater").statistic, len(differences)
    return p_value, BETTER if gains > count * (count + 1) / 4 else WORSE


def _runs(study: Study, keys: list[tuple[str, str, int]], scales: dict[str, HypervolumeScale]) -> pd.DataFrame:
    rows = []
    for case, algorithm, seed in keys:
        outcome = study.outcomes[case, algorithm, seed]
        front = outcome.front
        rows.append(
            {
                "case": case,
                "algorithm": algorithm,
                "seed": seed,
                "feasible": bool(front),
                "violation": outcome.violation,
                "plans": len(front),
                "least_cost": front[0][0] if front else np.nan,
                "least_co2_kg": front[-1][1] if front else np.nan,
                "hv_paper": moocore.hypervolume(front, ref=PAPER_CORNER) if front else 0.0,
                "hv_normalised": scales[case].hypervolume(front),
                "evaluations": outcome.evaluations,
                "seconds": round(outcome.seconds, 3),
            }
        )
    return pd.DataFrame(rows)


def _wilcoxon(runs: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for case, own in runs.groupby("case", sort=False):
        for (name, these), (other, those) in permutations(list(own.groupby("algorithm", sort=False)), 2):
            tests = [signed_rank(these[measure].tolist(), those[measure].tolist()) for measure in MEASURES]
            rows.append([case, name, other, *tests[0], *tests[1]])
    figures = [f"{measure}_{figure}" for measure in MEASURES for figure in ("p", "mark")]
    return pd.DataFrame(rows, columns=[*PAIR, "against", *figures])


def _hypervolume(runs: pd.DataFrame, against_baseline: pd.DataFrame) -> pd.DataFrame:
    grouped, marks = runs.groupby(PAIR, sort=False), against_baseline.set_index(PAIR)
    table = grouped.agg(runs=("seed", "size"), feasible_share=("feasible", "mean"))
    for measure in MEASURES:
        table[f"{measure}_mean"], table[f"{measure}_std"] = grouped[measure].mean(), grouped[measure].std()
        table[f"{measure}_mark"] = marks[f"{measure}_mark"].reindex(table.index, fill_value="")
    return table.reset_index()


def _means(runs: pd.DataFrame, fronts: pd.DataFrame) -> pd.DataFrame:
    """Average over all the plans of a contender's runs, and again over those that none of its other plans dominates."""
    pooled = {pair: own[["cost", "co2_kg"]].to_numpy() for pair, own in fronts.groupby(PAIR)}
    rows = []
    for pair in runs[PAIR].drop_duplicates().itertuples(index=False, name=None):
        if (plans := pooled.get(pair)) is None:
            rows.append([*pair, 0, *[np.nan] * 4])
        else:
            rows.append([*pair, len(plans), *plans.mean(axis=0), *moocore.filter_dominated(plans).mean(axis=0)])
    figures = ["plans", "mean_cost", "mean_co2_kg", "undominated_mean_cost", "undominated_mean_co2_kg"]
    return pd.DataFrame(rows, columns=[*PAIR, *figures])


def _savings(means: pd.DataFrame) -> pd.DataFrame:
    """Return each contender's mean cost and CO2 saving over each other one, in per cent, case by case."""
    pairs = means.merge(means.rename(columns={"algorithm": "against"}), on="case", suffixes=("", "_against"))
    pairs = pairs[pairs["algorithm"] != pairs["against"]].reset_index(drop=True)
    table = pairs[[*PAIR, "against"]].copy()
    for prefix in "", "undominated_":
        for name, column in ("cost", f"{prefix}mean_cost"), ("co2", f"{prefix}mean_co2_kg"):
            theirs = pairs[f"{column}_against"]
            table[f"{prefix}{name}_saving_percent"] = 100 * (1 - pairs[column] / theirs.where(theirs > 0))
    return table


def _summary(
    hypervolume: pd.DataFrame, means: pd.DataFrame, against_baseline: pd.DataFrame, runs: pd.DataFrame
) -> pd.DataFrame:
    """Return a row for each contender, averaged over the cases, with its wins, ties and losses against the baseline."""
    averaged = ["feasible_share", "hv_paper_mean", "hv_normalised_mean"]
    table = hypervolume.groupby("algorithm", sort=False)[averaged].mean()
    for measure in MEASURES:
        for name, mark in ("better", BETTER), ("level", LEVEL), ("worse", WORSE):
            table[f"{measure}_{name}"] = (
                (hypervolume[f"{measure}_mark"] == mark).groupby(hypervolume["algorithm"]).sum()
            )
    table = table.join(means.groupby("algorithm")[["mean_cost", "mean_co2_kg"]].mean())
    for name in "cost", "co2":
        savings = against_baseline.groupby("algorithm")[f"{name}_saving_percent"]
        table[f"{name}_saving_percent"], table[f"most_{name}_saving_percent"] = savings.mean(), savings.max()
    table["mean_seconds"] = runs.groupby("algorithm")["seconds"].mean()
    return table.reset_index()


def _convergence(study: Study, keys: list[tuple[str, str, int]], scales: dict[str, HypervolumeScale]) -> pd.DataFrame:
    """Read each run's latest front at fixed shares of its budget, and average over the seeds."""
    rows = []
    for case, algorithm, seed in keys:
        outcome = study.outcomes[case, algorithm, seed]
        shares, fronts = zip((0.0, ()), *outcome.history, (1.0, outcome.front), strict=True)
        for share, latest in zip(BUDGET_SHARES, np.searchsorted(shares, BUDGET_SHARES, "right") - 1, strict=True):
            front = fronts[latest]
            ends = (front[0][0], front[-1][1]) if front else (np.nan, np.nan)
            rows.append((case, algorithm, share, bool(front), scales[case].hypervolume(front), *ends))
    figures = ["feasible_share", "hv_normalised_mean", "least_cost_mean", "least_co2_kg_mean"]
    table = pd.DataFrame(rows, columns=[*PAIR, "budget_share", *figures])
    return table.groupby([*PAIR, "budget_share"], sort=False).mean().reset_index()
