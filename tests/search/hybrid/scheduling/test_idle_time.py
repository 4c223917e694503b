import pytest

from dffs.search.hybrid.scheduling.idle_time import IDLE_LIMITS, evaluate_exactly, time_plan
from tests.search.hybrid.scheduling.cases import dispatched, every_case
from tests.search.hybrid.scheduling.reference import costed_plan
from tests.search.uncompiled import uncompiled


@every_case
@uncompiled
def test_right_shift_and_idle_time_only_delay_the_last_stage_and_obey_the_rules(sort, seed):
    problem, state, _ = dispatched(sort, seed)
    state.settings["right_shift"] = 0
    evaluate_exactly(state)
    earliest_h, summary = state.plan.end_h.copy(), state.summary[0]
    for limit in IDLE_LIMITS:
        state.settings["right_shift"], state.factories["max_idle_h"] = 1, limit * state.settings[0].mean_operation_h
        evaluate_exactly(state)
        plan = costed_plan(problem, state)
        assert (summary.cost, summary.co2_kg, summary.violation) == pytest.approx(
            (plan.cost, plan.co2_kg, plan.violation)
        )
        assert (state.plan.end_h[:, :-1] == earliest_h[:, :-1]).all()
        assert (state.plan.end_h >= earliest_h).all()
    assert (state.plan.end_h > earliest_h).any()


@every_case
@uncompiled
def test_the_chosen_timing_is_no_worse_than_the_earliest(sort, seed):
    _, state, _ = dispatched(sort, seed)
    state.settings["right_shift"] = 0
    evaluate_exactly(state)
    earliest = state.summary[0].violation, state.summary[0].value
    time_plan(state)
    assert (state.summary[0].violation, state.summary[0].value) <= earliest
