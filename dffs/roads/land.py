"""The world's coastlines, to draw a map without internet and to tell whether a place is on an island.

data/land.txt gives their source and their file format.
"""

from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from dffs.roads.sphere import Box, Floats, within

LAND = Path(__file__).parent.parent / "data" / "land.npz"
MOST_NEAR_POINTS = 12_000
FAR_STRIDE = 60


def land_rings(box: Box) -> list[list[int]]:
    """Return the world's coasts, fine within a box and coarse beyond it.

    A ring is flat pairs of latitude and longitude in 0.01°, each pair counted from the one before.
    """
    points, ring_of = _outline()
    near = within(box, points.T / 100)
    stride = np.where(near, 1 + near.sum() // MOST_NEAR_POINTS, FAR_STRIDE)
    kept = np.arange(len(ring_of)) % stride == 0
    kept &= np.bincount(ring_of[kept], minlength=ring_of[-1] + 1)[ring_of] >= 4
    rings = np.split(points[:, kept].T, np.flatnonzero(np.diff(ring_of[kept])) + 1)
    return [np.diff(ring, axis=0, prepend=0).ravel().tolist() for ring in rings]


def island_box(position: Floats) -> Box | None:
    """Return the bounding box of the smallest land mass that holds a position, or None at sea. It uses ray casting."""
    low, high = _corners()
    around = np.flatnonzero(((low <= position) & (position <= high)).all(axis=1))
    for ring in sorted(around, key=lambda ring: len(coasts()[ring])):
        north, east = coasts()[ring].T
        crossed = (north > position[0]) != (np.roll(north, 1) > position[0])
        if (east[crossed] > position[1]).sum() % 2:
            return (*low[ring], *high[ring])
    return None


@cache
def coasts() -> list[Floats]:
    """Return every ring as [point, (latitude, longitude)]."""
    points, ring_of = _outline()
    return np.split(points.T / 100, np.flatnonzero(np.diff(ring_of)) + 1)


@cache
def _corners() -> tuple[Floats, Floats]:
    points, ring_of = _outline()
    starts = np.flatnonzero(np.diff(ring_of, prepend=-1))
    return np.minimum.reduceat(points.T, starts) / 100, np.maximum.reduceat(points.T, starts) / 100


@cache
def _outline() -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Return every point, and the ring of each."""
    with np.load(LAND) as stored:
        sizes = stored["sizes"]
        return stored["steps"].cumsum(axis=1, dtype=np.int32), np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
