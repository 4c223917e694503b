import numpy as np
import pytest

from dffs.search.hybrid.scheduling import moves
from dffs.search.hybrid.scheduling.idle_time import evaluate_exactly
from dffs.search.hybrid.scheduling.moves import MoveMix, random_move
from dffs.search.hybrid.scheduling.objective import end_move, price_move
from dffs.search.jit.random_streams import below
from tests.search.hybrid.scheduling.cases import CASES, dispatched
from tests.search.hybrid.scheduling.reference import check_times, costed_plan, full_objective, snapshot
from tests.search.uncompiled import uncompiled

ONLY = {
    "operation": MoveMix(0.0, 0.0, 0.0, 0.0, 0.0),
    "job": MoveMix(1.0, 0.0, 0.0, 0.0, 0.0),
    "passing": MoveMix(1.0, 0.0, 0.0, 0.0, 1.0),
    "transfer": MoveMix(0.0, 1.0, 0.0, 0.0, 0.0),
    "batch": MoveMix(0.0, 0.0, 1.0, 0.0, 0.0),
    "campaign": MoveMix(0.0, 0.0, 0.0, 1.0, 0.0),
}
MOVES, MOST_DRAWS = 12, 1000
WITHOUT_CHANGEOVERS = "plain", "flow shop", "shifts"


def make_move(state, mix):
    """Draw until a move is allowed and changes something. The others must be undone too. Return the state before."""
    before = snapshot(state)
    for _ in range(MOST_DRAWS):
        random_move(state, mix, below(state.random, len(state.jobs)))
        if state.sequences.counts[0].relinked and state.sequences.totals[0].reassignment_value < np.inf:
            return before
        end_move(state, False)
        assert snapshot(state) == before
    raise AssertionError("No move of this kind is possible.")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("move", "sort", "seed"),
    [(move, *case) for move in ONLY for case in CASES if move != "campaign" or case[0] not in WITHOUT_CHANGEOVERS],
)
@uncompiled
def test_a_move_is_priced_as_a_full_evaluation_and_undone_exactly(move, sort, seed):
    """Of every three moves, one is undone before it is priced, one is undone afterwards, and one is kept."""
    problem, state, _ = dispatched(sort, seed)
    objective = full_objective(state)
    for number in range(MOVES):
        before, kept = make_move(state, ONLY[move]), number % 3 == 2
        if number % 3:
            change, new_objective = price_move(state), full_objective(state)
            check_times(problem, state)
            assert change == pytest.approx(new_objective - objective, rel=1e-9, abs=1e-4)
        end_move(state, kept)
        if kept:
            objective = new_objective
        else:
            assert snapshot(state) == before


@pytest.mark.slow
@pytest.mark.parametrize("seed", [seed for sort, seed in CASES if sort == "day"])
@uncompiled
def test_stock_changes_hands_within_the_rules(seed):
    problem, state, _ = dispatched("day", seed)
    shares = set()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(moves, "STOCK_CHANCE", 1.0)
        for number in range(3 * MOVES):
            objective, before = full_objective(state), make_move(state, ONLY["transfer"])
            assert price_move(state) == pytest.approx(full_objective(state) - objective, rel=1e-9, abs=1e-4)
            check_times(problem, state)
            end_move(state, number % 2 == 1)
            assert number % 2 or snapshot(state) == before
            evaluate_exactly(state)
            assert state.summary[0].cost == pytest.approx(costed_plan(problem, state).cost)
            shares.add(tuple(state.plan.from_stock))
    assert len(shares) > 2
