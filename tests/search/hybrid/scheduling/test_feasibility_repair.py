from copy import deepcopy

import numpy as np
import pytest

from dffs.search.hybrid.context import StartingPoint
from dffs.search.hybrid.scheduling.bidirectional import (
    dispatch_all,
    matches_factories,
    new_bidirectional,
    split_sequences,
    total_overlap_h,
    write_warm_start,
)
from dffs.search.hybrid.scheduling.dispatching import build_schedule
from dffs.search.hybrid.scheduling.feasibility_repair import (
    apply_repair_move,
    draw_repair_move,
    reassign_jobs,
    repair_capacity,
    undo_repair_move,
)
from dffs.search.hybrid.scheduling.objective import capacity_excess_h
from dffs.search.hybrid.scheduling.reassignment import end_reassignments
from dffs.search.hybrid.scheduling.scheduler import save_schedule
from dffs.search.jit.datatypes import copied
from tests.search.hybrid.scheduling.cases import dispatched, every_case
from tests.search.hybrid.scheduling.reference import assignments, check_times, sourcing_value
from tests.search.uncompiled import uncompiled


def split(state):
    schedule = new_bidirectional(state.floor)
    split_sequences(state, schedule)
    dispatch_all(state, schedule)
    return schedule


def figures(schedule):
    """Return all that a move must keep up to date, and restore when it is undone."""
    lists = [jobs[: half.size].tolist() for half, jobs in zip(schedule.halves, schedule.jobs, strict=True)]
    return lists, schedule.halves["too_early_h"].tolist(), schedule.frontiers.tolist(), schedule.overlaps.tolist()


def to_sequences(state, routes, schedule):
    saved = StartingPoint(copied(routes), copied(state.cold_start))
    save_schedule(state, routes, saved)
    write_warm_start(schedule, saved.warm_start)
    build_schedule(state, saved.solution, saved.warm_start, 0.0, False)


@every_case
@uncompiled
def test_a_move_is_priced_as_a_full_dispatch_and_undone_exactly(sort, seed):
    _, state, _ = dispatched(sort, seed)
    schedule, value, kinds = split(state), sourcing_value(state), set()
    for number in range(80):
        before, move = (figures(schedule), assignments(state)), draw_repair_move(state, schedule, -np.inf)
        added, kept = reassign_jobs(state, schedule, move), False
        if added < np.inf:
            apply_repair_move(state, schedule, move)
            fresh, kept = deepcopy(schedule), number % 2 == 1
            dispatch_all(state, fresh)
            assert figures(schedule) == figures(fresh)
            assert sorted(job for jobs in figures(schedule)[0] for job in jobs) == list(range(len(state.jobs)))
            assert matches_factories(schedule, state.plan.factory)
            transfer = move.from_half // 2 != move.to_half // 2
            assert added == pytest.approx(sourcing_value(state) - value if transfer else 0, abs=1e-6)
            kinds.add((transfer, move.swap))
            if not kept:
                undo_repair_move(state, schedule, move)
        end_reassignments(state, kept)
        if kept:
            value += added
        else:
            assert (figures(schedule), assignments(state)) == before
    assert kinds >= {(False, False), (False, True), (True, False)}


@every_case
@uncompiled
def test_the_halves_overlap_just_when_the_joined_schedule_overruns(sort, seed):
    problem, state, routes = dispatched(sort, seed)
    makespans_h, outcomes = state.factories["makespan_h"].copy(), set()
    for share in 0.5, 0.9, 1.0, 1.1, 1.5, 4.0:
        state.problem.factories["available_h"] = share * makespans_h.max()
        schedule = split(state)
        to_sequences(state, routes, schedule)
        check_times(problem, state)
        fits = total_overlap_h(state, schedule)[0] <= 1e-9
        assert fits == (state.sequences.totals[0].overrun_h <= 1e-9)
        outcomes.add(fits)
    assert outcomes == {False, True}


@pytest.mark.parametrize(("sort", "seed"), [("plain", 17), ("flow shop", 5), ("changeovers", 9)])
@uncompiled
def test_repair_fits_a_schedule_into_less_than_its_dispatched_makespan(sort, seed):
    _, state, routes = dispatched(sort, seed)
    state.problem.factories["available_h"] = 0.93 * state.factories["makespan_h"].max()
    build_schedule(state, routes, state.cold_start, 0.0, False)
    assert capacity_excess_h(state) > 0
    schedule = split(state)
    repair_capacity(state, schedule, 50_000, 0.02)
    to_sequences(state, routes, schedule)
    assert capacity_excess_h(state) == 0
