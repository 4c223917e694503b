"""The interface of a router, which is a source of road distances, and the matrix that it returns."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from dffs.roads.sphere import Floats, Ints

NO_ROAD = -1
TICKS_AN_HOUR = 36_000

SERVER_VARIABLE = "DFFS_ROUTING_SERVER"
SNAP_KM = 5
"""A server may move a place this far to put it on a road."""


class LegMatrix(NamedTuple):
    """Legs as [origin, destination]. They are whole numbers, which take little memory and are stored exactly."""

    metres: Ints  # NO_ROAD where the router knows no route
    ticks: Ints | None = None  # driving time in tenths of a second; None if the truck's speed decides


class Router(Protocol):
    """A source of road distances. Positions are arrays of [place, (latitude, longitude)]."""

    def matrix(self, positions: Floats) -> LegMatrix:
        """Measure every leg among some places, reporting progress on the way."""

    def spokes(self, hubs: Floats, positions: Floats) -> tuple[LegMatrix, LegMatrix]:
        """Measure only the legs from a few hubs to many places, and those back: a matrix for each direction."""

    def shapes(self, legs: Floats) -> Sequence[Floats | None]:
        """Return the polyline of each leg, or None if it is unknown. `legs` is [leg, end, (latitude, longitude)]."""
