"""One run of a study: what a worker is sent, and what it sends back."""

import time

from msgspec import Struct

from dffs.faults import Fault, InputError
from dffs.i18n import _
from dffs.model import Point
from dffs.search import StopRule, prepare, solve
from dffs.search.paper import METHODS
from dffs.study.design import Case, Contender
from dffs.version import __version__


class Trial(Struct, frozen=True):
    """One run to carry out. `version` is the study's, and a worker with another version of dffs refuses the run."""

    case: Case
    contender: Contender
    seed: int
    evaluations: int | None
    time_limit_s: float | None
    version: str


class Outcome(Struct, frozen=True):
    """A finished run.

    `front` holds the (cost, CO2) of its feasible plans, and is empty if it found none. `seconds` is the time on one
    core. `history` holds pairs of the share of the budget spent and the front at that time.
    """

    front: tuple[Point, ...]
    violation: float
    evaluations: int
    seconds: float
    history: tuple[tuple[float, tuple[Point, ...]], ...]


def run_trial(trial: Trial, stop: StopRule | None = None) -> Outcome | None:
    """Carry out a trial on one thread. A run that was stopped has no outcome."""
    if trial.version != __version__:
        cause = _("A worker has dffs {theirs}, but this is {ours}.", theirs=__version__, ours=trial.version)
        raise InputError([Fault(cause, _("Install the same version on every machine."))])
    prepare(trial.contender.algorithm)
    started = time.thread_time()
    result = solve(
        trial.case.problem,
        algorithm=trial.contender.algorithm,
        parameters=trial.contender.parameters,
        seed=trial.seed,
        evaluations=trial.evaluations,
        time_limit_s=trial.time_limit_s,
        threads=1,
        stop=stop,
    )
    search = result.search
    if search.ending == "stopped":
        return None
    # The paper's algorithms run in the calling thread, so its CPU time measures them even on a busy machine.
    seconds = time.thread_time() - started if trial.contender.algorithm in METHODS else search.seconds
    last = search.history[-1]
    history = tuple(
        (point.seconds / last.seconds if trial.time_limit_s else point.evaluations / last.evaluations, point.front)
        for point in search.history
    )
    front = tuple((plan.cost, plan.co2_kg) for plan in result.plans if plan.feasible)
    return Outcome(front, result.plans[0].violation, search.evaluations, seconds, history)
