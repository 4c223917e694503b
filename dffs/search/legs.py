"""`Problem.leg` for every pair of sites at once."""

from dffs.model import Problem, Site
from dffs.roads import roads_of
from dffs.search.jit.decorators import Floats


def leg_matrices(problem: Problem, sites: list[Site]) -> tuple[Floats, Floats]:
    """Return the km and the driving hours. Hours are NaN where speed decides, and of shape (0, 0) if it always does."""
    return roads_of(problem).matrices(sites)
