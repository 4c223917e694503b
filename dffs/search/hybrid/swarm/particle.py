"""One member of the swarm: routes that are annealed at its own carbon price, and the timetable that they last got."""

from dataclasses import dataclass

import numpy as np

from dffs.search.hybrid.context import SearchContext, StartingPoint
from dffs.search.hybrid.routing.annealing import AnnealingParameters, Parents, anneal_routes, new_routing_workspace
from dffs.search.hybrid.routing.construction import construct_solution
from dffs.search.hybrid.routing.prices import Prices, new_prices
from dffs.search.hybrid.routing.solution import BEST, FIRST_RUNNER_UP, LAST, RoutingSolution, Shortlist, new_shortlist
from dffs.search.hybrid.scheduling.candidate import Candidate, RoutingEstimate
from dffs.search.hybrid.scheduling.scheduler import Scheduler
from dffs.search.jit.datatypes import Floats, Ints
from dffs.search.jit.random_streams import Random
from dffs.search.jit.references import by_address

SHORTLIST_PLACES = 10
HEAT = 0.03
"""That of the timetables' search, as in `Effort`."""


@dataclass(frozen=True)
class Task:
    """What the swarm asks of a particle in one generation."""

    turn: AnnealingParameters
    timetabling: int  # evaluations
    leader: Candidate | None
    follows: bool  # whether it leaves its own routes and timetable for the leader's
    staircase: Floats
    margin: float


class Particle:
    def __init__(
        self,
        setting: SearchContext,
        start: StartingPoint | None,
        scale: float,
        compact: bool,
        random: Random,
        halt: Ints,
    ) -> None:
        self._setting, self._random, self._halt = setting, random, halt
        self._position: RoutingSolution | None = start.solution if start else None
        self._hints = [start.warm_start] if start else []
        self._best: Candidate | None = None
        self.scheduler = Scheduler(setting, scale, compact, random, halt)
        self.prices: Prices = new_prices(setting.problem, setting.routing, scale)
        bench = new_routing_workspace(setting.problem, setting.routing)
        self._memory = (
            by_address(setting.problem),
            by_address(setting.routing),
            by_address(self.prices),
            by_address(bench),
        )

    def set_out(self) -> RoutingSolution:
        """Return its routes, which at first are drawn up to suit its prices."""
        self._position = self._position or construct_solution(self._setting.problem, self._setting.routing, self.prices)
        return self._position

    def fly(self, task: Task) -> tuple[list[Candidate], int]:
        """Anneal for a turn, give the promising drafts timetables, and return the plans and the evaluations spent."""
        if task.follows and task.leader:
            self._position, self._hints = task.leader.routing.solution, [task.leader.warm_start]
        shortlist, moves = self._anneal(task)
        self._position = _outline(shortlist, LAST).solution
        scheduler, weights = self.scheduler, (self.prices.weights[0]["cost"], self.prices.weights[0]["co2"])
        end, places = scheduler.spent + task.timetabling, _worth_timing(shortlist)
        candidates: list[Candidate] = []
        for place in places:
            left = end - scheduler.spent
            if candidates and (left <= 0 or self._halt[0]):
                break
            evaluations = left // (len(places) - len(candidates))
            candidates.append(scheduler.schedule(_outline(shortlist, place), weights, self._hints, evaluations, HEAT))
            self._hints = [candidates[-1].warm_start]
        self._best = min(filter(None, [self._best, *candidates]), key=self._rank)
        return candidates, moves + task.timetabling - max(end - scheduler.spent, 0)

    def _rank(self, candidate: Candidate) -> tuple[float, float]:
        weights = self.prices.weights[0]
        return candidate.violation, weights["cost"] * candidate.cost + weights["co2"] * candidate.co2_kg

    def _anneal(self, task: Task) -> tuple[Shortlist, int]:
        position, turn = self.set_out(), task.turn
        if self._best and task.leader:
            drafts = Parents(position, self._best.routing.solution, task.leader.routing.solution)
        else:
            drafts, turn = Parents(position, position, position), turn._replace(own_best_chance=0.0, leader_chance=0.0)
        shortlist = new_shortlist(self._setting.problem, SHORTLIST_PLACES, task.staircase, task.margin)
        return shortlist, anneal_routes(*self._memory, drafts, shortlist, turn, self._random, self._halt)


def _worth_timing(shortlist: Shortlist) -> list[int]:
    """The last routes come too, however they look: routing's estimates must not hide a good plan for ever."""
    figures = shortlist.figures
    others = FIRST_RUNNER_UP + np.argsort(figures["value"][FIRST_RUNNER_UP:], kind="stable")
    return [place for place in (BEST, *others.tolist(), LAST) if figures["filled"][place]]


def _outline(shortlist: Shortlist, place: int) -> RoutingEstimate:
    figures = shortlist.figures[place]
    draft = RoutingSolution(shortlist.stops[place], shortlist.jobs[place])
    return RoutingEstimate(draft, figures["cost"] - figures["lateness"], figures["lateness"], figures["expediting"])
