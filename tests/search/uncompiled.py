"""Running a test with the compiled steps as plain Python, so that it can call them without compiling anything."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from functools import cache, wraps
from importlib import import_module

import numpy as np


def uncompiled(test):
    """Run a test under NUMBA_DISABLE_JIT=1. Numba reads that at import, so unless it is set a child process is used.

    The test may take parameters but no fixtures. To debug it, or to see the values in a failed assertion, run pytest
    with NUMBA_DISABLE_JIT=1.
    """

    @wraps(test)
    def run(**parameters):
        if os.environ.get("NUMBA_DISABLE_JIT") == "1":
            with np.errstate(all="ignore"):  # As in compiled code, integers wrap round without a warning.
                test(**parameters)
        else:
            _child().submit(_run_in_child, test.__module__, test.__name__, parameters).result()

    return run


@cache
def _child():
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))


def _run_in_child(module, name, parameters):
    os.environ["NUMBA_DISABLE_JIT"] = "1"
    getattr(import_module(module), name)(**parameters)
