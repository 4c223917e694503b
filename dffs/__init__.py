"""Plan production and deliveries together across factories, trading cost against CO2.

    problem = dffs.read_problem("orders.csv", "plant")
    result = dffs.solve(problem, seed=1)
    dffs.export(result, 1, "cheapest.xlsx")

`solve` returns the Pareto front: the plans for which no other plan found is both cheaper and greener. `replan` changes
one of them when the orders or the plant change, and `bound` proves how far they can be from the best. `write_result`
and `read_result` save and open a result. Bad input raises `InputError`.

The names in `__all__` are the library. Everything else may change between releases.
"""

from dffs.api import bound, export, read_problem
from dffs.faults import Fault, InputError, InputNotice
from dffs.files.results import read_result, write_result
from dffs.model import CostedPlan, Result, Stock
from dffs.model.bound import Bound
from dffs.model.progress import ProgressRow
from dffs.replanning import replan
from dffs.roads import MeasuredProblem as Problem
from dffs.search import Progress, solve
from dffs.version import __version__

__all__ = [
    "Bound",
    "CostedPlan",
    "Fault",
    "InputError",
    "InputNotice",
    "Problem",
    "Progress",
    "ProgressRow",
    "Result",
    "Stock",
    "__version__",
    "bound",
    "export",
    "read_problem",
    "read_result",
    "replan",
    "solve",
    "write_result",
]
