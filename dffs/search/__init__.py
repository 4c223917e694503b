"""The optimisers, and `solve`, which runs any of them.

Read the modules in this order:

1. `solver` checks a caller's options and runs the chosen algorithm.
2. `algorithm` is how an algorithm describes itself and its parameters.
3. `run` is what an algorithm is given: the problem as arrays, the budget, the threads, and a way to report plans.
4. `compiled_model` is the planning model as arrays and Numba functions, which all algorithms share.
5. `hybrid` is the default optimiser, and `paper` holds the paper's four particle swarms.

`rehearsal` carries plans out under ordinary delays, for the likely figures that stand beside the printed ones.
`jit` holds all that depends on Numba's internals. `input_checks` refuses a problem that has no plan at all, and
`fallback` finds the trips that keep the rules on stock and on the fleet from leaving a search without one.
"""

from dffs.search.algorithm import Algorithm, Parameter
from dffs.search.run import Progress, StopRule
from dffs.search.solver import ALGORITHMS, DEFAULT_ALGORITHM, core_count, is_prepared, prepare, solve

__all__ = [
    "ALGORITHMS",
    "DEFAULT_ALGORITHM",
    "Algorithm",
    "Parameter",
    "Progress",
    "StopRule",
    "core_count",
    "is_prepared",
    "prepare",
    "solve",
]
