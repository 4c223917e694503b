import numpy as np

from dffs.search.hybrid.routing.recreate import recreate
from dffs.search.hybrid.routing.routes import remove_stop
from tests.search.hybrid.routing.cases import SEEDS, Stepper, every_case
from tests.search.hybrid.routing.reference import state_of, stops_of, trucks_of
from tests.search.uncompiled import uncompiled


@every_case
@uncompiled
def test_reinserting_any_shipments_is_priced_and_undone_exactly(sort, seed):
    case = Stepper(sort, seed)

    def begin(_):
        free = case.free_shipments()
        for shipment in case.draw.sample(free, case.draw.randint(1, len(free))):
            remove_stop(case.problem, case.data, case.trial, case.move, shipment)

    case.check_moves(begin, count=6)


@uncompiled
def test_a_move_fails_and_is_undone_when_a_shipment_no_longer_fits_its_required_truck():
    case = Stepper("untimed", SEEDS[0])
    before, trips = state_of(case, case.trial), case.trial.trips
    first, *others = sorted(trucks_of(case.trial), key=lambda truck: -trips["volume_m3"][truck])
    moved = [shipment for truck in others for shipment in stops_of(case.trial, truck)]
    required = np.full(len(case.trial.stops), first)
    for shipment in moved:
        remove_stop(case.problem, case.data, case.trial, case.move, shipment)
    data = case.data._replace(required_truck=required)
    assert not recreate(case.problem, data, case.prices, case.trial, case.move, moved[0])
    assert not case.move.is_removed.any()
    case.roll_back()
    assert state_of(case, case.trial) == before
