from itertools import pairwise

import pytest

from dffs.search.hybrid.routing.multi_trip import share_vehicles
from dffs.search.hybrid.routing.ruin import remove_strings
from tests.search.hybrid.routing.cases import SEEDS, Stepper
from tests.search.hybrid.routing.reference import model_trip, state_of, trucks_of
from tests.search.uncompiled import uncompiled


def assign(case, routes, problem=None):
    return share_vehicles(problem or case.problem, case.data, case.prices, routes, case.move)


@pytest.mark.parametrize("seed", SEEDS)
@uncompiled
def test_delays_depend_only_on_the_routes_and_change_only_the_wanted_starts(seed):
    case, values = Stepper("shared vehicles", seed), []
    slow = case.problem.factories.copy()
    slow["available_h"] *= 10  # Its machine hours are spread over a longer time, so goods queue.
    problem = case.problem._replace(factories=slow)
    for _ in range(5):
        case.check_moves(lambda s: remove_strings(case.problem, case.data, case.trial, case.move, s), 2)
        before, fresh = state_of(case, case.trial), case.unpacked(case.packed(case.trial))
        values.append(assign(case, case.trial, problem))
        assert values[-1] == pytest.approx(assign(case, fresh, problem)) and min(values[-1]) >= 0
        assert state_of(case, case.trial) == pytest.approx(state_of(case, fresh), abs=1e-6)
        case.trial.trips["wanted_h"] = case.trial.trips["cheapest_h"]
        assert state_of(case, case.trial) == before
    assert any(delays > 0 for delays, _ in values)


@pytest.mark.parametrize("seed", [2, 4, 10, 12])
@uncompiled
def test_without_gates_a_vehicle_is_back_before_its_next_trip_and_the_delays_cost_their_lateness(seed):
    """A delay counts once for each trip, however many stops it makes late, so its price is a lower bound."""
    case = Stepper("shared vehicles", seed)
    case.prices.weights["expediting_rate"], case.prices.weights["horizon_h"] = 0, 1e6
    routes, by_vehicle, added_late_h = case.unpacked(case.solution), {}, 0.0
    delays, penalty = assign(case, routes)
    for truck in trucks_of(routes):
        stored = routes.trips[truck]
        trip, late_h = model_trip(case, routes, truck, stored.wanted_h)
        by_vehicle.setdefault((stored.kind, case.move.vehicle[truck]), []).append(trip)
        added_late_h += sum(late_h.values()) - stored.late_h
    for trips in by_vehicle.values():
        for first, second in pairwise(sorted(trips, key=lambda trip: trip.start_h)):
            assert first.stops[0].site == second.stops[0].site and first.end_h + 1.5 <= second.start_h + 1e-6
    assert (penalty > 0) == any(vehicle >= 2 for _, vehicle in by_vehicle)
    assert len(by_vehicle) < len(trucks_of(routes))
    assert delays <= case.prices.weights[0].cost * case.problem.late_cost_per_h * added_late_h + 1e-6
    assert (delays > 1e-6) == (added_late_h > 1e-6)


@pytest.mark.parametrize("seed", SEEDS)
@uncompiled
def test_enough_vehicles_and_machines_delay_nothing(seed):
    case = Stepper("shared vehicles", seed)
    case.prices.weights["expediting_rate"] = 0
    kinds, factories = case.problem.truck_types.copy(), case.problem.factories.copy()
    kinds["count"], factories["available_h"] = len(case.problem.shipments), 0
    problem = case.problem._replace(truck_types=kinds, factories=factories)
    assert assign(case, case.unpacked(case.solution), problem) == pytest.approx((0, 0))
