"""The paper's particle swarms on its three-layer encoding."""

from dffs.search.algorithm import Algorithm

PAPER_ALGORITHMS: tuple[Algorithm, ...] = ()
