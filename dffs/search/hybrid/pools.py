"""Production as routing sees it: pools of machines, and the hours that each job needs of each.

This is rough-cut capacity planning. Every stage of a factory is a pool. So is a subset of a stage's machines that some
product is confined to, since that subset may run out of hours before the stage does.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from dffs.model import Problem
from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.machines import FloorArrays
from dffs.search.hybrid.routing.tuning import CHANGEOVER_SHARE, MAX_SUBPOOLS
from dffs.search.hybrid.scheduling.state import FrozenOperations
from dffs.search.hybrid.typical import Typical
from dffs.search.jit.datatypes import Floats, Ints


class Pools(NamedTuple):
    """Every factory's pools. A factory with fewer than another is padded with pools that no job needs.

    Work is measured in hours of a machine of speed 1.
    """

    demand: Floats  # [job, factory, pool]: hours of work still needed; a last entry is its part of the load rate
    stage: Ints  # [factory, pool]: the stage that its machines belong to
    speed: Floats  # [factory, pool]: the sum of its machines' speeds
    open_h: Floats  # [factory, pool]: the hours of work that they can still do before the factory's time is up


def machine_pools(
    problem: Problem, arrays: ProblemArrays, floor: FloorArrays, past: FrozenOperations, typical: Typical
) -> Pools:
    """Find the pools and the demand on them. A job's hours include the changeover that it can expect."""
    hours = past.work_h.transpose(2, 0, 1).copy()
    products = arrays.jobs["product"]
    hours += CHANGEOVER_SHARE * typical.changeover_per_job_h * (hours > 0)
    found: list[list[tuple[Floats, int, float, float]]] = []  # [factory][pool]: the fields of `Pools`
    for number, factory in enumerate(problem.plant.factories):
        found.append([])
        for stage, shop in enumerate(problem.plant.floor[factory.id]):
            own = slice(first := floor.stages[number, stage]["first_machine"], first + len(shop.machines))
            speed = np.array([machine.speed for machine in shop.machines])
            free = zip(shop.machines, past.machines["free_h"][own].tolist(), strict=True)
            open_h = speed * [machine.calendar.open_h(free_h, factory.available_h) for machine, free_h in free]
            able, needed_h = floor.makes[own][:, products].T, hours[:, number, stage]
            for members in _stage_pools(able, needed_h * typical.makes[:, number], speed):
                confined = ~able[:, ~members].any(axis=1)
                found[-1].append((needed_h * confined, stage, speed[members].sum(), open_h[members].sum()))
    width = max(map(len, found))
    rows = [pools + [(np.zeros(len(products)), 0, 1.0, 0.0)] * (width - len(pools)) for pools in found]
    demand, stages, speeds, opens_h = (np.array([[pool[n] for pool in pools] for pools in rows]) for n in range(4))
    machine_h = arrays.factories["machine_h"]
    rate = floor.hours.sum(axis=2) / np.where(machine_h > 0, machine_h, np.inf)
    return Pools(np.ascontiguousarray(np.dstack([demand.transpose(2, 0, 1), rate])), stages, speeds, opens_h)


def _stage_pools(able: np.ndarray, needed_h: Floats, speed: Floats) -> list[np.ndarray]:
    """Return a stage's pools as masks of its machines: all of them, then the busiest subsets that jobs are confined to.

    `able` tells, by job and machine, whether the machine makes the job's product.
    """
    confined_h: Counter[bytes] = Counter()
    for job in np.flatnonzero((needed_h > 0) & ~able.all(axis=1)):
        confined_h[able[job].tobytes()] += needed_h[job] / speed[able[job]].sum()
    return [np.ones(len(speed), bool), *(np.frombuffer(mask, bool) for mask, _ in confined_h.most_common(MAX_SUBPOOLS))]
