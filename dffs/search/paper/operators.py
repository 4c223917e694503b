"""The operators that change positions: the velocity update, simulated binary crossover and polynomial mutation."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from dffs.search.jit.datatypes import Floats
from dffs.search.jit.decorators import kernel
from dffs.search.jit.random_streams import Random, uniform
from dffs.search.paper.landscape import Landscape, Population, Rows

COEFFICIENT_SPREADS = {"inertia": 2 / 3, "c1": 1 / 4, "c2": 1 / 4, "c3": 1 / 4}
"""In each generation, a particle draws each coefficient uniformly within this share of the parameter's value. With the
default parameters, that gives NMPSO's ranges: U(0.1, 0.5) for the inertia and U(1.5, 2.5) for each c.
"""


class ParticleSwarm:
    """The particles' current positions, velocities and personal bests. The positions start uniformly at random.

    With `r_per_gene`, the random factors r1 and r2 are drawn for every gene, as in standard particle swarm
    optimisation. Without it they are drawn once for each particle, as in NMPSO.
    """

    def __init__(
        self, landscape: Landscape, parameters: Mapping[str, float], random: np.random.Generator, *, r_per_gene: bool
    ) -> None:
        self._landscape, self._random, self._stream, self._r_per_gene = landscape, random, _stream(random), r_per_gene
        self._coefficients = np.array([parameters.get(name, 0.0) for name in COEFFICIENT_SPREADS])
        size = int(parameters["swarm_size"]), len(landscape.upper)
        self.current = landscape.score((1 - random.random(size)) * landscape.upper)
        self.personal_best = Population(self.current.positions.copy(), self.current.scores.copy())
        self._velocities = np.zeros_like(self.current.positions)

    def move(self, archive: Population, leaders: Rows) -> None:
        """Move each particle towards its personal best and its leader, a row of the archive, and evaluate it there."""
        scatter = self._random.uniform(-1, 1, (len(self.current), len(COEFFICIENT_SPREADS))) * list(
            COEFFICIENT_SPREADS.values()
        )
        positions = self.current.positions
        guides = self.personal_best.positions, archive.positions, leaders
        coefficients = self._coefficients * (1 + scatter)
        _move(positions, self._velocities, *guides, coefficients, self._r_per_gene, self._landscape.upper, self._stream)
        self.current = self._landscape.score(positions)

    def update_personal_bests(self, better: NDArray[np.bool_]) -> None:
        """Make the current position the personal best of each particle for which `better` is true."""
        rows = np.flatnonzero(better)
        self.personal_best.positions[rows], self.personal_best.scores[rows] = (
            self.current.positions[rows],
            self.current.scores[rows],
        )


class GeneticOperators:
    """Simulated binary crossover and polynomial mutation, which keep every gene within its bounds."""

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
    """Draw the seed of a random stream that kernels can use."""
    return random.integers(2**64, size=1, dtype=np.uint64)


@kernel
def _move(
    positions: Floats,
    velocities: Floats,
    bests: Floats,
    archive: Floats,
    leaders: Rows,
    coefficients: Floats,
    r_per_gene: bool,
    upper: Floats,
    random: Random,
) -> None:
    """Update velocities and positions in place (equations 25 and 26). The c3 term is NMPSO's, and otherwise 0."""
    for particle in range(len(positions)):
        x, v, best, leader = positions[particle], velocities[particle], bests[particle], archive[leaders[particle]]
        omega, c1, c2, c3 = (
            coefficients[particle, 0],
            coefficients[particle, 1],
            coefficients[particle, 2],
            coefficients[particle, 3],
        )
        r1, r2, r3 = uniform(random), uniform(random), uniform(random)
        for gene in range(len(upper)):
            if r_per_gene:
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
    """Replace each pair of parents by its two children, by simulated binary crossover.

    Each gene is left alone with chance ½. Otherwise the children's values lie on either side of the parents' mean.
    """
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
    """Apply Deb's polynomial mutation in place, in the bounded form whose steps shrink towards the nearer bound."""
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
