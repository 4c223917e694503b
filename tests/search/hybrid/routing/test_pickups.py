from itertools import permutations

import numpy as np
import pytest

from dffs.search.hybrid.routing.pickups import change_pickups, sequence_value, set_pickups
from dffs.search.hybrid.routing.prices import objective_value, price_jobs
from dffs.search.hybrid.routing.routes import touch
from tests.search.hybrid.routing.cases import SEEDS, Stepper, every_case
from tests.search.hybrid.routing.reference import pickups_of, stops_of, trucks_of
from tests.search.uncompiled import uncompiled


@every_case
@uncompiled
def test_a_change_of_pickups_is_priced_and_undone_exactly(sort, seed):
    case, changes = Stepper(sort, seed), []

    def begin(shipment):
        truck = case.trial.stops["truck"][shipment]
        change_pickups(case.problem, case.data, case.prices, case.trial, case.move, truck)
        old, new, stops = pickups_of(case.current, truck), pickups_of(case.trial, truck), stops_of(case.current, truck)
        assert len(new) == len(set(new)) and len(set(old) - set(new)) <= 1 and len(set(new) - set(old)) <= 1
        assert stops_of(case.trial, truck) in (stops, stops[::-1])
        changes.append(old != new)

    case.check_moves(begin)
    assert any(changes)


@pytest.mark.parametrize("seed", SEEDS)
@uncompiled
def test_the_estimate_ranks_sequences_exactly_where_time_is_free_and_stops_are_not_reversed(seed):
    """The estimate is only a part of the trip's value, so it must differ from the truth by the same for every one."""
    case, compared = Stepper("untimed", seed), 0
    problem, data, prices, routes, move = case.problem, case.data, case.prices, case.trial, case.move
    factories = range(len(problem.factories))
    move.load_price[:] = 0
    for shipment in range(len(routes.stops)):
        price_jobs(problem, data, prices, routes, move, shipment)
    for truck in trucks_of(routes):
        differences = []
        for sequence in map(np.array, [*permutations(factories, 1), *permutations(factories, 2), factories]):
            estimate, reverse = sequence_value(problem, prices, routes, move, truck, sequence)
            if np.isfinite(estimate) and not reverse:
                touch(move, truck)
                set_pickups(
                    problem, data, routes, move, truck, sequence, prices.rates[routes.trips[truck].kind].per_kg_km
                )
                case.evaluate(truck)
                differences.append(objective_value(prices, routes) - estimate)
                case.roll_back()
        assert differences == pytest.approx(differences[:1] * len(differences))
        compared += len(differences[1:])
    assert compared > 3
