"""Carrying out the runs that a study still lacks."""

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, wait
from itertools import product
from pathlib import Path
from statistics import fmean

from dffs.search import StopRule
from dffs.study.design import Case, Contender, Design
from dffs.study.folder import Study, claim
from dffs.study.trial import Trial
from dffs.study.workers import Workers

POLL_S = 0.5


def run_study(
    design: Design,
    folder: Path,
    workers: Workers,
    on_progress: Callable[[int], None] = lambda finished: None,
    stop: StopRule | None = None,
) -> Study:
    """Carry out the runs that the folder does not hold yet, saving each as it ends, and return the study.

    `on_progress` is called with the number of finished runs. If `stop` is set, the study is returned unfinished. Raises
    InputError if the folder holds another study or the workers fail.
    """
    with claim(folder, design) as study:
        on_progress(len(study.outcomes))
        for equal_time in False, True:  # Equal-time runs come last, as the others set their budget.
            contenders = [c for c in design.contenders if (design.time_reference(c) is not None) == equal_time]
            trials = [
                _trial(study, case, contender, seed)
                for seed, case, contender in product(design.seeds, design.cases, contenders)
                if (case.name, contender.name, seed) not in study.outcomes
            ]
            pending = {workers.submit(trial): trial for trial in trials}
            while pending:
                if stop and stop.is_set():
                    return study
                done = wait(pending, POLL_S, FIRST_COMPLETED).done
                for future in done:
                    trial = pending.pop(future)
                    if outcome := future.result():
                        study.add(trial.case, trial.contender, trial.seed, outcome)
                        on_progress(len(study.outcomes))
                if not done:
                    workers.check()
        return study


def _trial(study: Study, case: Case, contender: Contender, seed: int) -> Trial:
    design = study.design
    if time_reference := design.time_reference(contender):
        seconds = fmean(study.outcomes[case.name, time_reference.name, other].seconds for other in design.seeds)
        return Trial(case, contender, seed, None, max(seconds, 0.01), design.version)
    return Trial(case, contender, seed, design.evaluations, design.time_limit_s, design.version)
