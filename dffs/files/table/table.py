"""A table as it was found in a file, and the report of what was wrong with it."""

import re
import unicodedata
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from dffs.faults import Fault, InputError
from dffs.files.formats.source import Cell
from dffs.files.table.columns import Schema
from dffs.files.table.repeats import without_repeats

LONGEST_VALUE = 60
ROWS_NAMED = 8
DASHES = ("-", "--", "—", "–", "/", "无")
"""What people type in an optional cell to say that it is empty."""

_UNSEEN = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\u202a-\u202e\ufeff]")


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
    spare: dict[str, list[str]] = field(default_factory=dict)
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


@dataclass
class Report:
    """Gathers faults, so that all are told at once, and notices of what was interpreted."""

    faults: list[Fault] = field(default_factory=list)
    notices: list[Fault] = field(default_factory=list)

    def check(self) -> None:
        """Raise the faults, if there are any, table by table in the order of their rows."""
        if self.faults:
            tables = {place: n for n, place in enumerate(dict.fromkeys((f.file, f.sheet) for f in self.faults))}
            raise InputError(without_repeats(sorted(self.faults, key=lambda f: (tables[f.file, f.sheet], f.row or 0))))

    @property
    def told(self) -> tuple[Fault, ...]:
        """The notices, each said once."""
        return tuple(without_repeats(self.notices))


def as_text(cell: Cell) -> str:
    """Return a cell as the text that its author sees, less what cannot be seen."""
    if isinstance(cell, str):
        if cell.isascii() and cell.isprintable():
            return cell.strip()
        return _UNSEEN.sub("", unicodedata.normalize("NFC", cell)).replace("\xa0", " ").replace("\r\n", "\n").strip()
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return cell.isoformat(" ", "seconds" if cell.second else "minutes") if isinstance(cell, datetime) else str(cell)


def listed(items: list[int] | list[str]) -> str:
    """Return the first few of a list."""
    return ", ".join(map(str, items[:ROWS_NAMED])) + (", …" if len(items) > ROWS_NAMED else "")
