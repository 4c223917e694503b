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
        ("truck_types", {"speed_kmh": 1e-7}, "van would need thousands of breaks"),
        ("distances", {"hours": 1e9}, "van would need thousands of breaks"),
    ],
)
def test_a_time_that_could_never_be_walked_through_is_refused_by_name(table, slip, told):
    problem = tiny_week_problem()
    rows = tuple(replace(row, **slip) for row in getattr(problem.plant, table))
    assert unplannable(problem) == []
    assert told in str(unplannable(replace(problem, plant=replace(problem.plant, **{table: rows})))[0])
