"""An insertion's value is by design an estimate. These tests hold it to just what its module promises."""

from itertools import groupby

import numpy as np
import pytest

from dffs.search.hybrid.routing.insertion import (
    added_time_cost,
    best_factory,
    best_new_truck,
    best_position,
    fitting_kind,
)
from dffs.search.hybrid.routing.prices import price_jobs, price_loads
from dffs.search.hybrid.routing.routes import assign_job, insert_stop, set_kind, unused_truck
from dffs.search.jit.datatypes import NONE
from tests.search.hybrid.routing.cases import SEEDS, Stepper
from tests.search.hybrid.routing.reference import jobs_in, model_trip, pickups_of, stops_of, trucks_of
from tests.search.uncompiled import uncompiled


def removals(sort, seed):
    """Yield a case with each shipment in turn unrouted. No term that is only estimated has a price."""
    case = Stepper(sort, seed)
    problem, prices = case.problem, case.prices
    prices.limits["penalty"] = prices.limits["multiplier"][-1] = prices.weights["expediting_rate"] = 0
    prices.limits["multiplier"][:-1] = [case.draw.uniform(0, 30) for _ in prices.limits[:-1]]
    prices.weights["max_load_m3"] = np.inf
    case.data = case.data._replace(blink_rate=0.0)
    for shipment in range(len(problem.shipments)):
        stops = case.solution.stops.copy()
        stops["truck"][stops["shipment"] == shipment] = NONE
        case.trial, case.current = (case.unpacked(case.solution._replace(stops=stops)) for _ in range(2))
        price_loads(problem, prices, case.trial, case.move, 1.0)
        price_jobs(problem, case.data, prices, case.trial, case.move, shipment)
        yield case, shipment


def insert(case, shipment, truck, kind, after, factories):
    """Really insert a shipment, with each new factory as the first pickup."""
    routes = case.trial
    pickups = pickups_of(routes, truck) if routes.trips[truck].size else []
    pickups = [*(set(factories) - set(pickups)), *pickups]
    routes.trips[truck].pickup_count, routes.pickups["factory"][truck, : len(pickups)] = len(pickups), pickups
    set_kind(routes, case.move, truck, kind)
    insert_stop(routes, shipment, truck, after)
    for job, factory in zip(jobs_in(case, [shipment]), factories, strict=True):
        assign_job(case.problem, case.data, routes, job, factory, 0)
    case.evaluate(truck)


def added_value(case, *insertion):
    before = case.value()
    insert(case, *insertion)
    added = case.value() - before
    case.roll_back()
    return added


def positions(case, truck, shipment):
    """Return the stops that a shipment may follow if the truck is to call at each customer once."""
    stops, sites = stops_of(case.trial, truck), case.problem.shipments["site"]
    trials = [[*stops[:place], shipment, *stops[place:]] for place in range(len(stops) + 1)]
    visits = [[site for site, _ in groupby(sites[trial])] for trial in trials]
    return [after for after, seen in zip([NONE, *stops], visits, strict=True) if len(seen) == len(set(seen))]


@pytest.mark.parametrize("seed", SEEDS)
@uncompiled
def test_without_times_or_a_new_pickup_the_value_is_exact_and_the_position_is_the_best(seed):
    """One job's new pickup is exact too, if there is no way back for it to change."""
    compared = 0
    for case, shipment in removals("untimed", seed):
        problem, prices, routes, jobs = case.problem, case.prices, case.trial, jobs_in(case, [shipment])
        for truck in trucks_of(routes):
            kind, value = fitting_kind(problem, prices, routes, truck, problem.shipments[shipment])
            if kind == NONE:
                continue
            choices = [best_factory(problem, routes, case.move, truck, job, prices.rates[kind], False) for job in jobs]
            factories = [factory for _, factory in choices]
            if sum(factory not in pickups_of(routes, truck) for factory in factories) > (
                not problem.truck_types[kind].returns
            ):
                continue
            detour, after = best_position(
                problem, case.data, prices, routes, truck, shipment, kind, np.inf, case.random
            )
            true = {p: added_value(case, shipment, truck, kind, p, factories) for p in positions(case, truck, shipment)}
            assert value + sum(price for price, _ in choices) + detour == pytest.approx(true[after])
            assert true[after] == pytest.approx(min(true.values()))
            compared += 1
    assert compared > 5


@pytest.mark.parametrize("sort", ["untimed", "due times"])
@uncompiled
def test_a_new_truck_from_one_factory_is_valued_exactly_with_its_lateness(sort):
    compared = 0
    for case, shipment in (removal for seed in SEEDS for removal in removals(sort, seed)):
        value, kind, last = best_new_truck(case.problem, case.data, case.prices, case.trial, case.move, shipment)
        jobs, rate = jobs_in(case, [shipment]), case.prices.rates[kind]
        prices = case.move.job_price[jobs] + rate.per_km * case.problem.km[: len(case.problem.factories), last]
        if (prices.argmin(axis=1) == last).all():
            truck = unused_truck(case.data, case.trial)
            assert value == pytest.approx(added_value(case, shipment, truck, kind, NONE, [last] * len(jobs)))
            compared += 1
    assert compared > 10


@pytest.mark.parametrize("sort", ["due times", "time windows"])
@uncompiled
def test_the_slack_tells_exactly_whether_an_insertion_adds_lateness(sort):
    """This holds for goods that are ready at the trip's start, and drivers without breaks. The amount is estimated."""
    outcomes = []
    for case, shipment in (removal for seed in SEEDS for removal in removals(sort, seed)):
        problem, routes, jobs = case.problem, case.trial, jobs_in(case, [shipment])
        for truck in trucks_of(routes):
            pickups, kind, start_h = pickups_of(routes, truck), routes.trips[truck].kind, routes.trips[truck].earliest_h
            if (case.data.earliest_finish_h[jobs, pickups[0]] > start_h).any():
                continue
            before = model_trip(case, routes, truck, start_h)[1]
            for after in positions(case, truck, shipment):
                cargo = problem.shipments[shipment]
                estimate = added_time_cost(problem, case.data, case.prices, routes, truck, cargo, after)
                insert(case, shipment, truck, kind, after, pickups[:1] * len(jobs))
                late_h = model_trip(case, routes, truck, start_h)[1]
                case.roll_back()
                outcomes.append(any(hours > before.get(stop, 0) + 1e-6 for stop, hours in late_h.items()))
                assert (estimate > 1e-6) == outcomes[-1]
    assert min(outcomes.count(True), outcomes.count(False)) > 10
