"""What `test_debugging.py` runs in child processes."""

import sys
import threading
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

from dffs import read_problem, replan, solve
from dffs.model import check_rules
from dffs.search import ALGORITHMS
from dffs.search.compiled_model import evaluation
from dffs.search.jit.datatypes import record
from dffs.search.jit.decorators import kernel
from dffs.search.jit.random_streams import random_stream, uniform
from tests.problems import random_day, random_problem, random_week
from tests.replanning.days import random_changes


def solve_tiny_cases():
    for case in "tests/data/tiny", "tests/data/tiny_week":
        problem = read_problem(f"{case}/orders.csv", f"{case}/plant")
        for algorithm in ALGORITHMS:
            plan = solve(problem, algorithm=algorithm, evaluations=300).plans[0]
            print("feasible" if plan.feasible else "infeasible")
    called = set()
    for set_tracer in sys.settrace, threading.settrace:
        set_tracer(lambda frame, *_: called.add(frame.f_code.co_name))
    solve(problem, algorithm="nmpso", evaluations=100)
    print("traced", *called & {"evaluate_plan"})


class Awkward(NamedTuple):
    rows: np.ndarray
    zero: float


@kernel
def _answer(given, random):
    row = given.rows[0]
    row.size += 2
    return given.rows[0].size, row.base, 1.0 / given.zero, uniform(random)


def awkward_answers():
    """Use fields named like NumPy's own attributes, divide by zero, and overflow the random stream's word."""
    return _answer(Awkward(np.array([(1, 0.5)], record("size", "base")), 0.0), random_stream(1))


def print_awkward_answers():
    print(repr(awkward_answers()))


def search_random_problems(seeds=range(40)):
    """Solve and re-plan problems of 1 to 30 orders by every algorithm. Half have the day's rules."""
    for seed in seeds:
        print("seed", seed, flush=True)
        problem = (random_problem, random_day, random_week, random_day)[seed % 4](
            seed, orders=(1, 3, 8, 14, 30)[seed % 5]
        )
        results = [
            solve(problem, algorithm=name, evaluations=400, seed=seed) for name in ALGORITHMS if name != "hybrid"
        ]
        results.append(solve(problem, evaluations=6000, seed=seed))
        results.append(replan(results[-1], 1, **vars(random_changes(results[-1], seed)), evaluations=3000, seed=seed))
        for result in results:
            check_rules(result.problem, result.plans[0])

    # The control, which shows that the checks are on: every trip has at least three calls, but gets room for two.
    new_calls = evaluation.new_calls
    with patch.object(evaluation, "new_calls", lambda arrays: new_calls(arrays)[:2]):
        try:
            solve(random_problem(0), evaluations=100)
        except IndexError:
            print("a search with too short an array raised IndexError")
