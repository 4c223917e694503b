"""The feedback from scheduling to routing: estimates of production, corrected after every generation.

Routing cannot afford to schedule the machines for each move, so it works with a surrogate of production. This module
calibrates that surrogate against the schedules that the routes then get. It learns three things:

- The capacity of each pool of machines: how many hours of work really fit before the factory's time is up.
- The price of expediting. A truck that starts early has its jobs made first, which delays those of other trucks.
- The largest load that the warehouses can gather for one truck.
"""

from collections.abc import Sequence

import numpy as np

from dffs.search.hybrid.context import SearchContext
from dffs.search.hybrid.routing.prices import Prices
from dffs.search.hybrid.scheduling.candidate import Candidate
from dffs.search.hybrid.swarm import tuning


class CapacityEstimates:
    """The estimates that all particles share. Arrays are [factory, pool] unless said otherwise."""

    def __init__(self, context: SearchContext, scale: float) -> None:
        problem, pools, typical = context.problem, context.pools, context.typical
        self._demand = pools.demand[:, :, :-1].transpose(1, 0, 2).copy()  # [factory, job, pool], in hours
        self._speed, self._units = pools.speed, problem.jobs["units"].clip(min=1)
        self._late_cost_per_h, self._available_h = problem.late_cost_per_h, problem.factories["available_h"]
        stage_h, usual_demand = typical.stage_h, self._demand * typical.makes.T[:, :, None]
        self._job_h = usual_demand.sum(axis=1) / np.maximum((usual_demand > 0).sum(axis=1), 1)
        elsewhere_h = stage_h.sum(axis=1, keepdims=True) - np.take_along_axis(stage_h, pools.stage, axis=1)
        self._capacity_h = np.maximum(pools.open_h - self._speed * tuning.IDLE_SHARE * elsewhere_h, pools.open_h / 2)

        self._mean_job_h = max(np.average(stage_h.sum(axis=1), weights=typical.makes.sum(axis=0)), 1e-3)
        self._expediting, self._congestion, self._horizon_h = tuning.FIRST_EXPEDITING, 0.0, problem.now_h
        self._largest_m3 = self._max_load_m3 = typical.fleet["max_m3"].max()
        self._max_storage_surcharge = scale / self._largest_m3

    def apply(self, prices: Prices, expediting_factor: float) -> None:
        """Write the estimates into a particle's prices. The price of expediting is multiplied by the factor."""
        prices.limits["capacity_h"][:-1] = self._capacity_h.ravel()
        prices.limits["binding_margin_h"] = tuning.BINDING_JOB_SHARE * np.append(self._job_h, self._job_h.mean())
        cost_per_h = expediting_factor * self._expediting * self._congestion * self._late_cost_per_h
        prices.weights["expediting_rate"] = cost_per_h / (tuning.JOBS_PER_TRUCK * self._mean_job_h)
        prices.weights["horizon_h"] = self._horizon_h
        prices.weights["max_load_m3"] = self._max_load_m3 if self._max_load_m3 < self._largest_m3 else np.inf
        prices.weights["storage_surcharge"] = self._max_storage_surcharge * (1 - self._max_load_m3 / self._largest_m3)

    def learn(self, candidates: Sequence[Candidate]) -> None:
        """Correct the estimates from a generation's plans: tighten those that proved too hopeful, and relax others."""
        if not candidates:
            return
        self._learn_capacities(candidates)
        # Congestion runs from 0 to 1. Where jobs never queue for machines, expediting one delays no other.
        queue_h = np.mean([candidate.queue_h for candidate in candidates])
        self._congestion = float(np.clip(round(queue_h / self._mean_job_h, 6), 0, 1))
        self._horizon_h = float(np.mean([np.minimum(c.finish_h, self._available_h).max() for c in candidates]))
        # Lateness that routing did not expect raises the price, until it is small beside what expediting is charged.
        error = sum(c.weights[0] * max(c.tardiness_error, 0) for c in candidates)
        charged = tuning.TARDINESS_ERROR_TARGET * sum(c.weights[0] * c.routing.expediting for c in candidates)
        change = tuning.EXPEDITING_STEP * ((error - charged) / (error + charged) if error > 0 else -1.0)
        expediting = self._expediting * np.exp(change)
        self._expediting = float(np.clip(expediting, tuning.MIN_EXPEDITING, tuning.MAX_EXPEDITING))
        # A fresh schedule is rough, so loads shrink only when most of them overfill a warehouse.
        overstocked = np.mean([candidate.overstocked for candidate in candidates])
        growth = 1 + tuning.LOAD_GROWTH - tuning.LOAD_CUT * overstocked**3
        self._max_load_m3 = min(self._max_load_m3 * growth, self._largest_m3)

    def _learn_capacities(self, candidates: Sequence[Candidate]) -> None:
        """Move each pool's capacity by the mean of the changes that the plans call for.

        A factory that finished in time calls for more capacity in its nearly full pools. One that overran calls for
        less in its fullest pool, but only if routing had kept within the estimate, which was then at fault.
        """
        change, votes = np.zeros((2, *self._capacity_h.shape))
        for candidate in candidates:
            made_here = candidate.plan.factory == np.arange(len(self._capacity_h))[:, None, None]
            load_h = ((made_here * (1 - candidate.plan.from_stock / self._units)) @ self._demand)[:, 0]
            spare_h = (self._capacity_h - load_h) / self._speed
            for factory, overrun_h in enumerate(candidate.finish_h - self._available_h):
                if overrun_h <= 1e-6:
                    tight = spare_h[factory] < self._job_h[factory] / 4
                    change[factory] += tight * tuning.CAPACITY_STEP * self._job_h[factory]
                    votes[factory] += tight
                    continue
                pool = np.argmax(load_h[factory] / (self._capacity_h[factory] + 1e-9))
                if spare_h[factory, pool] >= 0:
                    # An overrun may include a closed night, which is not excess work, so it is capped.
                    job_h = self._job_h[factory, pool]
                    excess_h = min(overrun_h, 2 * job_h)
                    change[factory, pool] -= tuning.CAPACITY_STEP * job_h + tuning.OVERRUN_STEP * excess_h
                    votes[factory, pool] += 1
        self._capacity_h = np.maximum(self._capacity_h + self._speed * change / np.maximum(votes, 1), 0)
