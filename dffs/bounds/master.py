"""The restricted master problem, and the Lagrangian bound that any duals of its rows give.

HiGHS only proposes duals. The bound is computed from them here, so it does not rest on the solver's tolerances.
"""

import warnings
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from dffs.search.jit.datatypes import Floats, Ints

ROUNDING = 1e-9
"""A bound is lowered by this share of the absolute sum of its terms, to cover floating-point error."""

_MAX_TANGENTS = 50
"""The most tangent planes that one solve adds to approximate the ball of the balance limit."""
_PRIMAL_SIMPLEX = 4
"""HiGHS's code for the primal simplex method, which suits added columns because the last basis stays feasible."""


class Columns(NamedTuple):
    """Columns of a linear programme: their costs, and their coefficients as a [column, row] matrix."""

    cost: Floats
    matrix: sparse.csr_array

    def reduced_cost(self, duals: Floats) -> Floats:
        return self.cost - self.matrix @ duals


class LinearProgramme(NamedTuple):
    """A linear programme without its trips: the rows, and the loose lots, whose factory no trip chooses.

    Attributes:
        constant: The constant term of the objective.
        lower: The rows' lower limits, as `upper` has their upper limits.
        balance_rows: How many rows, at the start, hold the deviations of the load rates. They have no limits of their
            own: they add up to zero, and together lie in a ball of `balance_radius`.
        options: The columns among which the loose lots are shared out. Each lot's shares add up to one.
        lot: The loose lot of each option, numbered from 0.
    """

    constant: float
    lower: Floats
    upper: Floats
    balance_rows: int
    balance_radius: float
    options: Columns
    lot: Ints

    def with_credits(self, credits: sparse.csr_array) -> "LinearProgramme":
        """Return the programme with free columns, each between 0 and 1: a loose lot whose other option is nothing."""
        count, (cost, matrix) = credits.shape[0], self.options
        matrix = sparse.vstack([matrix, credits, sparse.csr_array(credits.shape)], format="csr")
        lots = self.lot.max(initial=-1) + 1 + np.arange(count)
        return self._replace(options=Columns(np.r_[cost, np.zeros(2 * count)], matrix), lot=np.r_[self.lot, lots, lots])

    def lot_duals(self, duals: Floats) -> Floats:
        """Return the dual of each loose lot's convexity row, which is the least reduced cost of its options."""
        least = np.full(self.lot.max(initial=-1) + 1, np.inf)
        np.minimum.at(least, self.lot, self.options.reduced_cost(duals))
        return least

    def bound(self, duals: Floats) -> float:
        """Return the Lagrangian bound at some duals, before the trips' negative reduced costs are taken off it."""
        balance = duals[: self.balance_rows]
        spread = np.linalg.norm(balance - balance.mean()) if self.balance_rows else 0.0
        limits = np.select([duals > 0, duals < 0], [self.lower, self.upper])
        terms = np.r_[self.constant, -self.balance_radius * spread, duals * limits, self.lot_duals(duals)]
        return float(terms.sum() - ROUNDING * np.abs(terms).sum())


class RestrictedMaster:
    """A linear programme in HiGHS, to which trips are added as columns.

    Every row has artificial variables that cost `big_m`, so the programme is feasible from the start.
    """

    def __init__(self, programme: LinearProgramme, big_m: float) -> None:
        self._programme, self._big_m, self._highs = programme, big_m, highspy.Highs()
        for option, value in ("output_flag", False), ("threads", 1), ("simplex_strategy", _PRIMAL_SIMPLEX):
            self._highs.setOptionValue(option, value)
        rows, lots = len(programme.lower), programme.lot.max(initial=-1) + 1
        lower, upper = (np.r_[limits, np.ones(lots)] for limits in (programme.lower, programme.upper))
        self._highs.addRows(rows + lots, lower, upper, 0, [], [], [])
        balance, radius = programme.balance_rows, programme.balance_radius
        self.add(Columns(np.zeros(balance), -sparse.eye_array(balance, rows, format="csr")), -radius, radius)
        for sign in 1, -1:
            self.add(Columns(np.full(rows, big_m), sign * sparse.eye_array(rows, format="csr")))
        convexity = sparse.eye_array(lots, format="csr")[programme.lot]
        self.add(Columns(programme.options.cost, sparse.hstack([programme.options.matrix, convexity], format="csr")))
        self._first_trip = self._highs.getNumCol()

    def add(self, columns: Columns, lower: float = 0.0, upper: float = np.inf) -> None:
        cost, matrix = columns
        ones = np.ones(len(cost))
        self._highs.addCols(
            len(cost), cost, lower * ones, upper * ones, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        )

    def set_dual_box(self, rows: Ints, centre: Floats, width: float) -> None:
        """Keep some rows' duals within `width` of the centre's, by setting the costs of their artificial variables."""
        columns = self._programme.balance_rows + np.r_[rows, rows + len(centre)]
        cost = np.minimum(np.r_[centre[rows], -centre[rows]] + width, self._big_m)
        self._highs.changeColsCost(len(columns), columns, cost)

    def solve(self, seconds: float) -> tuple[float, Floats] | None:
        """Return the optimal value and the duals, or None if time ran out or the solver failed.

        The balance limit is not linear, so tangent planes are added until the solution lies within its ball (an outer
        approximation). The duals are clipped to the signs that their rows allow.
        """
        programme, highs = self._programme, self._highs
        highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 0.0))
        for _ in range(_MAX_TANGENTS):
            self._run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return None
            solution, value = highs.getSolution(), highs.getObjectiveValue()
            spread = np.array(solution.col_value[: programme.balance_rows])
            if (length := np.linalg.norm(spread)) <= programme.balance_radius * (1 + 1e-4) + 1e-6:
                break
            highs.addRow(-np.inf, programme.balance_radius, len(spread), np.arange(len(spread)), spread / length)
        duals = np.array(solution.row_dual[: len(programme.lower)])
        least, most = np.where(programme.upper == np.inf, 0, -np.inf), np.where(programme.lower == -np.inf, 0, np.inf)
        return programme.constant + value, duals.clip(least, most)

    def _run(self) -> None:
        """Run HiGHS, and warn if it fails.

        Its pool of threads is made once, by whoever runs it first, and it refuses to run if asked for another number.
        The program that calls dffs may have been first, so a refusal is followed by a run with whatever pool there is.
        """
        highs = self._highs
        if highs.run() == highspy.HighsStatus.kError:
            highs.setOptionValue("threads", 0)
            if highs.run() == highspy.HighsStatus.kError:
                status = highs.modelStatusToString(highs.getModelStatus())
                warnings.warn(f"HiGHS failed ({status}), so a bound is weaker than it could be", RuntimeWarning, 2)

    def trip_values(self) -> Floats:
        """Return the value of each trip's variable in the last solution."""
        return np.array(self._highs.getSolution().col_value[self._first_trip :])

    def keep_best_columns(self, count: int) -> Ints:
        """Keep the `count` trips of least reduced cost, and any others whose reduced cost is not positive.

        Returns:
            The positions, before the deletion, of the trips that are kept.
        """
        reduced = np.array(self._highs.getSolution().col_dual[self._first_trip :])
        ranked = np.argsort(reduced, kind="stable")
        dropped = np.sort(ranked[count:][reduced[ranked[count:]] > 0])
        self._highs.deleteCols(len(dropped), dropped + self._first_trip)
        return np.delete(np.arange(len(reduced)), dropped)
