"""Laying out titles, text and tables on worksheets that are ready to print."""

import math
import re
from collections import defaultdict
from collections.abc import Collection
from datetime import date, datetime
from itertools import accumulate, pairwise
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.format import Format

from dffs.exports.table import Cell, ReportColumn, ReportTable
from dffs.i18n import _
from dffs.i18n.units import columns_wide

A4 = 9
"""Excel's code for the paper size."""
NARROWEST, WIDEST, WIDEST_PORTRAIT = 7, 30, 20
"""Column widths, in letters. Longer text wraps."""
LINE_PT = 15
PORTRAIT, LANDSCAPE = (88, 740), (132, 490)
"""What a page holds without scaling: its width in letters and its height in points."""
MOST_PAGE_BREAKS = 1023
LONGEST_TEXT = 32_767
INK, MUTED, ALERT = "#1C2733", "#5F6C7A", "#B34700"
RULED: dict[str, Any] = {"bottom": 1, "bottom_color": "#D5DCE3"}
WRAPPING = 1.15
"""Wrapped text needs this many times its length, because it breaks between words."""


class PrintedWorkbook:
    """An XlsxWriter workbook of sheets that are ready to print. Call `finish` before closing it."""

    def __init__(self, workbook: Workbook, footer: str) -> None:
        self.xlsx, self.footer = workbook, footer
        self._formats: dict[tuple[object, ...], Format] = {}
        self._sheets: list[PrintedSheet] = []

    def sheet(self, name: str, *, portrait: bool = False) -> "PrintedSheet":
        """Add a sheet. One that is too wide is printed in landscape, unless `portrait` is set."""
        typable = name.replace("₂", "2")  # Users type sheet names in formulas.
        self._sheets.append(PrintedSheet(self, typable, portrait))
        return self._sheets[-1]

    def format(self, **properties: Any) -> Format:
        """Return the cell format with these XlsxWriter properties. Equal formats are created only once."""
        key = tuple(properties.items())
        if key not in self._formats:
            self._formats[key] = self.xlsx.add_format({"font_color": INK, "valign": "vcenter"} | properties)
        return self._formats[key]

    def finish(self) -> None:
        for sheet in self._sheets:
            sheet.finish()


class PrintedSheet:
    """A worksheet that is written from the top down. `finish` sets sizes and page breaks to fit the contents."""

    def __init__(self, workbook: PrintedWorkbook, name: str, portrait: bool) -> None:
        self._workbook, self._sheet = workbook, workbook.xlsx.add_worksheet(name)
        self._portrait, self._widest = portrait, WIDEST_PORTRAIT if portrait else WIDEST
        self._row = 0
        self._widths: dict[int, float] = defaultdict(lambda: NARROWEST)
        self._paragraphs: list[tuple[int, str, dict[str, Any]]] = []
        self._heights_pt: dict[int, float] = defaultdict(lambda: LINE_PT + 3)
        self._blocks: list[tuple[int, bool]] = []
        self._sheet.set_paper(A4)
        self._sheet.fit_to_pages(1, 0)
        self._sheet.set_margins(0.5, 0.5, 0.55, 0.7)
        self._sheet.hide_gridlines(2)
        self._sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        self._sheet.set_footer(f"&L{workbook.footer}&C&A&R" + _("Page {page} of {pages}", page="&P", pages="&N"))

    def title(self, text: str) -> None:
        self._paragraph(text, bold=True, font_size=15)

    def heading(self, text: str) -> None:
        self._paragraph(text, bold=True, font_size=12, valign="bottom")

    def text(self, text: str, colour: str = INK) -> None:
        self._paragraph(text, font_color=colour)

    def gap(self) -> None:
        self._row += 1

    def begin_block(self, *, new_page: bool = False) -> None:
        """Keep what follows, up to the next block, on one printed page if it fits on one."""
        self._blocks.append((self._row, new_page))

    def only_table(self, table: ReportTable, highlighted: Collection[int] = ()) -> None:
        """Write the sheet's one table, with filters, and a header that stays in view and repeats on each page."""
        header = self._row
        self.table(table, highlighted)
        self._sheet.freeze_panes(header + 1, 0)
        self._sheet.repeat_rows(header)
        self._sheet.autofilter(header, 0, self._row - 1, len(table.columns) - 1)
        self._heights_pt[header] += LINE_PT  # The filters' buttons sit under the titles.

    def table(self, table: ReportTable, highlighted: Collection[int] = ()) -> None:
        """Write a table. The rows with a `highlighted` index are bold and tinted."""
        columns = [column for column in table.columns if column.kind != "remark"]
        for index, (title, column) in enumerate(zip(table.header, columns, strict=False)):
            look = {"bold": True, "bg_color": "#E8EEF4", "bottom": 1, "text_wrap": True, "valign": "top"}
            self._write(index, title, self._workbook.format(**look, **_alignment(column)))
            words = re.split("[ （]", title)
            needed = max(columns_wide(title) / 2 + 1, *map(columns_wide, words))
            self._widths[index] = max(self._widths[index], min(needed + (1.5 if self._portrait else 3), self._widest))
        self._heights_pt[self._row] = 2 * LINE_PT + 4
        self._row += 1
        for number, (cells, texts) in enumerate(zip(table.rows, table.texts(), strict=True)):
            remark = "".join(texts[len(columns) :])
            for index, (column, cell, text) in enumerate(zip(columns, cells, texts, strict=False)):
                self._write(index, cell, self._cell_format(column, cell, number in highlighted, ruled=not remark))
                self._widths[index] = max(self._widths[index], min(columns_wide(text) + 2.5, self._widest))
                self._make_room(self._row, text, self._widest - 2.5, LINE_PT)
            self._row += 1
            if remark:
                self._paragraph(remark, indent=4, valign="top", **RULED)

    def total(self, table: ReportTable, label: str, summed: Collection[int]) -> None:
        """Add up some columns of the table just written, after a gap that keeps the row out of its filters."""
        self.gap()
        for index, column in enumerate(table.columns):
            total = sum(cell for row in table.rows if isinstance(cell := row[index], int | float))
            cell = total if index in summed else None if index else label
            self._write(index, cell, self._cell_format(column, cell, strong=True))
            self._widths[index] = max(self._widths[index], columns_wide(column.show(cell)) + 3)
        self._row += 1

    def finish(self) -> None:
        """Set the column widths and the orientation, write the paragraphs across them, and set the page breaks."""
        last = max(max(self._widths, default=0), 1)
        needed = sum(self._widths[index] for index in range(last + 1))
        letters = max(needed, 0.9 * PORTRAIT[0])
        for index in range(last + 1):
            self._sheet.set_column(index, index, self._widths[index] * letters / needed)
        page_letters, page_pt = PORTRAIT
        if letters > 1.15 * page_letters and not self._portrait:
            self._sheet.set_landscape()
            page_letters, page_pt = LANDSCAPE
        for row, text, look in self._paragraphs:
            size = look.get("font_size", 11) / 11
            cell_format = self._workbook.format(**({"text_wrap": True, "align": "left"} | look))
            self._sheet.merge_range(row, 0, row, last, "", cell_format)
            self._write(0, text, cell_format, row)
            self._heights_pt[row] = (LINE_PT + 4) * size
            self._make_room(row, text, letters / size - 1.5 * look.get("indent", 0), LINE_PT * size)
        for row in range(self._row):
            self._sheet.set_row(row, self._heights_pt[row])
        self._sheet.set_h_pagebreaks(self._page_breaks(page_pt * max(letters / page_letters, 1))[:MOST_PAGE_BREAKS])

    def _page_breaks(self, page_pt: float) -> tuple[int, ...]:
        """Return the rows that start a page: those of blocks that ask for one, or that would overflow the page."""
        tops_pt = [0.0, *accumulate(self._heights_pt[row] for row in range(self._row))]
        breaks = [0]
        for (start, new_page), (end, _next) in pairwise([*self._blocks, (self._row, False)]):
            if start and (new_page or tops_pt[end] - tops_pt[breaks[-1]] > page_pt):
                breaks.append(start)
        return tuple(breaks[1:])

    def _paragraph(self, text: str, **look: Any) -> None:
        self._paragraphs.append((self._row, text, look))
        self._row += 1

    def _make_room(self, row: int, text: str, width: float, line_pt: float) -> None:
        """Heighten a row for wrapped text. Excel does not do so if the row has a set height or merged cells."""
        widths = map(columns_wide, text.split("\n"))
        if (lines := sum(math.ceil(WRAPPING * wide / width) if wide > width else 1 for wide in widths)) > 1:
            self._heights_pt[row] = min(max(self._heights_pt[row], lines * line_pt + 4), 409)

    def _cell_format(self, column: ReportColumn, cell: Cell, strong: bool, *, ruled: bool = True) -> Format:
        decimals = "." + "0" * column.digits if column.digits else ""
        patterns = {"text": "@", "number": f"#,##0{decimals}", "share": f"0{decimals}%", "time": _("d mmm hh:mm")}
        days_end = isinstance(cell, date) and not isinstance(cell, datetime)
        pattern = patterns.get(column.kind, 'yyyy-mm-dd "24:00"' if days_end else "yyyy-mm-dd hh:mm")
        look = _alignment(column) | (RULED if ruled else {}) | ({"bold": True, "bg_color": "#FFF3D6"} if strong else {})
        return self._workbook.format(text_wrap=column.kind == "text", num_format=pattern, **look)

    def _write(self, column: int, cell: Cell, look: Format, row: int | None = None) -> None:
        """Write a cell as the type that it is. A text never becomes a formula, a link or a number."""
        row = self._row if row is None else row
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


def _alignment(column: ReportColumn) -> dict[str, Any]:
    return {"align": "right" if column.kind in ("number", "share") else "left", "indent": 1}
