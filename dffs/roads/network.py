"""Shortest ways on the shipped network. A leg depends on its two ends alone, whatever else is measured with it."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from dffs.roads.cache import keep, recall
from dffs.roads.graph import MINOR_ROAD_WINDING, Entries, graph, graph_digest
from dffs.roads.progress import report
from dffs.roads.routers import NO_ROAD, LegMatrix
from dffs.roads.sphere import Floats, Ints, great_circle_km, points_km

BATCH = 32
"""Origins in one call of Dijkstra's method."""
LOCAL_KM = 10
"""Places this close may be joined by streets that the network lacks."""


class NetworkRouter:
    """The `Router` that needs no internet."""

    def table(self, positions: Floats) -> LegMatrix:
        key = graph_digest().encode() + positions.tobytes()
        if (metres := recall(key)) is None:
            keep(key, metres := _all_metres(positions))
        return LegMatrix(metres)

    def spokes(self, hubs: Floats, positions: Floats) -> tuple[LegMatrix, LegMatrix]:
        metres = np.full((len(hubs), len(positions)), NO_ROAD, np.int32)
        for district in _districts(np.concatenate([hubs, positions])):
            everyone = np.arange(len(district.places))
            origins, ends = everyone[district.places < len(hubs)], everyone[district.places >= len(hubs)]
            for batch in _batches(origins) if len(ends) else ():
                pairs = np.ix_(district.places[batch], district.places[ends] - len(hubs))
                metres[pairs] = district.metres(batch, ends)
        return LegMatrix(metres), LegMatrix(metres.T)

    def ways(self, legs: Floats) -> list[Floats | None]:
        positions, ends = np.unique(legs.reshape(-1, 2), axis=0, return_inverse=True)
        ways: list[Floats | None] = [None] * len(legs)
        for district in _districts(positions):
            number = np.full(len(positions), -1)
            number[district.places] = np.arange(len(district.places))
            pairs = number[ends.reshape(-1, 2)]
            inside = np.flatnonzero((pairs >= 0).all(axis=1))
            for leg, way in district.ways(pairs[inside]):
                ways[inside[leg]] = way
        return ways


def _all_metres(positions: Floats) -> Ints:
    metres, done = np.full((len(positions), len(positions)), NO_ROAD, np.int32), 0
    for district in _districts(positions):
        everyone = np.arange(len(district.places))
        for batch in _batches(everyone):
            # A leg is as long both ways, so a place need only reach those after it.
            ends = everyone[batch[0] :]
            found = district.metres(batch, ends)
            metres[np.ix_(district.places[batch], district.places[ends])] = found
            metres[np.ix_(district.places[ends], district.places[batch])] = found.T
            done += len(batch)
            report(done / (len(positions) + 1))
    report(1)
    return metres


def _batches(numbers: Ints) -> Iterator[Ints]:
    return (numbers[first : first + BATCH] for first in range(0, len(numbers), BATCH))


def _districts(positions: Floats) -> Iterator["_District"]:
    entries = graph().entries(positions)
    for part in np.unique(entries.part[entries.part >= 0]):
        yield _District(positions, entries, np.flatnonzero(entries.part == part))


class _District:
    """The places on one connected part of the network, and as much of it as a shortest way among them can use.

    No way between two places is longer than that through a central node, which bounds both the district and each
    search in it. Places are numbered from the farthest from that node to the nearest, so the searches keep shrinking.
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
        """Add a node for each place, with ways out and none in, so that no way passes through a customer's yard."""
        used = np.isfinite(self._entry_metres)
        starts = np.concatenate([roads.indptr, roads.nnz + used.sum(axis=1).cumsum()]).astype(np.int32)
        ends = np.concatenate([roads.indices, self._entry_nodes[used]]).astype(np.int32)
        metres = np.concatenate([roads.data, self._entry_metres[used]])
        return csr_array((metres, ends, starts), shape=(len(starts) - 1, len(starts) - 1))

    def metres(self, origins: Ints, ends: Ints) -> Floats:
        limit = self._reach[origins].max() + self._reach[ends].max()
        to_nodes = dijkstra(self._graph, indices=len(self._nodes) + origins, limit=limit)
        by_network = (to_nodes[:, self._entry_nodes[ends]] + self._entry_metres[ends]).min(axis=2)
        return np.minimum(by_network, self._by_streets(origins[:, None], ends))

    def _by_streets(self, origins: Ints, ends: Ints) -> Floats:
        """The direct way, for places that are close, or closer to each other than to the network."""
        km = great_circle_km(self._positions[origins], self._positions[ends])
        metres = np.round(km * MINOR_ROAD_WINDING * 1000)
        local = (km <= LOCAL_KM) | (metres <= self._entry_metres[origins, 0] + self._entry_metres[ends, 0])
        return np.where(local, metres, np.inf)

    def ways(self, pairs: Ints) -> Iterator[tuple[int, Floats]]:
        """Yield the number and the points of each leg that takes the network. Most are found by a short search."""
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
                        yield leg, self._traced(before[row], self._entry_nodes[end, metres.argmin()])

    def _traced(self, before: Ints, node: int) -> Floats:
        nodes = []
        while node < len(self._nodes):
            nodes.append(node)
            node = before[node]
        return graph().nodes[self._nodes[nodes[::-1]]]
