"""How positions change: a particle's flight, simulated binary crossover and polynomial mutation."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from dffs.search.jit.datatypes import Floats
from dffs.search.jit.decorators import kernel
from dffs.search.jit.random_streams import Random, uniform
from dffs.search.paper.landscape import Landscape, Points, Rows

WEIGHT_SPREADS = {"inertia": 2 / 3, "c1": 1 / 4, "c2": 1 / 4, "c3": 1 / 4}
"""Each particle draws its weights around the parameters: ω 0.3 gives U(0.1, 0.5), and a c of 2 gives U(1.5, 2.5)."""


class Swarm:
    """The particles: where each is, how it moves, and the best place that it has been.

    The r of each pull is drawn for every gene, as in the ordinary swarm, or once a particle, as in NMPSO.
    """

    def __init__(
        self, landscape: Landscape, parameters: Mapping[str, float], random: np.random.Generator, *, r_by_gene: bool
    ) -> None:
        self._landscape, self._random, self._stream, self._r_by_gene = landscape, random, _stream(random), r_by_gene
        self._weights = np.array([parameters.get(name, 0.0) for name in WEIGHT_SPREADS])
        size = int(parameters["swarm_size"]), len(landscape.upper)
        self.now = landscape.score((1 - random.random(size)) * landscape.upper)
        self.best = Points(self.now.positions.copy(), self.now.scores.copy())
        self._velocities = np.zeros_like(self.now.positions)

    def fly(self, archive: Points, leaders: Rows) -> None:
        """Move each particle towards its own best and its leader in the archive, and score it there."""
        scatter = self._random.uniform(-1, 1, (len(self.now), len(WEIGHT_SPREADS))) * list(WEIGHT_SPREADS.values())
        positions = self.now.positions
        guides = self.best.positions, archive.positions, leaders
        weights = self._weights * (1 + scatter)
        _fly(positions, self._velocities, *guides, weights, self._r_by_gene, self._landscape.upper, self._stream)
        self.now = self._landscape.score(positions)

    def remember(self, better: NDArray[np.bool_]) -> None:
        """Make the marked particles' present places their personal bests."""
        rows = np.flatnonzero(better)
        self.best.positions[rows], self.best.scores[rows] = self.now.positions[rows], self.now.scores[rows]


class Breeder:
    """Crossover and mutation within the bounds."""

    def __init__(self, upper: Floats, parameters: Mapping[str, float], random: np.random.Generator) -> None:
        self._upper, self._parameters = upper, parameters
        self._stream = _stream(random)

    def cross(self, mothers: Floats, fathers: Floats) -> tuple[Floats, Floats]:
        """Return each pair's two children."""
        daughters, sons = mothers.copy(), fathers.copy()
        rate, index = self._parameters["crossover_rate"], self._parameters["crossover_index"]
        _cross(daughters, sons, rate, index, self._upper, self._stream)
        return daughters, sons

    def mutate(self, parents: Floats) -> Floats:
        """Return a mutant of each parent."""
        mutants, rate = parents.copy(), self._parameters["mutated_genes"] / len(self._upper)
        _mutate(mutants, rate, self._parameters["mutation_index"], self._upper, self._stream)
        return mutants


def _stream(random: np.random.Generator) -> Random:
    return random.integers(2**64, size=1, dtype=np.uint64)


@kernel
def _fly(
    positions: Floats,
    velocities: Floats,
    bests: Floats,
    archive: Floats,
    leaders: Rows,
    weights: Floats,
    r_by_gene: bool,
    upper: Floats,
    random: Random,
) -> None:
    """Equations 25 and 26, with NMPSO's third pull from the personal best towards the leader."""
    for particle in range(len(positions)):
        x, v, best, leader = positions[particle], velocities[particle], bests[particle], archive[leaders[particle]]
        omega, c1, c2, c3 = weights[particle, 0], weights[particle, 1], weights[particle, 2], weights[particle, 3]
        r1, r2, r3 = uniform(random), uniform(random), uniform(random)
        for gene in range(len(upper)):
            if r_by_gene:
                r1, r2 = uniform(random), uniform(random)
            v[gene] = (
                omega * v[gene]
                + c1 * r1 * (best[gene] - x[gene])
                + c2 * r2 * (leader[gene] - x[gene])
                + c3 * r3 * (leader[gene] - best[gene])
            )
            x[gene] = min(max(x[gene] + v[gene], 0.0), upper[gene])


@kernel
def _cross(mothers: Floats, fathers: Floats, rate: float, index: float, upper: Floats, random: Random) -> None:
    """Replace each pair by its children. Half the genes stay; the rest spread about the pair's mean, either way."""
    for pair in range(len(mothers)):
        if uniform(random) >= rate:
            continue
        mother, father = mothers[pair], fathers[pair]
        for gene in range(len(upper)):
            if mother[gene] == father[gene] or uniform(random) < 0.5:
                continue
            draw = uniform(random)
            spread = (2 * draw if draw <= 0.5 else 1 / (2 - 2 * draw)) ** (1 / (index + 1))
            side = 1.0 if uniform(random) < 0.5 else -1.0
            mean, offset = (mother[gene] + father[gene]) / 2, side * spread * (mother[gene] - father[gene]) / 2
            mother[gene] = min(max(mean + offset, 0.0), upper[gene])
            father[gene] = min(max(mean - offset, 0.0), upper[gene])


@kernel
def _mutate(positions: Floats, rate: float, index: float, upper: Floats, random: Random) -> None:
    """Deb's polynomial mutation, in the form that narrows towards the nearer bound."""
    power = index + 1
    for row in range(len(positions)):
        for gene in range(len(upper)):
            if uniform(random) >= rate:
                continue
            share, draw = positions[row, gene] / upper[gene], uniform(random)
            if draw <= 0.5:
                share += (2 * draw + (1 - 2 * draw) * (1 - share) ** power) ** (1 / power) - 1
            else:
                share += 1 - (2 - 2 * draw + (2 * draw - 1) * share**power) ** (1 / power)
            positions[row, gene] = min(max(share, 0.0), 1.0) * upper[gene]
