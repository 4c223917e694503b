"""The search loop: simulated annealing over ruin and recreate, for one particle and one generation.

Each move draws a seed shipment, ruins the routes around it, recreates them and evaluates the trips that changed. It is
accepted by the Metropolis rule. The temperature is constant here, and the swarm lowers it between generations.
"""

from typing import NamedTuple

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.hybrid.routing import tuning
from dffs.search.hybrid.routing.crossover import exchange_routes, same_trip
from dffs.search.hybrid.routing.data import RoutingData, is_sealed
from dffs.search.hybrid.routing.multi_trip import ration_shared_vehicles, share_vehicles
from dffs.search.hybrid.routing.pickups import change_pickups
from dffs.search.hybrid.routing.prices import Prices, adapt_prices, constraint_terms, objective_value, price_loads
from dffs.search.hybrid.routing.recreate import recreate
from dffs.search.hybrid.routing.routes import (
    Move,
    Routes,
    copy_touched,
    empty_routes,
    mark_removed,
    new_move,
    remove_stop,
    touch,
)
from dffs.search.hybrid.routing.ruin import change_truck_type, remove_radially, remove_strings
from dffs.search.hybrid.routing.rules import breaks_a_rule
from dffs.search.hybrid.routing.solution import LAST, RoutingSolution, Shortlist, pack, shortlist_slot, unpack
from dffs.search.hybrid.routing.stock import exchange_stock, is_idle
from dffs.search.jit.datatypes import NONE, Ints
from dffs.search.jit.decorators import inline, kernel, step
from dffs.search.jit.random_streams import Random, below, uniform


class AnnealingParameters(NamedTuple):
    """What the swarm sets for one generation."""

    moves: int  # how many to try
    temperature: float  # a move that is worse by this value is accepted with a chance of 1/e
    own_best_chance: float  # the chance that a move is a crossover with the particle's own best solution
    leader_chance: float  # the chance that it is a crossover with the leader
    max_copied_trucks: int  # the most trips that one crossover copies


class Parents(NamedTuple):
    """The solution that annealing starts from, and the two donors of crossover, in which every shipment is routed."""

    position: RoutingSolution  # where the particle is
    own_best: RoutingSolution  # the best that it has found
    leader: RoutingSolution  # that of the plan on the front that it follows


class RoutingWorkspace(NamedTuple):
    """The memory that one particle anneals in."""

    trial: Routes  # what a move changes; between moves it equals `current`
    current: Routes  # the routes last accepted
    own_best: Routes  # `Parents.own_best`, unpacked
    leader: Routes  # `Parents.leader`, unpacked
    move: Move


def new_routing_workspace(problem: ProblemArrays, data: RoutingData, random: Random) -> RoutingWorkspace:
    trial, current, own_best, leader = (empty_routes(problem, data) for _ in range(4))
    return RoutingWorkspace(trial, current, own_best, leader, new_move(problem, data, random))


@kernel
def anneal_routes(
    problem: ProblemArrays,
    data: RoutingData,
    prices: Prices,
    workspace: RoutingWorkspace,
    parents: Parents,
    shortlist: Shortlist,
    parameters: AnnealingParameters,
    halt: Ints,
) -> int:
    """Anneal from `parents.position`, fill the shortlist, adapt the prices, and return how many moves were tried.

    If the position is incomplete or breaks a rule, the first move repairs it and ruins nothing. If that fails, the
    answer is 0 and the shortlist stays empty. The first move is always made, and the others only while `halt[0]` is 0.
    Any feasible trial may enter the shortlist, even one that is not accepted.
    """
    trial, current, move = workspace.trial, workspace.current, workspace.move
    unpack(problem, data, prices, parents.position, trial, move)
    unpack(problem, data, prices, parents.position, current, move)
    if parameters.own_best_chance + parameters.leader_chance > 0:
        unpack(problem, data, prices, parents.own_best, workspace.own_best, move)
        unpack(problem, data, prices, parents.leader, workspace.leader, move)
    repairing = _begin_repair(problem, data, trial, move)

    adaptation_moves = max(tuning.MIN_ADAPTATION_MOVES, len(trial.stops) // tuning.SHIPMENTS_PER_ADAPTATION_MOVE)
    current_value, tried, seed = np.inf, 0, 0
    while tried == 0 or (tried < parameters.moves and not halt[0]):
        if tried % adaptation_moves == 0 and not repairing:
            adapt_prices(problem, prices, current)
            lagrangian, penalty = constraint_terms(problem, prices, current)
            current_value = objective_value(prices, current) + lagrangian + penalty
            if data.has_shared_vehicles:
                current_value += sum(share_vehicles(problem, data, prices, current, move))
        nearby = data.neighbours[seed, below(move.random, data.neighbours.shape[1])]
        seed = nearby if tried % tuning.MOVES_PER_REGION else below(move.random, len(trial.stops))
        price_loads(problem, prices, current, move, 1 + tuning.MULTIPLIER_NOISE * (2 * uniform(move.random) - 1))
        if data.has_shared_vehicles:
            ration_shared_vehicles(problem, prices, current, move)
        if not repairing:
            _ruin(problem, data, prices, workspace, parameters, seed)
        # The acceptance threshold is drawn before the evaluation, so that a hopeless trial can skip its slowest part.
        threshold = current_value - parameters.temperature * np.log(1 - uniform(move.random))
        complete, trial_value = recreate(problem, data, prices, trial, move, seed), np.inf
        if complete:
            objective, (lagrangian, penalty) = objective_value(prices, trial), constraint_terms(problem, prices, trial)
            if data.has_shared_vehicles:
                delays, fleet_penalty = 0.0, np.inf
                if objective + lagrangian + penalty < threshold:
                    delays, fleet_penalty = share_vehicles(problem, data, prices, trial, move)
                objective, penalty = objective + delays, penalty + fleet_penalty
            trial_value = objective + lagrangian + penalty
            slot = shortlist_slot(trial, shortlist, objective, move.random) if penalty == 0 else NONE
            if slot != NONE:
                pack(problem, data, trial, shortlist, slot, objective)
        if trial_value < threshold:
            current_value = trial_value
            copy_touched(problem, data, trial, current, move)
        else:
            copy_touched(problem, data, current, trial, move)
        if repairing and not complete:
            return 0
        repairing, tried = False, tried + 1
    if data.has_shared_vehicles:
        share_vehicles(problem, data, prices, current, move)
    pack(problem, data, current, shortlist, int(LAST), current_value)
    return tried


@step
def _begin_repair(problem: ProblemArrays, data: RoutingData, routes: Routes, move: Move) -> bool:
    """List the unrouted shipments and those of trips that break a rule, and tell whether a repair is needed."""
    needed = False
    for shipment in range(len(routes.stops)):
        truck = routes.stops[shipment].truck
        if truck == NONE:
            mark_removed(move, shipment)
        elif shipment == routes.trips[truck].first and breaks_a_rule(problem, routes, truck):
            needed = True
            while routes.trips[truck].size > 0 and not is_sealed(data, truck):
                remove_stop(problem, data, routes, move, routes.trips[truck].first)
    for job in problem.by_product:
        needed |= problem.has_stock and is_idle(routes, routes.factory[job], problem.jobs[job].product)
    needed |= move.counts[0].removed > 0
    for truck in range(len(routes.trips) if needed else 0):
        if routes.trips[truck].size > 0:
            touch(move, truck)  # The unrouted shipments may be anywhere, so every truck is a candidate.
    return needed


@inline
def _ruin(
    problem: ProblemArrays,
    data: RoutingData,
    prices: Prices,
    workspace: RoutingWorkspace,
    parameters: AnnealingParameters,
    seed: int,
) -> None:
    """Begin a move with a crossover, or with a removal that may follow a change of stock, truck type or pickups."""
    routes, move = workspace.trial, workspace.move
    if problem.has_stock and uniform(move.random) < tuning.STOCK_CHANCE:
        if not exchange_stock(problem, data, routes, move, seed):
            remove_strings(problem, data, routes, move, seed)
        return
    truck, draw = routes.stops[seed].truck, uniform(move.random)
    if not is_sealed(data, truck):
        if draw < parameters.own_best_chance + parameters.leader_chance:
            donor = workspace.own_best if draw < parameters.own_best_chance else workspace.leader
            if not same_trip(routes, donor, seed):
                exchange_routes(problem, data, routes, move, donor, seed, parameters.max_copied_trucks)
                return
        changed = uniform(move.random) < tuning.TRUCK_TYPE_CHANCE and len(problem.truck_types) > 1
        if changed:
            change_truck_type(problem, data, routes, move, truck)
        if uniform(move.random) < tuning.PICKUPS_CHANCE and len(problem.factories) > 1 and routes.trips[truck].size > 0:
            change_pickups(problem, data, prices, routes, move, truck)
            if uniform(move.random) < tuning.PICKUPS_ONLY_CHANCE:
                return
            changed = True
        if changed and uniform(move.random) < tuning.RADIAL_RUIN_CHANCE:
            remove_radially(problem, data, routes, move, seed)
            return
    remove_strings(problem, data, routes, move, seed)
