from dffs.search.hybrid.routing.crossover import exchange_routes, same_trip
from tests.search.hybrid.routing.cases import Stepper, every_case
from tests.search.hybrid.routing.reference import jobs_in, pickups_of, state_of, stops_of
from tests.search.uncompiled import uncompiled


def trip_of(case, routes, shipment):
    """Return the decisions of the trip that carries a shipment."""
    truck = routes.stops["truck"][shipment]
    stops = stops_of(routes, truck)
    return routes.trips["kind"][truck], pickups_of(routes, truck), stops, routes.factory[jobs_in(case, stops)].tolist()


@every_case
@uncompiled
def test_a_crossover_is_priced_and_undone_exactly(sort, seed):
    case = Stepper(sort, seed)
    donor = case.other_routes()
    untouched = state_of(case, donor)

    def begin(shipment):
        most = case.draw.randint(1, 3)
        exchange_routes(case.problem, case.data, case.trial, case.move, donor, shipment, most)
        assert trip_of(case, case.trial, shipment) == trip_of(case, donor, shipment)

    case.check_moves(begin, count=6)
    assert state_of(case, donor) == untouched


@every_case
@uncompiled
def test_equal_figures_tell_equal_trips(sort, seed):
    case = Stepper(sort, seed)
    for donor in case.other_routes(), case.current:
        for shipment in range(len(donor.stops)):
            same = trip_of(case, case.trial, shipment) == trip_of(case, donor, shipment)
            assert same_trip(case.trial, donor, shipment) == same
