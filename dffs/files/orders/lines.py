"""Selecting the rows of an order book that are still to be planned, and giving each its order id."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass

from dffs.faults import Fault, option_remedy
from dffs.files.orders.quantities import is_all_delivered, is_empty_line
from dffs.files.orders.terms import ROUNDED
from dffs.files.parse.order_status import (
    MARKED,
    hints_at_cancellation,
    is_cancellation,
    is_excluded,
    is_of_a_line,
    is_open,
)
from dffs.files.parse.text import as_text
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.column_resolver import POOLED
from dffs.files.table.layout import OF_THE_PLACE, continues_order
from dffs.files.table.records import Record
from dffs.files.table.report import listed, row_ranges
from dffs.i18n import _, ngettext, sentences

OF_THE_LINE = (
    "product",
    "quantity",
    "unit",
    "specification",
    "plant_quantity",
    "delivered",
    "status",
    "made_at",
    "note",
)
"""The fields that belong to one line. All the others describe the whole order."""

Line = tuple[str | None, Record]
"""A row with the id of its order, which is None if it is missing."""


@dataclass(frozen=True)
class Omission(Fault):
    """A notice that some order lines are not planned. The dashboard shows it more prominently than other notices."""


def open_lines(reader: CellReader, may_be_empty: bool = False) -> list[Line]:
    """Return the lines that are not cancelled, delivered or on hold, and report those that are left out.

    If no line remains, those reports are faults, unless the book `may_be_empty`. A line with an unusual status is
    planned, with a notice.
    """
    lines: list[Line] = []
    left_out: dict[tuple[str, str], list[Line]] = defaultdict(list)
    unusual: dict[str, list[Line]] = defaultdict(list)
    first_left_out: dict[str | None, Record] = {}
    for name, record in _with_order_ids(reader):
        statuses = as_text(record.cells["status"]).split(POOLED) if reader.has(record, "status") else []
        note = as_text(record.cells.get("note", ""))
        if status := next(filter(is_excluded, statuses), None):
            left_out["status", status].append((name, record))
        elif note and is_cancellation(note):
            left_out["note", note].append((name, record))
        elif is_empty_line(reader, record) or is_all_delivered(reader, record):
            left_out["quantity", ""].append((name, record))
        else:
            # If only a row that was left out has the order's place and terms, this row inherits them.
            if name in first_left_out and not record.cells.keys() & OF_THE_PLACE:
                inherited = {
                    field: cell for field, cell in first_left_out[name].cells.items() if field not in OF_THE_LINE
                }
                record = Record(record.row, inherited | record.cells)
            lines.append((name, record))
            for status in (status for status in statuses if not is_open(status)):
                unusual[status].append((name, record))
            if hints_at_cancellation(note):
                reader.notice(
                    record,
                    "note",
                    _("This line is planned, whatever its note says."),
                    _("Delete it if it is cancelled."),
                )
            continue
        first_left_out.setdefault(name, record)
    for (field, status), marked in left_out.items():
        _report_left_out(reader, field, status, marked, is_fault=not (lines or may_be_empty))
    for status, marked in unusual.items():
        cause = _("Lines marked “{status}” are planned: {lines}.", status=status, lines=_describe_lines(marked))
        reader.notice(marked[0][1], "status", cause, _("Delete them if they are not part of this plan."))
    return lines


def _with_order_ids(reader: CellReader) -> Iterator[Line]:
    """Yield each row with its order's id.

    Many exports give an order's details only in its first row, so a row with no order, customer or place continues the
    order above. It takes that order's status too, unless the file gives statuses line by line.
    """
    records = reader.table.records
    continuing = {record.row for record in records if continues_order(record)}
    lines_have_status = any("status" in record.cells for record in records if record.row in continuing)
    name, head = None, Record(0, {})
    for record in records:
        if name and record.row in continuing:
            reader.notice_once(
                record, "order", _("Rows with no order, customer or place continue the order above."), routine=True
            )
            if "status" in head.cells and not lines_have_status:
                statuses = as_text(head.cells["status"]).split(POOLED)
                shared = (status for status in statuses if not (status.startswith(MARKED) and is_of_a_line(status)))
                record = Record(record.row, record.cells | {"status": POOLED.join(shared)})
        else:
            name, head = reader.text(record, "order"), record
        if name and ROUNDED.fullmatch(name):
            cause = _("Excel has rounded long ids like this one, so different orders may have become one.")
            reader.notice_once(record, "order", cause, _("Export them again, with the column as text."))
        yield name, record


def _report_left_out(reader: CellReader, field: str, status: str, lines: list[Line], *, is_fault: bool) -> None:
    """Report the lines that one status excludes. An empty status means lines with nothing left to deliver."""
    if status:
        mark = status.removeprefix(MARKED)
        cause = _("Lines marked “{status}” were left out: {lines}.", status=mark, lines=_describe_lines(lines))
        header = (field == "status" and reader.table.status_headers.get(status)) or reader.table.headers[field]
        remedy = option_remedy(
            _('To plan them, empty those cells or leave the column out (--column "{header}=").', header=header),
            page=_("To plan them, empty those cells, or upload the file without the column “{header}”.", header=header),
        )
        if mark != status:
            remedy = option_remedy(
                _("To plan them, change what this column means, in --column or the plant's columns table."),
                page=_("To plan them, change Column meanings on the Plant page, and upload the file again."),
            )
    else:
        cause = _("Lines with nothing left to deliver were left out: {lines}.", lines=_describe_lines(lines))
        remedy = _("To plan them, correct their quantities.")
    omission = Omission(**asdict(reader.table.fault(cause, remedy, lines[0][1], field)))
    (reader.report.faults if is_fault else reader.report.notices).append(omission)


def _describe_lines(lines: list[Line]) -> str:
    """Return a text such as "orders A, B (rows 2–5)"."""
    orders = list(dict.fromkeys(name for name, _record in lines if name))
    rows = row_ranges(record.row for _name, record in lines)
    return sentences(
        ngettext("order {ids}", "orders {ids}", len(orders), ids=listed(orders)),
        ngettext("(row {rows})", "(rows {rows})", len(lines), rows=rows),
    )
