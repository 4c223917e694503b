"""Turning a draft into a whole plan: the prices at which its timetable is searched, and the plan that comes of it."""

from collections.abc import Sequence

import numpy as np

from dffs.search.hybrid.context import SearchContext
from dffs.search.hybrid.scheduling.candidate import Candidate, RoutingEstimate
from dffs.search.hybrid.scheduling.procedure import ScheduleRequest, ScheduleStats, first_habits, time_draft
from dffs.search.hybrid.scheduling.state import WarmStart
from dffs.search.hybrid.scheduling.timetable import new_timetable
from dffs.search.jit.datatypes import Ints, copied
from dffs.search.jit.random_streams import Random
from dffs.search.jit.references import by_address

WORK_PER_EVALUATION = 1000
"""So many operations are timed in about the time of a routing move."""
TRIFLE = 0.0005
"""The share of a plan's cost that a compact timetable may give up."""
STRETCHED_JOB_H = 5.0
"""So many hours by which jobs end after a dense timetable would are worth a trifle."""
CHOPPED_SHARE = 0.25
"""So is this share of the changeovers that there would be if every operation needed the longest."""
FREE_CHANGEOVER, LEAST_STORAGE = 0.3, 1e-3
"""Even if it costs nothing, an hour of changeover is as bad as so many hours of a mean job's storage. Such an hour is
taken to cost at least this share of a typical routing decision."""
HOTTEST = 10.0
"""The most that the timing of a job is taken to be able to save: the cost of so many mean operations' delay."""
SMALL_PROBLEM_SHIPMENTS = 20
"""With no more than these, storage can decide between routes, and there is time to search by the true figures."""


class Scheduler:
    """One thread's tools for timing drafts. `scale` is the value of a typical routing decision."""

    def __init__(self, setting: SearchContext, scale: float, compact: bool, random: Random, halt: Ints) -> None:
        problem, floor = setting.problem, setting.floor
        self._table, self._compact = new_timetable(setting, random, halt), compact
        self._pinned, self._table.shop.weights["routing_scale"] = by_address(self._table), scale
        job_m3, changes_over = problem.jobs["volume_m3"].mean(), floor.has_changeovers
        job_storage = max(job_m3 * problem.factories["storage_cost_per_m3_h"].mean(), LEAST_STORAGE * scale)
        self._changeover_per_h = floor.changeover_cost_per_h + FREE_CHANGEOVER * job_storage
        self._most_changeover_h = len(problem.jobs) * floor.changeover_h.max(axis=(2, 3)).sum(axis=1).mean()
        self._delay_per_h = job_storage + problem.late_cost_per_h + self._changeover_per_h * changes_over
        self._small = len(problem.shipments) <= SMALL_PROBLEM_SHIPMENTS
        # Storage is then all that can be saved, and the estimates do not see what finishing late saves of it.
        self._polishes_exactly = not (compact or changes_over or setting.routing.has_time_costs)
        self._habits = first_habits(self._small, changes_over, job_storage / (job_m3 or 1))

    @property
    def spent(self) -> int:
        """The evaluations used so far."""
        return int(self._table.queues.counts[0]["work"]) // WORK_PER_EVALUATION

    def schedule(
        self,
        outline: RoutingEstimate,
        weights: tuple[float, float],
        hints: Sequence[WarmStart],
        evaluations: int,
        heat: float,
        final: bool = False,
    ) -> Candidate:
        """Time a draft, from the best of up to two hints or afresh. Most will not last until the `final` polish."""
        thorough = final or self._small
        if final and self._polishes_exactly:
            self._habits["needs_exact"] = True
        brief = ScheduleRequest(evaluations * WORK_PER_EVALUATION, heat, len(hints), hasty=not thorough)
        return self._time(outline, weights, hints, brief, self._compact or not thorough)

    def search_priorities(self, candidate: Candidate, evaluations: int) -> Candidate:
        """Search for a rough timetable that makes a plan's trucks less late."""
        brief = ScheduleRequest(evaluations * WORK_PER_EVALUATION, 0.0, urges=True)
        return self._time(candidate.routing, candidate.weights, [], brief, compact=True)

    def repair(self, candidate: Candidate, evaluations: int, heat: float, fitting_heat: float | None) -> Candidate:
        """Search on for a timetable that brings a plan within its limits: by fitting, if that is given a heat."""
        if candidate.halves:
            self._table.halves.jobs[:], self._table.halves.halves[:] = candidate.halves
        self._habits["needs_exact"] |= candidate.overstocked and not candidate.over_capacity
        brief = ScheduleRequest(evaluations * WORK_PER_EVALUATION, heat, rescues=True)
        brief = brief._replace(fitting_heat=fitting_heat or 0.0, resumes=candidate.halves is not None)
        compact = self._compact or not self._small
        return self._time(candidate.routing, candidate.weights, [candidate.warm_start], brief, compact)

    def _time(
        self,
        outline: RoutingEstimate,
        weights: tuple[float, float],
        hints: Sequence[WarmStart],
        brief: ScheduleRequest,
        compact: bool,
    ) -> Candidate:
        table, own = self._table, self._table.shop.weights[0]
        trifle = TRIFLE * (outline.cost + outline.lateness) * compact
        nuisance_per_h = trifle / (CHOPPED_SHARE * self._most_changeover_h or np.inf)
        own["cost"], own["co2"], own["trifle"], own["stretch"] = *weights, trifle, trifle / STRETCHED_JOB_H
        own["changeover"] = self._changeover_per_h + nuisance_per_h
        own["hottest"] = HOTTEST * own["cost"] * own["operation_h"] * self._delay_per_h
        first, second, *_ = *hints, table.empty_warm_start, table.empty_warm_start
        verdict = time_draft(self._pinned, self._habits, outline.solution, first, second, brief)
        return self._candidate(outline, weights, verdict, nuisance_per_h * table.queues.totals[0]["changeover_h"])

    def _candidate(
        self, outline: RoutingEstimate, weights: tuple[float, float], verdict: ScheduleStats, nuisance: float
    ) -> Candidate:
        table, tallies = self._table, self._table.shop.tallies[0]
        return Candidate(
            routing=outline._replace(solution=copied(table.latest.solution)),
            weights=weights,
            warm_start=copied(table.latest.warm_start),
            plan=copied(table.shop.plan),
            cost=float(tallies["cost"]),
            penalised_cost=float(tallies["cost"] + nuisance + verdict.lengthening_price),
            co2_kg=float(tallies["co2_kg"]),
            violation=float(tallies["violation"]),
            lateness=float(table.tally.late_h.sum() * table.problem.late_cost_per_h),
            improvement_potential=float(tallies["improvement_potential"] / weights[0]),
            haulage=float(table.tally.kinds["haulage"].sum()),
            finish_h=table.shop.factories["soonest_h"].copy(),
            queue_h=verdict.queue_h,
            over_capacity=verdict.over_capacity,
            overstocked=verdict.overstocked,
            halves=(table.halves.jobs.copy(), table.halves.halves.copy()) if verdict.fitted else None,
        )
