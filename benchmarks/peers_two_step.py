"""The two-step method that an engineer would assemble, for plants with one truck type.

At each of seven carbon prices a MILP puts every order in a factory, and PyVRP routes each factory. The machines are
then sequenced truck by truck, and the sequence is improved for storage and the limits. All cores are used throughout.
"""

import time
from concurrent.futures import ProcessPoolExecutor, wait
from functools import cache, partial
from itertools import product

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from benchmarks.cases import TEN_CASES, load_case
from benchmarks.peers_pyvrp import route
from dffs import Problem
from dffs.model import CostedPlan, best_plans, check_rules, cost_plan
from dffs.search import core_count, prepare
from dffs.search.compiled_model.arrays import PlanArrays, ProblemArrays, explicit_plan, problem_arrays
from dffs.search.compiled_model.evaluation import Tally, evaluate_plan, new_tally
from dffs.search.compiled_model.machines import FloorArrays, floor_arrays
from dffs.search.jit.datatypes import Floats, Ints
from dffs.search.jit.decorators import kernel
from dffs.search.paper.decoder import upper_bounds
from dffs.search.paper.landscape import PositionEvaluator

CARBON_PRICES = (0, 2, 5, 10, 20, 50, 500)
"""In money a kg of CO2. They spread the plans from one end of the front to the other."""
ASSIGNING_SHARE, SEQUENCING_SHARE = 0.25, 0.15
"""The most of the time that these steps take. Routing has the rest."""
DETOUR = 1.3
"""A shipment's share of a tour's km, over its share of a full truck sent straight to it."""
BUSIEST = 0.99
"""The share of its hours that a stage may be given. No sequence fills them all."""
WHOLE_TRUCK = 10_000
OUT_OF_TIME = 1

Trucks = list[tuple[int, list[int]]]
"""Each truck's factory, and its shipments in order."""


def two_step(problem: Problem, seed: int, seconds: float) -> tuple[tuple[CostedPlan, ...], float]:
    """Return the plans and the seconds taken. The clock starts once the worker processes are ready."""
    prepare_two_step()
    cores = core_count()
    rounds = -(-len(CARBON_PRICES) // cores)
    with ProcessPoolExecutor(cores) as pool:
        wait([pool.submit(prepare_two_step) for _ in range(cores)])
        end = time.perf_counter() + seconds
        arrays, floor = problem_arrays(problem), floor_arrays(problem)
        assignments = list(pool.map(partial(assign, arrays, floor, ASSIGNING_SHARE * seconds / rounds), CARBON_PRICES))

        groups = [
            (price, factory, np.flatnonzero(assignment == factory))
            for (price, assignment), factory in product(
                zip(CARBON_PRICES, assignments, strict=True), range(len(arrays.factories))
            )
            if factory in assignment
        ]
        groups.sort(key=lambda group: -len(group[2]))
        routing_s = max(end - time.perf_counter() - SEQUENCING_SHARE * seconds, 0)
        each_s = routing_s * cores / (len(CARBON_PRICES) * len(arrays.shipments))
        routed = [pool.submit(route_factory, arrays, *group, each_s * len(group[2]), seed) for group in groups]
        fleets: dict[float, Trucks] = {price: [] for price in CARBON_PRICES}
        for (price, _, _), trucks in zip(groups, routed, strict=True):
            fleets[price] += trucks.result()

        sequencing_s = max(end - time.perf_counter(), SEQUENCING_SHARE * seconds / 2) / rounds
        plans = list(pool.map(partial(sequence, arrays, floor, sequencing_s, seed), fleets.values()))
    explicit = [explicit_plan(problem, plan) for plan in plans]
    for plan in explicit:
        check_rules(problem, plan)
    return best_plans(cost_plan(problem, plan) for plan in explicit), seconds + time.perf_counter() - end


@cache
def prepare_two_step() -> None:
    """Compile or load the kernels that sequencing calls."""
    prepare("cmopso")
    case = load_case(TEN_CASES[0])
    problem = Problem(case.orders[:1], case.plant)
    arrays, floor = problem_arrays(problem), floor_arrays(problem)
    evaluator = PositionEvaluator(arrays, floor)
    evaluator.score(upper_bounds(arrays)[None])
    _evaluate(arrays, floor, evaluator.plan, new_tally(arrays, floor))


@kernel
def _evaluate(arrays: ProblemArrays, floor: FloorArrays, plan: PlanArrays, tally: Tally) -> tuple[float, float, float]:
    return evaluate_plan(arrays, floor, plan, tally)


def assign(arrays: ProblemArrays, floor: FloorArrays, seconds: float, price: float) -> Ints:
    """Return each shipment's factory. The balance limit is a cone, so it enters as cuts, added until it is met."""
    shipments, truck, factories = arrays.shipments, arrays.truck_types[0], len(arrays.factories)
    hours = np.add.reduceat(floor.hours, shipments["first_job"])
    km = DETOUR * arrays.km[:factories, shipments["site"]].T
    per_kg = truck["cost_per_kg_km"] + price * truck["co2_per_kg_km"]
    per_km = (truck["cost_per_km"] + price * truck["co2_per_km"]) * (1 + truck["returns"])
    costs = np.add.reduceat(arrays.making["cost"], shipments["first_job"])
    costs += km * (per_km * _truck_shares(arrays).max(axis=1) + per_kg * shipments["weight_kg"])[:, None]
    able = np.isfinite(costs)
    costs = np.where(able, costs - costs.min(axis=1, keepdims=True), 0)

    limits = [LinearConstraint(sparse.kron(sparse.eye(len(shipments)), np.ones((1, factories))), 1, 1)]
    # A stage stands idle while its first jobs pass the stages before it, and its last jobs the stages after.
    job_h = floor.hours.mean(axis=0)
    open_h = BUSIEST * arrays.factories["available_h"][:, None] - job_h.sum(axis=1, keepdims=True) + job_h / 2
    for factory, stage in np.ndindex(open_h.shape):
        row = hours[:, :, stage] * (np.arange(factories) == factory)
        limits.append(LinearConstraint(row.ravel(), ub=(open_h * floor.stages["machines"])[factory, stage]))

    rates, end = hours.sum(axis=2) / arrays.factories["machine_h"], time.perf_counter() + seconds
    for whole in False, True:  # The relaxation finds nearly all the cuts, at little cost.
        while True:
            chosen = _minimise(costs, able, limits, whole, max(end - time.perf_counter(), seconds / 2))
            load = (rates * chosen).sum(axis=0)
            if load.std() <= arrays.max_load_std:
                break
            slope = (load - load.mean()) / load.std() / factories
            limits.append(LinearConstraint((rates * slope).ravel(), ub=0.998 * arrays.max_load_std))
    return chosen.argmax(axis=1)


def _minimise(costs: Floats, able: Floats, limits: list[LinearConstraint], whole: bool, seconds: float) -> Floats:
    """Take longer rather than return nothing."""
    while True:
        options, bounds = {"time_limit": seconds, "mip_rel_gap": 1e-3}, Bounds(0, able.ravel())
        found = milp(costs.ravel(), integrality=int(whole), bounds=bounds, constraints=limits, options=options)
        if found.x is not None:
            return found.x.reshape(costs.shape)
        if found.status != OUT_OF_TIME:
            raise ValueError(found.message)
        seconds *= 3


def route_factory(
    arrays: ProblemArrays, price: float, factory: int, shipments: Ints, seconds: float, seed: int
) -> Trucks:
    """PyVRP's legs cannot depend on the load, so they are priced for a half-full truck."""
    truck, sites = arrays.truck_types[0], [factory, *arrays.shipments["site"][shipments]]
    per_km = truck["cost_per_km"] + price * truck["co2_per_km"]
    per_km += (truck["cost_per_kg_km"] + price * truck["co2_per_kg_km"]) * truck["max_kg"] / 2
    legs = (100 * arrays.km[np.ix_(sites, sites)]).round().astype(np.int64)
    legs[:, 0] *= arrays.truck_types[0]["returns"]
    loads = np.ceil(WHOLE_TRUCK * _truck_shares(arrays)[shipments]).astype(np.int64)
    routes = route(legs, loads, WHOLE_TRUCK, round(100 * truck["fixed_cost"] / per_km), seconds, seed)
    return [(factory, shipments[stops].tolist()) for stops in routes]


def sequence(arrays: ProblemArrays, floor: FloorArrays, seconds: float, seed: int, trucks: Trucks) -> PlanArrays:
    """Make the jobs truck by truck, longest first, then keep each swap of two trucks or two jobs that does no harm."""
    end, random, jobs = time.perf_counter() + seconds, np.random.default_rng(seed), len(arrays.jobs)
    evaluator, tally = PositionEvaluator(arrays, floor), new_tally(arrays, floor)
    fixed = PositionEvaluator(arrays, floor).plan
    position, truck_of, stop = upper_bounds(arrays), np.zeros(jobs, int), 0
    for number, (factory, shipments) in enumerate(trucks):
        fixed.trucks[number], fixed.pickups[number, 0] = (0, stop, stop + len(shipments), 1, 0, 0, 0), factory
        fixed.stops[stop : stop + len(shipments)] = shipments
        stop += len(shipments)
        for first_job, end_job in arrays.shipments[["first_job", "end_job"]][shipments].tolist():
            position[first_job:end_job], truck_of[first_job:end_job] = factory + 1, number
    plan = evaluator.plan._replace(trucks=fixed.trucks, pickups=fixed.pickups, stops=fixed.stops)

    def judge(keys: Floats) -> tuple[float, float]:
        position[jobs : 2 * jobs] = keys
        evaluator.score(position[None])
        cost, _, violation = _evaluate(arrays, floor, plan, tally)
        return violation, cost

    last_stage_h = floor.hours[np.arange(jobs), position[:jobs].astype(int) - 1, -1]
    keys = np.lexsort((-last_stage_h, truck_of)).argsort().astype(float)
    best = judge(keys)
    while time.perf_counter() < end:
        job, tried = random.integers(jobs), keys.copy()
        mates = np.flatnonzero(position[:jobs] == position[job])
        if random.random() < 0.5:
            mates = mates[np.abs(keys[mates] - keys[job]).argsort()[:12]]
            other = random.choice(mates)
            tried[job], tried[other] = keys[other], keys[job]
        else:
            other = random.choice(mates)
            shift = (keys[other] - keys[job]) * ((truck_of == truck_of[job]) * 1 - (truck_of == truck_of[other]))
            tried = (keys + shift).argsort().argsort().astype(float)
        if (judged := judge(tried)) <= best:
            keys, best = tried, judged
    judge(keys)
    return plan


def _truck_shares(arrays: ProblemArrays) -> Floats:
    """Return each shipment's share of a truck's weight limit and of its volume limit."""
    shipments, truck = arrays.shipments, arrays.truck_types[0]
    return np.column_stack([shipments["weight_kg"] / truck["max_kg"], shipments["volume_m3"] / truck["max_m3"]])
