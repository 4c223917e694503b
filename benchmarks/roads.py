"""The section of the page on how true the shipped road network is.

Each CSV file in the public folder `roads` has real driving distances, with the columns latitude_1, longitude_1,
latitude_2, longitude_2 and km.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.page import table
from benchmarks.running import Scope
from dffs.model import Settings
from dffs.roads.network import NetworkRouter
from dffs.roads.routers import NO_ROAD
from dffs.roads.sphere import great_circle_km


def accuracy(scope: Scope) -> Iterator[str]:
    yield "How far each way of measuring is from the real driving distance, as a share of that distance."
    yield table([row for path in sorted((scope.public / "roads").glob("*.csv")) for row in _errors(path)])


def _errors(path: Path) -> Iterator[dict[str, str]]:
    pairs = np.loadtxt(path, delimiter=",", skiprows=1)
    places, ends = np.unique(pairs[:, :4].reshape(-1, 2), axis=0, return_inverse=True)
    straight_km = great_circle_km(pairs[:, :2], pairs[:, 2:4]) * Settings().road_factor
    metres = NetworkRouter().matrix(places).metres[*ends.reshape(-1, 2).T]
    for setting, km in ("straight", straight_km), ("network", np.where(metres == NO_ROAD, straight_km, metres / 1000)):
        median, ninetieth = np.percentile(abs(km / pairs[:, 4] - 1), [50, 90])
        yield {
            "Region": path.stem.replace("_", " ").title(),
            "Pairs of places": f"{len(pairs):,}",
            "Setting": f"`{setting}`",
            "Median error": f"{median:.1%}",
            "Nine in ten are within": f"{ninetieth:.1%}",
        }
