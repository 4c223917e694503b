"""The road network that ships with dffs, as a weighted graph. data/roads.txt gives its source and its file format."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array
from scipy.spatial import KDTree

from dffs.roads.land import island_box
from dffs.roads.sphere import Box, Floats, Ints, points_km, within

NETWORK = Path(__file__).parent.parent / "data" / "roads.npz"
DEGREES_A_STEP = 0.001

ROAD, LINK, CROSSING, FERRY = range(4)
CIRCUITY = {ROAD: 1.14, LINK: 2.0, CROSSING: 1.0, FERRY: 1.0}
"""The circuity factor of each kind of edge: the real road's length over that of the straight line that is stored."""
MINOR_ROAD_CIRCUITY = 1.3
"""The circuity factor of the minor roads between a place and the network."""

FARTHEST_KM = 50
"""A place farther than this from the network is not on it."""
ENTRIES = 6
ENTRY_SLACK_KM = 8
"""A place joins the network at its nearest few nodes, but none this much farther than the nearest."""
NARROW_WATER_KM = 3
"""A place on an island with no nearby node joins the network only if a node is within this distance."""


class Entries(NamedTuple):
    """The nodes at which places join the network, with the distance to each."""

    nodes: Ints  # [place, entry], the nearest first
    metres: Floats  # [place, entry]; infinity for an entry that is not used
    part: Ints  # [place]; the connected part of the network, or -1 if the place is not on it


class Graph:
    """The undirected road network. Lengths are whole metres, so that a path's length is the same summed either way."""

    def __init__(self, path: Path) -> None:
        with np.load(path) as stored:
            self.nodes: Floats = stored["steps"].cumsum(axis=1).T * DEGREES_A_STEP
            starts = stored["edges"][0].cumsum(dtype=np.int32)
            self.edges: Ints = np.stack([starts, starts + stored["edges"][1]], axis=1)
            self.kinds: NDArray[np.uint8] = stored["kinds"]
        points = points_km(self.nodes)
        km = np.linalg.norm(points[self.edges[:, 0]] - points[self.edges[:, 1]], axis=1)
        metres = np.ceil(km * np.array(list(CIRCUITY.values()))[self.kinds] * 1000).clip(min=1)
        one_way = csr_array((metres, self.edges.T), shape=(len(points), len(points)))
        self.metres = one_way + one_way.T
        self._parts = csgraph.connected_components(one_way, directed=False)[1]
        dry = self.edges[self.kinds != FERRY]
        self.land_parts: Ints = csgraph.connected_components(
            csr_array((np.ones(len(dry)), dry.T), one_way.shape), False
        )[1]
        """For each node, its connected component when the ferries are left out."""
        self._tree = KDTree(points, balanced_tree=False, compact_nodes=False)

    def entries(self, positions: Floats) -> Entries:
        """Snap positions to their nearest nodes. One that is too far, or cut off by water, is off the network."""
        km, nodes = self._tree.query(points_km(positions), ENTRIES)
        part = np.where(km[:, 0] <= FARTHEST_KM, self._parts[nodes[:, 0]], -1)
        for place in np.flatnonzero((km[:, 0] > NARROW_WATER_KM) & (part >= 0)):
            land = island_box(positions[place])
            if land and not within(land, self.nodes[nodes[place]]).any():
                part[place] = -1
        used = (km <= km[:, :1] + ENTRY_SLACK_KM) & (self._parts[nodes] == part[:, None])
        return Entries(nodes, np.where(used, np.ceil(km * MINOR_ROAD_CIRCUITY * 1000).clip(min=1), np.inf), part)

    def lines(self, box: Box, positions: Floats, most_edges: int) -> list[Floats]:
        """Return the roads in a box as polylines. Of more than `most_edges`, keep those nearest to `positions`."""
        edges = self.edges[within(box, self.nodes)[self.edges].any(axis=1) & (self.kinds != LINK)]
        if len(edges) > most_edges:
            away_km = KDTree(points_km(positions)).query(points_km(self.nodes[edges[:, 0]]))[0]
            edges = edges[np.argsort(away_km)[:most_edges]]
        return [self.nodes[chain] for chain in _chains(edges)]


def _chains(edges: Ints) -> Iterator[list[int]]:
    """Join edges end to end into paths of nodes. Starting at nodes of odd degree makes the paths few and long."""
    onward = defaultdict(list)
    for start, end in edges.tolist():
        onward[start].append(end)
        onward[end].append(start)
    for start in sorted(onward, key=lambda node: len(onward[node]) % 2 == 0):
        while onward[start]:
            chain = [start]
            while onward[chain[-1]]:
                chain.append(onward[chain[-1]].pop())
                onward[chain[-1]].remove(chain[-2])
            yield chain


@cache
def graph() -> Graph:
    """Return the shipped network, which is loaded on first use."""
    return Graph(NETWORK)


@cache
def graph_digest() -> str:
    """Return a hash of the network and the code that measures on it, so that changing either invalidates the cache."""
    sources = NETWORK, Path(__file__), Path(__file__).with_name("network.py")
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
