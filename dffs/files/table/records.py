"""A table as it was found in a file, and the report of what was wrong with it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from dffs.faults import Fault
from dffs.files.parse.text import Cell, as_text
from dffs.files.table.schema import Schema

LONGEST_VALUE = 60


class Record(NamedTuple):
    """A row's number in Excel, and its cells by field. Empty cells are left out."""

    row: int
    cells: dict[str, Cell]


@dataclass(frozen=True)
class Table:
    """`headers` and `units` are the file's own words for each field that it has; `titles` are all its headers."""

    schema: Schema
    headers: dict[str, str]
    records: list[Record]
    file: str = ""
    sheet: str = ""
    header_row: int | None = None
    titles: tuple[str, ...] = ()
    units: dict[str, str] = field(default_factory=dict)
    merged: frozenset[tuple[int, str]] = frozenset()
    decimal: str | None = None
    """The decimal mark to assume when no number shows it."""
    faults: tuple[Fault, ...] = ()
    notices: tuple[Fault, ...] = ()
    unused_columns: dict[str, list[str]] = field(default_factory=dict)
    """The first few texts of each column that was not used, by its header."""

    def fault(self, cause: str, remedy: str = "", record: Record | None = None, field: str = "") -> Fault:
        """Describe something about the table, a record or one cell."""
        value = " ".join(as_text(record.cells.get(field, "")).split()) if record else ""
        value = value if len(value) <= LONGEST_VALUE else value[:LONGEST_VALUE] + "…"
        row = record.row if record else None
        return Fault(cause, remedy, self.file, self.sheet, row, self.headers.get(field, field), value)

    def stages(self, name: str) -> int:
        """Return the last stage that has a column of this name."""
        return max((int(key.rpartition("_")[2]) for key in self.headers if key.startswith(f"{name}_")), default=0)
