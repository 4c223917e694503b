"""The loop that CMOPSO, CMOPSO-TG and CMOPSO-IG share."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from dffs.search.jit.datatypes import Floats
from dffs.search.paper.archives import PlainArchive, TwoArchives
from dffs.search.paper.landscape import Landscape
from dffs.search.paper.leaders import LeaderRule
from dffs.search.paper.operators import Breeder, Swarm


def cmopso(
    landscape: Landscape, parameters: Mapping[str, float], seed: int, *, leaders: LeaderRule, two_archives: bool
) -> None:
    """Search until the landscape's budget is spent, reporting the best points after each generation."""
    random = np.random.default_rng(seed)
    swarm = Swarm(landscape, parameters, random, r_by_gene=True)
    size, genes = int(parameters["archive_size"]), len(landscape.upper)
    archive = (
        TwoArchives(size, genes, Breeder(landscape.upper, parameters, random), random)
        if two_archives
        else PlainArchive(size, genes)
    )
    archive.update(swarm.now)
    landscape.report(archive.best)
    while not landscape.over:
        swarm.fly(archive.leaders, leaders(archive.leaders, swarm.now, random))
        new, old = swarm.now.scores, swarm.best.scores[: len(swarm.now)]
        swarm.remember(beats(new, old) | (~beats(old, new) & (random.random(len(new)) < 0.5)))
        archive.update(swarm.now)
        if len(offspring := archive.offspring()):
            archive.update(landscape.score(offspring))
        landscape.report(archive.best)


def beats(these: Floats, those: Floats) -> NDArray[np.bool_]:
    """Compare scores row by row: less violation wins, and at equal violation, dominance."""
    cost, co2, violation = (these - those).T
    return (violation < 0) | ((violation == 0) & (np.maximum(cost, co2) <= 0) & (np.minimum(cost, co2) < 0))
