"""Comparing today's order book with what has been shipped: where they disagree, and what is still to be shipped.

An ERP may list a partly shipped order whole or with just its remainder, and it may book a shipment a day late. So the
book alone cannot tell what happened. Each disagreement is a question for the planner, with an answer that is assumed
until they give one.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from dffs.i18n import _
from dffs.i18n.units import listed, number, product_name
from dffs.model import Job, Order, Plant
from dffs.model.progress import SHIPPED, ProgressRow
from dffs.replanning.carrying import open_listings, quantities
from dffs.replanning.progress import FollowedPlan, Load, Progresses

AnswerKind = Literal["lagging", "stayed", "short", "cancelled", "early"]


@dataclass(frozen=True)
class BookAnswer:
    """One thing that may have happened to an order.

    Attributes:
        kind: "lagging" if it was shipped and the ERP has not booked that yet, "stayed" if it did not leave, "short" if
            only part of it left, "cancelled", or "early" if it was shipped ahead of the plan.
        label: The same in the user's words.
        rows: What to add to `Changes.progress` to give this answer. There is a "shipped" row for each job concerned.
        needs_quantities: Whether the book does not show how many units left, so that the planner must correct the
            quantities of `rows`. They start as planned.
    """

    kind: AnswerKind
    label: str
    rows: tuple[ProgressRow, ...]
    needs_quantities: bool = False


@dataclass(frozen=True)
class BookQuestion:
    """An order about which today's book disagrees with the plan.

    Attributes:
        order: The order's id.
        kind: "open" if the plan has shipped it and the book still lists it, "partly_open" if the book lists some of
            what was shipped, or "gone" if the book no longer lists it although it was not shipped.
        text: The disagreement as a sentence.
        answers: What may have happened. A re-plan assumes the first unless a "shipped" row speaks of the order.
    """

    order: str
    kind: Literal["open", "partly_open", "gone"]
    text: str
    answers: tuple[BookAnswer, ...]


class OrderAccount:
    """What one order of the plan being followed has had, beside what today's book lists for it.

    Attributes:
        whole: The units of each product in all its loads.
        gone: Those that have left. A load that is partly aboard counts in full, as its truck is fetching the rest.
        listed: The units in today's book. It is empty if the book does not list the order.
    """

    def __init__(self, followed: FollowedPlan, progress: Progresses, order: str, book: Mapping[str, Order]) -> None:
        self.order, self._followed, self._progress = order, followed, progress
        self.loads: Sequence[Load] = followed.loads[order]
        self.jobs = [job for load in self.loads for job in load]
        self._gone_by_load = [self._gone(load) for load in self.loads]
        self.whole, self.gone = quantities(self.jobs), sum(self._gone_by_load, Counter[str]())
        self._shipped_by_load = [+Counter({job.product: progress[job.job].shipped for job in x}) for x in self.loads]
        self._shipped = sum(self._shipped_by_load, Counter[str]())
        self.listed = quantities(book[order].lines if order in book else ())

    @property
    def wanted(self) -> Counter[str]:
        """The units that are still to be shipped.

        If the book lists more than `whole`, the order has grown, and all but `gone` is wanted. Otherwise the book is
        taken to list what is open, up to the units that have not left. Of an order of 100 with 60 gone, listings of 30,
        100 and 120 mean 30, 40 and 60.
        """
        wanted = self.listed & (self.whole - self.gone)
        return wanted + (self.listed - self.whole)

    @property
    def is_explained(self) -> bool:
        """Whether the book lists the whole order, or what was left of it after one of its shipments."""
        return any(self.listed in open_listings(self.whole, by) for by in (self._gone_by_load, self._shipped_by_load))

    def is_being_fetched(self, job: Job) -> bool:
        """Tell whether a job waits at a later pickup of a truck that has other goods of its order aboard."""
        load, followed = next(load for load in self.loads if job in load), self._followed
        waits = not (self._progress[job.job].shipped or followed.is_loaded(job, followed.now_h))
        return waits and any(self._progress[o.job].shipped and followed.is_loaded(o, followed.now_h) for o in load)

    def question(self) -> BookQuestion | None:
        """Return the question that the book raises, if it disagrees with the progress."""
        rest, plant = self.whole - self.gone, self._followed.problem.plant
        if not self.listed:
            return self._gone_question(plant, rest) if rest else None
        if not (unbooked := (self.listed - (self.whole - self._shipped)) & self._shipped):
            return None
        shipped = {job.job: units for job in self.jobs if (units := self._progress[job.job].shipped)}
        short = self._less(shipped, unbooked)
        lagging = BookAnswer("lagging", _("It was shipped, and the ERP lags"), self._rows(shipped))
        if self.is_explained or self.listed >= self.whole:
            text = _("The plan has shipped order {order}, but the book still lists it.", order=self.order)
            stayed = BookAnswer("stayed", _("It did not leave"), self._rows(short))
            in_part = BookAnswer("short", _("It was shipped short"), lagging.rows, needs_quantities=True)
            return BookQuestion(self.order, "open", text, (lagging, stayed, in_part))
        text = _(
            "The plan has shipped order {order}, but the book still lists {goods}.",
            order=self.order,
            goods=goods_in_words(plant, unbooked),
        )
        in_part = BookAnswer("short", _("It was shipped short"), self._rows(short))
        stayed = BookAnswer("stayed", _("It did not leave"), self._rows(dict.fromkeys(shipped, 0)))
        answers = (lagging, in_part) if self._was_confirmed() else (in_part, lagging)
        return BookQuestion(self.order, "partly_open", text, (*answers, stayed))

    def _gone_question(self, plant: Plant, rest: Counter[str]) -> BookQuestion:
        text = _(
            "Order {order} is no longer in the book, but the plan has not shipped {goods}.",
            order=self.order,
            goods=goods_in_words(plant, rest),
        )
        jobs = [self._progress[job.job] for job in self.jobs if self._progress[job.job].unshipped]
        answers = (
            BookAnswer("cancelled", _("It was cancelled"), self._rows({p.job.job: p.shipped for p in jobs})),
            BookAnswer("early", _("It was shipped early"), self._rows({p.job.job: p.job.quantity for p in jobs})),
        )
        return BookQuestion(self.order, "gone", text, answers)

    def _was_confirmed(self) -> bool:
        """Tell whether the planner has vouched for the order's shipments, and there has been none since."""
        followed, last = self._followed, self._followed.last
        shipped = (job for job in self.jobs if self._progress[job.job].shipped)
        return self.order in last.confirmed and all(followed.is_loaded(job, last.now_h) for job in shipped)

    def _gone(self, load: Load) -> Counter[str]:
        units = ((job, self._progress[job.job].shipped) for job in load)
        return +Counter({job.product: job.quantity if self.is_being_fetched(job) else n for job, n in units})

    def _less(self, shipped: Mapping[str, int], missing: Counter[str]) -> dict[str, int]:
        """Return the units shipped by job, with some units taken off the latest loads."""
        left, missing = dict(shipped), missing.copy()
        for job in (job for job in reversed(self.jobs) if job.job in left):
            taken = min(left[job.job], missing[job.product])
            left[job.job] -= taken
            missing[job.product] -= taken
        return left

    def _rows(self, shipped: Mapping[str, int]) -> tuple[ProgressRow, ...]:
        jobs = (job for job in self.jobs if job.job in shipped)
        return tuple(ProgressRow(job.order, job.product, SHIPPED, shipped[job.job], job.job) for job in jobs)


def open_questions(
    followed: FollowedPlan, book: Mapping[str, Order], rows: Sequence[ProgressRow]
) -> Iterator[BookQuestion]:
    """Yield the questions that today's book raises, but for the orders that a "shipped" row already speaks of.

    So pass the planner's exceptions alone, and add the rows of the chosen answers to them for the re-plan.

    Raises:
        InputError: A row contradicts the plan or another row.
    """
    progress, answered = followed.progress(rows), orders_answered(rows)
    for order in sorted(followed.loads.keys() - answered):
        if question := OrderAccount(followed, progress, order, book).question():
            yield question


def orders_answered(rows: Iterable[ProgressRow]) -> set[str]:
    """Return the orders of which some row says how much was shipped."""
    return {row.order for row in rows if row.step == SHIPPED}


def goods_in_words(plant: Plant, units: Mapping[str, int]) -> str:
    """Write quantities of products, as in "Roll × 50, Box × 20"."""
    names = {product: product_name(plant, product) if product in plant.product else product for product in units}
    return listed(f"{names[product]} × {number(quantity)}" for product, quantity in units.items())
