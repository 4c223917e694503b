"""Pricing: the trips that would lower the programme at given prices, and the most that a plan's trips could gain.

Once the truck type and the pickups are fixed, each line's best factory does not depend on the deliveries.
"""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from dffs.bounds.cuts import Cuts
from dffs.bounds.labels import (
    ANYWHERE,
    EXACT,
    LABEL,
    NEARBY,
    NONE,
    Ends,
    Network,
    Tables,
    bound_completions,
    find_trips,
)
from dffs.bounds.networks import Networks
from dffs.bounds.relaxation import Objective, Relaxation
from dffs.bounds.trips import Route
from dffs.search.jit.datatypes import Floats, Ints

LABELS = 300_000
EFFORT, MOST_EFFORT = 10_000_000, 160_000_000
"""How many extensions and comparisons an exact search may try, at first and in the end. The last is about a second."""
CONCESSION = 0.12
"""An exact search that is cut short gives up this share of what it could at most find, and starts again."""
ROUTES_A_SEARCH = 20
TURNS = 4
"""A search that gave nothing is tried again within this many pricings."""

Visits = tuple[int, ...]


class Priced(NamedTuple):
    """`gain` is the most by which a plan's trips, together, are under their prices. Unless `proved`, it is a guess."""

    routes: list[Route]
    gain: float
    proved: bool


class Pricer:
    """Prices the trips of one objective, on one thread."""

    def __init__(self, relaxation: Relaxation, objective: Objective) -> None:
        self._relaxation, self._objective, self._effort, self._turn = relaxation, objective, EFFORT, 0
        self._networks = Networks(relaxation, objective)
        self._searches = self._fruitful = list(product(relaxation.kinds, range(len(relaxation.geography.rounds))))
        self._surcharge = dict.fromkeys(relaxation.kinds, 0.0)
        stops = len(relaxation.goods.stops.lines)
        shape = max(network.spaces for network in self._networks.of.values()) + 1, stops
        self._tables = Tables(
            best=np.empty(shape),
            second=np.empty(shape),
            via=np.empty(shape, np.int64),
            bucket=np.empty(shape, np.int32),
            cheapest=np.empty(shape),
            labels=np.empty(LABELS + stops, LABEL),
            found=np.empty(stops, np.int64),
            found_cost=np.empty(stops),
        )

    def price(self, prices: Floats, cuts: Cuts, depth: int, everywhere: bool, over: Callable[[], bool]) -> Priced:
        """Search every type and round, or else those that gave a trip the last time and a few others in turn."""
        relaxation, objective = self._relaxation, self._objective
        rewards, prices = cuts.rewards(prices), prices[: len(relaxation.lower)]
        networks = {k: n._replace(leg_cost=n.leg_cost - rewards[:-1, :-1]) for k, n in self._networks.of.items()}
        making = objective.making - (relaxation.line_use @ prices).reshape(objective.making.shape)
        per_trip = objective.per_trip - relaxation.trip_use @ prices
        self._turn = (self._turn + 1) % TURNS
        due = self._searches if everywhere else self._fruitful + self._searches[self._turn :: TURNS]
        searches = sorted(set(due))
        routes: list[Route] = []
        fruitful, floors = [], dict.fromkeys(relaxation.kinds, 0.0)
        for kind, pickups in searches:
            if over():
                return Priced(routes, np.inf, False)
            ends, factories = self._networks.ends(kind, pickups, making, per_trip[kind] - rewards[-1, :-1])
            floor, found = (
                self._search(kind, networks[kind], ends, depth, over) if np.isfinite(ends.price).any() else (0.0, [])
            )
            routes += self._routes(kind, pickups, found, factories)
            fruitful += [(kind, pickups)] if found else []
            floors[kind] = min(floors[kind], floor)
        self._fruitful = fruitful
        return Priced(routes, self._gain(floors), depth == EXACT and len(searches) == len(self._searches))

    def conceded(self) -> float:
        """Return how much of an exact pricing's gain is there only because searches were cut short."""
        return self._gain({kind: -surcharge for kind, surcharge in self._surcharge.items()})

    def sharpen(self) -> bool:
        """Spend more effort from now on, and concede less. Tell whether that can change anything."""
        if self._effort >= MOST_EFFORT or not any(self._surcharge.values()):
            return False
        self._effort, self._surcharge = 4 * self._effort, dict.fromkeys(self._surcharge, 0.0)
        return True

    def _search(
        self, kind: int, network: Network, ends: Ends, depth: int, over: Callable[[], bool]
    ) -> tuple[float, list[Visits]]:
        """Return the least reduced cost a step of space, and the best sequences of stops."""
        tables = self._tables
        if depth == NEARBY:
            _guess_completions(network, ends, tables)
        else:
            bound_completions(network, ends, tables)
        floor, _ = find_trips(network, ends, tables, min(depth, ANYWHERE), MOST_EFFORT)
        found = self._found()
        if depth != EXACT:
            return floor, found
        # With a surcharge on each step of space there is less to search, and the floor is lower by as much.
        while not over():
            charged = ends._replace(price=ends.price + self._surcharge[kind] * network.space)
            if self._surcharge[kind]:
                bound_completions(network, charged, tables)
            floor, finished = find_trips(network, charged, tables, EXACT, self._effort)
            found += self._found()
            if finished:
                return floor - self._surcharge[kind], found
            before = tables.best[network.space.astype(int).clip(max=network.spaces), np.arange(len(ends.price))]
            at_stake = -min(charged.last_cost + charged.price + before) / network.spaces
            self._surcharge[kind] += CONCESSION * max(at_stake, self._surcharge[kind])
        return -np.inf, found

    def _gain(self, floors: dict[int, float]) -> float:
        """Every order may ride on the type that gains most, unless that type's trucks are too few."""
        by_order = {kind: -floor * self._networks.most_space[kind] for kind, floor in floors.items()}
        kinds, by_count, gains = sorted(floors, key=lambda kind: by_order[kind].sum()), 0.0, []
        while kinds:
            gains.append(by_count + np.max([by_order[kind] for kind in kinds], axis=0).sum())
            kind = kinds.pop()
            if floors[kind]:
                by_count -= floors[kind] * (self._networks.of[kind].spaces + 1) * self._relaxation.most_trips[kind]
        return min(*gains, by_count)

    def _found(self) -> list[Visits]:
        tables, sequences = self._tables, []
        stop_of, rest_of = tables.labels["stop"], tables.labels["rest"]
        for label in tables.found[np.argsort(tables.found_cost, kind="stable")[:ROUTES_A_SEARCH]].tolist():
            stops = []
            while label != NONE:
                stops.append(stop_of.item(label))
                label = rest_of.item(label)
            sequences += [tuple(stops)] if stops else []
        return sequences

    def _routes(self, kind: int, pickups: int, sequences: list[Visits], factories: Ints) -> list[Route]:
        stops = self._relaxation.goods.stops
        made = (np.arange(len(factories)) * len(self._relaxation.plant.factories) + factories).tolist()
        first, after = stops.first_line.tolist(), (stops.first_line + stops.lines).tolist()
        return [
            Route(kind, pickups, sequence, tuple(line for s in sequence for line in made[first[s] : after[s]]))
            for sequence in sequences
        ]


def _guess_completions(network: Network, ends: Ends, tables: Tables) -> None:
    """Guess that a truck drives straight to a stop, and fills up at the best price of those nearby."""
    per_space = (ends.price / network.space)[network.nearby].min(axis=1).clip(max=0)
    guess = ends.first_cost + np.arange(network.spaces, -1, -1)[:, None] * per_space
    tables.best[: len(guess)] = tables.second[: len(guess)] = guess
