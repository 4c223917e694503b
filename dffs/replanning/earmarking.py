"""Earmarking the goods at the factories, finished or half made, for the jobs of a re-plan.

Finished goods become a job's `from_stock`, and half-made ones its `passed`, so that no work is done twice. If a count
finds fewer finished goods than the jobs had, the free stock goes first, and then the goods of the jobs that were to be
loaded last. Those are made again.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from dffs.i18n import _
from dffs.i18n.units import factory_name, moment, product_name
from dffs.model import Downtime, Job, Operation, Plant, SettledJob
from dffs.model.progress import IncomingStock
from dffs.model.stock import FactoryProduct
from dffs.replanning.balance import StockLedger, Units, as_settled
from dffs.replanning.carrying import named
from dffs.replanning.progress import FollowedPlan, JobProgress, Progresses, is_worked, units_before, units_fed

NewLot = tuple[str, str, int]
"""A job of the new problem: its id, product and quantity."""


@dataclass
class _Claim:
    """The goods that there are for one job of the new problem.

    Attributes:
        source: The earlier job that they come from, or the most advanced of several.
        beyond: For each stage, how many of them are past it. It is None while the earlier job may stand as it is.
    """

    job: str
    quantity: int
    source: JobProgress
    beyond: list[int] | None


class Earmarks:
    """Collects the claims of the new problem's jobs to the goods at the factories, and then shares those out.

    Attributes:
        held: The new problem's jobs that certain goods are held for.
        standing: The earlier jobs, by their earlier ids, whose operations stay as they were planned.
        incoming: The goods that running operations are finishing for orders that no longer want them.
        downtime: The rest of those operations, for which their machines are not free.
    """

    def __init__(self, followed: FollowedPlan, ledger: StockLedger, locked: Collection[str]) -> None:
        """`locked` holds the earlier ids of the jobs on locked trucks."""
        self.followed, self.ledger, self.locked = followed, ledger, locked
        self.held, self.standing = list[SettledJob](), set[str]()
        self.incoming, self.downtime = list[IncomingStock](), list[Downtime]()
        self._free, self._taken, self._claims = ledger.closing, Units(), list[_Claim]()
        self._finishing, self._abandoned, self._remade = set[str](), set[str](), set[str]()

    @property
    def stock(self) -> Units:
        """The stock table of the new problem: the free goods, and those that the held jobs take from stock."""
        return self._free + self._taken

    def reserve(self, progress: JobProgress) -> bool:
        """Set aside the finished goods of a job that is to stand, and tell whether there were enough."""
        key, finished = _key(progress.job), progress.beyond[-1]
        enough = self._free[key] >= finished
        self._free[key] -= finished * enough
        return enough

    def release(self, progress: JobProgress) -> None:
        """Undo `reserve`."""
        self._free[_key(progress.job)] += progress.beyond[-1]

    def keep(self, new_id: str, job: Job, stands: bool) -> None:
        """Hold a job as it is. Its goods have been shipped or reserved."""
        self.held.append(replace(as_settled(job), job=new_id))
        self._taken[_key(job)] += job.from_stock
        if stands:
            self.standing.add(job.job)

    def claim(
        self,
        lots: Sequence[NewLot],
        pieces: Sequence[JobProgress],
        own: Mapping[str, JobProgress],
        new_id: Mapping[str, str],
        *,
        one_to_one: bool,
    ) -> None:
        """Claim the goods of one order's earlier jobs for its new ones, and stop the work that none of those needs.

        Args:
            lots: The order's jobs in the new problem that are not on the road.
            pieces: Its earlier jobs that have unshipped units.
            own: The piece that a lot takes the place of, by the lot's id.
            new_id: The id in the origin's plan of each piece that is in it. Only under that id can a job stand.
            one_to_one: Whether each lot is the rest of its own piece. Otherwise a product's pieces are pooled.
        """
        unused, others = {piece.job.job: piece for piece in pieces}, list[NewLot]()
        for job, product, quantity in lots:
            piece = own.get(job)
            stands = piece is not None and new_id.get(piece.job.job) == job and _may_stand(piece, quantity)
            if piece is not None and (stands or one_to_one):
                del unused[piece.job.job]
                if self._has_goods(piece):
                    self._claims.append(_Claim(job, quantity, piece, None if stands else self._stopped(piece)))
            else:
                others.append((job, product, quantity))
        pools = defaultdict[FactoryProduct, list[JobProgress]](list)
        for piece in filter(self._has_goods, unused.values()):
            if any(product == piece.job.product for _job, product, _quantity in others):
                pools[_key(piece.job)].append(piece)
            else:
                self._abandon(piece)
        self._claim_from_pools(others, pools)

    def share_out(self) -> None:
        """Give each claim its goods, as far as they are there. A job that is planned again then uses stock first."""
        loaded_h, restarted = self.followed.plan.loaded_h, list[tuple[_Claim, SettledJob]]()

        def urgency(claim: _Claim) -> tuple[bool, float]:
            return claim.source.job.job not in self.locked, loaded_h.get(claim.source.job.job, -math.inf)

        for claim in sorted(self._claims, key=urgency):
            job = claim.source.job
            if claim.beyond is None and self.reserve(claim.source):
                self.keep(claim.job, job, stands=True)
                continue
            beyond = claim.beyond or self._stopped(claim.source)
            finished = self._take(job, beyond[-1])
            passed = tuple(units - beyond[-1] for units in beyond)
            if finished < beyond[-1]:
                self._remade.add(job.order)
            if finished or any(passed) or job.job in self.locked:
                restarted.append((claim, SettledJob(claim.job, job.factory, finished, passed if any(passed) else ())))
        for claim, settled in restarted:
            raw = claim.quantity - settled.from_stock - max(settled.passed, default=0)
            self.held.append(replace(settled, from_stock=settled.from_stock + self._take(claim.source.job, raw)))

    def past_work(self, progress: Progresses) -> Iterator[Job]:
        """Yield the jobs that do not stand, with just those operations that really took up their machines."""
        now_h = self.followed.now_h
        for job in (job for job in self.followed.plan.jobs if job.job not in self.standing):
            done, operations = progress[job.job], []
            for stage, operation in enumerate(job.operations):
                ran = operation.start_h < now_h and (
                    stage == done.running or done.beyond[stage] > units_before(job, stage)
                )
                end_h = operation.end_h if job.job in self._finishing else min(operation.end_h, now_h)
                operations.append(replace(operation, end_h=end_h) if ran else Operation(1, 0.0, 0.0))
            yield replace(job, operations=tuple(operations))

    def notices(self, plant: Plant) -> Iterator[str]:
        """Tell the planner of the work that goes on or is lost, and of what a count has changed."""
        for stop in self.downtime:
            names = {"factory": factory_name(plant, stop.factory), "time": moment(stop.to_h, plant.settings.plan_start)}
            yield _("{factory}: {work}, until {time}.", work=stop.reason, **names)
        if self._abandoned:
            yield _(
                "Half-made goods that are no longer wanted are left out: {orders}.",
                orders=named(sorted(self._abandoned)),
            )
        corrections = [
            f"{factory_name(plant, row.factory)} {product_name(plant, row.product)} {row.corrected:+,}"
            for row in self.ledger.rows()
            if row.corrected and row.product in plant.product
        ]
        if corrections:
            yield _("The count differs from the stock carried forward: {goods}.", goods=named(corrections))
        if self._remade:
            yield _(
                "The count lacks goods for these, so they are made again: {orders}.",
                orders=named(sorted(self._remade)),
            )

    def _has_goods(self, piece: JobProgress) -> bool:
        """Tell whether a job is tied to its factory. One that merely takes stock there leaves that to the search."""
        job = piece.job
        was_held = job.job not in self.followed.jobs or (
            job.job in self.followed.problem.settled and job.from_stock > 0
        )
        return bool(job.factory) and (piece.has_begun or was_held or job.job in self.locked)

    def _stopped(self, piece: JobProgress) -> list[int]:
        """Stop a job's running operation, if it has one, and return its unshipped units that are past each stage."""
        beyond = self.followed.with_running_units(piece)
        for units in self.ledger.made, self._free:
            units[_key(piece.job)] += beyond[-1] - piece.beyond[-1]
        return [units - piece.shipped for units in beyond]

    def _claim_from_pools(self, lots: Sequence[NewLot], pools: Mapping[FactoryProduct, list[JobProgress]]) -> None:
        """Give each lot, the largest first, the most advanced goods that one factory has left of its product."""
        left = {key: list(map(sum, zip(*map(self._stopped, pieces), strict=True))) for key, pieces in pools.items()}
        for job, product, quantity in sorted(lots, key=lambda lot: -lot[2]):
            if keys := [key for key in left if key[1] == product]:
                key = max(keys, key=lambda key: left[key][::-1])
                taken = [min(units, quantity) for units in left[key]]
                left[key] = [units - part for units, part in zip(left[key], taken, strict=True)]
                self._claims.append(_Claim(job, quantity, pools[key][0], taken))
        self._abandoned |= {pools[key][0].job.order for key, beyond in left.items() if beyond[0] > beyond[-1]}

    def _abandon(self, piece: JobProgress) -> None:
        """Stop a job that is no longer wanted. Its finished goods stay free, and a running operation goes on."""
        job, stage, finished = piece.job, piece.running, piece.beyond[-1]
        begun = piece.beyond[0]
        if stage is not None:
            operation, fed = job.operations[stage], units_fed(job, piece.beyond, stage)
            reason = _("Finishing {order}, which is cancelled", order=job.order)
            self._finishing.add(job.job)
            self.downtime.append(
                Downtime(job.factory, stage + 1, operation.machine, self.followed.now_h, operation.end_h, reason)
            )
            begun = max(begun, fed)
            if not any(is_worked(job, later) for later in range(stage + 1, len(job.operations))):
                self.incoming.append(IncomingStock(job.factory, job.product, fed - finished, operation.end_h))
                finished = fed
        if begun > finished:
            self._abandoned.add(job.order)

    def _take(self, job: Job, most: int) -> int:
        """Take up to so many units of a job's product from its factory's free goods, and return how many."""
        units = min(most, self._free[_key(job)])
        self._free[_key(job)] -= units
        self._taken[_key(job)] += units
        return units


def _may_stand(piece: JobProgress, quantity: int) -> bool:
    """Tell whether a job has gone as planned, and all of it, no more and no less, is still to be shipped."""
    return piece.on_course and piece.job.quantity == piece.unshipped == quantity


def _key(job: Job) -> FactoryProduct:
    return job.factory, job.product
