"""The log-normal factors by which work and driving take more or less time than planned.

A factor belongs to a job, and not to a place in a plan. So all plans of a problem meet the same delays, and a
difference between them is not the luck of the draw. Simulation calls this common random numbers.
"""

from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from dffs.model import Plant
from dffs.search.jit.datatypes import Floats

TO_FACTORY, TO_CUSTOMER, TO_BASE = LEG_PURPOSES = range(3)
"""The legs that a job may give its factor to: the one that collects it, the one that delivers it, and the way back."""


class DelayFactors(NamedTuple):
    """The factors of every simulated day."""

    work: Floats  # [day, job, stage]
    driving: Floats  # [day, job, leg purpose]


def draw_factors(plant: Plant, jobs: Sequence[str], days: int, seed: int) -> DelayFactors:
    """Draw the factors of the jobs with these ids. A job's factors do not depend on the order of the list.

    It is a Latin hypercube sample: over the days, each factor takes every one of `days` evenly spaced quantiles once.
    """
    random, rank = np.random.default_rng(seed), np.argsort(np.argsort(jobs))
    normal = np.array([NormalDist().inv_cdf((day + 0.5) / days) for day in range(days)])

    def draw(sigma: float, per_job: int) -> Floats:
        quantiles = np.exp(sigma * normal)
        shuffled = random.permuted(np.tile(quantiles / quantiles.mean(), (len(jobs), per_job, 1)), axis=2)
        return np.ascontiguousarray(shuffled[rank].transpose(2, 0, 1))

    settings = plant.settings
    return DelayFactors(draw(settings.floor_variation, plant.stages), draw(settings.road_variation, len(LEG_PURPOSES)))
