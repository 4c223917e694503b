"""CMOPSO, the paper's constrained multi-objective particle swarm optimiser, and its forms CMOPSO-TG and CMOPSO-IG.

In each generation, every particle moves towards its personal best and towards a leader from an external archive of
non-dominated points. CMOPSO adds two ideas to that: three-rank leader selection, and a second archive of infeasible
points that is crossed with the first. CMOPSO-TG has only the first idea, and CMOPSO-IG only the second.
"""

from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from dffs.search.jit.datatypes import Floats
from dffs.search.paper.archives import PlainArchive, TwoArchives, crowding_distance
from dffs.search.paper.landscape import Landscape, Population, Rows
from dffs.search.paper.operators import GeneticOperators, ParticleSwarm

LeaderRule: TypeAlias = Callable[[Population, Population, np.random.Generator], Rows]
"""A function of the archive, the swarm and a random generator, which returns an archive row for each particle."""


def cmopso(
    landscape: Landscape, parameters: Mapping[str, float], seed: int, *, leaders: LeaderRule, two_archives: bool
) -> None:
    """Search until the landscape's budget is spent, and report the best points after each generation.

    A personal best is replaced by a position that dominates it. If neither dominates the other, a coin decides.
    """
    random = np.random.default_rng(seed)
    swarm = ParticleSwarm(landscape, parameters, random, r_per_gene=True)
    size, genes = int(parameters["archive_size"]), len(landscape.upper)
    archive = (
        TwoArchives(size, genes, GeneticOperators(landscape.upper, parameters, random), random)
        if two_archives
        else PlainArchive(size, genes)
    )
    archive.update(swarm.current)
    landscape.report(archive.best)
    while not landscape.over:
        swarm.move(archive.leaders, leaders(archive.leaders, swarm.current, random))
        new, old = swarm.current.scores, swarm.personal_best.scores[: len(swarm.current)]
        swarm.update_personal_bests(
            constrained_dominates(new, old) | (~constrained_dominates(old, new) & (random.random(len(new)) < 0.5))
        )
        archive.update(swarm.current)
        if len(offspring := archive.offspring()):
            archive.update(landscape.score(offspring))
        landscape.report(archive.best)


def constrained_dominates(these: Floats, those: Floats) -> NDArray[np.bool_]:
    """Tell, row by row, whether `these` scores beat `those`: by less violation, or else by Pareto dominance."""
    cost, co2, violation = (these - those).T
    return (violation < 0) | ((violation == 0) & (np.maximum(cost, co2) <= 0) & (np.minimum(cost, co2) < 0))


def three_rank_leaders(archive: Population, swarm: Population, random: np.random.Generator) -> Rows:
    """Choose leaders by the paper's three-rank selection (equations 27 to 30).

    The archive is sorted by a blend of crowding and violation, in which crowding counts for more as more of the swarm
    is feasible. Each particle is ranked by cost, by CO2 and by violation. The better its mean rank, the earlier in the
    sorted archive is its leader.
    """
    feasible_share = np.count_nonzero(swarm.violation == 0) / len(swarm)
    by_crowding, by_violation = _ranks(-crowding_distance(archive.objectives)), _ranks(archive.violation)
    merit = feasible_share * by_crowding + (1 - feasible_share) * by_violation
    # Ties are broken at random. The front's two ends always tie, and one would otherwise always be preferred.
    order = np.lexsort((random.random(len(archive)), merit))
    rank_sum = _ranks(swarm.scores[:, 0]) + _ranks(swarm.scores[:, 1]) + _ranks(swarm.violation)
    return order[np.ceil(rank_sum * len(archive) / (3 * len(swarm))).astype(np.intp) - 1]


def crowding_leaders(archive: Population, swarm: Population, random: np.random.Generator) -> Rows:
    """Choose each leader by a binary tournament: of two random archive members, the less crowded wins."""
    distance = crowding_distance(archive.objectives)
    first, second = random.integers(len(archive), size=(2, len(swarm)), dtype=np.intp)
    return np.where(distance[first] >= distance[second], first, second)


def _ranks(values: Floats) -> Floats:
    """Rank from 1 by rising value; ties share their mean rank. SciPy's `rankdata` takes many times as long."""
    ranked = np.sort(values)
    return (ranked.searchsorted(values, "left") + ranked.searchsorted(values, "right") + 1) / 2
