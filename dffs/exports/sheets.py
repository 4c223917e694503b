"""Laying out titles, text and tables on worksheets that are ready to print."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any, NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.format import Format

from dffs.exports.table import Cell, ReportColumn, ReportTable
from dffs.i18n import _
from dffs.i18n.units import columns_wide

Look = dict[str, Any]
"""The properties of an XlsxWriter cell format."""

A4 = 9
"""Excel's code for the paper size."""
NARROWEST, WIDEST, WIDEST_PORTRAIT = 5, 30, 26
"""Column widths, in letters as wide as a digit. Longer text wraps."""
PADDING = 2
NARROW_LETTERS = frozenset(" .,:;'’·/()-fijlrtI")
COMFORTABLE_SCALE, MOST_WRAPPED = 0.8, 0.1
"""On a sheet that would print smaller than that, this share of a column's texts may wrap to make it narrower."""
LETTER_PT, COLUMN_EDGE_PT, LINE_PT = 5.25, 3.75, 15
"""Excel makes a column 7 pixels wide for each letter, and 5 more."""
PORTRAIT_PT, LANDSCAPE_PT = (537, 745), (784, 500)
"""The width and the height between the margins. The height leaves a little to spare, since printers differ."""
SMALLEST_PORTRAIT_SCALE = 0.75
"""A sheet that would print smaller than this, which is about 8 points, is turned to landscape."""
MOST_PAGE_BREAKS = 1023
LONGEST_TEXT = 32_767
INK, MUTED, ALERT = "#1C2733", "#5F6C7A", "#B34700"
RULED: Look = {"bottom": 1, "bottom_color": "#C3CCD5"}
BOXED: Look = {"border": 1, "border_color": MUTED}
HEADER: Look = {"bold": True, "bg_color": "#E8EEF4", "bottom": 1, "text_wrap": True, "valign": "top"}
UNSEEN: Look = {"num_format": ";;;", "text_wrap": False}
"""Hides a cell's value from the eye, and leaves it there for filters and programs."""
BOLD = 1.08
"""How much wider a header is for being bold."""
WRAPPING = 1.15
"""Wrapped text needs this many times its length, because it breaks between words."""


class _ShownCell(NamedTuple):
    value: Cell
    text: str
    look: Look


@dataclass(frozen=True)
class _Row:
    """A row of a worksheet, before its place is known.

    Attributes:
        cells: Its cells from the left. A paragraph has one, which is spread over all the columns.
        is_paragraph: Whether it is a paragraph.
        keys: The values that go in hidden columns, to the right of all the others.
        repeats: How many of its first cells repeat the row above. They are shown only at the top of a page.
        leads_on: Whether it must be on the same page as the next row.
        restated: The heading and the header that go before it if it starts a page.
        extra_pt: Any height that it needs beyond that of its text.
    """

    cells: Sequence[_ShownCell] = ()
    is_paragraph: bool = False
    keys: Sequence[Cell] = ()
    repeats: int = 0
    leads_on: bool = False
    restated: tuple["_Row", ...] = ()
    extra_pt: float = 0.0


@dataclass
class _Block:
    """Rows that belong together, such as one machine's list. Its `heading` is repeated on each further page."""

    new_page: bool = False
    heading: str = ""
    rows: list[_Row] = field(default_factory=list)

    @property
    def continued(self) -> _Row:
        return _paragraph(_("{heading} (continued)", heading=self.heading), bold=True, font_size=12)


class PrintedWorkbook:
    """An XlsxWriter workbook of sheets that are ready to print. Call `finish` before closing it."""

    def __init__(self, workbook: Workbook, footer: str) -> None:
        self.xlsx, self.footer = workbook, footer
        self._formats: dict[tuple[object, ...], Format] = {}
        self._sheets: list[PrintedSheet] = []

    def sheet(self, name: str, *, portrait: bool = False, footnote: str = "") -> "PrintedSheet":
        """Add a sheet. One that is too wide is printed in landscape, unless `portrait` is set."""
        typable = name.replace("₂", "2")  # Users type sheet names in formulas.
        self._sheets.append(PrintedSheet(self, typable, portrait, footnote))
        return self._sheets[-1]

    def format(self, look: Look) -> Format:
        """Return the cell format with these properties. Equal formats are created only once."""
        key = tuple(look.items())
        if key not in self._formats:
            self._formats[key] = self.xlsx.add_format({"font_color": INK, "valign": "vcenter"} | look)
        return self._formats[key]

    def finish(self) -> None:
        for sheet in self._sheets:
            sheet.finish()


class PrintedSheet:
    """A worksheet that is filled from the top down. `finish` sizes its contents, breaks them into pages and writes it.

    Excel can repeat only one header on a sheet's pages. So a sheet of several lists is broken into pages here, and a
    list that runs on to another page has its heading and its header written again.
    """

    def __init__(self, workbook: PrintedWorkbook, name: str, portrait: bool, footnote: str) -> None:
        self._workbook, self._sheet = workbook, workbook.xlsx.add_worksheet(name)
        self._portrait, self._widest = portrait, WIDEST_PORTRAIT if portrait else WIDEST
        self._widths: dict[int, float] = defaultdict(lambda: NARROWEST)
        self._text_widths: dict[int, list[float]] = defaultdict(list)
        self._blocks = [_Block()]
        self._sheet.set_paper(A4)
        self._sheet.fit_to_pages(1, 0)
        self._sheet.set_margins(0.4, 0.4, 0.45, 0.65)
        self._sheet.hide_gridlines(2)
        self._sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        page = _("Page {page} of {pages}", page="&P", pages="&N")
        self._sheet.set_footer(f"&L&9 {workbook.footer}&C&8 {footnote}&R&9 &A · {page}", {"scale_with_doc": False})

    def title(self, text: str) -> None:
        self._heading(text, bold=True, font_size=15)

    def heading(self, text: str) -> None:
        self._heading(text, bold=True, font_size=12, valign="bottom")

    def text(self, text: str, colour: str = INK) -> None:
        self._add(_paragraph(text, font_color=colour))

    def gap(self) -> None:
        self._add(_Row(extra_pt=-LINE_PT / 2))

    def begin_block(self, *, new_page: bool = False) -> None:
        """Keep what follows, up to the next block, on one printed page if it fits on one."""
        self._blocks.append(_Block(new_page))

    def begin_part(self) -> None:
        """Keep the rest of a block on one page if it fits on one. That page repeats the block's heading."""
        self._blocks.append(_Block(heading=self._blocks[-1].heading))

    def only_table(self, table: ReportTable, highlighted: Collection[int] = ()) -> None:
        """Write the sheet's one table, with filters, and a header that stays in view and repeats on each page."""
        rows = self._blocks[-1].rows
        header = len(rows)
        self.table(table, highlighted)
        rows[header] = replace(rows[header], extra_pt=LINE_PT)  # The filters' buttons sit under the titles.
        self._sheet.freeze_panes(header + 1, 0)
        self._sheet.repeat_rows(header)
        self._sheet.autofilter(header, 0, len(rows) - 1, len(table.columns) - 1)

    def table(self, table: ReportTable, highlighted: Collection[int] = (), *, grouped_by: int = 0) -> None:
        """Write a table. The rows with a `highlighted` index are bold and tinted.

        Neighbouring rows that agree in their first `grouped_by` cells are a group, which shows those cells once.
        """
        shown = [n for n, column in enumerate(table.columns) if column.kind not in ("remark", "key")]
        keys = [n for n, column in enumerate(table.columns) if column.kind == "key"]
        header = self._header(table, shown, keys)
        restated = self._blocks[-1].continued, header
        for number, (values, texts) in enumerate(zip(table.rows, table.texts(), strict=True)):
            remark = texts[-1] if table.columns[-1].kind == "remark" else ""
            above, below = (grouped_by * _in_group(table, number, step, grouped_by) for step in (-1, 1))
            cells = []
            for index, n in enumerate(shown):
                look = _look(table.columns[n], values[n], number in highlighted, ruled=not remark and index >= below)
                cells.append(_ShownCell(values[n], texts[n], look))
                if look["text_wrap"]:
                    self._text_widths[index].append(min(_letters(texts[n]) + PADDING, self._widest))
                # A figure, a date or an id must not be broken.
                self._widen(index, _longest_word(texts[n]) if look["text_wrap"] else _letters(texts[n]))
            hidden = [values[n] for n in keys]
            self._add(_Row(cells, keys=hidden, repeats=above, leads_on=bool(remark), restated=restated))
            if remark:
                self._add(_paragraph(remark, indent=4, valign="top", **RULED))

    def total(self, table: ReportTable, label: str, summed: Collection[int]) -> None:
        """Add up some columns of the table just written, after a gap that keeps the row out of its filters."""
        self.gap()
        cells = []
        for index, column in enumerate(table.columns):
            total = sum(cell for row in table.rows if isinstance(cell := row[index], int | float))
            value = total if index in summed else None if index else label
            cells.append(_ShownCell(value, column.show(value), _look(column, value, strong=True)))
            self._widen(index, _letters(cells[-1].text) + 1)
        self._add(_Row(cells))

    def finish(self) -> None:
        """Set the column widths and the orientation, and write the rows page by page."""
        widths = self._column_widths(0)
        if COMFORTABLE_SCALE * _width_pt(widths) > PORTRAIT_PT[0]:
            widths = self._column_widths(MOST_WRAPPED)
        stretch = max(0.95 * PORTRAIT_PT[0] / _width_pt(widths), 1)
        self._widths = {index: stretch * width for index, width in enumerate(widths)}
        for index, width in self._widths.items():
            self._sheet.set_column(index, index, width)
        if keys := max((len(row.keys) for block in self._blocks for row in block.rows), default=0):
            self._sheet.set_column(len(widths), len(widths) + keys - 1, options={"hidden": True})
        width_pt, (paper_width_pt, paper_height_pt) = _width_pt(self._widths.values()), PORTRAIT_PT
        if paper_width_pt < SMALLEST_PORTRAIT_SCALE * width_pt and not self._portrait:
            self._sheet.set_landscape()
            paper_width_pt, paper_height_pt = LANDSCAPE_PT
        # A sheet without blocks is one list, whose pages are left to Excel so that it can be filtered and sorted.
        page_pt = paper_height_pt * max(width_pt / paper_width_pt, 1) if len(self._blocks) > 1 else math.inf
        index, breaks = 0, []
        for page in self._pages(page_pt):
            breaks.append(index)
            for row in page:
                self._write_row(index, row)
                index += 1
        self._sheet.set_h_pagebreaks(breaks[1 : MOST_PAGE_BREAKS + 1])

    def _add(self, row: _Row) -> None:
        self._blocks[-1].rows.append(row)

    def _heading(self, text: str, **look: Any) -> None:
        block = self._blocks[-1]
        restated = (block.continued,) if block.heading else ()
        block.heading = block.heading or text
        self._add(replace(_paragraph(text, **look), leads_on=True, restated=restated))

    def _header(self, table: ReportTable, shown: list[int], keys: list[int]) -> _Row:
        """Add a table's header, and make each column wide enough for its title on two lines."""
        titles, cells = table.header, []
        for index, n in enumerate(shown):
            column = table.columns[n]
            cells.append(_ShownCell(titles[n], titles[n], HEADER | _alignment(column)))
            self._widen(index, max(BOLD * max(_letters(titles[n]) / 2, _longest_word(titles[n])), column.room))
        self._add(header := _Row(cells, keys=[titles[n] for n in keys], leads_on=True))
        return header

    def _widen(self, column: int, letters: float) -> None:
        self._widths[column] = max(self._widths[column], min(letters + PADDING, self._widest))

    def _column_widths(self, wrapped: float) -> list[float]:
        """Return the columns' widths if a share of each one's texts may wrap, on to a second line at most."""
        widths = []
        for index in range(max(len(self._widths), 2)):
            texts = sorted(self._text_widths[index], reverse=True) or [0.0]
            widths.append(max(self._widths[index], texts[int(wrapped * len(texts))], WRAPPING * texts[0] / 2 + 1))
        return widths

    def _pages(self, page_pt: float) -> list[list[_Row]]:
        """Break the rows into pages. A block that is too long for any page starts wherever a quarter of one is left."""
        pages: list[list[_Row]] = [[]]
        used_pt = 0.0
        for block in self._blocks:
            block_pt = sum(self._height_pt(row) for row in block.rows if row.cells)
            wanted_pt = block_pt if block_pt <= page_pt else page_pt / 4
            if pages[-1] and (block.new_page or used_pt + wanted_pt > page_pt):
                pages.append([row for first in block.rows[:1] for row in first.restated])
                used_pt = sum(map(self._height_pt, pages[-1]))
            for first, *others in _inseparable(block.rows):
                rows = [first, *others]
                if first.restated and used_pt + sum(map(self._height_pt, rows)) > page_pt:
                    pages.append([])
                    rows, used_pt = [*first.restated, replace(first, repeats=0), *others], 0.0
                if first.cells or used_pt + self._height_pt(first) <= page_pt:  # A gap must not make an empty page.
                    pages[-1] += rows
                    used_pt += sum(map(self._height_pt, rows))
        return pages

    def _height_pt(self, row: _Row) -> float:
        """Return the height that a row's text needs. Excel does not fit a row that has merged cells to its text."""
        height_pt = LINE_PT
        for index, (_value, text, look) in enumerate(row.cells):
            if look["text_wrap"] and index >= row.repeats:
                size = look.get("font_size", 11) / 11
                letters = sum(self._widths.values()) / size if row.is_paragraph else self._widths[index]
                room = letters - 1.5 * look.get("indent", 0)
                widths = map(_letters, text.split("\n"))
                lines = sum(math.ceil(WRAPPING * wide / room) if wide > room else 1 for wide in widths)
                height_pt = max(height_pt, lines * LINE_PT * size)
        return min(height_pt + 1.5 + row.extra_pt, 409)

    def _write_row(self, index: int, row: _Row) -> None:
        self._sheet.set_row(index, self._height_pt(row))
        for column, (value, _text, look) in enumerate(row.cells):
            cell_format = self._workbook.format(look | UNSEEN if column < row.repeats else look)
            if row.is_paragraph:
                self._sheet.merge_range(index, 0, index, len(self._widths) - 1, "", cell_format)
            self._write(index, column, value, cell_format)
        for column, value in enumerate(row.keys, start=len(self._widths)):
            self._write(index, column, value, self._workbook.format({}))

    def _write(self, row: int, column: int, cell: Cell, look: Format) -> None:
        """Write a cell as the type that it is. A text never becomes a formula, a link or a number."""
        if cell is None or cell == "":
            self._sheet.write_blank(row, column, None, look)
        elif isinstance(cell, date):
            self._sheet.write_datetime(row, column, cell, look)
        elif not isinstance(cell, str):
            self._sheet.write_number(row, column, cell, look)
        elif re.fullmatch("<r>.*</r>", cell, re.DOTALL):  # XlsxWriter would take it for rich text's own XML.
            self._sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:LONGEST_TEXT], look)
        else:
            self._sheet.write_string(row, column, cell[:LONGEST_TEXT], look)


def _paragraph(text: str, **look: Any) -> _Row:
    return _Row([_ShownCell(text, text, {"text_wrap": True, "align": "left"} | look)], is_paragraph=True)


def _inseparable(rows: Sequence[_Row]) -> Iterator[Sequence[_Row]]:
    """Yield the stretches of rows between which a page may break."""
    start = 0
    for end, row in enumerate(rows, start=1):
        if not row.leads_on or end == len(rows):
            yield rows[start:end]
            start = end


def _in_group(table: ReportTable, number: int, step: int, cells: int) -> bool:
    """Tell whether a row has the same first cells as the row that is `step` further down."""
    return 0 <= number + step < len(table.rows) and table.rows[number][:cells] == table.rows[number + step][:cells]


def _letters(text: str) -> float:
    """Return a text's width in digits, in the workbook's font."""
    narrow, capitals = sum(letter in NARROW_LETTERS for letter in text), sum(map(str.isupper, text))
    return len(text) + 1.1 * (columns_wide(text) - len(text)) - 0.4 * narrow + 0.2 * capitals


def _longest_word(text: str) -> float:
    """Return the width of the longest part of a text that cannot wrap. Chinese wraps anywhere outside brackets."""
    return max(map(_letters, re.findall(r"（.{1,3}）|[!-~\xa1-\u2fff]+", text)), default=0.0)


def _width_pt(widths: Collection[float]) -> float:
    return LETTER_PT * sum(widths) + COLUMN_EDGE_PT * len(widths)


def _look(column: ReportColumn, cell: Cell, strong: bool, *, ruled: bool = True) -> Look:
    decimals = "." + "0" * column.digits if column.digits else ""
    patterns = {"text": "@", "entry": "General", "number": f"#,##0{decimals}", "share": f"0{decimals}%"}
    days_end = isinstance(cell, date) and not isinstance(cell, datetime)
    dated = _("d mmm hh:mm") if column.kind == "time" else 'yyyy-mm-dd "24:00"' if days_end else "yyyy-mm-dd hh:mm"
    look = {"text_wrap": column.kind == "text", "num_format": patterns.get(column.kind, dated)} | _alignment(column)
    edges = BOXED if column.kind == "entry" else RULED if ruled else {}
    return look | edges | ({"bold": True, "bg_color": "#FFF3D6"} if strong else {})


def _alignment(column: ReportColumn) -> Look:
    return {"align": "right" if column.kind in ("number", "share", "entry") else "left", "indent": 1}
