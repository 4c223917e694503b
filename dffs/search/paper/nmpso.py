"""NMPSO, the paper's baseline (Lin et al., IEEE Transactions on Evolutionary Computation 22(1)).

It is a multi-objective particle swarm optimiser whose archive is ranked by balanceable fitness estimation (BFE), a
weighted sum of a point's convergence and its diversity. The velocity has a third term, from the personal best towards
the leader, and the archive also breeds by crossover and mutation. The limits are handled by a penalty function.
"""

from collections.abc import Mapping

import numpy as np

from dffs.search.jit.datatypes import Floats
from dffs.search.paper.archives import PlainArchive, non_dominated
from dffs.search.paper.landscape import Landscape, Population, Rows
from dffs.search.paper.operators import GeneticOperators, ParticleSwarm

LEADER_SHARE = 0.1
"""Leaders are drawn from this fittest share of the archive, as in the published algorithm."""
MATING_SHARE = 0.5
"""Each archive member's mate is drawn from this fittest share of the archive, as in the published algorithm."""


def nmpso(landscape: Landscape, parameters: Mapping[str, float], seed: int) -> None:
    """Search until the landscape's budget is spent, and report the best points after each generation.

    The swarm and its archive see only penalised objectives. The points to report are kept in a separate archive, by the
    same rule as CMOPSO's, so that no feasible point is lost to an infeasible one whose penalty was too small.
    """
    random = np.random.default_rng(seed)
    swarm = ParticleSwarm(landscape, parameters, random, r_per_gene=False)
    operators = GeneticOperators(landscape.upper, parameters, random)
    size, genes = int(parameters["archive_size"]), len(landscape.upper)
    penalty = parameters["penalty"] * _spans(swarm.current.objectives)
    archive, reported = Population.empty(genes), PlainArchive(size, genes)

    def penalised(scores: Floats) -> Floats:
        return scores[:, :2] + scores[:, 2:] * penalty

    def updated_archive(points: Population) -> Population:
        reported.update(points)
        return archive.merged(points, lambda scores: fittest(penalised(scores), size, random))

    def draw_from_top(share: float, count: int) -> Rows:
        return random.integers(int(np.ceil(share * len(archive))), size=count, dtype=np.intp)

    archive = updated_archive(swarm.current)
    landscape.report(reported.best)
    while not landscape.over:
        swarm.move(archive, draw_from_top(LEADER_SHARE, len(swarm.current)))
        better = penalised(swarm.current.scores) < penalised(swarm.personal_best.scores[: len(swarm.current)])
        swarm.update_personal_bests(better[:, 0] | better[:, 1])
        archive = updated_archive(swarm.current)
        children, _ = operators.cross(archive.positions, archive.positions[draw_from_top(MATING_SHARE, len(archive))])
        archive = updated_archive(landscape.score(operators.mutate(children)))
        landscape.report(reported.best)


def fittest(objectives: Floats, size: int, random: np.random.Generator) -> Rows:
    """Return the non-dominated rows, fittest first. While there are more than `size`, the least fit is dropped."""
    rows = non_dominated(objectives)
    rows = rows[objectives[rows, 0].argsort()]
    while len(rows) > size:
        rows = np.delete(rows, balanceable_fitness(objectives[rows], random).argmin())
    return rows[(-balanceable_fitness(objectives[rows], random)).argsort(kind="stable")]


def balanceable_fitness(front: Floats, random: np.random.Generator) -> Floats:
    """Return the BFE of distinct non-dominated points, which must be sorted by their first objective.

    BFE is α·Cd + β·Cv. Cv measures convergence, as nearness to the ideal point, and Cd measures diversity, as the
    shifted distance to the nearest other point. α and β depend on whether a point is above or below the mean in those
    two, and in its distances along (d1) and across (d2) the diagonal of the normalised objective space.
    """
    if len(front) == 1:
        return np.ones(1)
    first, second = ((front - front.min(axis=0)) / _spans(front)).T
    convergence = 1 - np.hypot(first, second)
    # On a sorted front of two objectives, the nearest point by shifted distance is always a neighbour.
    shifted_distance = np.append(first[1:] - first[:-1], np.inf)
    shifted_distance[1:] = np.minimum(shifted_distance[1:], second[:-1] - second[1:])
    diversity = (shifted_distance - shifted_distance.min()) / _spans(shifted_distance)
    along, across = first + second, np.abs(first - second)  # Both are √2 times d1 and d2.

    converged, sparse = convergence > convergence.mean(), diversity > diversity.mean()
    near, outlying = along <= along.mean(), across > across.mean()
    random_alpha, random_beta = random.uniform(0.8, 1.1, (2, len(front)))
    alpha = np.where(
        converged,
        np.where(near, np.where(sparse, 1, random_alpha), np.where(sparse, 0.9, 0.6)),
        np.where(sparse, 1, np.where(near & outlying, random_alpha, 0.2)),
    )
    beta = np.where(converged, 1, np.where(near & outlying, np.where(sparse, 1, random_beta), 0.2))
    return alpha * diversity + beta * convergence


def _spans(values: Floats) -> Floats:
    """Return each column's range, or 1 where it has none."""
    spans = values.max(axis=0) - values.min(axis=0)
    return np.where(spans > 0, spans, 1.0)
