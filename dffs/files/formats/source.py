"""The types that the readers share: a source file, its sheets, and the user's answers to questions about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from dffs.faults import Fault, InputError
from dffs.files.parse.text import Cell
from dffs.i18n import _

MEGABYTE = 1_000_000
MAX_FILE_MB = 50
MAX_UNPACKED_MB = 100
MAX_CELLS = 4_000_000
SPARE_ROWS = 100
"""The rows that a sheet may have beyond a limit on its records, for its titles, header and totals."""


@dataclass(frozen=True)
class Upload:
    """A file that is already in memory."""

    name: str
    data: bytes = field(repr=False)


Source = str | Path | Upload


@dataclass(frozen=True)
class Choices:
    """The user's answers to what a file leaves ambiguous. Whatever is left as None is detected, or asked about.

    Attributes:
        columns: The field that each named header holds. An empty text leaves that column out. "leave_out"
            leaves out the rows that are marked in it, and "leave_out:A|B" those that say A or B.
        day_first: Whether a date such as 01/02/2027 has its day first.
        sheet: The name of the sheet that holds the orders.
        encoding: A text file's encoding, such as "gb18030".
        decimal: The decimal mark, "." or ",".
        coordinates: The system of coordinates that do not state their own: "WGS-84", "GCJ-02" or "BD-09".
        swapped: Whether latitudes and longitudes that look swapped really are.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    day_first: bool | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    coordinates: str | None = None
    swapped: bool | None = None


@dataclass(frozen=True)
class Question(Fault):
    """A fault that the user can resolve by a choice, without editing the file.

    `topic` names what must be given, usually an attribute of `Choices`. `answers` pairs each value with its label.
    """

    topic: str = ""
    answers: tuple[tuple[str | bool, str], ...] = ()


@dataclass(frozen=True)
class ColumnDoubt(Fault):
    """A notice that an unread `column` may change the plan. It lasts until `Choices.columns` has that header.

    Attributes:
        kind_of_file: The name of the file's schema.
        meanings: The likely meanings for `Choices.columns`, each with its label.
        values: If the column has a few different texts, these, so that the user can pick those that leave a row out.
        suggested: Those of the values that seem to.
    """

    kind_of_file: str = ""
    meanings: tuple[tuple[str, str], ...] = ()
    values: tuple[str, ...] = ()
    suggested: tuple[str, ...] = ()


@dataclass
class Sheet:
    """The cells of one sheet or text file. `rows` has only the non-empty rows, keyed by their number in Excel.

    `separator` is empty unless it came from delimited text. A sheet that was too large to read has no rows, and a
    `refusal` that is raised only if that sheet turns out to be needed.
    """

    file: str
    name: str = ""
    rows: dict[int, list[Cell]] = field(default_factory=dict)
    separator: str = ""
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    struck_rows: set[int] = field(default_factory=set)
    merged: set[tuple[int, int]] = field(default_factory=set)
    """The (row, column index) of every cell that was filled from a merged cell above it."""
    notices: list[Fault] = field(default_factory=list)
    refusal: Fault | None = None

    def fill_down(self, first_row: int, last_row: int, column: int) -> None:
        """Copy a merged cell's value into the rows that it spans. A row that is otherwise empty is not created."""
        top = self.rows.get(first_row, [])
        if column >= len(top) or top[column] == "":
            return
        for number in range(first_row + 1, min(last_row, next(reversed(self.rows))) + 1):
            if row := self.rows.get(number):
                row += [""] * (column + 1 - len(row))
                row[column] = top[column]
                self.merged.add((number, column))


def refuse(cause: str, remedy: str, file: str, row: int | None = None) -> InputError:
    """Return an InputError with one fault, for the caller to raise."""
    return InputError([Fault(cause, remedy, file, row=row)])


def too_large(file: str, sheet: str, max_rows: int) -> Fault:
    cause = _("This table passes the limit of {rows:,} rows or {cells:,} cells.", rows=max_rows, cells=MAX_CELLS)
    return Fault(cause, _("Keep only the rows and columns of this plan."), file, sheet)


def load(source: Source) -> Upload:
    """Return a source's name and bytes, or raise InputError. A file over the size limit is not read to its end."""
    limit = MAX_FILE_MB * MEGABYTE
    if not isinstance(source, Upload):
        path = Path(source)
        try:
            if path.is_dir():
                raise refuse(_("This is a folder, not a file."), _("Name a CSV file or a workbook."), str(path))
            with path.open("rb") as file:
                source = Upload(path.name, file.read(limit + 1))
        except FileNotFoundError:
            raise refuse(_("There is no such file or folder."), _("Check its name and place."), str(path)) from None
        except OSError as error:
            raise unopened(path, error) from error
    if len(source.data) > limit:
        cause = _("This file is larger than the limit of {limit} MB.", limit=MAX_FILE_MB)
        raise refuse(cause, _("Keep only the rows and columns of this plan."), source.name)
    return source


def unopened(path: Path, error: OSError) -> InputError:
    """Return the InputError for a file or folder that the operating system would not open."""
    cause = _("This cannot be opened: {reason}.", reason=error.strerror or error)
    return refuse(cause, _("Close it in other programs, and check that you may read it."), str(path))


def column_letters(index: int) -> str:
    """Return Excel's name for a column: A for index 0, and AA for 26."""
    rest, last = divmod(index, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)
