"""What the planner has entered this morning. It is kept in the tab's draft, so a refresh loses none of it.

The hour, the breakdowns and what must be kept are those of the issued plan's `ReplanForm`.
"""

from datetime import datetime, timedelta
from typing import Any, Literal

from msgspec import Struct
from msgspec.structs import replace

from dffs.replanning.checklist import PlannerReport
from dffs.ui import state
from dffs.workspace.counts import StockCount
from dffs.workspace.issues import IssueEntry

ONE_MORNING = timedelta(hours=6)
"""A book that is uploaded within this time of the first is a correction of it, and keeps what was entered."""


class MorningForm(Struct, frozen=True):
    """One morning's entries.

    Attributes:
        follows: The issue that they are about.
        book: Where today's open orders are: on the Orders page, in the issued plan, or nowhere as none is open. It is
            None until the planner has said.
        is_on_its_way: Whether an upload has yet to lead to the morning's page, which it does once it has no faults.
        is_afresh: Whether the planner has chosen to plan the book from scratch.
        begun_at: When the hour to carry on to was set.
        report: What did not go as planned.
        report_file: The name of the uploaded work list, with the `report_notices` and `routine_notices` on it.
        count: Today's stock count, if there is one.
        run_id: The run of the new plan, once it has been started.
    """

    follows: IssueEntry | None = None
    book: Literal["orders", "unchanged", "empty"] | None = None
    is_on_its_way: bool = False
    is_afresh: bool = False
    begun_at: datetime | None = None
    report: PlannerReport = PlannerReport()
    report_file: str = ""
    report_notices: tuple[str, ...] = ()
    routine_notices: tuple[str, ...] = ()
    count: StockCount | None = None
    run_id: str = ""

    @property
    def is_old(self) -> bool:
        return self.begun_at is not None and datetime.now() - self.begun_at > ONE_MORNING


def morning_form() -> MorningForm:
    return state.recall("morning", MorningForm, MorningForm())


def form_for(entry: IssueEntry) -> MorningForm:
    """Return the entries about an issue. Those about any other issue do not count."""
    form = morning_form()
    return form if form.follows == entry else MorningForm(entry)


def change(**fields: Any) -> None:
    state.remember("morning", replace(morning_form(), **fields))


def take_book(entry: IssueEntry, book: Literal["orders", "unchanged", "empty"], **fields: Any) -> None:
    """Note where today's open orders are. Entries from an earlier morning are dropped."""
    form = form_for(entry)
    if form.is_old:
        form = MorningForm(entry)
    state.remember("morning", replace(form, **{"book": book, "is_afresh": False, "run_id": "", **fields}))
