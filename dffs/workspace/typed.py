"""A table as the planner typed it, in a form that can be stored in a draft as JSON.

An `Order` holds only hours and coordinates. Storing the table too means that, after a refresh, the planner still sees
the dates and towns that were typed, and any cells that are not yet corrected.
"""

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any

import msgspec
from msgspec import Struct

from dffs.faults import Fault
from dffs.files.formats.source import Choices, ColumnDoubt
from dffs.files.parse.text import Cell
from dffs.files.table.records import Record, Table
from dffs.files.table.schema import Schema
from dffs.i18n import _

_TIMES: dict[str, Any] = {kind.__name__: kind for kind in (datetime, date, time, timedelta)}

StoredCell = str | int | float | bool | tuple[str, str]
"""JSON has no times, so one is stored as the name of its type and its ISO text."""


class TypedTable(Struct, frozen=True):
    """A storable copy of a `Table`, with the fields that are needed to validate it again."""

    headers: dict[str, str]
    records: list[tuple[int, dict[str, StoredCell]]]
    file: str = ""
    sheet: str = ""
    titles: tuple[str, ...] = ()
    units: dict[str, str] = {}
    merged: list[tuple[int, str]] = []
    decimal: str | None = None
    faults: tuple[Fault, ...] = ()
    strict_hours: bool = False
    unanswered: tuple[Fault, ...] = ()
    """The doubts about unread columns. Their cells are not stored, so they remain only as notices."""

    @classmethod
    def of(cls, table: Table) -> "TypedTable":
        records = [(row, {field: _stored(cell) for field, cell in cells.items()}) for row, cells in table.records]
        about = table.file, table.sheet, table.titles, table.units, sorted(table.merged), table.decimal, table.faults
        remedy = _("To say what it means, upload the file again.")
        doubts = (notice for notice in table.notices if isinstance(notice, ColumnDoubt) or notice.remedy == remedy)
        unanswered = tuple(Fault(doubt.cause, remedy, doubt.file, doubt.sheet, column=doubt.column) for doubt in doubts)
        return cls(table.headers, records, *about, table.strict_hours, unanswered)

    def table(self, schema: Schema) -> Table:
        records = [Record(row, {field: _cell(cell) for field, cell in cells.items()}) for row, cells in self.records]
        table = Table(schema, self.headers, records, self.file, self.sheet, titles=self.titles, units=self.units)
        table = replace(table, strict_hours=self.strict_hours, notices=self.unanswered)
        return replace(table, merged=frozenset(self.merged), decimal=self.decimal, faults=self.faults)


class TypedBook(Struct, frozen=True):
    """An order table with the planner's answers on how to read it. `is_read` means that it has no faults."""

    name: str
    table: TypedTable
    choices: Choices
    is_uploaded: bool = False
    is_read: bool = False


def _stored(cell: Cell) -> StoredCell:
    if isinstance(cell, date | time | timedelta):
        return type(cell).__name__, msgspec.to_builtins(cell)
    return cell


def _cell(stored: StoredCell) -> Cell:
    return msgspec.convert(stored[1], _TIMES[stored[0]]) if isinstance(stored, tuple) else stored
