"""The pricing problem: find trips of negative reduced cost, and bound what a whole plan's trips could gain.

It splits into a subproblem for each truck type and pickup sequence. Within one, each line's best factory does not
depend on the deliveries, so what is left is a shortest path problem with resource constraints (see `labelling`).

A subproblem's result is its minimum rate: the least reduced cost per step of capacity used, or 0 if none is negative.
The steps that all orders use together are known, so the rates bound the total reduced cost of any plan's trips.
"""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from dffs.bounds.columns import TripRoute
from dffs.bounds.cuts import CapacityCuts
from dffs.bounds.graphs import PricingGraphs
from dffs.bounds.labelling import (
    EXACT,
    FULL_HEURISTIC,
    LABEL,
    NEIGHBOUR_HEURISTIC,
    LabelStore,
    NodeCosts,
    PricingGraph,
    bound_completions,
    find_trips,
)
from dffs.bounds.relaxation import Relaxation, WeightedObjective
from dffs.search.jit.datatypes import NONE, Floats, Ints

MAX_LABELS = 300_000
"""The size of the label pool, which bounds memory. An exact search that fills it is cut short."""
INITIAL_EFFORT, MAX_EFFORT = 10_000_000, 160_000_000
"""How many label extensions and dominance tests an exact search may make, at first and at most. The most takes about a
second.
"""
SURCHARGE_SHARE = 0.12
"""When an exact search is cut short, it restarts with a surcharge on each capacity step, which prunes more labels. The
surcharge grows by this share of the best rate that the completion bounds allow, or of itself if that is more.
"""
ROUTES_PER_SUBPROBLEM = 20
"""The most trips that one labelling run hands to the master."""
PARTIAL_PRICING_PERIOD = 4
"""In partial pricing, a subproblem that gave no trip is tried again within this many pricings."""

StopSequence = tuple[int, ...]


class PricingResult(NamedTuple):
    """The outcome of one pricing.

    Attributes:
        routes: The trips found with negative reduced cost.
        gain: The most by which the reduced costs of any plan's trips can add up to less than zero.
        proved: Whether every subproblem was solved exactly. If not, `gain` is only an estimate.
    """

    routes: list[TripRoute]
    gain: float
    proved: bool


class Pricer:
    """Solves the pricing problem of one objective. It owns its working memory, so only one thread may use it."""

    def __init__(self, relaxation: Relaxation, objective: WeightedObjective) -> None:
        self._relaxation, self._objective, self._effort, self._turn = relaxation, objective, INITIAL_EFFORT, 0
        self._graphs = PricingGraphs(relaxation, objective)
        self._subproblems = [
            (kind, number)
            for kind, (number, pickups) in product(relaxation.usable_types, enumerate(relaxation.geography.sequences))
            if relaxation.geography.may_start[kind, pickups.factories[0]]
        ]
        self._productive = self._subproblems  # those that gave a trip in the last pricing
        self._surcharge = dict.fromkeys(relaxation.usable_types, 0.0)
        stops = len(relaxation.goods.stops.lines)
        shape = max(graph.max_steps for graph in self._graphs.by_type.values()) + 1, stops
        self._store = LabelStore(
            best=np.empty(shape),
            second=np.empty(shape),
            via=np.empty(shape, np.int64),
            bucket=np.empty(shape, np.int32),
            cheapest=np.empty(shape),
            labels=np.empty(MAX_LABELS + stops, LABEL),
            found=np.empty(stops, np.int64),
            found_cost=np.empty(stops),
        )

    def price(
        self, duals: Floats, cuts: CapacityCuts, level: int, full: bool, expired: Callable[[], bool]
    ) -> PricingResult:
        """Find trips of negative reduced cost at some duals.

        Args:
            duals: The duals of all rows, those of the cuts last.
            cuts: The cuts in the master.
            level: How thorough the labelling is: NEIGHBOUR_HEURISTIC, FULL_HEURISTIC or EXACT.
            full: Whether to solve every subproblem. Partial pricing solves those that gave a trip last time, and a few
                others in turn.
            expired: Tells when to give up. The gain is then infinite.
        """
        relaxation, objective = self._relaxation, self._objective
        arc_duals, duals = cuts.arc_duals(duals), duals[: len(relaxation.lower)]
        graphs = {k: g._replace(leg_cost=g.leg_cost - arc_duals[:-1, :-1]) for k, g in self._graphs.by_type.items()}
        production = objective.production - (relaxation.line_matrix @ duals).reshape(objective.production.shape)
        per_trip = objective.per_trip - relaxation.trip_matrix @ duals
        self._turn = (self._turn + 1) % PARTIAL_PRICING_PERIOD
        due = self._subproblems if full else self._productive + self._subproblems[self._turn :: PARTIAL_PRICING_PERIOD]
        subproblems = sorted(set(due))
        routes: list[TripRoute] = []
        productive, min_rates = [], dict.fromkeys(relaxation.usable_types, 0.0)
        for kind, pickups in subproblems:
            if expired():
                return PricingResult(routes, np.inf, False)
            nodes, factories = self._graphs.node_costs(kind, pickups, production, per_trip[kind] - arc_duals[-1, :-1])
            if not np.isfinite(nodes.price).any():
                continue
            min_rate, found = self._search(kind, graphs[kind], nodes, level, expired)
            routes += self._routes(kind, pickups, found, factories)
            productive += [(kind, pickups)] if found else []
            min_rates[kind] = min(min_rates[kind], min_rate)
        self._productive = productive
        proved = level == EXACT and len(subproblems) == len(self._subproblems)
        return PricingResult(routes, self._gain(min_rates), proved)

    def surcharge_loss(self) -> float:
        """Return how much of an exact pricing's gain is due only to the surcharges of searches that were cut short."""
        return self._gain({kind: -surcharge for kind, surcharge in self._surcharge.items()})

    def raise_effort(self) -> bool:
        """Allow exact searches four times the effort, and drop the surcharges. Return False if that cannot help."""
        if self._effort >= MAX_EFFORT or not any(self._surcharge.values()):
            return False
        self._effort, self._surcharge = 4 * self._effort, dict.fromkeys(self._surcharge, 0.0)
        return True

    def _search(
        self, kind: int, graph: PricingGraph, nodes: NodeCosts, level: int, expired: Callable[[], bool]
    ) -> tuple[float, list[StopSequence]]:
        """Solve one subproblem. Return its minimum rate, and the best sequences of stops."""
        store = self._store
        if level == NEIGHBOUR_HEURISTIC:
            _estimate_completions(graph, nodes, store)
        else:
            bound_completions(graph, nodes, store)
        min_rate, _ = find_trips(graph, nodes, store, min(level, FULL_HEURISTIC), MAX_EFFORT)
        found = self._found()
        if level != EXACT:
            return min_rate, found
        # A surcharge on each capacity step leaves fewer labels. Taking it off the rate afterwards keeps that valid.
        while not expired():
            charged = nodes._replace(price=nodes.price + self._surcharge[kind] * graph.steps)
            if self._surcharge[kind]:
                bound_completions(graph, charged, store)
            min_rate, finished = find_trips(graph, charged, store, EXACT, self._effort)
            found += self._found()
            if finished:
                return min_rate - self._surcharge[kind], found
            before = store.best[graph.steps.astype(int).clip(max=graph.max_steps), np.arange(len(nodes.price))]
            potential = -min(charged.last_cost + charged.price + before) / graph.max_steps
            self._surcharge[kind] += SURCHARGE_SHARE * max(potential, self._surcharge[kind])
        return -np.inf, found

    def _gain(self, min_rates: dict[int, float]) -> float:
        """Return the most that a plan's trips can gain, given each truck type's minimum rate.

        A type's gain is limited both by the steps of the orders and by its number of trips. Every mix of the two limits
        is valid, so the types that gain most are moved to the second limit one by one, and the least total is taken.
        """
        by_order = {kind: -min_rate * self._graphs.max_steps_by_order[kind] for kind, min_rate in min_rates.items()}
        kinds, by_count, gains = sorted(min_rates, key=lambda kind: by_order[kind].sum()), 0.0, []
        while kinds:
            gains.append(by_count + np.max([by_order[kind] for kind in kinds], axis=0).sum())
            kind = kinds.pop()
            if min_rates[kind]:
                steps = self._graphs.by_type[kind].max_steps + 1
                by_count -= min_rates[kind] * steps * self._relaxation.max_trips[kind]
        return min(*gains, by_count)

    def _found(self) -> list[StopSequence]:
        """Read the best trips of the last labelling run out of its labels."""
        store, sequences = self._store, []
        stop_of, rest_of = store.labels["stop"], store.labels["rest"]
        for label in store.found[np.argsort(store.found_cost, kind="stable")[:ROUTES_PER_SUBPROBLEM]].tolist():
            stops = []
            while label != NONE:
                stops.append(stop_of.item(label))
                label = rest_of.item(label)
            sequences += [tuple(stops)] if stops else []
        return sequences

    def _routes(self, kind: int, pickups: int, sequences: list[StopSequence], factories: Ints) -> list[TripRoute]:
        stops = self._relaxation.goods.stops
        sources = (np.arange(len(factories)) * len(self._relaxation.plant.factories) + factories).tolist()
        first, after = stops.first_line.tolist(), (stops.first_line + stops.lines).tolist()
        return [
            TripRoute(kind, pickups, sequence, tuple(line for s in sequence for line in sources[first[s] : after[s]]))
            for sequence in sequences
        ]


def _estimate_completions(graph: PricingGraph, nodes: NodeCosts, store: LabelStore) -> None:
    """Fill in heuristic completion costs: a truck drives straight to a stop and fills up at the best nearby rate."""
    per_step = (nodes.price / graph.steps)[graph.nearby].min(axis=1).clip(max=0)
    guess = nodes.first_cost + np.arange(graph.max_steps, -1, -1)[:, None] * per_step
    store.best[: len(guess)] = store.second[: len(guess)] = guess
