"""Production as routing sees it: pools of machines, and the hours that each job needs of each.

Every stage is a pool. So is a set of its machines that some product is confined to, since that may run out first.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from dffs.model import Problem
from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.machines import FloorArrays
from dffs.search.hybrid.scheduling.state import FrozenOperations
from dffs.search.jit.datatypes import Floats, Ints

CHANGEOVER_SHARE = 0.75
"""The share of jobs that routing expects to need a changeover. The learnt hour limits absorb the error."""
MOST_PARTS = 4
"""How many parts of a stage may be pools of their own. The busiest are chosen."""


class Pools(NamedTuple):
    """A factory with fewer pools than another is made up with pools that nothing needs."""

    demand: Floats  # as in `RoutingData`
    stage: Ints  # [factory, pool]
    speed: Floats  # [factory, pool]: of all its machines together
    open_h: Floats  # [factory, pool]: the work that they are still open for


def machine_pools(problem: Problem, arrays: ProblemArrays, floor: FloorArrays, past: FrozenOperations) -> Pools:
    hours = past.work_h.transpose(2, 0, 1).copy()
    products = arrays.jobs["product"]
    shares = np.bincount(floor.group[products], minlength=floor.changeover_h.shape[2]) / len(products)
    hours += CHANGEOVER_SHARE * (floor.changeover_h @ shares @ shares) * (hours > 0)
    found: list[list[tuple[Floats, int, float, float]]] = []
    for number, factory in enumerate(problem.plant.factories):
        found.append([])
        for stage, shop in enumerate(problem.plant.floor[factory.id]):
            own = slice(first := floor.stages[number, stage]["first_machine"], first + len(shop.machines))
            speed = np.array([machine.speed for machine in shop.machines])
            free = zip(shop.machines, past.machines["free_h"][own].tolist(), strict=True)
            open_h = speed * [machine.calendar.open_h(free_h, factory.available_h) for machine, free_h in free]
            able, needed_h = floor.makes[own][:, products].T, hours[:, number, stage]
            for part in _parts(able, needed_h, speed):
                confined = ~able[:, ~part].any(axis=1)
                found[-1].append((needed_h * confined, stage, speed[part].sum(), open_h[part].sum()))
    width = max(map(len, found))
    rows = [pools + [(np.zeros(len(products)), 0, 1.0, 0.0)] * (width - len(pools)) for pools in found]
    demand, stages, speeds, opens_h = (np.array([[pool[n] for pool in pools] for pools in rows]) for n in range(4))
    machine_h = arrays.factories["machine_h"]
    rate = floor.hours.sum(axis=2) / np.where(machine_h > 0, machine_h, np.inf)
    return Pools(np.ascontiguousarray(np.dstack([demand.transpose(2, 0, 1), rate])), stages, speeds, opens_h)


def _parts(able: np.ndarray, needed_h: Floats, speed: Floats) -> list[np.ndarray]:
    """Return masks of a stage's machines: all of them, and the busiest sets that jobs are confined to."""
    confined_h: Counter[bytes] = Counter()
    for job in np.flatnonzero((needed_h > 0) & ~able.all(axis=1)):
        confined_h[able[job].tobytes()] += needed_h[job] / speed[able[job]].sum()
    return [np.ones(len(speed), bool), *(np.frombuffer(part, bool) for part, _ in confined_h.most_common(MOST_PARTS))]
