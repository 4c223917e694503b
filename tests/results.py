"""Results for the dashboard's tests, searched for once."""

from functools import cache

from msgspec.structs import replace

from dffs import Problem
from dffs.files.reading import read_orders, read_plant
from dffs.paths import SAMPLE_FOLDER
from dffs.search import solve


def sample_problem(name="paper", orders=24):
    plant = read_plant(SAMPLE_FOLDER / name / "plant").value
    return Problem(read_orders(SAMPLE_FOLDER / name / "orders.csv", plant).value[:orders], plant)


@cache
def small_result(name="paper"):
    result = solve(sample_problem(name), evaluations=6000)
    assert result.feasible
    assert len(result.plans) >= 4
    return result


@cache
def infeasible_result():
    problem = sample_problem()
    factories = tuple(replace(factory, available_h=2) for factory in problem.plant.factories)
    return solve(Problem(problem.orders, replace(problem.plant, factories=factories)), evaluations=500)
