"""Reading CSV and other delimited text, with the separator detected from the first lines."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import TextIO

from dffs.faults import InputError, option_remedy
from dffs.files.formats.source import MAX_CELLS, SPARE_ROWS, Sheet, refuse, too_large
from dffs.files.parse.text import Cell
from dffs.i18n import _

SEPARATORS = ",;\t|，；"
SAMPLE_LINES = 100
MAX_LINE_LENGTH = 100_000
EXCEL_ROWS = 1_048_576
"""The rows of an Excel sheet. A CSV file that Excel saved may have this many empty lines, but never more."""

_DECLARATION = re.compile(r'"?sep=(.)"?[,;\s]*', re.IGNORECASE)
_UNDECODED = re.compile("[\udc80-\udcff]")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')


def read_delimited(stream: TextIO, file: str, max_rows: int, is_column_name: Callable[[str], bool]) -> Sheet:
    """Return a text as one sheet, or raise InputError if it is malformed or passes a limit.

    A first line such as `sep=;` declares the separator. Without one, `is_column_name` helps to detect it.
    """
    lines = checked_lines(stream, file)
    head = list(islice(lines, SAMPLE_LINES))
    declared = _DECLARATION.fullmatch(head[0]) if head else None
    if declared:
        del head[0]  # Excel neither shows nor counts this line.
    sheet = Sheet(file, separator=declared[1] if declared and declared[1] != '"' else _separator(head, is_column_name))
    cells = 0
    for number, row in _records(chain(head, lines), sheet):
        if number > EXCEL_ROWS:
            raise InputError([too_large(file, "", max_rows)])
        if "".join(row).strip():
            sheet.rows[number] = [_unwrapped(cell) for cell in row]
            cells += len(row)
            if len(sheet.rows) > max_rows + SPARE_ROWS or cells > MAX_CELLS:
                raise InputError([too_large(file, "", max_rows)])
    return sheet


def checked_lines(stream: TextIO, file: str, longest: int = MAX_LINE_LENGTH) -> Iterator[str]:
    """Yield the lines of a text, or raise InputError at one that cannot be decoded or reaches `longest` characters."""
    number = 0
    try:
        while line := stream.readline(longest):
            number += 1
            if len(line) == longest:
                cause = _("This line has over {limit:,} characters, so the file is not a table.", limit=longest)
                raise refuse(cause, _("Save it from Excel as .xlsx or “CSV UTF-8”."), file, number)
            if not line.isascii() and _UNDECODED.search(line):
                raise _undecodable(stream, file, number)
            yield line.replace("\0", "").lstrip("\ufeff").rstrip("\x1a")
    except UnicodeError:
        raise _undecodable(stream, file, None) from None


def _undecodable(stream: TextIO, file: str, row: int | None) -> InputError:
    cause = _("Some characters here are not in the file's encoding, {encoding}.", encoding=stream.encoding)
    remedy = option_remedy(
        _("Type them again and save as “CSV UTF-8”, or choose the encoding (--encoding)."),
        page=_("Type them again and save as “CSV UTF-8”."),
    )
    return refuse(cause, remedy, file, row)


def _separator(lines: list[str], is_column_name: Callable[[str], bool]) -> str:
    """Return the separator that reveals the most column names, or in a tie gives the most rows of equal length."""

    def merit(separator: str) -> tuple[int, int, int]:
        rows = [row for line in lines for row in csv.reader([line], delimiter=separator) if len(row) > 1]
        widths = Counter(map(len, rows)).most_common(1)
        width, alike = widths[0] if widths else (0, 0)
        return max((sum(map(is_column_name, row[:200])) for row in rows[:30]), default=0), alike, width

    return max(SEPARATORS, key=merit)


def _records(lines: Iterable[str], sheet: Sheet) -> Iterator[tuple[int, list[str]]]:
    """Yield each row with its number. A stray quotation mark is tolerated unless it runs on into the next lines."""
    taken: list[str] = []

    def take() -> Iterator[str]:
        for line in lines:
            taken.append(line)
            yield line

    number = 1
    try:
        for row in csv.reader(take(), delimiter=sheet.separator, skipinitialspace=True):
            if len(taken) > 1:
                list(csv.reader(taken, delimiter=sheet.separator, skipinitialspace=True, strict=True))
            yield number, row
            taken.clear()
            number += 1
    except csv.Error:
        cause = _("A quotation mark opens in this row and is never closed.")
        raise refuse(cause, _("Close it or delete it."), sheet.file, number) from None


def _unwrapped(cell: str) -> Cell:
    """Return a cell's text. Exports write ="007" to stop Excel from dropping the zeros, and that is read as 007."""
    wrapped = cell.startswith('="') and _KEPT_AS_TEXT.fullmatch(cell)
    return wrapped[1] if wrapped else cell.strip()
