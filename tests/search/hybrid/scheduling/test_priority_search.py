from copy import deepcopy
from unittest.mock import patch

import numpy as np
import pytest
from msgspec.structs import replace

from dffs import read_problem, solve
from dffs.paths import SAMPLE_FOLDER
from dffs.search.hybrid.scheduling import dispatching
from dffs.search.hybrid.scheduling.dispatching import build_schedule
from dffs.search.hybrid.scheduling.priority_search import search_priorities, try_priority_change
from dffs.search.hybrid.scheduling.scheduler import Scheduler
from tests.search.hybrid.scheduling.cases import LOOK_AHEAD, dispatched, every_case
from tests.search.hybrid.scheduling.reference import check_times
from tests.search.uncompiled import uncompiled


@pytest.mark.slow
@every_case
@uncompiled
def test_the_score_is_that_of_the_offsets_kept_and_a_worse_change_is_undone(sort, seed):
    """Dispatching breaks ties at random. Without that, the same offsets must give the same score."""
    _, state, routes = dispatched(sort, seed)
    state.loads["tardiness_weight"] = 1.0
    with patch.object(dispatching, "uniform", return_value=0.0):
        score = build_schedule(state, routes, state.cold_start, LOOK_AHEAD, False)
        for _ in range(10):
            offsets_h, old_score = state.loads["priority_offset_h"].copy(), score
            score = try_priority_change(state, routes, LOOK_AHEAD, score)
            changed = ~np.isclose(state.loads["priority_offset_h"], offsets_h, rtol=0, atol=1e-9)
            assert score <= old_score
            assert changed.sum() <= 1
            assert score == pytest.approx(build_schedule(deepcopy(state), routes, state.cold_start, LOOK_AHEAD, False))


@every_case
@uncompiled
def test_the_search_restores_the_prices_and_clears_its_offsets(sort, seed):
    problem, state, routes = dispatched(sort, seed)

    def prices():
        return [
            state.settings[0].changeover_per_h,
            state.settings[0].extension_per_h,
            *state.factories["storage_per_m3_h"],
        ]

    before = prices()
    search_priorities(state, routes, state.sequences.counts[0].work + 25_000)
    check_times(problem, state)
    assert prices() == pytest.approx(before)
    assert not state.loads["priority_offset_h"].any()


@pytest.mark.slow
def test_it_saves_late_hours_on_a_busy_week(monkeypatch):
    search, pairs = Scheduler.search_priorities, []

    def noted(scheduler, plan, evaluations):
        pairs.append((plan, search(scheduler, plan, 5000)))
        return pairs[-1][1]

    monkeypatch.setattr(Scheduler, "search_priorities", noted)
    week = read_problem(SAMPLE_FOLDER / "week" / "orders.csv", SAMPLE_FOLDER / "week" / "plant")
    # Without its stock and with dear storage, the week is tight enough for trucks to be late.
    prices = zip(week.plant.factories, (0.6, 0.45, 0.4), strict=True)
    factories = tuple(replace(factory, storage_cost_per_m3_h=price) for factory, price in prices)
    week = replace(week, plant=replace(week.plant, factories=factories, stock=()))
    assert solve(week, evaluations=60_000, seed=1).feasible
    assert sum(after.tardiness_error for _, after in pairs) < 0.8 * sum(before.tardiness_error for before, _ in pairs)
    assert all(after.co2_kg == pytest.approx(before.co2_kg) for before, after in pairs)
