"""Shortest paths on the shipped road network, by Dijkstra's algorithm.

Each place is snapped to a few nearby nodes. A leg is the shortest path from an entry node of one place to an entry node
of the other, plus the minor roads at both ends; two places that are close together may be joined directly. Every search
is cut off at a proven upper bound, so the lengths are exact, and a leg depends only on its two ends and not on what
else is measured with it.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from dffs.roads.cache import read_cached, write_cached
from dffs.roads.graph import MINOR_ROAD_CIRCUITY, Entries, graph, graph_digest
from dffs.roads.progress import report
from dffs.roads.routers import NO_ROAD, LegMatrix
from dffs.roads.sphere import Floats, Ints, great_circle_km, points_km

BATCH = 32
"""How many origins one call of SciPy's Dijkstra searches from. Each takes a row of memory as long as the graph."""
LOCAL_KM = 10
"""Places this close may be joined by streets that the network lacks."""


class NetworkRouter:
    """The `Router` that uses the shipped network, and so needs no internet. It gives distances but no driving times."""

    def matrix(self, positions: Floats) -> LegMatrix:
        key = graph_digest().encode() + positions.tobytes()
        if (metres := read_cached(key)) is None:
            write_cached(key, metres := _all_metres(positions))
        return LegMatrix(metres)

    def spokes(self, hubs: Floats, positions: Floats) -> tuple[LegMatrix, LegMatrix]:
        metres = np.full((len(hubs), len(positions)), NO_ROAD, np.int32)
        for component in _components(np.concatenate([hubs, positions])):
            numbers = np.arange(len(component.places))
            origins, ends = numbers[component.places < len(hubs)], numbers[component.places >= len(hubs)]
            for batch in _batches(origins) if len(ends) else ():
                pairs = np.ix_(component.places[batch], component.places[ends] - len(hubs))
                metres[pairs] = component.metres(batch, ends)
        return LegMatrix(metres), LegMatrix(metres.T)

    def shapes(self, legs: Floats) -> list[Floats | None]:
        positions, ends = np.unique(legs.reshape(-1, 2), axis=0, return_inverse=True)
        shapes: list[Floats | None] = [None] * len(legs)
        for component in _components(positions):
            number = np.full(len(positions), -1)
            number[component.places] = np.arange(len(component.places))
            pairs = number[ends.reshape(-1, 2)]
            inside = np.flatnonzero((pairs >= 0).all(axis=1))
            for leg, shape in component.shapes(pairs[inside]):
                shapes[inside[leg]] = shape
        return shapes


def _all_metres(positions: Floats) -> Ints:
    """Return the symmetric matrix of distances among places, with NO_ROAD between those that no road joins."""
    metres, done = np.full((len(positions), len(positions)), NO_ROAD, np.int32), 0
    for component in _components(positions):
        numbers = np.arange(len(component.places))
        for batch in _batches(numbers):
            # A leg is as long both ways, so a place need only reach those after it.
            ends = numbers[batch[0] :]
            found = component.metres(batch, ends)
            metres[np.ix_(component.places[batch], component.places[ends])] = found
            metres[np.ix_(component.places[ends], component.places[batch])] = found.T
            done += len(batch)
            report(done / (len(positions) + 1))
    report(1)
    return metres


def _batches(numbers: Ints) -> Iterator[Ints]:
    return (numbers[first : first + BATCH] for first in range(0, len(numbers), BATCH))


def _components(positions: Floats) -> Iterator["_Component"]:
    """Group places by the connected component of the network that they are on. Places off the network are left out."""
    entries = graph().entries(positions)
    for part in np.unique(entries.part[entries.part >= 0]):
        yield _Component(positions, entries, np.flatnonzero(entries.part == part))


class _Component:
    """The places on one connected component of the network, with the subgraph that paths among them can use.

    By the triangle inequality, no shortest path between two places is longer than the path through a central node. A
    place's distance from that node is its reach, so the sum of two reaches bounds both the subgraph and each search in
    it. Places are numbered by falling reach, so that the searches for a full matrix keep getting smaller.
    """

    def __init__(self, positions: Floats, entries: Entries, places: Ints) -> None:
        points = points_km(positions[places])
        centre = entries.nodes[places[np.linalg.norm(points - np.median(points, axis=0), axis=1).argmin()], 0]
        from_centre = dijkstra(graph().metres, indices=centre)
        reach = (from_centre[entries.nodes[places]] + entries.metres[places]).min(axis=1)
        order = np.argsort(-reach, kind="stable")
        self.places, self._reach, self._positions = places[order], reach[order], positions[places[order]]

        nodes, self._entry_metres = entries.nodes[self.places], entries.metres[self.places]
        farthest_entry = from_centre[nodes[np.isfinite(self._entry_metres)]].max()
        self._nodes = np.flatnonzero(from_centre <= farthest_entry + reach.max())
        self._entry_nodes = np.searchsorted(self._nodes, nodes).clip(max=len(self._nodes) - 1)
        self._graph = self._with_places(graph().metres[self._nodes][:, self._nodes])

    def _with_places(self, roads: csr_array) -> csr_array:
        """Add a source node for each place. It has edges out and none in, so that no path passes through it."""
        used = np.isfinite(self._entry_metres)
        starts = np.concatenate([roads.indptr, roads.nnz + used.sum(axis=1).cumsum()]).astype(np.int32)
        ends = np.concatenate([roads.indices, self._entry_nodes[used]]).astype(np.int32)
        metres = np.concatenate([roads.data, self._entry_metres[used]])
        return csr_array((metres, ends, starts), shape=(len(starts) - 1, len(starts) - 1))

    def metres(self, origins: Ints, ends: Ints) -> Floats:
        """Return the distances from some of the component's places to others."""
        limit = self._reach[origins].max() + self._reach[ends].max()
        to_nodes = dijkstra(self._graph, indices=len(self._nodes) + origins, limit=limit)
        by_network = (to_nodes[:, self._entry_nodes[ends]] + self._entry_metres[ends]).min(axis=2)
        return np.minimum(by_network, self._by_streets(origins[:, None], ends))

    def _by_streets(self, origins: Ints, ends: Ints) -> Floats:
        """Return the distance by local streets, or infinity where they do not apply.

        They apply to places that are close together, or closer to each other than to the network.
        """
        km = great_circle_km(self._positions[origins], self._positions[ends])
        metres = np.round(km * MINOR_ROAD_CIRCUITY * 1000)
        local = (km <= LOCAL_KM) | (metres <= self._entry_metres[origins, 0] + self._entry_metres[ends, 0])
        return np.where(local, metres, np.inf)

    def shapes(self, pairs: Ints) -> Iterator[tuple[int, Floats]]:
        """Yield the index and the polyline of each leg that uses the network.

        A search is first limited to 1.5 times the straight line, which finds most legs. The limit is then widened for
        the rest.
        """
        km = great_circle_km(self._positions[pairs[:, 0]], self._positions[pairs[:, 1]])
        by_streets = self._by_streets(pairs[:, 0], pairs[:, 1])
        left = np.argsort(km)
        for stretch in 1.5, 3, np.inf:
            waiting, left = left, left[:0]
            for batch in _batches(waiting):
                limit = stretch * (km[batch].max() + LOCAL_KM) * 1000
                origins, rows = np.unique(len(self._nodes) + pairs[batch, 0], return_inverse=True)
                to_nodes, before = dijkstra(self._graph, indices=origins, return_predecessors=True, limit=limit)
                for leg, row, end in zip(batch, rows, pairs[batch, 1], strict=True):
                    metres = to_nodes[row, self._entry_nodes[end]] + self._entry_metres[end]
                    if min(metres.min(), by_streets[leg]) > limit:
                        left = np.append(left, leg)
                    elif metres.min() < by_streets[leg]:
                        yield leg, self._trace_back(before[row], self._entry_nodes[end, metres.argmin()])

    def _trace_back(self, before: Ints, node: int) -> Floats:
        """Return the positions along the path to a node, from Dijkstra's array of predecessors."""
        nodes = []
        while node < len(self._nodes):
            nodes.append(node)
            node = before[node]
        return graph().nodes[self._nodes[nodes[::-1]]]
