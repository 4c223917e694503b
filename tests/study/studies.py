"""Small studies for the tests."""

from pathlib import Path

from dffs.study.design import design_study
from dffs.study.folder import Study
from dffs.study.runner import run_study
from dffs.study.trial import Outcome
from dffs.study.workers import threads
from tests.problems import random_problem, tiny_problem


def small_design(contenders=("cmopso", "nmpso"), **changes):
    cases = changes.pop("cases", {"tiny": tiny_problem(), "mixed": random_problem(5)})
    return design_study(cases, contenders, **{"runs": 2, "evaluations": 300} | changes)


def run_in_threads(design, folder, **options):
    with threads(1) as workers:
        return run_study(design, folder, workers, **options)


def results(study):
    """All of the outcomes but their timing."""
    return {key: (run.front, run.violation, run.evaluations, run.history) for key, run in study.outcomes.items()}


def made_up(fronts, case="case"):
    """A finished study of one case, from each contender's list of fronts."""
    design = small_design(fronts, cases={case: tiny_problem()}, runs=len(next(iter(fronts.values()))))
    outcomes = {
        (case, name, seed): Outcome(tuple(front), float(not front), 300, 1.0, ((0.5, tuple(front[:1])),))
        for name, runs in fronts.items()
        for seed, front in enumerate(runs, start=1)
    }
    return Study(Path(), design, outcomes)
