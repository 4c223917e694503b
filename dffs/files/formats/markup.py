"""Reading HTML tables and Excel 2003 XML, which many business systems export with the extension .xls."""

from html.parser import HTMLParser
from typing import TextIO

from dffs.faults import InputError
from dffs.files.formats.delimited import checked_lines
from dffs.files.formats.source import MAX_CELLS, MAX_FILE_MB, MEGABYTE, SPARE_ROWS, Sheet, too_large
from dffs.files.parse.text import Cell

WIDEST_SPAN = 1_000
"""The most columns that one cell may span or skip, so that a small file cannot describe a huge sheet."""
CHUNK = 65_536


def read_markup(stream: TextIO, file: str, max_rows: int) -> list[Sheet]:
    """Return a sheet for each table that has rows."""
    parser = _TableParser(file, max_rows)
    for line in checked_lines(stream, file, MAX_FILE_MB * MEGABYTE + 1):
        for start in range(0, len(line), CHUNK):
            parser.feed(line[start : start + CHUNK])
    parser.close()
    parser.end_table()
    return [sheet for sheet in parser.sheets if sheet.rows]


class _TableParser(HTMLParser):
    """Collects a sheet from each table. The two formats differ only in the names of their tags and attributes.

    `number` is the current row's number, and `column` the index of the open cell. For cells that span rows, `spans` has
    the first row, last row and column, and `covered_until` the last row that each column is taken for.
    """

    def __init__(self, file: str, max_rows: int) -> None:
        super().__init__()
        self.file, self.max_rows = file, max_rows
        self.sheets = [Sheet(file)]
        self.name = ""
        self.number = self.cells = 0
        self.row: list[Cell] = []
        self.column: int | None = None
        self.in_comment = False
        self.spans: list[tuple[int, int, int]] = []
        self.covered_until: dict[int, int] = {}

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name.rpartition(":")[2]: value or "" for name, value in attrs}
        numbers = {name: int(value) for name, value in given.items() if value.isdecimal() and len(value) < 8}
        match tag.rpartition(":")[2]:
            case "worksheet":
                self.name = given.get("name", "")
            case "table":
                self.end_table()
                self.sheets.append(Sheet(self.file, self.name or str(len(self.sheets))))
                self.number = 0
            case "tr" | "row":
                self.end_row()
                self.number = numbers.get("index", self.number + 1)
            case "td" | "th" | "cell":
                self.start_cell(numbers)
            case "br":
                self.handle_data(" ")
            case "comment":
                self.in_comment = True

    def handle_endtag(self, tag: str) -> None:
        name = tag.rpartition(":")[2]
        self.in_comment &= name != "comment"
        if name in ("td", "th", "cell", "table"):
            self.column = None

    def handle_data(self, data: str) -> None:
        if self.column is not None and not self.in_comment:
            self.row[self.column] = f"{self.row[self.column]}{data}"

    def start_cell(self, numbers: dict[str, int]) -> None:
        column = max(len(self.row), min(numbers.get("index", 0), WIDEST_SPAN) - 1)
        while self.covered_until.get(column, 0) >= self.number > 0:
            column += 1
        across = min(numbers.get("colspan") or numbers.get("mergeacross", 0) + 1, WIDEST_SPAN)
        last_row = self.number + (numbers.get("rowspan") or numbers.get("mergedown", 0) + 1) - 1
        if last_row > self.number:
            self.spans.append((self.number, last_row, column))
            self.covered_until |= dict.fromkeys(range(column, column + across), last_row)
        self.cells += column + across - len(self.row)
        self.row += [""] * (column + across - len(self.row))
        self.column = column
        if self.cells > MAX_CELLS or len(self.sheets[-1].rows) > self.max_rows + SPARE_ROWS:
            raise InputError([too_large(self.file, self.name, self.max_rows)])

    def end_row(self) -> None:
        row: list[Cell] = [" ".join(str(cell).split()) for cell in self.row]
        if any(row):
            self.sheets[-1].rows[self.number] = row
        self.row, self.column = [], None

    def end_table(self) -> None:
        self.end_row()
        for span in self.spans:
            self.sheets[-1].fill_down(*span)
        self.spans, self.covered_until = [], {}
