"""Which jobs get the stock: the operator that hands it from one job to another, and the rule that it is used first.

A job that is inserted takes the stock that no other job at its factory needs, and keeps what it had if it returns to
the same factory. So a move does not shuffle the stock by accident. What a move sets free is handed on by
`use_stock_first`, and `exchange_stock` searches the rest.
"""

import numpy as np

from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.stock import draw_stock_holder
from dffs.search.hybrid.routing.data import RoutingData, is_sealed, jobs_of
from dffs.search.hybrid.routing.evaluation import update_trip
from dffs.search.hybrid.routing.prices import Prices
from dffs.search.hybrid.routing.routes import Move, Routes, assign_job, remove_stop, touch, unassign_job
from dffs.search.jit.datatypes import NONE
from dffs.search.jit.decorators import inline, step
from dffs.search.jit.random_streams import below


@step
def exchange_stock(problem: ProblemArrays, data: RoutingData, routes: Routes, move: Move, seed: int) -> bool:
    """Let one of the seed's jobs compete for the stock that another job has. Tell whether that is the whole move.

    In the same factory the stock just changes hands. A holder in another factory is removed instead, however far away
    its customer is, so that the ruin that follows can give its stock to the seed or to a neighbour.
    """
    jobs = jobs_of(problem, seed)
    job = jobs.start + below(move.random, len(jobs))
    holder = draw_stock_holder(problem, routes.from_stock, job, move.random)
    if holder == NONE:
        return False
    if routes.factory[holder] == routes.factory[job]:
        units = min(routes.from_stock[holder], problem.jobs[job].units - routes.from_stock[job])
        if units > 0:
            _add_stock(problem, data, routes, move, holder, -units)
            _add_stock(problem, data, routes, move, job, units)
        return units > 0
    if not is_sealed(data, _truck_of(problem, routes, holder)):
        remove_stop(problem, data, routes, move, problem.jobs[holder].shipment)
    return False


@inline
def is_idle(routes: Routes, factory: int, product: int) -> bool:
    """Tell whether a factory makes a product although some of its stock is given to no job."""
    stock = routes.stock[factory, product]
    return stock.unallotted > max(stock.surplus, 0)


@step
def use_stock_first(problem: ProblemArrays, data: RoutingData, prices: Prices, routes: Routes, move: Move) -> None:
    """Hand out the idle stock of the products on the touched trucks. Every shipment must be on a truck."""
    for truck in move.touched[: move.counts[0].touched]:
        shipment = routes.trips[truck].first
        while shipment != NONE:
            for job in jobs_of(problem, shipment):
                product = problem.jobs[job].product
                for factory in range(len(problem.factories)):
                    while is_idle(routes, factory, product):
                        taker = _neediest_job(problem, routes, factory, product)
                        _add_stock(problem, data, routes, move, taker, problem.jobs[taker].units)
                        update_trip(problem, data, prices, routes, move, _truck_of(problem, routes, taker))
            shipment = routes.stops[shipment].next


@inline
def _neediest_job(problem: ProblemArrays, routes: Routes, factory: int, product: int) -> int:
    """Return the job that should get a factory's stock next.

    That is one that has some already, since only a job that is wholly from stock spares a changeover. Failing that, it
    is the one whose truck wants to start soonest.
    """
    best, chosen = (True, np.inf), NONE
    for job in problem.by_product[problem.first_of_product[product] : problem.first_of_product[product + 1]]:
        if routes.factory[job] == factory and routes.from_stock[job] < problem.jobs[job].units:
            need = routes.from_stock[job] == 0, routes.trips[_truck_of(problem, routes, job)].cheapest_h
            if chosen == NONE or need < best:
                best, chosen = need, job
    return chosen


@inline
def _truck_of(problem: ProblemArrays, routes: Routes, job: int) -> int:
    return routes.stops[problem.jobs[job].shipment].truck


@step
def _add_stock(problem: ProblemArrays, data: RoutingData, routes: Routes, move: Move, job: int, units: int) -> None:
    """Give a routed job up to so many more units of its factory's stock, or take some back if `units` is negative."""
    touch(move, _truck_of(problem, routes, job))
    unassign_job(problem, data, routes, job)
    assign_job(problem, data, routes, job, routes.factory[job], routes.from_stock[job] + units)
