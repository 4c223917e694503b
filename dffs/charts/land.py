"""The land outline that a map falls back on with no internet. See data/land.txt."""

from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

LAND = Path(__file__).parent.parent / "data" / "land.npz"
MOST_NEAR_POINTS = 12_000
FAR_STRIDE = 60

Box = tuple[float, float, float, float]
"""South, west, north and east, in degrees."""


def land_rings(box: Box) -> list[list[int]]:
    """Return the world's coasts, fine within a box and coarse beyond it.

    A ring is flat pairs of latitude and longitude in 0.01°, each pair counted from the one before.
    """
    points, ring_of = _outline()
    south, west, north, east = np.multiply(box, 100)
    near = (points[0] >= south) & (points[0] <= north) & (points[1] >= west) & (points[1] <= east)
    stride = np.where(near, 1 + near.sum() // MOST_NEAR_POINTS, FAR_STRIDE)
    kept = np.arange(len(ring_of)) % stride == 0
    kept &= np.bincount(ring_of[kept], minlength=ring_of[-1] + 1)[ring_of] >= 4
    rings = np.split(points[:, kept].T, np.flatnonzero(np.diff(ring_of[kept])) + 1)
    return [np.diff(ring, axis=0, prepend=0).ravel().tolist() for ring in rings]


@cache
def _outline() -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Return every point, and the ring of each."""
    with np.load(LAND) as stored:
        sizes = stored["sizes"]
        return stored["steps"].cumsum(axis=1, dtype=np.int32), np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
