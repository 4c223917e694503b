from itertools import groupby

import numpy as np

from dffs.search.hybrid.routing.ruin import change_truck_type, remove_radially, remove_strings
from dffs.search.jit.datatypes import NONE
from tests.search.hybrid.routing.cases import Stepper, every_case
from tests.search.hybrid.routing.reference import stops_of, trucks_of
from tests.search.uncompiled import uncompiled


def removed(case):
    return set(case.move.removed[: case.move.counts["removed"][0]].tolist())


@every_case
@uncompiled
def test_string_removal_is_priced_and_undone_exactly(sort, seed):
    case = Stepper(sort, seed)

    def begin(shipment):
        remove_strings(case.problem, case.data, case.trial, case.move, shipment)
        assert removed(case) == set(np.flatnonzero(case.trial.stops["truck"] == NONE)) != set()
        for truck in trucks_of(case.current):
            strings = sum(gone for gone, _ in groupby(stops_of(case.current, truck), removed(case).__contains__))
            assert strings <= 2  # A split string has two parts.

    case.check_moves(begin)


@every_case
@uncompiled
def test_radial_ruin_is_priced_and_undone_exactly(sort, seed):
    case = Stepper(sort, seed)

    def begin(shipment):
        nearest = [other for other in case.data.neighbours[shipment, 1:] if other in case.free_shipments()]
        remove_radially(case.problem, case.data, case.trial, case.move, shipment)
        assert removed(case) == set(nearest[: len(removed(case))])

    case.check_moves(begin, count=4)


@every_case
@uncompiled
def test_a_change_of_truck_type_is_priced_and_undone_exactly(sort, seed):
    case = Stepper(sort, seed)

    def begin(shipment):
        truck = case.trial.stops["truck"][shipment]
        change_truck_type(case.problem, case.data, case.trial, case.move, truck)
        assert case.trial.trips["kind"][truck] != case.current.trips["kind"][truck]

    case.check_moves(begin)
