"""The polylines that a map draws: each leg along its roads, and the main roads around them."""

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
    """Return the polyline of each leg whose route is known, by the positions of its ends."""
    ends = tuple(dict.fromkeys((a.position, b.position) for a, b in legs if a.position != b.position))
    if source == "straight" or not ends:
        return {}
    try:
        shapes = _network_shapes(ends) if source == "network" else router(source).shapes(np.array(ends, float))
    except InputError:  # There is no server, and the map draws without one.
        return {}
    return {leg: shape for leg, shape in zip(ends, shapes, strict=True) if shape is not None}


@lru_cache(maxsize=16)
def _network_shapes(ends: tuple[Ends, ...]) -> Sequence[Floats | None]:
    return router("network").shapes(np.array(ends, float))


@lru_cache(maxsize=4)
def main_roads(box: Box, around: tuple[Position, ...]) -> list[Floats]:
    """Return the network's roads within a box. If they are too many to draw, keep those nearest to `around`."""
    from dffs.roads.graph import graph

    return graph().lines(box, np.array(around, float), MOST_EDGES)
