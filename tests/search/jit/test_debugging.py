"""The two ways to debug kernels: as plain Python, and compiled with bounds checks.

Numba reads its settings when it is imported, so each test runs one of `programs.py` in a child process.
"""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.search.jit.programs import awkward_answers

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[3]
PLAIN_PYTHON, BOUNDS_CHECKS = "NUMBA_DISABLE_JIT", "NUMBA_BOUNDSCHECK"


def run_child(program, setting):
    """Return the lines that a program prints with a setting on. It must end without an error or a warning."""
    code = f"from tests.search.jit.programs import {program}; {program}()"
    environment = os.environ | {PLAIN_PYTHON: "0", BOUNDS_CHECKS: "0", setting: "1"}
    command = sys.executable, "-W", "error", "-c", code
    child = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, timeout=850)
    assert (child.returncode, child.stderr) == (0, ""), f"{child.stdout[-200:]}\n{child.stderr}"
    return child.stdout.splitlines()


def test_every_algorithm_solves_the_tiny_cases_in_plain_python_where_a_tracer_sees_the_steps():
    assert run_child("solve_tiny_cases", PLAIN_PYTHON) == ["feasible"] * 10 + ["traced evaluate_plan"]


def test_plain_python_has_the_arithmetic_and_the_records_of_compiled_code():
    assert run_child("print_awkward_answers", PLAIN_PYTHON) == [repr(awkward_answers())]


@pytest.mark.timeout(900)  # The first run compiles every kernel again.
def test_no_search_of_a_random_problem_indexes_past_an_array():
    *searches, control = run_child("search_random_problems", BOUNDS_CHECKS)
    assert len(searches) == 40
    assert control == "a search with too short an array raised IndexError"
