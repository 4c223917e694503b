"""CMOPSO, the paper's constrained multi-objective particle swarm optimiser, and its forms CMOPSO-TG and CMOPSO-IG.

In each generation, every particle moves towards its personal best and towards a leader from an external archive of
non-dominated points. CMOPSO adds two ideas to that: three-rank leader selection, and a second archive of infeasible
points that is crossed with the first. CMOPSO-TG has only the first idea, and CMOPSO-IG only the second.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from dffs.search.jit.datatypes import Floats
from dffs.search.paper.archives import PlainArchive, TwoArchives
from dffs.search.paper.landscape import Landscape
from dffs.search.paper.leaders import LeaderRule
from dffs.search.paper.operators import GeneticOperators, ParticleSwarm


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
