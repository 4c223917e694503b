"""The labelling against every sequence of stops."""

from itertools import permutations

import numpy as np
import pytest

from dffs.bounds import graphs, pricing
from dffs.bounds.columns import trip_columns
from dffs.bounds.cuts import CapacityCuts
from dffs.bounds.labelling import EXACT
from tests.bounds.plans import awkward_day, awkward_problem
from tests.bounds.test_soundness import relaxed

ORDERS = 6
SEQUENCES = [stops for length in range(1, ORDERS + 1) for stops in permutations(range(ORDERS), length)]


def found_and_true_rate(seed, make=awkward_problem):
    """Return the least reduced cost a step of space, by the labelling and by trying everything, for one search."""
    draw, relaxation = np.random.default_rng(seed), relaxed(make(seed, ORDERS))
    relaxation.capacity *= draw.uniform(0.15, 0.6, 2)
    relaxation.range_km[:] = draw.choice([np.inf, draw.uniform(300, 900)])
    objective, geography = relaxation.objective((draw.choice([0, 1.0]), 9.0)), relaxation.geography
    objective = objective._replace(per_kg_km=objective.per_kg_km * draw.choice([1, 10]))
    kind, pickups = draw.choice(relaxation.usable_types), len(geography.sequences) - 1
    cuts = CapacityCuts(np.r_[draw.random((ORDERS, 3)) < 0.4, np.zeros((1, 3), bool)], np.ones(3))
    duals = np.r_[np.zeros(len(relaxation.lower)), draw.uniform(0, 150, 3)]
    duals[relaxation.delivery_rows] = draw.uniform(0, 700, ORDERS)
    duals *= objective.per_km[kind]
    pricer = pricing.Pricer(relaxation, objective)
    pricer._subproblems, pricer._gain = [(kind, pickups)], lambda min_rates: min_rates[kind]
    found = pricer.price(duals, cuts, EXACT, True, lambda: False).gain
    production = objective.production - (relaxation.line_matrix @ duals[:-3]).reshape(objective.production.shape)
    _, factories = pricer._graphs.node_costs(kind, pickups, production, np.zeros(ORDERS))

    def allowed(stops):
        calls, sites = geography.sequences[pickups].factories, geography.site[list(stops)].tolist()
        way = [*calls, *sites, *calls[: int(geography.returns[kind])]]
        in_range = geography.km[way[:-1], way[1:]].sum() <= relaxation.range_km[kind]
        in_range = in_range and relaxation.admits[kind, list(stops)].all()
        return in_range and all(relaxation.goods.stops.bulk[list(stops)].sum(axis=0) <= relaxation.capacity[kind])

    if not (sequences := list(filter(allowed, SEQUENCES))):
        return found, 0.0
    routes = pricer._routes(kind, pickups, sequences, factories)
    columns = cuts.with_cut_entries(trip_columns(relaxation, objective, routes), routes)
    steps = [pricer._graphs.by_type[kind].steps[list(stops)].sum() for stops in sequences]
    return found, min(0.0, *(columns.reduced_cost(duals) / steps))


@pytest.mark.slow
@pytest.mark.parametrize("make", [awkward_problem, awkward_day])
def test_with_a_full_memory_the_labelling_finds_the_best_trip(make):
    found, true = zip(*(found_and_true_rate(seed, make) for seed in range(40)), strict=True)
    assert found == pytest.approx(true)
    assert sum(min_rate < 0 for min_rate in true) > 18


@pytest.mark.parametrize(("module", "name", "value"), [(graphs, "NG_SET_SIZE", 2), (pricing, "INITIAL_EFFORT", 40)])
def test_with_a_short_memory_or_little_effort_its_rate_is_lower_and_never_higher(monkeypatch, module, name, value):
    monkeypatch.setattr(module, name, value)
    found, true = np.array(list(map(found_and_true_rate, range(15)))).T
    assert all(found <= true + 1e-9)
    assert any(found < true - 1e-3)
