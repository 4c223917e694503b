"""A table as it was found in a file: its cells are assigned to fields, but not yet parsed or checked."""

from dataclasses import dataclass, field
from typing import NamedTuple

from dffs.faults import Fault
from dffs.files.parse.text import Cell, as_text
from dffs.files.table.schema import Schema

LONGEST_VALUE = 60
"""A cell's text is cut to this length in a message."""


class Record(NamedTuple):
    """A row's number in Excel, and its cells by field. Empty cells are left out."""

    row: int
    cells: dict[str, Cell]


@dataclass(frozen=True)
class Table:
    """A table's raw records, with what is needed to point a message at a cell in the user's own terms.

    Attributes:
        schema: Which table this is.
        headers: The file's header for each field that it has.
        records: The rows of data.
        file: The file's name. It is empty for a table that was typed into the dashboard.
        sheet: The sheet's name.
        header_row: The header's row number in Excel.
        titles: All the file's headers, including those of unused columns.
        units: The unit that the file states for each field, in its header or in a row of units.
        merged: The row and field of each cell that was filled from a merged cell above it.
        decimal: The decimal mark to assume when no number in the table shows it.
        faults: The faults found while extracting the table. A `CellReader` passes them on to its report.
        notices: The notices from extracting the table, which are passed on likewise.
        unused_columns: The first few texts of each column that was not used, by its header.
        status_headers: The header of the column that each status was first found in.
        strict_hours: Whether weekly hours that may not mean what they say are refused, as in a new file of orders.
    """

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
    faults: tuple[Fault, ...] = ()
    notices: tuple[Fault, ...] = ()
    unused_columns: dict[str, list[str]] = field(default_factory=dict)
    status_headers: dict[str, str] = field(default_factory=dict)
    strict_hours: bool = False

    def fault(
        self, cause: str, remedy: str = "", record: Record | None = None, field: str = "", *, routine: bool = False
    ) -> Fault:
        """Return a fault or a notice that points at the table, or at a record, a column or one cell of it."""
        value = " ".join(as_text(record.cells.get(field, "")).split()) if record else ""
        value = value if len(value) <= LONGEST_VALUE else value[:LONGEST_VALUE] + "…"
        row = record.row if record else None
        return Fault(cause, remedy, self.file, self.sheet, row, self.headers.get(field, field), value, routine=routine)

    def stages(self, name: str) -> int:
        """Return the highest stage for which a staged column is present, or 0 if there is none."""
        return max((int(key.rpartition("_")[2]) for key in self.headers if key.startswith(f"{name}_")), default=0)
