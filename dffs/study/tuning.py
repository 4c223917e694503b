"""Comparing the settings of saved runs on one order book, and testing whether they differ by more than seeds do."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Literal

from scipy.special import stdtr

from dffs.model import Point
from dffs.study.statistics import SIGNIFICANCE, HypervolumeScale

Significance = Literal["best", "ahead", "noise", "worse", "unknown", "infeasible"]
"""How a run's settings compare with those that have the highest mean score.

Those are `best` only if all others are `worse`, and are otherwise just `ahead`. The others are `unknown` until some
settings were run with two seeds.
"""

SCORE_DIGITS = 3


@dataclass(frozen=True)
class TuningRun:
    """A run to score. `settings` is all that was chosen except the seed. `front` is empty if no plan was feasible."""

    settings: Hashable
    seed: int
    front: Sequence[Point]


@dataclass(frozen=True)
class RunScore:
    """`score` is the run's normalised hypervolume, on the scale of all the runs that were scored together."""

    score: float
    verdict: Significance


def score_runs(tuning_runs: Sequence[TuningRun]) -> list[RunScore]:
    """Score each run, and test its settings against those with the highest mean score."""
    scale = HypervolumeScale([point for run in tuning_runs for point in run.front])
    scores = [scale.hypervolume(run.front) for run in tuning_runs]
    repeats: dict[Hashable, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for run, score in zip(tuning_runs, scores, strict=True):
        repeats[run.settings][run.seed].append(score)
    # Runs with the same settings and seed are not independent, so their mean counts as one sample.
    samples = {settings: list(map(fmean, by_seed.values())) for settings, by_seed in repeats.items()}
    best = max(samples.values(), key=fmean)
    verdicts = {settings: _verdict(sample, best, list(samples.values())) for settings, sample in samples.items()}
    if {"noise", "unknown"} & set(verdicts.values()):
        verdicts = {settings: "ahead" if verdict == "best" else verdict for settings, verdict in verdicts.items()}
    return [
        RunScore(score, verdicts[run.settings] if run.front else "infeasible")
        for run, score in zip(tuning_runs, scores, strict=True)
    ]


def _verdict(sample: list[float], best: list[float], everything: list[list[float]]) -> Significance:
    """Compare one setting's scores with the best setting's, by Student's t-test with pooled variance.

    If both have only one seed, the variance is estimated from `everything`, the scores of all settings.
    """
    if sample is best:
        return "best"
    if not round(gap := fmean(best) - fmean(sample), SCORE_DIGITS):
        return "noise"
    pooled = [sample, best] if len(sample) + len(best) > 2 else everything
    if not (freedom := sum(len(scores) - 1 for scores in pooled)):
        return "unknown"
    variance = sum((score - fmean(scores)) ** 2 for scores in pooled for score in scores) / freedom
    error = math.sqrt(variance * (1 / len(sample) + 1 / len(best)))
    return "worse" if not error or 2 * stdtr(freedom, -gap / error) < SIGNIFICANCE else "noise"
