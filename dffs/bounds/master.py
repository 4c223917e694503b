"""The linear programme, and the bound that any prices on its rows give.

HiGHS only proposes prices. The bound is worked out from them here, so it does not rest on the solver's tolerances.
"""

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from dffs.search.jit.datatypes import Floats, Ints

ROUNDING = 1e-9
"""A bound is lowered by this share of the terms that were added up for it."""

_MOST_TANGENTS = 50
_PRIMAL_SIMPLEX = 4


class Columns(NamedTuple):
    """`use` has a row for each column, with its entries in the programme's rows."""

    cost: Floats
    use: sparse.csr_array

    def reduced_cost(self, prices: Floats) -> Floats:
        return self.cost - self.use @ prices


class Programme(NamedTuple):
    """Rows with limits, and loose lots, each of which is shared out among its `options`; `lot` numbers them from 0.

    The first `balance_rows` have no limits of their own: together they lie in a ball, and add up to zero.
    """

    constant: float
    lower: Floats
    upper: Floats
    balance_rows: int
    balance_radius: float
    options: Columns
    lot: Ints

    def lot_prices(self, prices: Floats) -> Floats:
        """Return the reduced cost of each loose lot's best option."""
        least = np.full(self.lot.max(initial=-1) + 1, np.inf)
        np.minimum.at(least, self.lot, self.options.reduced_cost(prices))
        return least

    def bound(self, prices: Floats) -> float:
        """Return the Lagrangian bound, but for the reduced costs of a plan's trips."""
        balance = prices[: self.balance_rows]
        spread = np.linalg.norm(balance - balance.mean()) if self.balance_rows else 0.0
        limits = np.select([prices > 0, prices < 0], [self.lower, self.upper])
        terms = np.r_[self.constant, -self.balance_radius * spread, prices * limits, self.lot_prices(prices)]
        return float(terms.sum() - ROUNDING * np.abs(terms).sum())


class Master:
    """A programme in HiGHS, which trips are added to. Any row may be missed at a `penalty`, so it has a solution."""

    def __init__(self, programme: Programme, penalty: float) -> None:
        self._programme, self._penalty, self._highs = programme, penalty, highspy.Highs()
        for option, value in ("output_flag", False), ("threads", 1), ("simplex_strategy", _PRIMAL_SIMPLEX):
            self._highs.setOptionValue(option, value)
        rows, lots = len(programme.lower), programme.lot.max(initial=-1) + 1
        lower, upper = (np.r_[limits, np.ones(lots)] for limits in (programme.lower, programme.upper))
        self._highs.addRows(rows + lots, lower, upper, 0, [], [], [])
        balance, radius = programme.balance_rows, programme.balance_radius
        self.add(Columns(np.zeros(balance), -sparse.eye_array(balance, rows, format="csr")), -radius, radius)
        for sign in 1, -1:
            self.add(Columns(np.full(rows, penalty), sign * sparse.eye_array(rows, format="csr")))
        shared_out = sparse.eye_array(lots, format="csr")[programme.lot]
        self.add(Columns(programme.options.cost, sparse.hstack([programme.options.use, shared_out], format="csr")))
        self._first_trip = self._highs.getNumCol()

    def add(self, columns: Columns, lower: float = 0.0, upper: float = np.inf) -> None:
        cost, use = columns
        ones = np.ones(len(cost))
        self._highs.addCols(
            len(cost), cost, lower * ones, upper * ones, use.nnz, use.indptr[:-1], use.indices, use.data
        )

    def confine(self, rows: Ints, centre: Floats, width: float) -> None:
        """Keep some rows' prices within a width of a centre's, by making those the prices of missing the rows."""
        columns = self._programme.balance_rows + np.r_[rows, rows + len(centre)]
        cost = np.minimum(np.r_[centre[rows], -centre[rows]] + width, self._penalty)
        self._highs.changeColsCost(len(columns), columns, cost)

    def solve(self, seconds: float) -> tuple[float, Floats] | None:
        """Return the least objective and the rows' prices, or None if time ran out or the solver failed."""
        programme, highs = self._programme, self._highs
        highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 0.0))
        for _ in range(_MOST_TANGENTS):
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return None
            solution, value = highs.getSolution(), highs.getObjectiveValue()
            spread = np.array(solution.col_value[: programme.balance_rows])
            if (length := np.linalg.norm(spread)) <= programme.balance_radius * (1 + 1e-4) + 1e-6:
                break
            highs.addRow(-np.inf, programme.balance_radius, len(spread), np.arange(len(spread)), spread / length)
        prices = np.array(solution.row_dual[: len(programme.lower)])
        least, most = np.where(programme.upper == np.inf, 0, -np.inf), np.where(programme.lower == -np.inf, 0, np.inf)
        return programme.constant + value, prices.clip(least, most)

    def trips_taken(self) -> Floats:
        return np.array(self._highs.getSolution().col_value[self._first_trip :])

    def keep_best(self, count: int) -> Ints:
        """Drop all but the trips of least reduced cost in the last solution, and return the positions of those kept."""
        reduced = np.array(self._highs.getSolution().col_dual[self._first_trip :])
        ranked = np.argsort(reduced, kind="stable")
        dropped = np.sort(ranked[count:][reduced[ranked[count:]] > 0])
        self._highs.deleteCols(len(dropped), dropped + self._first_trip)
        return np.delete(np.arange(len(reduced)), dropped)
