"""Tables on their way out, as plain lists of rows, and the changes that are made to them before they are written."""

from collections.abc import Collection
from datetime import datetime

from msgspec import Struct, structs

from dffs.files.parse.coordinates import WGS84
from dffs.files.table.moments import as_date
from dffs.files.table.schema import Schema
from dffs.i18n import current_language

Rows = list[list[object]]
"""A table to be written or shown. The first row holds the field names, and None is an empty cell."""

_YES_OR_NO = {"yes": "是", "no": "否"}
_IN_CHINESE = {
    "approximate": _YES_OR_NO,
    "return_trip": _YES_OR_NO,
    "currency": {"CNY": "人民币（元）"},
    "roads": {"straight": "直线", "network": "内置路网", "server": "路径服务器"},
}


def dated(schema: Schema, table: Rows, start: datetime | None) -> Rows:
    """Return a table with its moments as dates, so that they keep their meaning if the plan's start changes.

    Without a `start`, or where no date reads back to exactly the same hour, the hours are kept.
    """
    header, *rows = table
    moments = {n: c.is_end for n, field in enumerate(header) if start and (c := schema.column(str(field))).moment}

    def cell(column: int, value: object) -> object:
        if start and column in moments and isinstance(value, int | float):
            return as_date(value, start, is_end=moments[column]) or value
        return value

    return [header, *([cell(n, value) for n, value in enumerate(row)] for row in rows)]


def worded(field: str, cell: object) -> object:
    """Return a cell as a planner is shown it. In Chinese, a word that dffs writes for itself is translated.

    The readers take either form.
    """
    words = _IN_CHINESE.get(field, {}) if current_language() == "zh" else {}
    return words.get(cell, cell) if isinstance(cell, str) else cell


def currency_of(text: str) -> str:
    """Return the currency that a text states, undoing what `worded` does."""
    return next((code for code, name in _IN_CHINESE["currency"].items() if name == text), text)


def in_wgs84(table: Rows) -> Rows:
    """Add a column that says that the coordinates are in WGS-84.

    Then they are not converted when they are read together with a file for which the user chose another system.
    """
    header, *rows = table
    return [[*header, "coordinate_system"], *([*row, WGS84] for row in rows)]


def cells_of(record: Struct) -> list[object]:
    """Return a record's attributes as a row, in the order of their declaration."""
    return list(structs.astuple(record))


def without_blank_columns(schema: Schema, table: Rows, fields: Collection[str]) -> Rows:
    """Return a table without those of the given columns that no row fills. Each stage's column counts separately."""
    header, *rows = table
    kept = [
        n
        for n, field in enumerate(header)
        if schema.column(str(field)).field not in fields or any(row[n] not in (None, "") for row in rows)
    ]
    return [[row[n] for n in kept] for row in table]
