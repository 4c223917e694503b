"""Keeping the stock true from one plan to the next, and settling the jobs whose share of it can no longer change.

A re-plan's stock table is not what lies in the warehouses. Its problem still contains the jobs that have begun and the
trucks on the road. So the table includes what those jobs take from stock, even if it has been driven away, and excludes
what they make, even if it is finished. A `StockBalance` has the physical figures: opening, made, shipped and corrected.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace as replace_fields

from msgspec.structs import replace

from dffs.model import SLACK, Job, Lot, Origin, Plant, Problem, SettledJob, Stock
from dffs.model.frozen import fixed_jobs
from dffs.model.progress import IncomingStock, StockBalance
from dffs.model.stock import FactoryProduct
from dffs.replanning.progress import FollowedPlan, Progresses

Units = Counter[FactoryProduct]


class StockLedger:
    """The finished goods at each factory, from when the plan being followed took effect until the re-plan.

    Attributes:
        made: The units finished in that time. A caller that stops a running operation adds those that it had finished.
        arrived: Those among them that were being finished for cancelled orders at the last re-plan.
        incoming: Such goods that are still not finished.
    """

    def __init__(self, followed: FollowedPlan, progress: Progresses, count: Iterable[Stock] | None = None) -> None:
        self._opening, self._shipped, self._corrected = Units(followed.problem.plant.on_hand), Units(), Units()
        self.arrived, self.incoming = Units(), list[IncomingStock]()
        for goods in followed.last.incoming:
            if goods.end_h <= followed.now_h + SLACK:
                self.arrived[goods.factory, goods.product] += goods.quantity
            else:
                self.incoming.append(goods)
        self.made = self.arrived.copy()
        for name, then in replace_fields(followed, now_h=followed.last.now_h).progress().items():
            key, now = (then.job.factory, then.job.product), progress[name]
            self._opening[key] += then.made - then.shipped if name in followed.jobs else 0
            self.made[key] += now.made - then.made
            self._shipped[key] += now.shipped - then.shipped
        if count is not None:
            corrected = Units(replace(followed.problem.plant, stock=tuple(count)).on_hand)
            corrected.subtract(self.closing)
            self._corrected = corrected

    @property
    def closing(self) -> Units:
        """The units at the factories now, including those made for open orders."""
        return +Units({(row.factory, row.product): row.closing for row in self.rows()})

    def rows(self) -> tuple[StockBalance, ...]:
        """Return a row for each factory and product that had any goods."""
        columns = self._opening, self.made, self._shipped, self._corrected
        keys = sorted({key for column in columns for key, units in column.items() if units and key[0]})
        return tuple(StockBalance(*key, *(column[key] for column in columns)) for key in keys)


def with_stock(plant: Plant, units: Mapping[FactoryProduct, int]) -> Plant:
    """Return a plant with other stock, without any at a factory or of a product that it does not have."""
    known = {(f, p): n for (f, p), n in units.items() if n > 0 and f in plant.factory and p in plant.product}
    if known == +plant.on_hand:
        return plant
    return replace(plant, stock=tuple(Stock(*key, quantity) for key, quantity in known.items()))


def as_settled(job: Job) -> SettledJob:
    """Return a job's factory, its share of the stock and its earlier work, to be kept as they are."""
    return SettledJob(job.job, job.factory, job.from_stock, job.passed)


def settled_jobs(problem: Problem, origin: Origin, held: Iterable[SettledJob]) -> Iterator[SettledJob]:
    """Yield the jobs of a problem whose source a re-plan cannot choose.

    They are the jobs that have begun or are on a sealed truck, and those that goods are `held` for, unless their order
    is now pinned elsewhere. Without stock, only a job with earlier work needs settling: `commitments` keeps the rest.
    """
    fixed = fixed_jobs(origin)
    sources = {job.job: as_settled(job) for job in origin.plan.jobs if job.job in fixed} | {s.job: s for s in held}
    for lot in problem.lots:
        if source := sources.get(lot.job):
            source = _within(lot, source)
            allowed = lot.factories + (lot.stock_only if source.from_stock == lot.quantity else ())
            needed = problem.plant.stock or source.from_stock or source.passed
            if needed and (lot.job in fixed or source.factory in allowed):
                yield source


def _within(lot: Lot, source: SettledJob) -> SettledJob:
    """Return a settled job cut down to a lot whose quantity may have been reduced."""
    from_stock = min(source.from_stock, lot.quantity)
    passed = tuple(min(units, lot.quantity - from_stock) for units in source.passed)
    return replace(source, from_stock=from_stock, passed=passed if any(passed) else ())
