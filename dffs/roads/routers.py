"""What a source of road distances answers, and what it must be able to do."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from dffs.roads.sphere import Floats, Ints

NO_ROAD = -1
TICKS_AN_HOUR = 36_000

SERVER_VARIABLE = "DFFS_ROUTING_SERVER"
SNAP_KM = 5
"""A server may move a place this far to put it on a road."""


class LegMatrix(NamedTuple):
    """Legs as [origin, destination], in whole numbers, which take little room and are written out exactly."""

    metres: Ints  # NO_ROAD where the straight line has to do
    ticks: Ints | None = None  # driving time in tenths of a second; None if the truck's speed decides


class Router(Protocol):
    """Positions are arrays of [place, (latitude, longitude)]."""

    def table(self, positions: Floats) -> LegMatrix:
        """Measure every leg among some places, and report how far that has come."""

    def spokes(self, hubs: Floats, positions: Floats) -> tuple[LegMatrix, LegMatrix]:
        """Measure the legs from a few places to many, and those back."""

    def ways(self, legs: Floats) -> Sequence[Floats | None]:
        """Return the points that each [leg, end] passes, or None for one that has no known way."""
