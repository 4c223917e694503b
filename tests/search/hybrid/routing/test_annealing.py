"""The compiled search as a whole: after thousands of moves of every sort, its running figures must still be true."""

import numpy as np
import pytest

from dffs.search.hybrid.routing.annealing import AnnealingParameters, Parents, anneal_routes
from dffs.search.hybrid.routing.solution import BEST, LAST, RoutingSolution, new_shortlist
from dffs.search.jit.datatypes import JIT_DISABLED, NONE
from tests.search.hybrid.routing.cases import SCALE, SEEDS, SORTS, RoutingCase
from tests.search.hybrid.routing.reference import assert_valid, full_evaluation, state_of

MOVES = 40 if JIT_DISABLED else 2000


def anneal(case, parents, crossover_chance=0.0, moves=MOVES, halted=0):
    """Call the kernel with the types that a particle does, so that it is not compiled a second time."""
    shortlist = new_shortlist(case.problem, 6, np.empty((0, 2)), 0.0)
    memory = case.problem, case.data, case.prices, case.workspace
    parameters = AnnealingParameters(moves, 3 * SCALE, crossover_chance, crossover_chance, 3)
    tried = anneal_routes(*memory, Parents(*parents), shortlist, parameters, np.full(1, halted, np.int32))
    return shortlist, tried


def solution_in(shortlist, slot):
    return RoutingSolution(shortlist.stops[slot], shortlist.jobs[slot])


def decided(case, routes):
    """Return the state without the wanted starts, which the sharing of vehicles sets outside any move."""
    routes.trips["wanted_h"] = 0
    return state_of(case, routes)


@pytest.mark.parametrize("sort", SORTS)
@pytest.mark.parametrize("seed", SEEDS)
def test_running_figures_stay_true(sort, seed):
    case = RoutingCase(sort, seed)
    first = solution_in(anneal(case, [case.solution] * 3, moves=1)[0], LAST)
    second = solution_in(anneal(case, [first] * 3)[0], LAST)
    shortlist, tried = anneal(case, [second, first, second], crossover_chance=0.1)
    assert tried == MOVES
    assert_valid(case, case.current)
    true, last = full_evaluation(case, case.current), shortlist.figures[LAST]
    assert (last["cost"], last["co2_kg"]) == pytest.approx((true.cost, true.co2_kg))
    if case.data.has_shared_vehicles:  # The delays of sharing come on top.
        assert last["value"] >= true.value - 1e-4
    else:
        assert last["value"] == pytest.approx(true.value, abs=1e-4)
    assert decided(case, case.trial) == decided(case, case.current)


@pytest.mark.parametrize("sort", ["untimed", "week"])
def test_the_shortlist_holds_distinct_solutions_with_the_best_first(sort):
    case = RoutingCase(sort, SEEDS[0])
    case.prices.limits["capacity_h"], case.prices.limits["multiplier"] = 1e6, 0
    case.problem = case.problem._replace(max_load_std=9.0)
    figures = anneal(case, [case.solution] * 3)[0].figures
    values = [slot["value"] for number, slot in enumerate(figures) if slot["filled"] and number != LAST]
    assert figures["filled"][BEST] and len(set(values)) == len(values) > 1
    assert figures["value"][BEST] == min(values)


def test_a_halted_search_still_routes_every_shipment():
    case = RoutingCase("re-plan", SEEDS[0])
    assert NONE in case.solution.stops["truck"]
    assert anneal(case, [case.solution] * 3, halted=1)[1] == 1
    assert_valid(case, case.current)
