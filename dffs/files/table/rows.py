"""Rows."""

from datetime import datetime

from dffs.files.table.moments import ENDS, as_date
from dffs.files.table.schema import Schema

Rows = list[list[object]]
"""A table, header first."""


def dated(schema: Schema, table: Rows, start: datetime | None) -> Rows:
    """Return a table with its moments as dates, which stay what they are whenever the plan starts."""
    header, *rows = table
    moments = {n: field in ENDS for n, field in enumerate(header) if start and schema.column(str(field)).moment}

    def cell(column: int, value: object) -> object:
        if start and column in moments and isinstance(value, int | float):
            return as_date(value, start, is_end=moments[column]) or value
        return value

    return [header, *([cell(n, value) for n, value in enumerate(row)] for row in rows)]
