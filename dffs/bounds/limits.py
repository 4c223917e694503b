"""The factories' limits, as linear rows over where each lot is made."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dffs.bounds.goods import Goods
from dffs.model import SLACK, Plant
from dffs.model.frozen import Commitments
from dffs.search.jit.datatypes import Floats


class Balance(NamedTuple):
    """`use` is [lot, factory, open factory]: what making a lot there adds to each load rate's distance from the mean.

    The limit on the std keeps those distances in a ball of this radius. Both are scaled to hours of an average factory.
    """

    use: Floats
    radius: float


def work_hours(plant: Plant, goods: Goods) -> Floats:
    """Return [lot, factory, stage]. A factory that may not make a lot has zeros."""
    hours = np.zeros((len(goods.lots), len(plant.factories), plant.stages))
    for number, lot in enumerate(goods.lots):
        for place, factory in enumerate(plant.factory):
            if factory in lot.factories:
                hours[number, place] = plant.work_h(factory, lot.product, lot.quantity)
    return hours


def balance(plant: Plant, work_h: Floats) -> Balance:
    capacity_h = np.array([sum(plant.capacity_h[factory]) for factory in plant.factory])
    counted = np.flatnonzero(capacity_h)
    if len(counted) < 2:
        return Balance(work_h[:, :, :0], 0.0)
    usual_h = capacity_h[counted].mean()
    centred = np.zeros((len(capacity_h), len(counted)))
    centred[counted] = (np.eye(len(counted)) - 1 / len(counted)) * usual_h / capacity_h[counted, None]
    radius = (plant.settings.max_load_std + 2 * SLACK) * usual_h * len(counted) ** 0.5
    return Balance(work_h.sum(axis=2)[:, :, None] * centred, radius)


def machine_hours(plant: Plant, goods: Goods, work_h: Floats, kept: Commitments) -> Iterator[tuple[int, Floats, float]]:
    """Yield a factory, each lot's hours on a set of its machines, and the hours that those are open for it.

    The sets are each whole stage, and the machines that make some product. Only work not yet begun is counted. A stage
    opens once the quickest job can have reached it, and closes when the quickest could no longer be finished.
    """
    begun = np.array([len(kept.begun.get(lot.job, ())) for lot in goods.lots])
    divisible = {consignment.order.id for consignment in goods.consignments if consignment.divisible}
    smallest_cut = np.array([1 / lot.quantity if lot.order in divisible else 1 for lot in goods.lots])
    units = sum(lot.quantity if lot.order in divisible else 1 for lot in goods.lots)
    products = {lot.product for lot in goods.lots}
    for place, factory in enumerate(plant.factories):
        stages = plant.floor[factory.id]
        fastest = np.array([max(machine.speed for machine in stage.machines) for stage in stages])
        quickest_h = work_h[:, place] * smallest_cut[:, None] / fastest
        for number, stage in enumerate(stages):
            hours = work_h[:, place, number] * (begun <= number)
            if not hours.any():
                continue
            from_h = max(kept.now_h, quickest_h[hours > 0, :number].sum(axis=1).min())
            until_h = max(from_h, factory.available_h - quickest_h[hours > 0, number + 1 :].sum(axis=1).min())
            # The rules forgive each operation a hair of its length and of its start.
            forgiven_h = 4 * SLACK * fastest[number] * (units + len(stages) * len(stage.machines))
            makers = {product: frozenset(m.number for m in stage.makers(product)) for product in sorted(products)}
            for group in dict.fromkeys([frozenset().union(*makers.values()), *makers.values()]):
                confined = hours * [makers[lot.product] <= group for lot in goods.lots]
                machines = (stage.machines[machine - 1] for machine in group)
                open_h = sum(machine.speed * machine.calendar.open_h(from_h, until_h) for machine in machines)
                if confined.sum() > open_h:
                    yield place, confined, open_h + forgiven_h
