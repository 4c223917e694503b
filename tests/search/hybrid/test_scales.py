"""Neither an option that no good plan takes nor the unit of money may make the front worse."""

from functools import cache
from unittest.mock import patch

import numpy as np
import pytest
from msgspec.structs import replace

from dffs import Problem, read_problem, solve
from dffs.model import Changeover, Routing
from dffs.paths import SAMPLE_FOLDER
from dffs.search.hybrid.swarm.generations import Swarm
from tests.problems import random_problem


@cache
def week():
    """Return the sample week. It has no stock, which would leave its machines slack, and need not use every factory."""
    problem = read_problem(SAMPLE_FOLDER / "week" / "orders.csv", SAMPLE_FOLDER / "week" / "plant")
    settings = replace(problem.plant.settings, roads="straight", max_load_std=1, floor_variation=0, road_variation=0)
    return Problem(problem.orders, replace(problem.plant, stock=(), settings=settings))


def as_it_is(plant):
    return plant


def with_a_changeover_that_means_never(plant):
    return replace(plant, changeovers=(*plant.changeovers, Changeover(None, 2, "kitchen", "toilet", 9999)))


def with_routings_that_mean_never(plant):
    missing = [(f, p) for f in plant.factory for p in plant.product if f not in plant.makers[p]]
    assert missing
    return replace(plant, routings=(*plant.routings, *(Routing(*pair, 100, (999, 999)) for pair in missing)))


def with_a_truck_too_dear_to_hire(plant):
    prices = dict.fromkeys(("fixed_cost", "cost_per_km", "cost_per_h"), 99_999)
    dear = replace(plant.truck_types[0], id="dear", volume_m3=9999, co2_empty_kg_per_km=9, co2_full_kg_per_km=9)
    return replace(plant, truck_types=(*plant.truck_types, replace(dear, **prices)))


def with_a_factory_far_away(plant):
    model = plant.factories[0]
    far = replace(model, id="far", name="far", latitude=50, longitude=10, storage_cost_per_m3_h=999)
    routings = (replace(row, factory="far") for row in plant.routings if row.factory == model.id)
    return replace(plant, factories=(*plant.factories, far), routings=(*plant.routings, *routings))


every_option = pytest.mark.parametrize(
    "change",
    [
        with_a_changeover_that_means_never,
        with_routings_that_mean_never,
        with_a_truck_too_dear_to_hire,
        with_a_factory_far_away,
    ],
)


@cache
def searched(change):
    """Return a short search's result, and the scales that it went by."""
    with patch.object(Swarm, "run", autospec=True, side_effect=Swarm.run) as run:
        problem = Problem(week().orders, change(week().plant))
        result = solve(problem, evaluations=20_000, parameters={"swarm_size": 3})
    (swarm,) = run.call_args.args
    settings = swarm._particles[0].scheduler._state.settings[0]
    weights, estimates = swarm._weights, swarm._estimates
    routing = weights.scale, weights._natural_price, estimates._mean_job_h, estimates._largest_m3
    return result, (*routing, settings["mean_operation_h"], settings["changeover_per_h"])


@pytest.mark.slow
@every_option
def test_an_option_that_no_good_plan_takes_leaves_the_scales_and_the_front_as_they_were(change):
    (result, scales), (plain, plain_scales) = searched(change), searched(as_it_is)
    assert scales == pytest.approx(plain_scales, rel=0.03)
    assert result.feasible
    assert result.plans[0].cost < 1.01 * plain.plans[0].cost
    assert result.plans[-1].co2_kg < 1.1 * plain.plans[-1].co2_kg


def repriced(problem, factor, haulage=1):
    """Multiply every amount of money by `factor`, and those of making and carrying by `haulage` too."""

    def scaled(rows, *fields, by=factor):
        return tuple(replace(row, **{field: by * getattr(row, field) for field in fields}) for row in rows)

    plant, truck_fields = problem.plant, ("fixed_cost", "cost_per_km", "cost_per_tonne_km", "cost_per_h")
    plant = replace(
        plant,
        factories=scaled(plant.factories, "storage_cost_per_m3_h"),
        routings=scaled(plant.routings, "unit_cost", by=factor * haulage),
        truck_types=scaled(plant.truck_types, *truck_fields, by=factor * haulage),
        settings=scaled([replace(plant.settings, late_cost_per_h=50)], "late_cost_per_h", "changeover_cost_per_h")[0],
    )
    return Problem(problem.orders, plant)


@pytest.mark.parametrize(("factor", "haulage"), [(2.0**-10, 1), (2.0**14, 1), (2.0**-10, 0), (2.0**14, 0)])
def test_the_unit_of_money_does_not_change_the_front(factor, haulage):
    """A power of two changes no rounding, so the search should take the very same steps."""
    problem = random_problem(17, orders=24)
    fronts = [
        [(plan.cost / unit, plan.co2_kg) for plan in solve(repriced(problem, unit, haulage), evaluations=4000).plans]
        for unit in (1, factor)
    ]
    assert np.array(fronts[1]) == pytest.approx(np.array(fronts[0]))
