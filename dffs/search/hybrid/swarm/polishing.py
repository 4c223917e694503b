"""Generations that keep the routes and only search schedules, which the literature calls intensification.

`SinglePlanSearch` works on one plan: the least infeasible one, or the only one on the front. `FrontPolisher` is the
last phase of a run whose front has several plans. Both borrow the particles' schedulers through a `SchedulerPool`.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import TypeAlias

import numpy as np

from dffs.search.hybrid.scheduling.candidate import PERSISTENT_COST_SHARE, Candidate
from dffs.search.hybrid.scheduling.scheduler import Scheduler
from dffs.search.hybrid.swarm import tuning
from dffs.search.hybrid.swarm.archive import ParetoArchive
from dffs.search.hybrid.swarm.cooling import geometric_cooling
from dffs.search.run import Run

PlansAndEvaluations: TypeAlias = tuple[list[Candidate], int]
"""The plans that a generation found, and the evaluations that it spent."""
ScheduleSearch: TypeAlias = Callable[[Scheduler, int, int], Candidate]
"""A search that is given a scheduler, the index of the plan to work on, and a number of evaluations."""


class SchedulerPool:
    """Runs up to `size` searches of schedules side by side, each with a scheduler of its own."""

    def __init__(self, run: Run, schedulers: Sequence[Scheduler]) -> None:
        self._run, self._schedulers, self.size = run, schedulers, len(schedulers)

    def map(self, search: ScheduleSearch, indices: Sequence[int], evaluations: int) -> PlansAndEvaluations:
        """Run a search for each index, with an equal part of the evaluations. The plans come in the same order."""
        before, each = sum(scheduler.spent for scheduler in self._schedulers), evaluations // len(indices)
        found = self._run.map(lambda pair: search(*pair, each), zip(self._schedulers, indices, strict=False))
        return found, min(max(sum(scheduler.spent for scheduler in self._schedulers) - before, 1), evaluations)


class SinglePlanSearch:
    """Anneals one plan's schedule in independent chains, each of which goes on from where it stopped last time."""

    def __init__(self, pool: SchedulerPool, has_changeovers: bool) -> None:
        self._pool, self._has_changeovers, self._repairs = pool, has_changeovers, 0
        self._chain_ends: list[Candidate] = []
        self._last_best: Candidate | None = None

    def repair(self, best: Candidate, evaluations: int) -> PlansAndEvaluations:
        """Search for a schedule that brings the least infeasible plan within its limits."""
        self._repairs += 1
        # It is not known how hard the repair is, so the cooling restarts again and again, each time twice as long.
        progress = (self._repairs + 1) / 2 ** (self._repairs.bit_length() - 1) - 1
        temperature = geometric_cooling(tuning.REPAIR_START_TEMPERATURE, tuning.REPAIR_END_TEMPERATURE, progress)
        # Bidirectional scheduling cannot group a machine's jobs by product. So where there are changeovers, every
        # other generation gives the second chain to annealing the best plan's machine sequences, which None asks for.
        temperatures = temperature, None if self._has_changeovers and self._repairs % 2 else temperature

        def search(scheduler: Scheduler, chain: int, each: int) -> Candidate:
            plan = best if temperatures[chain] is None else self._chain_ends[chain]
            return scheduler.repair(plan, each, tuning.MILD_TEMPERATURE, temperatures[chain])

        return self._advance(search, best, evaluations)

    def polish(self, best: Candidate, evaluations: int, progress: float) -> PlansAndEvaluations:
        """Search for a cheaper schedule of the front's only plan. It cools as `progress` goes from 0 to 1."""
        temperature = geometric_cooling(tuning.POLISH_START_TEMPERATURE, tuning.POLISH_END_TEMPERATURE, progress)

        def search(scheduler: Scheduler, chain: int, each: int) -> Candidate:
            return _polished(scheduler, self._chain_ends[chain], [], each, temperature)

        return self._advance(search, best, evaluations)

    def _advance(self, search: ScheduleSearch, best: Candidate, evaluations: int) -> PlansAndEvaluations:
        """Advance every chain. They first restart from the best plan if it is a new one that none of them found."""
        if best is not self._last_best and best not in self._chain_ends:
            self._chain_ends = [best] * tuning.CHAINS
        self._chain_ends, spent = self._pool.map(search, range(tuning.CHAINS), evaluations)
        self._last_best = best
        return self._chain_ends, spent


class FrontPolisher:
    """Improves the schedules of a whole Pareto front at the end of a run.

    Until then schedules are rough, and a lucky one can push better routes out of the archive. So the polisher keeps its
    own archive of *prospects*, which are ranked mostly by the cost of their routes. It then works in three steps:

    1. Prospects that are later than routing expected get a search over their trucks' priorities. The best of the
       prospects and of those results are the *finalists*.
    2. A few *elite plans*, spread evenly over the finalists, are annealed at length.
    3. Every finalist is annealed briefly, warm-started from the most similar elite plan. Any further rounds go over
       the swarm's own archive, and warm-start each plan from its neighbour.

    On a small problem schedules are not `rough`. There are then no prospects, and the finalists are the archive itself.
    A unit of lateness, as a cost, also counts as `kg_per_lateness` of CO2, as it does in the swarm's archive.
    """

    def __init__(
        self, pool: SchedulerPool, archive: ParetoArchive, plans_wanted: int, rough: bool, kg_per_lateness: float = 0.0
    ) -> None:
        self._pool, self._archive, self._plans_wanted, self._rough = pool, archive, plans_wanted, rough
        self._kg_per_lateness, self._elite_count = kg_per_lateness, min(tuning.ELITE_PLANS, pool.size)
        self._prospects = self._ranking(PERSISTENT_COST_SHARE)
        self._priority_searched: list[Candidate] = []  # the prospects that have had their priority search
        self._priority_results: list[Candidate] = []  # the plans that those searches gave
        self._elite: list[Candidate] = []
        self._round: list[Candidate] = []  # the plans of the present round of step 3
        self._round_generations = 0

    @property
    def between_rounds(self) -> bool:
        """Whether a round of step 3 has just given each of its plans a turn."""
        return 0 < len(self._round) <= self._round_generations * self._pool.size

    def _ranking(self, error_share: float) -> ParetoArchive:
        """Return an empty archive that counts this share of the lateness that routing did not expect."""
        return ParetoArchive(
            lambda p: _prospective_cost(p) + (error_share - PERSISTENT_COST_SHARE) * p.tardiness_error,
            lambda p: p.co2_kg + self._kg_per_lateness * (p.routing.lateness + error_share * p.tardiness_error),
        )

    def offer(self, candidates: list[Candidate]) -> None:
        """Consider the plans of a generation before the polish as prospects."""
        self._prospects.offer(candidates if self._rough else ())

    def polish_elite(self, evaluations: int, progress: float) -> PlansAndEvaluations:
        """Run one generation of step 1 or step 2. `progress` goes from 0 to 1 over the two together."""
        late = [plan for plan in self._prospects.members if _is_late(plan) and plan not in self._priority_searched]
        if late and progress < tuning.PRIORITY_SEARCH_SHARE:
            return self._search_priorities(_evenly_spaced(late, min(self._elite_count, len(late))), evaluations)
        return self._anneal_elite(evaluations, progress)

    def _search_priorities(self, plans: list[Candidate], evaluations: int) -> PlansAndEvaluations:
        def search(scheduler: Scheduler, index: int, each: int) -> Candidate:
            return scheduler.search_priorities(plans[index], each)

        found, spent = self._pool.map(search, range(len(plans)), evaluations)
        self._priority_searched += plans
        self._priority_results += found
        return found, spent

    @cached_property
    def _finalists(self) -> ParetoArchive:
        """The best plans after step 1. Their lateness will hardly change any more, so here it counts in full."""
        finalists = self._ranking(1.0)
        finalists.offer(self._priority_searched + self._priority_results + self._prospects.members)
        return finalists if finalists.feasible else self._archive

    def _anneal_elite(self, evaluations: int, progress: float) -> PlansAndEvaluations:
        # Planners look at the cheap end first, so the archive's own first plan joins the elite as a second chance.
        elite = self._elite or [
            self._archive.members[0],
            *_evenly_spaced(self._finalists.members, self._elite_count - 1),
        ]
        temperature = geometric_cooling(tuning.POLISH_START_TEMPERATURE, tuning.MILD_TEMPERATURE, progress)

        def search(scheduler: Scheduler, index: int, each: int) -> Candidate:
            return _polished(scheduler, elite[index], [elite[index - 1]], each, temperature)

        self._elite, spent = self._pool.map(search, range(len(elite)), evaluations)
        return self._elite, spent

    def polish_all(self, evaluations: int) -> PlansAndEvaluations:
        """Run one generation of step 3."""
        # A round keeps its own list. The first plans polished would otherwise push the rest off the front untried.
        if not self._round:
            self._round = self._finalists.thinned(self._plans_wanted)
        elif self.between_rounds:
            self._round, self._elite, self._round_generations = self._archive.thinned(self._plans_wanted), [], 0
        plans = self._round
        count = min(self._pool.size, len(plans) + len(plans) % 2)  # An even number keeps two threads busy.
        # One generation's plans lie far apart, so that each has a neighbour that the generation before polished.
        indices = [(self._round_generations + number * len(plans) // count) % len(plans) for number in range(count)]
        self._round_generations += 1

        def search(scheduler: Scheduler, index: int, each: int) -> Candidate:
            similar = min(self._elite, key=partial(_schedule_distance_h, plans[index]), default=plans[index - 1])
            return _polished(scheduler, plans[index], [similar], each, tuning.MILD_TEMPERATURE)

        found, spent = self._pool.map(search, indices, evaluations)
        for index, plan in zip(indices, found, strict=True):
            plans[index] = plan
        return found, spent


def _polished(
    scheduler: Scheduler, plan: Candidate, others: list[Candidate], evaluations: int, temperature: float
) -> Candidate:
    """Search a plan's schedule thoroughly, starting from its own or from one of the others', whichever is better."""
    warm_starts = [source.warm_start for source in (*others, plan)]
    return scheduler.schedule(plan.routing, plan.weights, warm_starts, evaluations, temperature, final=True)


def _is_late(plan: Candidate) -> bool:
    """Tell whether a plan is so much later than routing expected that a priority search may pay."""
    return plan.tardiness_error > tuning.MIN_TARDINESS_ERROR * plan.improvement_potential


def _prospective_cost(plan: Candidate) -> float:
    """Return a cost to rank a roughly scheduled plan by: routing's estimate, and a share of what the schedule adds."""
    expected = plan.routing.cost + plan.routing.lateness
    return expected + PERSISTENT_COST_SHARE * (plan.penalised_cost - expected)


def _schedule_distance_h(plan: Candidate, other: Candidate) -> float:
    """Return how unlike two plans' schedules are, as the summed differences of the hours at which each job is wanted.

    A job that is made in another factory adds the whole makespan.
    """
    own, others = plan.warm_start.jobs, other.warm_start.jobs
    apart_h = abs(own["wanted_h"] - others["wanted_h"])
    return float(apart_h.sum() + plan.finish_h.max() * (own["factory"] != others["factory"]).sum())


def _evenly_spaced(plans: list[Candidate], count: int) -> list[Candidate]:
    return [plans[round(index)] for index in np.linspace(0, len(plans) - 1, count)]
