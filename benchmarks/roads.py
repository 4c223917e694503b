"""How true and how fast the shipped road network is.

python -m benchmarks.roads [FOLDER]

FOLDER holds CSV files of real driving distances: latitude_1, longitude_1, latitude_2, longitude_2, km.
"""

import os
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from benchmarks.cases import load_case
from dffs import Problem
from dffs.files.generating import generate_orders
from dffs.model import Settings
from dffs.roads import roads_of
from dffs.roads.graph import graph
from dffs.roads.network import NetworkRouter
from dffs.roads.routers import NO_ROAD
from dffs.roads.sphere import Floats, great_circle_km

SITES = 150, 1_500, 5_000
CHINA = (21, 102, 46, 126)


def errors(path: Path) -> str:
    pairs = np.loadtxt(path, delimiter=",", skiprows=1)
    places, ends = np.unique(pairs[:, :4].reshape(-1, 2), axis=0, return_inverse=True)
    straight_km = great_circle_km(pairs[:, :2], pairs[:, 2:4]) * Settings().road_factor
    metres = NetworkRouter().matrix(places).metres[*ends.reshape(-1, 2).T]

    def spread(km: Floats) -> str:
        return "{:.1f} / {:.1f}".format(*np.percentile(100 * abs(km / pairs[:, 4] - 1), [50, 90]))

    network_km = np.where(metres == NO_ROAD, straight_km, metres / 1000)
    return f"| {path.stem} | {len(pairs):,} | {spread(straight_km)} | {spread(network_km)} |"


def timing(count: int, nationwide: bool) -> str:
    """Runs in a process of its own, so that it pays for loading the network and its peak memory is its own."""
    plant = load_case("large").plant
    plant = replace(plant, settings=replace(plant.settings, roads="network"))
    orders, draw = generate_orders(plant, count, seed=1), np.random.default_rng(1)
    started = time.process_time()
    nodes = graph().nodes
    loading_s = time.process_time() - started
    if nationwide:
        places = draw.choice(nodes[((nodes > CHINA[:2]) & (nodes < CHINA[2:])).all(axis=1)], count)
    else:
        places = np.array([order.site.position for order in orders])
    places += draw.normal(0, 0.02, places.shape)  # No two orders share a site.
    orders = tuple(replace(o, latitude=n, longitude=e) for o, (n, e) in zip(orders, places.tolist(), strict=True))
    seconds = []
    for _turn in "measured", "cached":
        started = time.process_time()
        roads = roads_of(Problem(orders, plant))
        roads.matrices(roads.sites)
        seconds.append(time.process_time() - started)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    area = "eastern half of China" if nationwide else "around the sample's factories"
    return f"| {count:,} | {area} | {loading_s + seconds[0]:.1f} | {seconds[1]:.2f} | {peak_mb:.0f} |"


def main(folder: str = "") -> None:
    with tempfile.TemporaryDirectory() as os.environ["DFFS_HOME"]:
        if folder:
            print("| error in %, median / 90th percentile | pairs | straight | network |\n|---|---|---|---|")
            print(*map(errors, sorted(Path(folder).glob("*.csv"))), sep="\n", end="\n\n")
        print("| sites | where | CPU s | again, from the cache | peak MB |\n|---|---|---|---|---|")
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            for count, nationwide in [(count, False) for count in SITES] + [(count, True) for count in SITES[:2]]:
                print(pool.submit(timing, count, nationwide).result(), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
