import random

import numpy as np
import pytest
from msgspec.structs import replace

from dffs import Problem
from dffs.model import Distance, Leg
from dffs.roads import network, reporting_progress, roads_of
from dffs.roads.cache import prune
from dffs.roads.graph import NETWORK
from dffs.roads.land import island_box
from dffs.roads.sphere import great_circle_km
from tests.problems import random_problem, tiny_problem
from tests.roads.examples import PLACES, company, site


def km(a, b):
    return company(a, b).leg(site(a), site(b)).km


def scattered(seed, count):
    draw = random.Random(seed)
    return np.array([(draw.uniform(20, 25), draw.uniform(109, 115)) for _ in range(count)])


def test_the_network_is_small_enough_to_ship():
    assert NETWORK.stat().st_size < 5_000_000


def test_a_truck_drives_round_the_bohai_sea():
    assert km("Baoding", "Dalian") > 1.6 * site("Baoding").great_circle_km(site("Dalian"))
    (way,) = network.NetworkRouter().shapes(np.array([[PLACES["Baoding"], PLACES["Dalian"]]]))
    assert np.mean([island_box(point) is not None for point in way]) > 0.95


def test_the_listed_crossings_are_driven():
    assert km("Jiangmen", "Shenzhen") < 140
    assert km("Zhanjiang", "Haikou") < 200


@pytest.mark.parametrize("cut_off", ["Weizhou", "Taichung", "Qiangtang"])
def test_islands_and_wilderness_fall_back_on_the_straight_line(cut_off):
    assert km("Zhanjiang", cut_off) == pytest.approx(1.3 * site("Zhanjiang").great_circle_km(site(cut_off)))


def test_a_leg_does_not_depend_on_what_is_measured_with_it():
    places, router = scattered(1, 70), network.NetworkRouter()
    whole = router.matrix(places).metres
    assert (whole == whole.T).all()
    assert (router.spokes(places[:3], places)[0].metres == whole[:3]).all()
    for few in [5, 6], [7, 40, 69]:
        assert (router.matrix(places[few]).metres == whole[np.ix_(few, few)]).all()
    on_roads = whole >= 0
    assert (whole >= 1000 * great_circle_km(places[:, None], places) - 1)[on_roads].all()


def test_the_way_that_is_drawn_is_the_way_that_was_measured():
    places, router = scattered(2, 30), network.NetworkRouter()
    metres = router.matrix(places).metres
    legs = np.stack([places[:-1], places[1:]], axis=1)
    drawn = [
        (n, np.array([legs[n, 0], *way, legs[n, 1]])) for n, way in enumerate(router.shapes(legs)) if way is not None
    ]
    assert len(drawn) > 15
    for n, line in drawn:
        assert 1 < metres[n, n + 1] / 1000 / great_circle_km(line[:-1], line[1:]).sum() < 1.4


def test_neighbours_do_not_drive_out_to_the_main_road():
    places = PLACES | {"Next door": (24.81, 113.591)}
    problem = company("Shaoguan", "Next door", places=places)
    assert problem.leg(*(order.site for order in problem.orders)).km == pytest.approx(0.131, abs=0.002)


def test_the_planners_own_distances_win():
    problem = company("Shaoguan", distances=[Distance("F1", "Shaoguan", 7, 1)])
    assert problem.leg(site("Shaoguan"), problem.plant.factories[0].site) == Leg(7, 1)


@pytest.mark.parametrize("roads", ["straight", "network", "server"])
def test_the_matrices_are_the_legs(roads, server):
    plant = (problem := random_problem(3)).plant
    problem = Problem(problem.orders, replace(plant, settings=replace(plant.settings, roads=roads)))
    sites, kind = roads_of(problem).sites, plant.truck_types[0]
    legs = [[problem.leg(a, b) for b in sites] for a in sites]
    matrix, hours = roads_of(problem).matrices(sites)
    assert matrix == pytest.approx(np.array([[leg.km for leg in row] for row in legs]))
    hours = np.where(np.isnan(hours), matrix / kind.speed_kmh, hours) if hours.size else matrix / kind.speed_kmh
    assert hours == pytest.approx(np.array([[leg.driving_h(kind) for leg in row] for row in legs]))


def test_the_second_time_is_from_the_cache_unless_it_is_damaged(data_folder):
    def measured(*customers):
        steps, problem = [], company(*customers)
        with reporting_progress(steps.append):
            roads_of(problem).measure()
        return steps, problem.leg(site("Haikou"), site("Shaoguan"))

    steps, leg = measured("Haikou", "Shaoguan")
    assert steps == [0.8, 1]
    assert measured("Shaoguan", "Haikou") == ([], leg)
    (file,) = (data_folder / "roads").iterdir()
    file.write_bytes(file.read_bytes().replace(round(leg.km * 1000).to_bytes(4, "little"), bytes(4)))
    assert measured("Shaoguan", "Haikou") == (steps, leg)
    prune(file.parent, 10)
    assert not file.exists()


def test_a_cache_that_cannot_be_written_only_costs_time(data_folder):
    data_folder.write_text("a file where the folder should be")
    assert km("Zhanjiang", "Haikou") > 140


def test_a_detour_can_be_the_quicker_way():
    problem = tiny_problem()
    roads, first = roads_of(problem), problem.plant.factories[0].site
    assert roads.soonest_h(roads.sites[2], 50).tolist() == [2.4, 3, 0, 5]
    slow = replace(problem.plant, distances=(*problem.plant.distances[:2], Distance("F1", "East", 200, 9)))
    roads = roads_of(Problem(problem.orders, slow))
    assert roads.soonest_h(first, 50)[3] == pytest.approx(2 + roads.direct_km(roads.sites[1])[3] / 50)
