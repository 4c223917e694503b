from dffs.search.hybrid.context import StartingPoint
from dffs.search.hybrid.scheduling.annealing import anneal_schedule
from dffs.search.hybrid.scheduling.dispatching import build_schedule
from dffs.search.hybrid.scheduling.moves import move_mix
from dffs.search.hybrid.scheduling.scheduler import save_schedule
from dffs.search.jit.datatypes import copied
from tests.search.hybrid.scheduling.cases import LOOK_AHEAD, dispatched, every_case
from tests.search.hybrid.scheduling.reference import check_times, machine_orders
from tests.search.uncompiled import uncompiled


@every_case
@uncompiled
def test_a_dispatched_schedule_has_the_models_times(sort, seed):
    problem, state, _ = dispatched(sort, seed)
    check_times(problem, state)
    assert (state.frozen.begun["machine"] >= 0).any() == (sort == "re-plan")


@every_case
@uncompiled
def test_a_saved_schedule_is_dispatched_again_as_it_was(sort, seed):
    _, state, routes = dispatched(sort, seed)
    anneal_schedule(state, move_mix(state.floor), 3000, 1.0, False)
    orders, saved = machine_orders(state), StartingPoint(copied(routes), copied(state.cold_start))
    save_schedule(state, routes, saved)
    build_schedule(state, saved.solution, saved.warm_start, LOOK_AHEAD, False)
    assert machine_orders(state) == orders


@uncompiled
def test_looking_ahead_saves_changeovers():
    _, state, routes = dispatched("week", 5)
    hours = []
    for look_ahead in 0.0, 4.0:
        build_schedule(state, routes, state.cold_start, look_ahead, False)
        hours.append(state.sequences.totals[0].changeover_h)
    assert hours[1] < hours[0]
