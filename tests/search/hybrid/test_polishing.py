from types import SimpleNamespace

import numpy as np

from dffs.search.hybrid.scheduling.state import WARM_START_JOB
from dffs.search.hybrid.swarm.archive import ParetoArchive
from dffs.search.hybrid.swarm.polishing import FrontPolisher
from dffs.search.hybrid.swarm.tuning import ELITE_PLANS


def plan(routes_cost, schedule_cost, co2_kg, lateness=0):
    """Its job is wanted at the hour of its CO2, so that neighbours on the front are alike."""
    return SimpleNamespace(
        routing=SimpleNamespace(cost=routes_cost, lateness=0, co2_kg=co2_kg),
        penalised_cost=routes_cost + schedule_cost + lateness,
        improvement_potential=schedule_cost + lateness,
        tardiness_error=lateness,
        co2_kg=co2_kg,
        violation=0,
        weights=(1, 0),
        finish_h=np.ones(1),
        warm_start=SimpleNamespace(jobs=np.array([(0, 0, co2_kg)], WARM_START_JOB)),
    )


class RecordingPool:
    """Records the CO2 of each plan that is searched, and that of the other plan whose schedule it is offered."""

    size = 12

    def __init__(self):
        self.searched = []

    def map(self, search, indices, evaluations):
        assert len(indices) <= self.size
        return [search(self, index, evaluations) for index in indices], evaluations

    def schedule(self, routing, weights, warm_starts, evaluations, temperature, final):
        self.searched.append((routing.co2_kg, warm_starts[0].jobs["wanted_h"][0]))
        return plan(routing.cost, 0, routing.co2_kg)

    def search_priorities(self, late, evaluations):
        """Only routes that cost 1,000 can be on time."""
        return plan(late.routing.cost, 20, late.co2_kg, 0 if late.routing.cost == 1000 else late.tardiness_error)


def polishing(plans):
    pool, archive = RecordingPool(), ParetoArchive()
    polisher = FrontPolisher(pool, archive, 60, rough=True)
    archive.offer(plans)
    polisher.offer(plans)
    return polisher, pool, archive


def costs(found):
    return [plan.routing.cost for plan in found[0]]


def test_better_routes_are_not_lost_to_a_lucky_schedule():
    polisher, _, _ = polishing([plan(1000, 60, 50), plan(1020, 30, 50)])
    assert costs(polisher.polish_elite(1, 0.0)) == [1020] + [1000] * (ELITE_PLANS - 1)


def test_late_prospects_get_one_priority_search_and_those_that_stay_late_are_not_elite():
    polisher, _, _ = polishing([plan(990, 20, 51, lateness=50), plan(1000, 20, 50, lateness=50), plan(1030, 20, 40)])
    assert costs(polisher.polish_elite(1, 0.0)) == [990, 1000]
    assert set(costs(polisher.polish_elite(1, 0.0))) == {1000, 1030}


def test_every_prospect_is_polished_from_the_nearest_elite_plan_in_the_first_round():
    polisher, pool, archive = polishing(
        [plan(1000 + 10 * number, 20 * (number % 2), 100 - number) for number in range(29)]
    )
    elite = [found.co2_kg for found in polisher.polish_elite(1, 0.0)[0]]
    assert len(elite) == ELITE_PLANS
    assert {100, 72} <= set(elite)

    pool.searched.clear()
    while not polisher.between_rounds:
        polisher.polish_all(1)
    assert len(archive.members) < 29
    assert {own for own, _ in pool.searched} == set(range(72, 101))
    assert all(
        abs(own - elite_co2_kg) == min(abs(own - other) for other in elite) for own, elite_co2_kg in pool.searched
    )
