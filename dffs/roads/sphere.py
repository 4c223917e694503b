"""Great circles between many positions at once."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dffs.model.plant import EARTH_RADIUS_KM

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]

Box = tuple[float, float, float, float]
"""South, west, north and east, in degrees."""


def points_km(positions: Floats) -> Floats:
    """Convert [..., (latitude, longitude)] to Cartesian km. Over short distances a chord is as long as its arc."""
    north, east = np.radians(positions[..., 0]), np.radians(positions[..., 1])
    return EARTH_RADIUS_KM * np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], -1)


def great_circle_km(here: Floats, there: Floats) -> Floats:
    """`Site.great_circle_km` for arrays of [..., (latitude, longitude)], which are broadcast."""
    here, there = np.radians(here), np.radians(there)
    along, across = (np.sin((there[..., axis] - here[..., axis]) / 2) ** 2 for axis in (0, 1))
    haversine = along + np.cos(here[..., 0]) * np.cos(there[..., 0]) * across
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def within(box: Box, positions: Floats) -> NDArray[np.bool_]:
    """Tell which positions lie in a box."""
    return np.asarray(((positions >= box[:2]) & (positions <= box[2:])).all(axis=-1))
