"""Moving a job to another factory, and what that does to its truck's pickups and to the factories' load balance.

The job stays on its truck, and the truck's customers keep their order. The caller moves the job's operations.

A job's share of the stock may change too, but only by an exchange within its factory. A job changes factory only if
that takes and frees no stock, so the rule that stock is used first, which routing has met, goes on holding.
"""

import numpy as np

from dffs.model import SLACK
from dffs.search.compiled_model.evaluation import load_std
from dffs.search.compiled_model.stock import is_stock_only, made_share
from dffs.search.compiled_model.trips import haulage
from dffs.search.hybrid.scheduling.state import ScheduleState, pickup_position
from dffs.search.jit.datatypes import NONE, Ints, Records
from dffs.search.jit.decorators import inline, step


@inline
def count_job(state: ScheduleState, job: int, sign: int) -> None:
    """Add a job to its batch and to its factory's processing hours, or with a sign of −1 take it off."""
    factory = state.plan.factory[job]
    batch = state.batches[state.jobs[job].truck, factory]
    batch.jobs, batch.weight_kg = batch.jobs + sign, batch.weight_kg + sign * state.problem.jobs[job].weight_kg
    share = sign * made_share(state.problem, job, state.plan.from_stock[job])
    for stage in range(state.floor.hours.shape[2]):
        state.factories[factory].busy_h += share * state.floor.hours[job, factory, stage]


@step
def set_stock(state: ScheduleState, job: int, from_stock: int) -> None:
    """Set the units that a job takes from the free stock, and the work that is then left. It must not be counted."""
    state.plan.from_stock[job], share = from_stock, made_share(state.problem, job, from_stock)
    for factory in range(len(state.factories)):
        for stage in range(state.floor.hours.shape[2]):
            state.sequences.work_h[factory, stage, job] = share * state.frozen.work_h[factory, stage, job]


@inline
def may_transfer(state: ScheduleState, job: int, factory: int) -> bool:
    """Tell whether a job may go to a factory. If that is another one, it must neither free stock nor find any."""
    problem, item = state.problem, state.problem.jobs[job]
    if problem.has_stock and item.units > 0 and factory != state.plan.factory[job]:
        finds_stock = state.stock_left[factory, item.product] > 0 or is_stock_only(problem, job, factory)
        if finds_stock or state.plan.from_stock[job] > 0:
            return False
    return problem.making[job, factory].cost < np.inf


@inline
def imbalance_h(state: ScheduleState) -> float:
    """Estimate the processing hours that must move for the spread of the load rates to be within its limit."""
    problem, mean_capacity_h = state.problem, 0.0
    excess = load_std(problem.factories, state.factories) - problem.max_load_std - SLACK / 2
    for factory in problem.factories:
        mean_capacity_h += factory.machine_h / len(problem.factories)
    return max(excess, 0.0) * mean_capacity_h


@step
def haulage_value(state: ScheduleState, truck: int) -> float:
    """Return the value of a trip's fixed cost, distance cost and CO2.

    It is infinite if the trip passes the truck's range, or does not start at the factory that its type belongs to.
    """
    problem, plan, settings = state.problem, state.plan, state.settings[0]
    load, trip, pickups = state.loads[truck], plan.trucks[truck], plan.pickups[truck]
    km, kg_km, aboard_kg = load.km, load.kg_km, 0.0
    first_customer = problem.shipments[plan.stops[trip.first_stop]].site
    for position in range(trip.pickup_count):
        next_site = pickups[position + 1] if position + 1 < trip.pickup_count else first_customer
        leg_km = problem.km[pickups[position], next_site]
        aboard_kg += state.batches[truck, pickups[position]].weight_kg
        km, kg_km = km + leg_km, kg_km + leg_km * aboard_kg
    kind = problem.truck_types[trip.kind]
    if kind.returns:
        km += problem.km[problem.shipments[plan.stops[trip.end_stop - 1]].site, pickups[0]]
    cost, co2_kg = haulage(kind, km, kg_km)
    allowed = km <= kind.max_km + SLACK / 2 and kind.home in (NONE, pickups[0])
    return settings.cost_weight * cost + settings.co2_weight * co2_kg if allowed else np.inf


@inline
def _move_pickup(pickups: Ints, origin: int, target: int) -> None:
    """Move the pickup at one position to another, keeping the order of the rest."""
    factory, direction = pickups[origin], 1 if target > origin else -1
    for position in range(origin, target, direction):
        pickups[position] = pickups[position + direction]
    pickups[target] = factory


@inline
def _update_pickups(state: ScheduleState, truck: int, old_factory: int, new_factory: int) -> None:
    """Drop the old factory if nothing is left to load there, and add the new one by cheapest insertion if need be."""
    trip, pickups = state.plan.trucks[truck], state.plan.pickups[truck]
    if state.batches[truck, old_factory].jobs == 0:
        _move_pickup(pickups, pickup_position(state, truck, old_factory), trip.pickup_count - 1)
        trip.pickup_count -= 1
    if state.batches[truck, new_factory].jobs == 1:
        last = trip.pickup_count
        pickups[last], trip.pickup_count = new_factory, last + 1
        best_value, best = np.inf, last
        for position in range(last, -1, -1):
            _move_pickup(pickups, min(position + 1, last), position)
            value = haulage_value(state, truck)
            if value < best_value:
                best_value, best = value, position
        _move_pickup(pickups, 0, best)


@step
def _set_source(state: ScheduleState, job: int, factory: int, from_stock: int) -> None:
    count_job(state, job, -1)
    state.plan.factory[job] = factory
    if from_stock != state.plan.from_stock[job]:
        set_stock(state, job, from_stock)
    count_job(state, job, 1)


@inline
def _log_reassignment(state: ScheduleState, job: int) -> Records:
    """Save what `end_reassignments` needs to undo a change of a job's factory or stock, and return that record."""
    truck, entry = state.jobs[job].truck, state.summary[0].reassignments
    load, saved, state.summary[0].reassignments = state.loads[truck], state.reassignments[entry], entry + 1
    saved.job, saved.factory, saved.from_stock = job, state.plan.factory[job], state.plan.from_stock[job]
    saved.pickup_count, saved.haulage, load.cache_valid = state.plan.trucks[truck].pickup_count, load.haulage, 0
    for position in range(state.old_pickups.shape[1]):
        state.old_pickups[entry, position] = state.plan.pickups[truck, position]
    return saved


@inline
def add_stock(state: ScheduleState, job: int, units: int) -> None:
    """Give a job more units of stock, or fewer. This counts as one of a move's two reassignments."""
    _log_reassignment(state, job)
    _set_source(state, job, state.plan.factory[job], state.plan.from_stock[job] + units)


@step
def reassign_factory(state: ScheduleState, job: int, factory: int) -> float:
    """Give a job to another factory, and return the value that this adds in production and haulage.

    The value is infinite if the change is not allowed, and the caller must then reject the move. A move may reassign
    two jobs at most, and must finish with `end_reassignments`.
    """
    problem, settings = state.problem, state.settings[0]
    truck, old_factory = state.jobs[job].truck, state.plan.factory[job]
    load, trip, pickups = state.loads[truck], state.plan.trucks[truck], state.plan.pickups[truck]
    allowed, old_base, saved = may_transfer(state, job, factory), pickups[0], _log_reassignment(state, job)
    _set_source(state, job, factory, saved.from_stock)
    _update_pickups(state, truck, old_factory, factory)
    load.haulage = haulage_value(state, truck)
    old, new = problem.making[job, old_factory], problem.making[job, factory]
    # A vehicle that makes several trips belongs to the factory where they start.
    changes_base = problem.truck_types[trip.kind].multi_trip and pickups[0] != old_base
    if changes_base or not allowed or max(load.haulage, saved.haulage) == np.inf:
        return np.inf
    production = settings.cost_weight * (new.cost - old.cost) + settings.co2_weight * (new.co2_kg - old.co2_kg)
    return production + load.haulage - saved.haulage


@inline
def end_reassignments(state: ScheduleState, accepted: bool) -> None:
    """Keep the present move's reassignments, and empty their trucks' caches, or undo them in reverse order."""
    for entry in range(state.summary[0].reassignments - 1, -1, -1):
        saved = state.reassignments[entry]
        truck = state.jobs[saved.job].truck
        state.loads[truck].cache_valid = 1
        if accepted:
            state.trip_costs[truck, :] = np.nan
            continue
        _set_source(state, saved.job, saved.factory, saved.from_stock)
        state.plan.trucks[truck].pickup_count, state.loads[truck].haulage = saved.pickup_count, saved.haulage
        for position in range(state.old_pickups.shape[1]):
            state.plan.pickups[truck, position] = state.old_pickups[entry, position]
    state.summary[0].reassignments = 0
