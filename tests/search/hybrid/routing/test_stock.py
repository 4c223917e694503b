import pytest

from dffs.search.hybrid.routing.ruin import remove_strings
from dffs.search.hybrid.routing.stock import exchange_stock
from tests.search.hybrid.routing.cases import SEEDS, Stepper
from tests.search.uncompiled import uncompiled


@uncompiled
def test_a_contest_for_stock_is_priced_and_undone_exactly():
    handed_over = removed = 0
    for case in (Stepper("day", seed) for seed in SEEDS):

        def begin(shipment, case=case):
            nonlocal handed_over, removed
            if exchange_stock(case.problem, case.data, case.trial, case.move, shipment):
                assert (case.trial.from_stock != case.current.from_stock).sum() == 2
                assert case.trial.load[:, -1] == pytest.approx(case.current.load[:, -1])
                handed_over += 1
            else:
                removed += case.move.counts[0].removed
                remove_strings(case.problem, case.data, case.trial, case.move, shipment)

        case.check_moves(begin, count=14)
    assert handed_over and removed
