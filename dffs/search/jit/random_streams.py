"""Random numbers for kernels. Each piece of work has its own stream, so results do not depend on the threads."""

from typing import TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from dffs.search.jit.decorators import step

Random: TypeAlias = NDArray[np.uint64]
"""The state of a random stream: an array of one word, which each draw advances."""


def random_stream(seed: int, *branch: int) -> Random:
    """Return the stream for one independent piece of work. `branch` tells the pieces with one seed apart."""
    return cast(Random, np.random.SeedSequence(seed, spawn_key=branch).generate_state(1, np.uint64))


@step
def uniform(random: Random) -> float:
    """Draw a number from [0, 1), by the SplitMix64 generator."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = random[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@step
def below(random: Random, count: int) -> int:
    """Draw a whole number from 0 to count − 1."""
    return int(uniform(random) * count)
