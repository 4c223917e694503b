"""One turn of a particle: simulated annealing over ruin and recreate."""

from typing import NamedTuple

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.hybrid.routing.crossover import borrow_trucks, same_trip
from dffs.search.hybrid.routing.data import RoutingData, is_sealed
from dffs.search.hybrid.routing.multi_trip import share_vehicles
from dffs.search.hybrid.routing.pickups import change_pickups
from dffs.search.hybrid.routing.prices import Prices, adapt, blended, charges, price_hours, ration_shared
from dffs.search.hybrid.routing.recreate import recreate
from dffs.search.hybrid.routing.routes import Move, Routes, await_truck, empty_routes, new_move, settle, touch
from dffs.search.hybrid.routing.ruin import change_kind, clear_district, remove_strings
from dffs.search.hybrid.routing.solution import LAST, RoutingSolution, Shortlist, pack, place_for, unpack
from dffs.search.jit.datatypes import NONE, Ints
from dffs.search.jit.decorators import inline, kernel
from dffs.search.jit.random_streams import Random, below, uniform

PICKUPS_CHANCE, KIND_CHANCE = 0.2, 0.1
PICKUPS_ONLY_CHANCE = 0.4
"""How often a change of pickups is the whole move."""
CLEARING_CHANCE = 0.3
"""How often a truck that has changed gets a cleared district to choose from, rather than a few strings."""
SWAY = 0.5
"""How far the shadow prices that one move sees may be from the true ones, as a share."""
MOVES_IN_A_DISTRICT = 16
"""Staying in one district for a few moves keeps its distances in the processor's cache."""


class AnnealingParameters(NamedTuple):
    """The chances are those of a move that borrows from the particle's own best plan, or from its leader."""

    moves: int
    temperature: float
    own_best_chance: float
    leader_chance: float
    max_copied_trucks: int


class Parents(NamedTuple):
    """Where a turn starts, and what it may borrow from."""

    position: RoutingSolution
    own_best: RoutingSolution
    leader: RoutingSolution


class RoutingWorkspace(NamedTuple):
    """`routes` is changed by each move, and `kept` is what it goes back to."""

    routes: Routes
    kept: Routes
    own_best: Routes
    leader: Routes
    move: Move


def new_routing_workspace(problem: ProblemArrays, terms: RoutingData) -> RoutingWorkspace:
    routes, kept, own_best, leader = (empty_routes(problem, terms) for _ in range(4))
    return RoutingWorkspace(routes, kept, own_best, leader, new_move(problem, terms))


@kernel
def anneal_routes(
    problem: ProblemArrays,
    terms: RoutingData,
    prices: Prices,
    bench: RoutingWorkspace,
    drafts: Parents,
    shortlist: Shortlist,
    turn: AnnealingParameters,
    random: Random,
    halt: Ints,
) -> int:
    """Try a turn's moves and return how many were tried. The first gives a truck to any shipment without one."""
    routes, kept, move = bench.routes, bench.kept, bench.move
    unpack(problem, terms, prices, drafts.position, routes, move)
    unpack(problem, terms, prices, drafts.position, kept, move)
    if turn.own_best_chance + turn.leader_chance > 0:
        unpack(problem, terms, prices, drafts.own_best, bench.own_best, move)
        unpack(problem, terms, prices, drafts.leader, bench.leader, move)
    for shipment in range(len(routes.stops)):
        if routes.stops[shipment].truck == NONE:
            await_truck(move, shipment)
    repairing = move.counts[0].removed > 0
    if repairing:
        for truck in range(len(routes.trips)):
            if routes.trips[truck].size > 0:
                touch(move, truck)

    shared = False
    for kind in problem.truck_types:
        shared |= kind.multi_trip != 0
    patience = max(20, len(routes.stops) // 4)
    value, tried, seed = np.inf, 0, 0
    while tried == 0 or (tried < turn.moves and not halt[0]):
        if tried % patience == 0 and not repairing:
            adapt(problem, prices, kept)
            rent, fines = charges(problem, prices, kept)
            value = blended(prices, kept) + rent + fines
            if shared:
                value += sum(share_vehicles(problem, terms, prices, kept, move))
        nearby = terms.neighbours[seed, below(random, terms.neighbours.shape[1])]
        seed = nearby if tried % MOVES_IN_A_DISTRICT else below(random, len(routes.stops))
        price_hours(problem, prices, kept, move, 1 + SWAY * (2 * uniform(random) - 1))
        if shared:
            ration_shared(problem, prices, kept, random)
        if not repairing:
            _ruin(problem, terms, prices, bench, turn, seed, random)
        repairing, trial, bar = False, np.inf, value - turn.temperature * np.log(1 - uniform(random))
        if recreate(problem, terms, prices, routes, move, seed, random):
            worth, (rent, fines) = blended(prices, routes), charges(problem, prices, routes)
            if shared:  # Sharing vehicles is slow to price, and can only add.
                delays, too_few = (
                    share_vehicles(problem, terms, prices, routes, move)
                    if worth + rent + fines < bar
                    else (0.0, np.inf)
                )
                worth, fines = worth + delays, fines + too_few
            trial = worth + rent + fines
            place = place_for(routes, shortlist, worth, random) if fines == 0 else NONE
            if place != NONE:
                pack(problem, terms, routes, shortlist, place, worth)
        if trial < bar:
            value = trial
            settle(problem, terms, routes, kept, move)
        else:
            settle(problem, terms, kept, routes, move)
        tried += 1
    if shared:
        share_vehicles(problem, terms, prices, kept, move)
    pack(problem, terms, kept, shortlist, int(LAST), value)
    return tried


@inline
def _ruin(
    problem: ProblemArrays,
    terms: RoutingData,
    prices: Prices,
    bench: RoutingWorkspace,
    turn: AnnealingParameters,
    seed: int,
    random: Random,
) -> None:
    routes, move = bench.routes, bench.move
    truck, draw = routes.stops[seed].truck, uniform(random)
    if not is_sealed(terms, truck):
        if draw < turn.own_best_chance + turn.leader_chance:
            donor = bench.own_best if draw < turn.own_best_chance else bench.leader
            if not same_trip(routes, donor, seed):
                borrow_trucks(problem, terms, routes, move, donor, seed, turn.max_copied_trucks, random)
                return
        changed = False
        if uniform(random) < KIND_CHANCE and len(problem.truck_types) > 1:
            change_kind(problem, terms, routes, move, truck, random)
            changed = True
        if uniform(random) < PICKUPS_CHANCE and len(problem.factories) > 1 and routes.trips[truck].size > 0:
            change_pickups(problem, terms, prices, routes, move, truck, random)
            if uniform(random) < PICKUPS_ONLY_CHANCE:
                return
            changed = True
        if changed and uniform(random) < CLEARING_CHANCE:
            clear_district(problem, terms, routes, move, seed, random)
            return
    remove_strings(problem, terms, routes, move, seed, random)
