"""What routing may assume about production, learnt from the timetables that its drafts then get."""

from collections.abc import Sequence

import numpy as np

from dffs.search.hybrid.context import SearchContext
from dffs.search.hybrid.routing.prices import Prices
from dffs.search.hybrid.scheduling.candidate import Candidate

STEP, OVERRUN_STEP = 0.04, 0.5
"""How far a limit moves in a generation: a share of a mean job on each machine, and a share of an overrun."""
NEAR = 0.7
"""A limit binds when it has no room for this share of a mean job."""
IDLE_SHARE = 0.7
"""A machine stands idle while its first job reaches it and its last one drains: for this share of a mean job's way."""
TRUCK_JOBS = 5
FIRST_RUSH, RUSH_STEP, LEAST_RUSH, MOST_RUSH = 0.3, 0.15, 1e-4, 5.0
"""The hours of lateness that starting an hour sooner is worth to a truck of TRUCK_JOBS mean jobs."""
SURPRISE_SHARE = 0.3
"""The lateness that may come unexpected, as a share of what routing is charged for expediting."""
LOAD_GROWTH, LOAD_CUT = 0.04, 0.14
"""How the largest load changes in a generation, if no timetable overfills a warehouse and if all do."""


class Allowances:
    """The hours that each pool has room for, the price of starting early, and the largest load that can be stored.

    `horizon_h` is when production is expected to end, and `stock_price` a surcharge an hour on a m³ kept after that.
    """

    def __init__(self, setting: SearchContext, scale: float) -> None:
        problem, pools = setting.problem, setting.pools
        self._demand, self._speed = pools.demand[:, :, :-1].transpose(1, 0, 2).copy(), pools.speed
        self._late_cost_per_h, self._available_h = problem.late_cost_per_h, problem.factories["available_h"]
        able = np.isfinite(problem.making["cost"])[:, :, None]
        stage_h = (setting.floor.hours * able).sum(axis=0) / np.maximum(able.sum(axis=0), 1)
        self._job_h = self._demand.sum(axis=1) / np.maximum((self._demand > 0).sum(axis=1), 1)
        elsewhere_h = stage_h.sum(axis=1, keepdims=True) - np.take_along_axis(stage_h, pools.stage, axis=1)
        self.limit_h = np.maximum(pools.open_h - self._speed * IDLE_SHARE * elsewhere_h, pools.open_h / 2)

        self._mean_job_h = max(stage_h.sum(axis=1).mean(), 1e-3)
        self._rush, self._crowding, self._horizon_h = FIRST_RUSH, 0.0, problem.now_h
        self._largest_m3 = self._max_load_m3 = problem.truck_types["max_m3"].max()
        self._full_stock_price = scale / self._largest_m3

    def apply(self, prices: Prices, hurry: float) -> None:
        """Set a particle's limits, and `hurry` times the learnt price of starting early."""
        prices.limits["capacity_h"][:-1] = self.limit_h.ravel()
        prices.limits["binding_margin_h"] = NEAR * np.append(self._job_h, self._job_h.mean())
        rush = hurry * self._rush * self._crowding * self._late_cost_per_h / (TRUCK_JOBS * self._mean_job_h)
        prices.weights["expediting_rate"], prices.weights["horizon_h"] = rush, self._horizon_h
        prices.weights["max_load_m3"] = self._max_load_m3
        prices.weights["storage_surcharge"] = self._full_stock_price * (1 - self._max_load_m3 / self._largest_m3)

    def learn(self, candidates: Sequence[Candidate]) -> None:
        """Tighten what proved too hopeful, and loosen what held."""
        if not candidates:
            return
        self._learn_hours(candidates)
        # Where jobs never wait for machines, starting early takes nothing from anyone.
        queue_h = np.mean([candidate.queue_h for candidate in candidates])
        self._crowding = float(np.clip(round(queue_h / self._mean_job_h, 6), 0, 1))
        self._horizon_h = float(np.mean([np.minimum(c.finish_h, self._available_h).max() for c in candidates]))
        # Lateness that routing did not expect raises the price, until it is small beside what expediting is charged.
        surprise = sum(c.weights[0] * max(c.tardiness_error, 0) for c in candidates)
        charged = SURPRISE_SHARE * sum(c.weights[0] * c.routing.expediting for c in candidates)
        change = RUSH_STEP * ((surprise - charged) / (surprise + charged) if surprise > 0 else -1.0)
        self._rush = float(np.clip(self._rush * np.exp(change), LEAST_RUSH, MOST_RUSH))
        # A fresh timetable is rough, so loads shrink only when most of them overfill a warehouse.
        overstocked = np.mean([candidate.overstocked for candidate in candidates])
        self._max_load_m3 = min(self._max_load_m3 * (1 + LOAD_GROWTH - LOAD_CUT * overstocked**3), self._largest_m3)

    def _learn_hours(self, candidates: Sequence[Candidate]) -> None:
        change, votes = np.zeros((2, *self.limit_h.shape))
        for candidate in candidates:
            made_here = candidate.plan.factory == np.arange(len(self.limit_h))[:, None, None]
            load_h = (made_here @ self._demand)[:, 0]
            spare_h = (self.limit_h - load_h) / self._speed
            for factory, overrun_h in enumerate(candidate.finish_h - self._available_h):
                if overrun_h <= 1e-6:
                    tight = spare_h[factory] < self._job_h[factory] / 4
                    change[factory] += tight * STEP * self._job_h[factory]
                    votes[factory] += tight
                    continue
                pool = np.argmax(load_h[factory] / (self.limit_h[factory] + 1e-9))
                if spare_h[factory, pool] >= 0:
                    # An overrun may span a closed night, which is no measure of the work that is too much.
                    job_h = self._job_h[factory, pool]
                    change[factory, pool] -= STEP * job_h + OVERRUN_STEP * min(overrun_h, 2 * job_h)
                    votes[factory, pool] += 1
        self.limit_h = np.maximum(self.limit_h + self._speed * change / np.maximum(votes, 1), 0)
