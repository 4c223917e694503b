"""Leader selection: which member of the archive each particle is drawn towards."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from dffs.search.jit.datatypes import Floats
from dffs.search.paper.archives import crowding_distance
from dffs.search.paper.landscape import Population, Rows

LeaderRule: TypeAlias = Callable[[Population, Population, np.random.Generator], Rows]
"""A function of the archive, the swarm and a random generator, which returns an archive row for each particle."""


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
