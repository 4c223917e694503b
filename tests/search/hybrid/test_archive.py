"""The swarm's archive, on stand-ins for plans."""

from types import SimpleNamespace

from dffs.search.hybrid.swarm.archive import ParetoArchive


def plan(penalised_cost, co2_kg, violation=0, cost=None):
    return SimpleNamespace(cost=cost, penalised_cost=penalised_cost, co2_kg=co2_kg, violation=violation)


def archive_of(*plans):
    archive = ParetoArchive()
    archive.offer(plans)
    return archive


def test_members_are_ordered_and_dominated_by_their_penalised_cost():
    tidy, green, untidy = plan(100, 50, cost=100), plan(101, 40, cost=99), plan(102, 50, cost=90)
    assert archive_of(untidy, green, tidy).members == [tidy, green]


def test_only_the_least_infeasible_plan_is_kept_until_one_is_feasible():
    archive = archive_of(plan(1, 1, violation=2), plan(5, 5, violation=1), plan(6, 4, violation=1))
    assert archive.members == [plan(5, 5, violation=1)] and not archive.feasible
    archive.offer([plan(9, 9)])
    assert archive.members == [plan(9, 9)] and archive.feasible


def test_thinning_keeps_the_ends_and_drops_the_least_hypervolume_contribution():
    cheapest, knee, slight, greenest = plans = plan(0, 10), plan(2, 3), plan(9, 2), plan(10, 0)
    archive = archive_of(*plans)
    assert archive.thinned(3) == [cheapest, knee, greenest]
    assert archive.thinned(2) == [cheapest, greenest]
    assert slight in archive.members
