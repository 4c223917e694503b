"""The optimisers: the paper's swarms in `swarm`, the default in `hybrid`, and `solve` in front of them."""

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
