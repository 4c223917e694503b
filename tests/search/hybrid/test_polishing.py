from types import SimpleNamespace

import numpy as np

from dffs.search.hybrid.scheduling.state import WARM_START_JOB
from dffs.search.hybrid.swarm.front import Front
from dffs.search.hybrid.swarm.polishing import LEADS, Polisher


def plan(routes_cost, timetable_cost, co2_kg, lateness=0):
    """Its job is wanted at the hour of its CO2, so that neighbours on the front are alike."""
    return SimpleNamespace(
        routing=SimpleNamespace(cost=routes_cost, lateness=0, co2_kg=co2_kg),
        penalised_cost=routes_cost + timetable_cost + lateness,
        improvement_potential=timetable_cost + lateness,
        tardiness_error=lateness,
        co2_kg=co2_kg,
        violation=0,
        weights=(1, 0),
        finish_h=np.ones(1),
        warm_start=SimpleNamespace(jobs=np.array([(0, 0, co2_kg)], WARM_START_JOB)),
    )


class NotingCrew:
    """It notes the CO2 of each plan that is searched, and that of the other plan whose timetable it is offered."""

    size = 12

    def __init__(self):
        self.searched = []

    def share(self, items, effort, search):
        assert len(items) <= self.size
        return [search(self, item, effort) for item in items], effort

    def schedule(self, outline, weights, hints, evaluations, heat, final):
        self.searched.append((outline.co2_kg, hints[0].jobs["wanted_h"][0]))
        return plan(outline.cost, 0, outline.co2_kg)

    def search_priorities(self, late, evaluations):
        """Only routes that cost 1,000 can be on time."""
        return plan(late.routing.cost, 20, late.co2_kg, 0 if late.routing.cost == 1000 else late.tardiness_error)


def polishing(plans):
    crew, front = NotingCrew(), Front()
    polisher = Polisher(crew, front, 60, rough=True)
    front.offer(plans)
    polisher.note(plans)
    return polisher, crew, front


def costs(found):
    return [plan.routing.cost for plan in found[0]]


def test_better_routes_are_not_lost_to_a_lucky_timetable():
    polisher, _, _ = polishing([plan(1000, 60, 50), plan(1020, 30, 50)])
    assert costs(polisher.polish_few(1, 0.0)) == [1020] + [1000] * (LEADS - 1)


def test_late_prospects_are_urged_once_and_those_that_stay_late_do_not_lead():
    polisher, _, _ = polishing([plan(990, 20, 51, lateness=50), plan(1000, 20, 50, lateness=50), plan(1030, 20, 40)])
    assert costs(polisher.polish_few(1, 0.0)) == [990, 1000]
    assert set(costs(polisher.polish_few(1, 0.0))) == {1000, 1030}


def test_every_prospect_is_polished_from_the_nearest_lead_before_the_first_round_ends():
    polisher, crew, front = polishing(
        [plan(1000 + 10 * number, 20 * (number % 2), 100 - number) for number in range(29)]
    )
    leads = [lead.co2_kg for lead in polisher.polish_few(1, 0.0)[0]]
    assert len(leads) == LEADS
    assert {100, 72} <= set(leads)

    crew.searched.clear()
    while not polisher.between_rounds:
        polisher.polish_all(1)
    assert len(front.members) < 29
    assert {own for own, _ in crew.searched} == set(range(72, 101))
    assert all(abs(own - lead) == min(abs(own - other) for other in leads) for own, lead in crew.searched)
