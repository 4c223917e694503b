"""The limits on load balance and machine hours, as linear rows over the choice of each lot's factory.

A lot counts with all its work, as if there were no stock. The work that stock saves is then taken off by a credit,
which counts like a lot of negative hours. `relaxation` ties each credit to the lots that its factory serves.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dffs.bounds.goods import Goods
from dffs.model import SLACK, Lot, Plant, Problem
from dffs.model.frozen import Commitments
from dffs.search.jit.datatypes import Floats


class BalanceRows(NamedTuple):
    """The limit on the standard deviation of the factories' load rates, as a ball in which their deviations must lie.

    Attributes:
        matrix: [lot, factory, open factory], what making a lot in a factory adds to each load rate's deviation from the
            mean. Like the radius, it is scaled to the hours of an average factory.
        radius: The most that the Euclidean norm of the deviations may be.
    """

    matrix: Floats
    radius: float


class StockUse(NamedTuple):
    """The free stock of the ordered products that have any. Arrays are [product, factory].

    Attributes:
        units: The stock, or all that the factory could be asked for if that is less.
        most: All that the factory could be asked for by lots that are not settled.
        credit_h: [product, factory, stage], the hours that using all `units` saves, as negative numbers.
    """

    products: list[str]
    units: Floats
    most: Floats
    credit_h: Floats


def stock_use(problem: Problem, goods: Goods) -> StockUse:
    """Return how much stock the lots can take, and the work that it saves."""
    plant, most = problem.plant, Counter[tuple[str, str]]()
    for lot in goods.lots:
        most.update({(factory, lot.product): lot.quantity for factory in lot.factories if not lot.settled})
    units = most & problem.free_stock
    products = list(dict.fromkeys(product for _factory, product in units))
    shape = len(products), len(plant.factories)
    saved_h = [plant.work_h(f, p, units[f, p] * (f in plant.makers[p])) for p in products for f in plant.factory]
    usable, asked = (np.array([of[f, p] for p in products for f in plant.factory], float) for of in (units, most))
    credit_h = -np.array(saved_h).reshape(*shape, plant.stages)
    return StockUse(products, usable.reshape(shape), asked.reshape(shape), credit_h)


def work_hours(plant: Plant, goods: Goods) -> Floats:
    """Return the processing hours as [lot, factory, stage], with zeros where a factory may not make a lot.

    A settled lot has only the work that is left of it.
    """
    hours = np.zeros((len(goods.lots), len(plant.factories), plant.stages))
    for number, lot in enumerate(goods.lots):
        to_make, passed = (lot.quantity - job.from_stock, job.passed) if (job := lot.settled) else (lot.quantity, ())
        for place, factory in enumerate(plant.factory):
            if factory in lot.factories and (lot.settled or factory in plant.makers[lot.product]):
                hours[number, place] = plant.work_h(factory, lot.product, to_make, passed)
    return hours


def balance(plant: Plant, work_h: Floats) -> BalanceRows:
    """Return the rows of the load balance. There are none unless at least two factories have open hours."""
    capacity_h = np.array([sum(plant.capacity_h[factory]) for factory in plant.factory])
    counted = np.flatnonzero(capacity_h)
    if len(counted) < 2:
        return BalanceRows(work_h[:, :, :0], 0.0)
    mean_h = capacity_h[counted].mean()
    centred = np.zeros((len(capacity_h), len(counted)))
    centred[counted] = (np.eye(len(counted)) - 1 / len(counted)) * mean_h / capacity_h[counted, None]
    radius = (plant.settings.max_load_std + 2 * SLACK) * mean_h * len(counted) ** 0.5
    return BalanceRows(work_h.sum(axis=2)[:, :, None] * centred, radius)


def machine_hours(
    problem: Problem, goods: Goods, work_h: Floats, stock: StockUse, kept: Commitments
) -> Iterator[tuple[int, Floats, float]]:
    """Yield the capacity rows that could bind, as (factory, each lot's and each credit's hours, hours available).

    A row covers a set of machines: a whole stage, or the machines that can make some product. It counts only work that
    has not begun and can go nowhere else. The stage's time window is narrowed by heads and tails: it opens when the
    quickest job could reach it, and closes when the quickest job could no longer finish the later stages.
    """
    plant = problem.plant
    begun = np.array([len(kept.begun.get(lot.job, ())) for lot in goods.lots])
    divisible = {consignment.order.id for consignment in goods.consignments if consignment.divisible}
    units = sum(lot.quantity if lot.order in divisible else 1 for lot in goods.lots)
    products = {lot.product for lot in goods.lots}

    def smallest_part(lot: Lot, factory: str) -> float:
        """Return the least share of a lot's work that can go through the machines as one job."""
        in_stock = 0 if lot.settled else problem.free_stock[factory, lot.product]
        return (1 if lot.order in divisible else max(lot.quantity - in_stock, 1)) / lot.quantity

    for place, factory in enumerate(plant.factories):
        stages = plant.floor[factory.id]
        fastest = np.array([max(machine.speed for machine in stage.machines) for stage in stages])
        quickest_h = work_h[:, place] * np.array([[smallest_part(lot, factory.id)] for lot in goods.lots]) / fastest
        for number, stage in enumerate(stages):
            hours = work_h[:, place, number] * (begun <= number)
            if not hours.any():
                continue
            from_h = max(kept.now_h, quickest_h[hours > 0, :number].sum(axis=1).min())
            until_h = max(from_h, factory.available_h - quickest_h[hours > 0, number + 1 :].sum(axis=1).min())
            # The rules allow a rounding error in each operation's start and length, so the row must allow it too.
            tolerance_h = 4 * SLACK * fastest[number] * (units + len(stages) * len(stage.machines))
            makers = {product: frozenset(m.number for m in stage.makers(product)) for product in sorted(products)}
            for group in dict.fromkeys([frozenset().union(*makers.values()), *makers.values()]):
                confined = hours * [makers[lot.product] <= group for lot in goods.lots]
                machines = tuple(stage.machines[machine - 1] for machine in group)
                open_h = replace(stage, machines=machines).capacity_h(until_h, from_h)
                if confined.sum() > open_h:
                    credit_h = stock.credit_h[:, place, number] * [makers[p] <= group for p in stock.products]
                    yield place, np.r_[confined, credit_h], open_h + tolerance_h
