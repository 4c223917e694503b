"""With NUMBA_DISABLE_JIT=1 the kernels run as plain Python. Numba reads it at import, so these tests use a child."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[3]

TINY_CASES = """
from dffs import read_problem, solve
from dffs.search import ALGORITHMS

for case in "tests/data/tiny", "tests/data/tiny_week":
    problem = read_problem(f"{case}/orders.csv", f"{case}/plant")
    for algorithm in ALGORITHMS:
        print(solve(problem, algorithm=algorithm, evaluations=300).plans[0].feasible)
"""


def run_uncompiled(program):
    """Run a program without compilation, treating every warning as an error."""
    command, environment = [sys.executable, "-W", "error", "-c", program], os.environ | {"NUMBA_DISABLE_JIT": "1"}
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, timeout=300)


def test_every_algorithm_solves_the_tiny_cases():
    child = run_uncompiled(TINY_CASES)
    assert (child.stderr, child.stdout.split()) == ("", ["True"] * 10)
