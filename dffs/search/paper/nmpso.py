"""NMPSO (Lin et al., IEEE Transactions on Evolutionary Computation 22(1)), with a penalty for the limits."""

from collections.abc import Mapping

import numpy as np

from dffs.search.jit.datatypes import Floats
from dffs.search.paper.archives import PlainArchive, non_dominated
from dffs.search.paper.landscape import Landscape, Points, Rows
from dffs.search.paper.operators import Breeder, Swarm

LEADING_SHARE = 0.1
MATING_SHARE = 0.5


def nmpso(landscape: Landscape, parameters: Mapping[str, float], seed: int) -> None:
    """Search until the landscape's budget is spent.

    The swarm and its archive see penalised objectives only. What is reported is kept apart, by the rule that the
    CMOPSO forms use, so no feasible point is lost to an infeasible one whose penalty was too small.
    """
    random = np.random.default_rng(seed)
    swarm = Swarm(landscape, parameters, random, r_by_gene=False)
    breeder = Breeder(landscape.upper, parameters, random)
    size, genes = int(parameters["archive_size"]), len(landscape.upper)
    penalty = parameters["penalty"] * _spans(swarm.now.objectives)
    archive, record = Points.none(genes), PlainArchive(size, genes)

    def penalised(scores: Floats) -> Floats:
        return scores[:, :2] + scores[:, 2:] * penalty

    def admit(points: Points) -> Points:
        record.update(points)
        return archive.merged(points, lambda scores: fittest(penalised(scores), size, random))

    def draw_from_top(share: float, count: int) -> Rows:
        return random.integers(int(np.ceil(share * len(archive))), size=count, dtype=np.intp)

    archive = admit(swarm.now)
    landscape.report(record.best)
    while not landscape.over:
        swarm.fly(archive, draw_from_top(LEADING_SHARE, len(swarm.now)))
        better = penalised(swarm.now.scores) < penalised(swarm.best.scores[: len(swarm.now)])
        swarm.remember(better[:, 0] | better[:, 1])
        archive = admit(swarm.now)
        children, _ = breeder.cross(archive.positions, archive.positions[draw_from_top(MATING_SHARE, len(archive))])
        archive = admit(landscape.score(breeder.mutate(children)))
        landscape.report(record.best)


def fittest(objectives: Floats, size: int, random: np.random.Generator) -> Rows:
    """Return the non-dominated rows by falling fitness. Over capacity, the least fit goes, one at a time."""
    rows = non_dominated(objectives)
    rows = rows[objectives[rows, 0].argsort()]
    while len(rows) > size:
        rows = np.delete(rows, balanceable_fitness(objectives[rows], random).argmin())
    return rows[(-balanceable_fitness(objectives[rows], random)).argsort(kind="stable")]


def balanceable_fitness(front: Floats, random: np.random.Generator) -> Floats:
    """Return the BFE, α·Cd + β·Cv, of distinct non-dominated points that are sorted by their first objective."""
    if len(front) == 1:
        return np.ones(1)
    first, second = ((front - front.min(axis=0)) / _spans(front)).T
    convergence = 1 - np.hypot(first, second)
    # On a sorted front of two objectives, the nearest point by shifted distance is always a neighbour.
    room = np.append(first[1:] - first[:-1], np.inf)
    room[1:] = np.minimum(room[1:], second[:-1] - second[1:])
    diversity = (room - room.min()) / _spans(room)
    along, across = first + second, np.abs(first - second)  # Both are √2 times d1 and d2.

    converged, sparse = convergence > convergence.mean(), diversity > diversity.mean()
    near, outlying = along <= along.mean(), across > across.mean()
    some_alpha, some_beta = random.uniform(0.8, 1.1, (2, len(front)))
    alpha = np.where(
        converged,
        np.where(near, np.where(sparse, 1, some_alpha), np.where(sparse, 0.9, 0.6)),
        np.where(sparse, 1, np.where(near & outlying, some_alpha, 0.2)),
    )
    beta = np.where(converged, 1, np.where(near & outlying, np.where(sparse, 1, some_beta), 0.2))
    return alpha * diversity + beta * convergence


def _spans(values: Floats) -> Floats:
    """Return each column's range, or 1 where it has none."""
    spans = values.max(axis=0) - values.min(axis=0)
    return np.where(spans > 0, spans, 1.0)
