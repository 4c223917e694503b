"""What should have happened by now, as a list for a planner to untick, and the progress report that results.

A planner reports in three ways: with a filled work list, by correcting single steps, and by answering the questions
that today's book raises. This module merges them into rows for `Changes.progress`, and says how each step then stands.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace as replace_fields

from msgspec import Struct
from msgspec.structs import replace

from dffs.faults import Fault, InputError
from dffs.model import Order, Result
from dffs.model.progress import SHIPPED, ProgressRow
from dffs.replanning.changes import Changes
from dffs.replanning.handover import followed_plan
from dffs.replanning.progress import ExpectedStep, Progresses, units_before
from dffs.replanning.questions import AnswerKind, BookAnswer, BookQuestion, OrderAccount, open_questions


class PlannerReport(Struct, frozen=True):
    """What a planner has said about a plan's progress. An empty one says that all went as planned.

    Attributes:
        from_file: The rows of an uploaded work list or progress file.
        corrections: A row for each step that the planner has unticked or corrected.
        answers: The answer to each question about the book, by order.
        shipped_short: The units that left, by job, for the answers that need quantities.
    """

    from_file: tuple[ProgressRow, ...] = ()
    corrections: tuple[ProgressRow, ...] = ()
    answers: dict[str, AnswerKind] = {}
    shipped_short: dict[str, int] = {}

    def with_file(self, rows: Sequence[ProgressRow]) -> "PlannerReport":
        """Return the report with another file's rows, which overrule earlier corrections of the same steps."""
        kept = tuple(own for own in self.corrections if not any(_covers(row, own) for row in rows))
        return replace(self, from_file=tuple(rows), corrections=kept)


class Checklist:
    """A plan's steps up to an hour, as a planner's report leaves them.

    Attributes:
        expected: What should have happened, by truck and by machine.
        questions: The disagreements between the book and the plan that no correction settles, answered or not.
        rows: The whole report, for `Changes.progress`.
        faults: The ways in which the report contradicts the plan or itself.
    """

    def __init__(
        self, result: Result, plan_number: int, now_h: float, book: Iterable[Order], report: PlannerReport
    ) -> None:
        followed = followed_plan(result, plan_number, Changes((), now_h=now_h))
        self.expected = followed.expected()
        due = {_key(step.row) for group in self.expected for steps in group.values() for step in steps}
        # A correction of a step that is not due yet is left over from a later hour, and the planner cannot see it.
        self._report = replace(report, corrections=tuple(row for row in report.corrections if _key(row) in due))
        self.rows = *report.from_file, *self._report.corrections
        self.questions: tuple[BookQuestion, ...] = ()
        self.faults: tuple[Fault, ...] = ()
        self._progress: Progresses = {}
        try:
            self.questions = tuple(open_questions(followed, {order.id: order for order in book}, self.rows))
            self.rows += tuple(row for question in self.questions for row in self.answer_rows(question))
            self._progress = followed.progress(self.rows)
        except InputError as error:
            self.faults = error.faults
        self._by_order: dict[str, list[ProgressRow]] = {}
        for row in self.rows:
            self._by_order.setdefault(row.order, []).append(row)

    @property
    def unanswered(self) -> list[BookQuestion]:
        """The questions that have no answer yet, or one that still lacks its quantities."""
        return [question for question in self.questions if not self.answer_rows(question)]

    def answer(self, question: BookQuestion) -> BookAnswer | None:
        """Return the answer that the planner has picked."""
        return next((a for a in question.answers if a.kind == self._report.answers.get(question.order)), None)

    def answer_rows(self, question: BookQuestion) -> tuple[ProgressRow, ...]:
        """Return the rows of a question's answer. There are none while "shipped short" has nothing missing."""
        if (answer := self.answer(question)) is None or not answer.needs_quantities:
            return answer.rows if answer else ()
        left = self._report.shipped_short
        rows = tuple(replace_fields(row, quantity=left.get(row.job, row.quantity)) for row in answer.rows)
        return () if rows == answer.rows else rows

    def units_done(self, step: ExpectedStep) -> int | None:
        """Return the units that have passed a step, or None if it has gone as planned."""
        row = step.row
        if (progress := self._progress.get(row.job)) is None:
            done = next((own.quantity for own in self._rows_about(step)), None)
        elif row.step == SHIPPED:
            done = progress.shipped
        elif progress.running == row.step - 1:
            return None
        else:
            done = progress.beyond[row.step - 1] - units_before(progress.job, row.step - 1)
        return None if done == row.quantity and not step.running else done

    def follows_from_others(self, step: ExpectedStep) -> bool:
        """Tell whether a step is off its plan only because of what is reported about the job's other steps."""
        return self.units_done(step) is not None and not self._rows_about(step)

    def corrected(self, units: Mapping[ExpectedStep, int | None]) -> PlannerReport:
        """Return the report with the units that have passed some steps. None means that a step went as planned.

        Correcting a shipment takes the place of an answer about its order. The rest of that answer stays true.
        """
        report, touched = self._report, {step.row.order for step in units if step.row.step == SHIPPED}
        answered = (row for q in self.questions if q.order in touched for row in self.answer_rows(q))
        planned = {step.row for steps in self.expected.by_truck.values() for step in steps}

        def others(rows: Iterable[ProgressRow]) -> tuple[ProgressRow, ...]:
            return tuple(row for row in rows if not any(_covers(row, step.row) for step in units))

        exceptions = (
            step.with_quantity(done)
            for step, done in units.items()
            if done is not None and (step.running or done != step.row.quantity)
        )
        return replace(
            report,
            from_file=others(report.from_file),
            corrections=(*others([*report.corrections, *(r for r in answered if r not in planned)]), *exceptions),
            answers={order: kind for order, kind in report.answers.items() if order not in touched},
        )

    def _rows_about(self, step: ExpectedStep) -> list[ProgressRow]:
        return [row for row in self._by_order.get(step.row.order, ()) if _covers(row, step.row)]


def orders_still_open(result: Result, plan_number: int, now_h: float, report: PlannerReport) -> tuple[Order, ...]:
    """Return the book that an ERP would list if no order had changed: a plan's orders, less what has been shipped."""
    followed = followed_plan(result, plan_number, Changes((), now_h=now_h))
    try:
        progress = followed.progress(Checklist(result, plan_number, now_h, (), replace(report, answers={})).rows)
    except InputError:  # The checklist shows these faults.
        progress = followed.progress()
    orders = []
    for order in result.problem.orders:
        account = OrderAccount(followed, progress, order.id, {})
        rest = account.whole - account.gone
        if lines := tuple(replace(line, quantity=rest[line.product]) for line in order.lines if rest[line.product]):
            orders.append(replace(order, lines=lines))
    return tuple(orders)


def _key(row: ProgressRow) -> tuple[str, object]:
    return row.job, row.step


def _covers(row: ProgressRow, single: ProgressRow) -> bool:
    """Tell whether a row, which may be about a whole line or order, speaks of one job's step."""
    is_same_step = (row.order, row.step) == (single.order, single.step)
    return is_same_step and row.product in ("", single.product) and row.job in ("", single.job)
