"""`solve`, the entry point to every algorithm: it checks the options and the problem, compiles, and searches."""

import math
import os
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor

from dffs.faults import Fault, InputError
from dffs.i18n import _
from dffs.model import Factory, Order, OrderLine, Origin, Plant, Problem, Product, Result, Routing, Settings, TruckType
from dffs.roads import MeasuredProblem, measured, roads_of, with_kept_legs, without_kept_legs
from dffs.search.algorithm import Algorithm
from dffs.search.hybrid import HYBRID
from dffs.search.input_checks import unplannable
from dffs.search.jit.datatypes import JIT_DISABLED
from dffs.search.paper import PAPER_ALGORITHMS
from dffs.search.rehearsal import prepare_rehearsal
from dffs.search.run import Progress, Request, Run, StopRule

ALGORITHMS: dict[str, Algorithm] = {algorithm.name: algorithm for algorithm in (HYBRID, *PAPER_ALGORITHMS)}
DEFAULT_ALGORITHM = HYBRID.name

_prepared: set[str] = set()
_compiling = threading.Lock()


def solve(
    problem: Problem,
    *,
    algorithm: str = DEFAULT_ALGORITHM,
    seed: int = 1,
    time_limit_s: float | None = None,
    evaluations: int | None = None,
    threads: int | None = None,
    parameters: Mapping[str, float] | None = None,
    stop: StopRule | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Search for the Pareto front of cost against CO2.

    Give a time limit or a number of evaluations, or neither for the algorithm's default: 30 seconds for hybrid, and
    60,000 evaluations for the others. The same seed and number of evaluations give the same plans on any number of
    threads. With a time limit, the plans also depend on the machine's speed.

    Args:
        problem: The orders and the plant, as `read_problem` returns them.
        algorithm: "hybrid", or one of the paper's: "cmopso", "cmopso-tg", "cmopso-ig" or "nmpso".
        seed: The seed of all random choices, from 0 to 2**63 − 1.
        time_limit_s: The seconds allowed, including the costing of the result. The clock starts once the kernels are
            compiled, which can take a minute the first time, and the roads are measured.
        evaluations: The evaluations allowed. One is a whole plan for the paper's algorithms, and about one local search
            move for hybrid.
        threads: How many threads to use. By default, there is one for each core.
        parameters: Values for the algorithm's parameters by name, such as `{"swarm_size": 8}`. The rest keep their
            defaults. docs/optimiser.md and docs/study.md list them.
        stop: Once this is set, the search ends early and returns the best plans so far.
        on_progress: Called with a `Progress` after each generation, on the calling thread. The search waits for it, and
            an exception that it raises ends the search and reaches the caller.

    Returns:
        A result whose `plans` are the feasible, non-dominated plans found, cheapest first. If none is feasible, it has
            only the least infeasible plan, and its `feasible` is false.

    Raises:
        InputError: If an option or a parameter cannot be used, or the problem cannot be planned: for example, it has no
            orders, or an order that no factory may make. Its `faults` give each cause and remedy.
    """
    request = make_request(algorithm, seed, time_limit_s, evaluations, threads, parameters, stop, on_progress)
    return search(without_kept_legs(measured(problem)), request)


def make_request(
    algorithm: str,
    seed: int,
    time_limit_s: float | None,
    evaluations: int | None,
    threads: int | None,
    parameters: Mapping[str, float] | None,
    stop: StopRule | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    origin: Origin | None = None,
) -> Request:
    """Check the options of `solve` and fill in their defaults. Raise InputError with the faults of any bad ones."""
    faults = []
    if algorithm not in ALGORITHMS:
        cause = _("There is no algorithm {name}.", name=algorithm)
        faults.append(Fault(cause, _("Choose from: {names}.", names=", ".join(ALGORITHMS))))
    if time_limit_s is not None and evaluations is not None:
        faults.append(Fault(_("There is both a time limit and a number of evaluations."), _("Give only one of them.")))
    for name, value in (_("The time limit"), time_limit_s), (_("Evaluations"), evaluations), (_("Threads"), threads):
        if value is not None and not 0 < value < math.inf:
            faults.append(Fault(_("{name} cannot be {value}.", name=name, value=value), _("Give a number above zero.")))
    if not 0 <= seed < 2**63:
        remedy = _("Give a whole number from {low:g} to {high:g}.", low=0, high=9e18)
        faults.append(Fault(_("{name} cannot be {value}.", name=_("The seed"), value=seed), remedy))
    if faults:
        raise InputError(faults)
    method = ALGORITHMS[algorithm]
    if time_limit_s is None and evaluations is None:
        time_limit_s, evaluations = method.default_time_limit_s, method.default_evaluations
    values = method.complete(parameters or {})
    return Request(
        algorithm, values, seed, time_limit_s, evaluations, threads or core_count(), stop, on_progress, origin
    )


def search(problem: Problem, request: Request) -> Result:
    """Run the search that a checked request asks for. Raise InputError if the problem cannot be planned."""
    if faults := unplannable(problem):
        raise InputError(faults)
    prepare(request.algorithm)
    roads_of(problem).measure()
    return with_kept_legs(_run(problem, request))


def core_count() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def is_prepared(algorithm: str = DEFAULT_ALGORITHM) -> bool:
    """Tell whether this process has an algorithm's kernels ready, so that a search would start at once."""
    return JIT_DISABLED or algorithm in _prepared


def prepare(algorithm: str = DEFAULT_ALGORITHM) -> None:
    """Compile an algorithm's kernels, or load them from the disk cache, by solving a toy problem.

    The rehearsal's kernel comes first. It is small, and the pages need it to show a saved run.
    """
    if not is_prepared(algorithm):
        with _compiling:
            if algorithm not in _prepared:
                prepare_rehearsal()
                _run(_toy_problem(), make_request(algorithm, 0, None, 1000, 1, None))
                _prepared.add(algorithm)


def _run(problem: Problem, request: Request) -> Result:
    with ThreadPoolExecutor(request.threads, thread_name_prefix="dffs-search") as pool:
        run = Run(problem, request, pool)
        try:
            ALGORITHMS[request.algorithm].search(run)
        finally:
            run.halt[0] = 1  # After an interrupt, the pool must not wait for its kernels.
    return run.result()


def _toy_problem() -> Problem:
    plant = Plant(
        factories=tuple(Factory(name, name, 0, east, (1,), 9, 9, 1, (0,)) for east, name in enumerate("AB")),
        products=(Product("P", "P", 1, 1),),
        routings=(Routing("A", "P", 1, (30,)), Routing("B", "P", 2, (30,))),
        truck_types=(TruckType("T", None, 9, 9, 1, 1, 1, 1, 2, 60),),
        settings=Settings(floor_variation=0.1, road_variation=0.1),
    )
    return MeasuredProblem(tuple(Order(str(n), str(n), 1, n / 3, (OrderLine("P", 1),)) for n in range(4)), plant)
