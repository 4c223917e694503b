from copy import deepcopy

import pytest

from dffs.search.hybrid.scheduling import annealing
from dffs.search.hybrid.scheduling.annealing import anneal_schedule, exact_value, try_move
from dffs.search.hybrid.scheduling.idle_time import evaluate_exactly
from dffs.search.hybrid.scheduling.moves import move_mix
from dffs.search.hybrid.scheduling.objective import evaluate_schedule
from tests.search.hybrid.scheduling.cases import dispatched, every_case
from tests.search.hybrid.scheduling.reference import check_times, full_objective
from tests.search.uncompiled import uncompiled


@pytest.mark.slow
@every_case
@uncompiled
def test_annealing_at_no_temperature_improves_a_dispatched_schedule(sort, seed):
    problem, state, _ = dispatched(sort, seed)
    before = full_objective(state)
    anneal_schedule(state, move_mix(state.floor), 12_000, 0.0, False)
    check_times(problem, state)
    assert full_objective(state) < before


@pytest.mark.slow
@every_case
@uncompiled
def test_an_exact_search_knows_the_value_of_the_schedule_that_it_keeps(sort, seed):
    """Half of the moves change an idle limit, so a limit that is not restored would show."""
    problem, state, _ = dispatched(sort, seed)
    state.settings["right_shift"] = 1
    evaluate_exactly(state)
    value = exact_value(state)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(annealing, "IDLE_MOVE_CHANCE", 0.5)
        for _ in range(12):
            value, fresh = try_move(state, move_mix(state.floor), 1.0, True, value), deepcopy(state)
            evaluate_schedule(fresh)
            evaluate_exactly(fresh)
            assert value == pytest.approx(exact_value(fresh), rel=1e-10)
    check_times(problem, state)
