"""A table of plain values that knows how to show them, on a page, in a report or in a workbook."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from html import escape
from itertools import compress
from typing import TYPE_CHECKING, Any, Literal, cast

from dffs.i18n import _
from dffs.i18n.units import clock, day, due_date, number, percent, with_unit
from dffs.model import Plant

if TYPE_CHECKING:
    from pandas.io.formats.style import Styler

Cell = str | float | date | None
MOMENTS = ("moment", "time", "deadline")


@dataclass(frozen=True)
class ReportColumn:
    """A column's label, unit and formatting.

    Besides `text` and `number`, the kinds are:

    - `share`: a value from 0 to 1, shown as a percentage.
    - `moment`: hours from the plan's start, shown as a date and time.
    - `time`: the same, without the year.
    - `deadline`: the same, but midnight is shown as 24:00 of the day that ends then.
    - `entry`: a box to be filled in by hand.
    - `key`: a value for the program that reads those entries back. A workbook hides it.
    - `remark`: a long text in the last column, which is printed under its row.
    """

    label: str
    kind: Literal["text", "number", "share", "moment", "time", "deadline", "entry", "key", "remark"] = "text"
    unit: str = ""
    digits: int = 0
    room: int = 0
    """The least width on paper, in letters, of a column that is filled in by hand."""

    def show(self, cell: Cell) -> str:
        if cell is None or isinstance(cell, str):
            return cell or ""
        if isinstance(cell, datetime):
            return f"{day(cell)} {cell:%H:%M}" if self.kind == "time" else f"{cell:%Y-%m-%d %H:%M}"
        if isinstance(cell, date):
            return f"{cell:%Y-%m-%d} 24:00"
        return percent(cell, self.digits) if self.kind == "share" else number(cell, self.digits)


def numeric(label: str, unit: str = "", digits: int = 0) -> ReportColumn:
    """Return a column of numbers, shown with `digits` decimals."""
    return ReportColumn(label, "number", unit, digits)


@dataclass(frozen=True)
class ReportTable:
    """A titled table for output. `rows` hold unrounded values, and an empty cell is None."""

    title: str
    columns: tuple[ReportColumn, ...]
    rows: list[list[Cell]]

    @classmethod
    def of(
        cls, plant: Plant, title: str, columns: Sequence[ReportColumn], rows: Iterable[Sequence[Any]]
    ) -> "ReportTable":
        """Make a table from rows whose times are hours. They become clock times if the plan has a start date."""
        start = plant.settings.plan_start
        if start is None:
            in_hours = (numeric(c.label, _("h"), 2) if c.kind in MOMENTS else c for c in columns)
            return cls(title, tuple(in_hours), [list(row) for row in rows])

        def timed(column: ReportColumn, cell: Any) -> Cell:
            if cell is not None and column.kind in MOMENTS:
                return due_date(cell, start) if column.kind == "deadline" else clock(cell, start)
            return cast("Cell", cell)

        return cls(title, tuple(columns), [list(map(timed, columns, row)) for row in rows])

    @property
    def header(self) -> list[str]:
        return [with_unit(column.label, column.unit) for column in self.columns]

    def texts(self) -> list[list[str]]:
        """Return the rows with every cell formatted as text."""
        return [list(map(ReportColumn.show, self.columns, row)) for row in self.rows]

    def without_empty_columns(self) -> "ReportTable":
        filled = [not self.rows or any(row[n] is not None for row in self.rows) for n in range(len(self.columns))]
        return self.only([used or column.kind == "entry" for used, column in zip(filled, self.columns, strict=True)])

    def for_screen(self) -> "ReportTable":
        """Return the table without its entries and their keys, which serve only in a workbook."""
        return self.only([column.kind not in ("entry", "key") for column in self.columns])

    def only(self, kept: Sequence[bool]) -> "ReportTable":
        """Return the table with only those columns for which `kept` is true."""
        rows = [list(compress(row, kept)) for row in self.rows]
        return ReportTable(self.title, tuple(compress(self.columns, kept)), rows)

    def with_columns(
        self, before: str, added: Sequence[ReportColumn], cells: Iterable[Sequence[Cell]]
    ) -> "ReportTable":
        """Return the table with more columns in front of the one labelled `before`. `cells` has a row for each row."""
        at = [column.label for column in self.columns].index(before)
        rows = [[*row[:at], *more, *row[at:]] for row, more in zip(self.rows, cells, strict=True)]
        return ReportTable(self.title, (*self.columns[:at], *added, *self.columns[at:]), rows)

    def html(self, highlighted: int | None = None) -> str:
        """Return the table as HTML, with a `tbody` for each row and its remark. `highlighted` counts rows from 1."""
        kinds = [column.kind for column in self.columns if column.kind != "remark"]

        def line(tag: str, texts: list[str]) -> str:
            cells = (f'<{tag} class="{kind}">{escape(text)}</{tag}>' for kind, text in zip(kinds, texts, strict=False))
            return f"<tr>{''.join(cells)}</tr>"

        parts = [f"<thead>{line('th', self.header)}</thead>"]
        for n, texts in enumerate(self.texts(), start=1):
            remark = escape("".join(texts[len(kinds) :]))
            under = remark and f'<tr><td></td><td class="remark" colspan="{len(kinds) - 1}">{remark}</td></tr>'
            parts.append(
                f'<tbody class="{"highlighted" if n == highlighted else ""}">{line("td", texts)}{under}</tbody>'
            )
        return f"<table>{''.join(parts)}</table>"

    def styled(self) -> "Styler":
        """Return a data frame that sorts by value and shows the texts."""
        import pandas as pd  # Slow to import, and the workbook has no need of it.

        writers = {title: column.show for title, column in zip(self.header, self.columns, strict=True)}
        # Dates and times cannot share a column of a frame. Their texts sort in the same order.
        rows = [
            [
                column.show(cell) if column.kind == "deadline" else cell
                for column, cell in zip(self.columns, row, strict=True)
            ]
            for row in self.rows
        ]
        return pd.DataFrame(rows, columns=self.header).style.format(writers, na_rep="")
