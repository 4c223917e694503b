import pytest
from msgspec.structs import replace

from dffs.search.input_checks import unplannable
from tests.problems import tiny_week_problem


@pytest.mark.parametrize(
    ("table", "slip", "told"),
    [
        ("downtime", {"to_h": 7e7}, "downtime in River"),
        ("routings", {"minutes": (1, 1e9)}, "ten years in River"),
        ("machines", {"speed": 1e-9}, "ten years in River"),
        ("changeovers", {"minutes": 1e12}, "changeover in River"),
        ("factories", {"load_minutes": 1e12}, "stand for over ten years"),
        ("truck_types", {"rest_h": 1e12}, "stand for over ten years"),
        ("truck_types", {"speed_kmh": 1e-7}, "van would need thousands of breaks"),
        ("distances", {"hours": 1e9}, "van would need thousands of breaks"),
    ],
)
def test_a_time_that_could_never_be_walked_through_is_refused_by_name(table, slip, told):
    problem = tiny_week_problem()
    rows = tuple(replace(row, **slip) for row in getattr(problem.plant, table))
    assert unplannable(problem) == []
    assert told in str(unplannable(replace(problem, plant=replace(problem.plant, **{table: rows})))[0])


def test_years_of_work_in_a_minute_a_week_are_refused():
    problem = tiny_week_problem()
    factories = tuple(replace(factory, shifts=("We 10:00-10:01",) * 2) for factory in problem.plant.factories)
    routings = tuple(replace(routing, minutes=(20_000, 20_000)) for routing in problem.plant.routings)
    plant = replace(problem.plant, factories=factories, routings=routings)
    assert "thousands of years in River" in str(unplannable(replace(problem, plant=plant))[0])
