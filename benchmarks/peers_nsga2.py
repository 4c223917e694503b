"""pymoo's NSGA-II with its default operators, on the paper's encoding and our compiled, threaded evaluator."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.termination import NoTermination
from pymoo.problems.static import StaticProblem

from dffs.model import Problem, Result
from dffs.search import prepare
from dffs.search.paper.archives import PlainArchive
from dffs.search.paper.landscape import PlanLandscape
from dffs.search.run import Run
from dffs.search.solver import make_request

POPULATION = 100


def nsga2(
    problem: Problem,
    seed: int,
    time_limit_s: float | None = None,
    evaluations: int | None = None,
    threads: int | None = None,
) -> Result:
    """Return the best plans that NSGA-II meets. The budget, threads and costing are those of a CMOPSO run."""
    prepare("cmopso")
    request = make_request("cmopso", seed, time_limit_s, evaluations, threads, None)
    with ThreadPoolExecutor(request.threads) as pool:
        run = Run(problem, request, pool)
        landscape = PlanLandscape(run)
        box = PymooProblem(n_var=len(landscape.upper), n_obj=2, n_ieq_constr=1, xl=0, xu=landscape.upper)
        algorithm = NSGA2(POPULATION).setup(box, termination=NoTermination(), seed=seed)
        record = PlainArchive(POPULATION, len(landscape.upper))
        while True:
            population = algorithm.ask()
            points = landscape.score(np.ascontiguousarray(population.get("X")))
            record.update(points)
            landscape.report(record.best)
            if landscape.over:
                return run.result()
            algorithm.evaluator.eval(StaticProblem(box, F=points.objectives, G=points.scores[:, 2:]), population)
            algorithm.tell(infills=population)
