"""The lines that a map draws: each leg along its roads, and the roads around."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from dffs.faults import InputError
from dffs.model import Site
from dffs.model.legs import Position, RoadSource
from dffs.roads.legs import router
from dffs.roads.sphere import Box, Floats

MOST_EDGES = 40_000

Ends = tuple[Position, Position]


def leg_shapes(source: RoadSource, legs: Sequence[tuple[Site, Site]]) -> dict[Ends, Floats]:
    """Return the points between the ends of those legs whose way is known."""
    ends = tuple(dict.fromkeys((a.position, b.position) for a, b in legs if a.position != b.position))
    if source == "straight" or not ends:
        return {}
    try:
        ways = _network_ways(ends) if source == "network" else router(source).ways(np.array(ends, float))
    except InputError:  # There is no server, and the map draws without one.
        return {}
    return {leg: way for leg, way in zip(ends, ways, strict=True) if way is not None}


@lru_cache(maxsize=16)
def _network_ways(ends: tuple[Ends, ...]) -> Sequence[Floats | None]:
    return router("network").ways(np.array(ends, float))


@lru_cache(maxsize=4)
def main_roads(box: Box, around: tuple[Position, ...]) -> list[Floats]:
    """Return the network within a box. Where it is too much to draw, what lies nearest to some places."""
    from dffs.roads.graph import graph

    return graph().lines(box, np.array(around, float), MOST_EDGES)
