import numpy as np
import pytest

from tests.search.hybrid.routing.cases import SEEDS, Stepper, every_case
from tests.search.hybrid.routing.reference import assert_valid, full_evaluation, model_trip, trucks_of
from tests.search.uncompiled import uncompiled


@every_case
@uncompiled
def test_stored_figures_are_the_models(sort, seed):
    case = Stepper(sort, seed)
    assert_valid(case, case.trial)
    assert case.value() == pytest.approx(full_evaluation(case, case.trial).value, abs=1e-4)
    for truck in trucks_of(case.trial):
        stored = case.trial.trips[truck]
        trip, late_h = model_trip(case, case.trial, truck, stored.earliest_h)
        assert (stored.km, stored.weight_kg, stored.volume_m3) == pytest.approx(
            (trip.km, trip.weight_kg, trip.volume_m3)
        )
        if case.data.has_time_costs:
            assert (stored.end_h, stored.late_h) == pytest.approx((trip.end_h, sum(late_h.values())))
            assert stored.cheapest_h >= stored.earliest_h


@pytest.mark.parametrize("sort", ["due times", "time windows"])
@uncompiled
def test_without_breaks_the_latest_start_is_the_last_that_adds_no_lateness(sort):
    compared = 0
    for case in (Stepper(sort, seed) for seed in SEEDS):
        for truck in trucks_of(case.trial):
            trip = case.trial.trips[truck]
            if np.isfinite(trip.latest_h):
                at, after = (sum(model_trip(case, case.trial, truck, trip.latest_h + h)[1].values()) for h in (0, 0.01))
                assert at == pytest.approx(trip.late_h, abs=1e-6) and after > at
                compared += 1
    assert compared > 5
