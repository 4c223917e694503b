import numpy as np
import pytest

from dffs.search import ALGORITHMS
from dffs.search.paper.archives import PlainArchive, TwoArchives, crowding_distance
from dffs.search.paper.cmopso import constrained_dominates, crowding_leaders, three_rank_leaders
from dffs.search.paper.landscape import Population
from dffs.search.paper.nmpso import balanceable_fitness, fittest
from dffs.search.paper.operators import GeneticOperators


@pytest.fixture
def random():
    return np.random.default_rng(1)


def points(*scores):
    """Each position is its own scores, which shows that the two stay together."""
    return Population(np.array(scores, float), np.array(scores, float))


def operators(random, genes=3, **parameters):
    return GeneticOperators(np.full(genes, 10.0), ALGORITHMS["cmopso"].complete(parameters), random)


def rows(found):
    assert np.array_equal(found.positions, found.scores)
    return sorted(map(tuple, found.scores.tolist()))


def test_crowding_distance():
    assert crowding_distance(np.array([[0, 10], [1, 6], [4, 5], [10, 0.0]])) == pytest.approx(
        [np.inf, 0.9, 1.5, np.inf]
    )


def test_less_violation_beats_better_objectives():
    these = np.array([[9, 9, 0], [1, 1, 0], [1, 3, 0], [1, 1, 0], [1, 1, 2.0]])
    those = np.array([[1, 1, 1], [1, 2, 0], [2, 2, 0], [1, 1, 0], [9, 9, 1.0]])
    assert constrained_dominates(these, those).tolist() == [True, True, False, False, False]


def test_a_plain_archive_holds_the_least_infeasible_point_and_then_the_thinned_front():
    archive = PlainArchive(3, genes=3)
    archive.update(points((1, 1, 2), (5, 5, 1)))
    assert rows(archive.best) == [(5, 5, 1)]
    archive.update(points((0, 10, 0), (1, 6, 0), (4, 5, 0), (4, 5, 0), (10, 0, 0), (9, 9, 0)))
    assert rows(archive.best) == [(0, 10, 0), (4, 5, 0), (10, 0, 0)]
    assert not len(archive.offspring())


def test_the_infeasible_archive_leads_until_there_is_a_feasible_point(random):
    archives = TwoArchives(5, 3, operators(random), random)
    archives.update(points((1, 1, 2), (5, 5, 1), (6, 6, 3)))
    assert rows(archives.leaders) == [(1, 1, 2), (5, 5, 1)]
    assert len(archives.offspring()) == 2 * 2 + 2

    archives.update(points((4, 4, 0), (3, 8, 0), (8, 3, 0)))
    assert rows(archives.leaders) == [(3, 8, 0), (4, 4, 0), (8, 3, 0)]
    assert rows(archives.infeasible) == [(1, 1, 2)]
    assert len(archives.offspring()) == 2 * 1 + 3


def test_the_best_particles_get_the_least_crowded_leaders(random):
    archive = points((0, 10, 0), (1, 6, 0), (4, 5, 0), (10, 0, 0))
    swarm = points(*[(n, n, 0) for n in range(12)])
    draws = np.array([three_rank_leaders(archive, swarm, random) for _ in range(20)])
    assert set(draws[:, 0]) == {0, 3}
    assert set(draws[:, 6]) == {2}  # Its mean rank is (7 + 7 + 6.5) / 3, so it gets entry ⌈2.28⌉.
    assert set(draws[:, -1]) == {1}


def test_an_infeasible_swarm_ranks_its_leaders_by_violation(random):
    archive = points((0, 9, 3), (4, 4, 1), (9, 0, 2))
    assert three_rank_leaders(archive, points((1, 1, 1), (2, 2, 2), (3, 3, 3)), random).tolist() == [1, 2, 0]


def test_ordinary_leaders_favour_room(random):
    archive = points((0, 10, 0), (1, 6, 0), (4, 5, 0), (10, 0, 0))
    shares = np.bincount(crowding_leaders(archive, points(*[(0, 0, 0)] * 8000), random)) / 8000
    assert shares == pytest.approx(np.array([6, 1, 3, 6]) / 16, abs=0.02)


def test_crossover_keeps_half_the_genes_and_each_pairs_mean(random):
    mothers, fathers = np.full((40, 100), 4.0), np.full((40, 100), 6.0)
    daughters, sons = operators(random, 100).cross(mothers, fathers)
    assert daughters + sons == pytest.approx(mothers + fathers)
    assert [(daughters == 4).mean(), (daughters > 5).mean()] == pytest.approx([0.5, 0.25], abs=0.03)
    assert np.array_equal(operators(random, 100, crossover_rate=0).cross(mothers, fathers)[0], mothers)


def test_mutation_changes_about_as_many_genes_as_asked(random):
    parents = np.full((1000, 100), 9.9)
    mutants = operators(random, 100, mutated_genes=3).mutate(parents)
    assert (mutants != parents).sum(axis=1).mean() == pytest.approx(3, abs=0.2)
    assert 0 <= mutants.min() < mutants.max() <= 10


def test_balanceable_fitness_by_hand(random):
    # Cd is 0.2, 0.1, 0.1 and 0.4 before scaling. The ends have Cv 0; the first lies far along, with Cd low.
    front = np.array([[0, 1], [0.2, 0.5], [0.3, 0.4], [1, 0]])
    fitness = balanceable_fitness(front, random)
    assert fitness == pytest.approx([0.2 / 3, 1 - np.hypot(0.2, 0.5), 0.5, 1])


@pytest.mark.parametrize("objectives", [[[3, 3]], [[3, 3], [3, 3]], [[3, 3], [3, 4], [3, 5]]])
def test_nmpsos_archive_takes_one_member_duplicates_and_a_zero_range(objectives, random):
    objectives = np.array(objectives, float)
    assert objectives[fittest(objectives, 5, random)].tolist() == [[3, 3]]
