"""How true the shipped road network is.

python -m benchmarks.roads FOLDER

FOLDER holds CSV files of real driving distances: latitude_1, longitude_1, latitude_2, longitude_2, km.
"""

import sys
from pathlib import Path

import numpy as np

from dffs.model import Settings
from dffs.roads.network import NetworkRouter
from dffs.roads.routers import NO_ROAD
from dffs.roads.sphere import Floats, great_circle_km


def errors(path: Path) -> str:
    pairs = np.loadtxt(path, delimiter=",", skiprows=1)
    places, ends = np.unique(pairs[:, :4].reshape(-1, 2), axis=0, return_inverse=True)
    straight_km = great_circle_km(pairs[:, :2], pairs[:, 2:4]) * Settings().road_factor
    metres = NetworkRouter().matrix(places).metres[*ends.reshape(-1, 2).T]

    def spread(km: Floats) -> str:
        return "{:.1f} / {:.1f}".format(*np.percentile(100 * abs(km / pairs[:, 4] - 1), [50, 90]))

    network_km = np.where(metres == NO_ROAD, straight_km, metres / 1000)
    return f"| {path.stem} | {len(pairs):,} | {spread(straight_km)} | {spread(network_km)} |"


def main(folder: str) -> None:
    print("| error in %, median / 90th percentile | pairs | straight | network |\n|---|---|---|---|")
    print(*map(errors, sorted(Path(folder).glob("*.csv"))), sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
