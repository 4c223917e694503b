"""Deciding which columns give each field, where the headers alone are not enough.

`headers` has already matched titles to fields. It gives each field its *candidates*: the columns that may hold it, each
with a rank, of which the lowest is best. This module corrects them by a sample of their cells, and takes the best left.

A header can mislead: "State" may be a province or an order's status, and only its cells tell which. Some fields also
take more than one column. A ship-to city overrules the billing city, a time of day completes a date, a column of units
scales the numbers beside it, and several statuses or phone numbers are joined.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import time

from dffs.files.formats.source import Sheet
from dffs.files.parse.dates import at_time, is_time_of_day, looks_like_date
from dffs.files.parse.durations import looks_like_duration
from dffs.files.parse.numbers import parse_number, with_unit
from dffs.files.parse.order_status import MARKED, is_excluded, is_of_a_line, is_open, status_under
from dffs.files.parse.text import DASHES, NO, YES, Cell, as_text, name_key
from dffs.files.parse.units import conversion
from dffs.files.parse.weekly_hours import looks_like_hours
from dffs.files.table.headers import Header
from dffs.files.table.marks import LEAVE_OUT, is_leave_out, leaves_out
from dffs.files.table.schema import CHOSEN, SHIP_TO, ColumnMatch, Schema

SAMPLED = 50
"""How many different texts of a column are examined to tell what it holds."""
POOLED = "; "
"""Joins the texts of a pooled field, which is read from all its candidates and not just the best."""
OF_THE_TOWN = ("address", "county", "province", "country")
"""If a file has a billing city and a ship-to city, these columns describe the billing one unless they say "ship-to"."""

_UNIT_TITLE = re.compile(r"(?:unitof(?!measure)(.+))|(.*?)(?:units?|uom|unitofmeasure|计量单位|单位|單位)")
"""The header of a column of units. A group holds what they measure, as in "Unit of weight" or "Weight unit"."""
_CODE_TITLE = re.compile(r"(id|code|no\.?|编码|编号|代码)$", re.IGNORECASE)
_VAGUE = ("unload_minutes", "load_minutes", "delivered")
"""Numeric fields whose aliases, such as "Service" and "Load", often head columns of text."""
_MISTAKEN: list[tuple[str, str | None, Callable[[str], object]]] = [
    (
        "province",
        "status",
        lambda text: len(text) > 2 and (is_excluded(text) or is_open(text) or text.casefold() == "draft"),
    ),
    ("delivered", "status", lambda text: text.casefold() in YES + NO and not text[0].isdecimal()),
    ("receiving_hours", "due_h", looks_like_date),
    ("due_h", "receiving_hours", looks_like_hours),
    *((field, None, lambda text: not parse_number(text) and not looks_like_duration(text)) for field in _VAGUE),
    # "Day shift" may head a number or a name, and "Shifts" a count such as 2 or 两班倒, in place of times.
    ("named_shifts", None, lambda text: parse_number(text) or not re.search(r"\d|点", text)),
    ("shifts_1", None, re.compile("[1-4一二两三四]班?[倒制]?").fullmatch),
]
"""Corrections of misleading headers, as (matched field, intended field, test of a cell).

If every sampled cell of a column passes the test, the column is given to the intended field, or to none.
"""


class ColumnResolver:
    """Resolves the columns of one sheet, and then reads each row as cells by field. Columns count from 0.

    Attributes:
        candidates: The header's candidates for each field, corrected by the cells below them.
        index: The column that was chosen for each field.
        times: For a field of dates, the column that has their times of day.
        units: For a numeric field, the column that has its units.
        pools: For a pooled field, all its columns.
        billing: For a field that is read from a ship-to column, the plain column to fall back on.
        marks: The meaning of each column that the user has said marks rows to leave out.
    """

    def __init__(self, sheet: Sheet, header: Header, schema: Schema) -> None:
        self.sheet, self.header, self.schema = sheet, header, schema
        self.candidates = {field: list(candidates) for field, candidates in header.candidates.items()}
        self._withdraw_units()
        self._correct_mistaken()
        self._take_customer_code()
        self.marks = {n: meaning for n, meaning in header.meanings.items() if is_leave_out(meaning)}
        self.times = {field: n for field in self.candidates if (n := self._take_time_of_day(field)) is not None}
        self.index = {field: candidates[0][0] for field, candidates in self.candidates.items()}
        self.units = self._unit_columns()
        self.pools = {
            field: [n for n, _match in candidates]
            for field, candidates in self.candidates.items()
            if schema.column(field).pooled
        }
        self.billing = {
            field: plain
            for field, candidates in self.candidates.items()
            if field not in self.pools and _is_ship_to(candidates[0][1])
            for plain in [n for n, match in candidates if match.rank >= 0][:1]
        }

    @property
    def used(self) -> set[int]:
        """The indexes of all the columns that are read."""
        pooled = (column for pool in self.pools.values() for column in pool)
        helping = (*self.times.values(), *self.units.values(), *self.billing.values())
        return {*self.index.values(), *helping, *pooled, *self.marks}

    def sample(self, column: int) -> list[str]:
        """Return the first few different texts of a column, without blanks and repeats of its header."""
        texts: dict[str, None] = {}
        for number, row in self.sheet.rows.items():
            if number > self.header.row and (text := as_text(_at(row, column))) not in ("", *DASHES):
                texts[text] = None
            if len(texts) == SAMPLED:
                break
        return [text for text in texts if text != self.header.titles[column]]

    def cells(self, row: list[Cell]) -> dict[str, Cell]:
        """Return a row's cells by field, without the empty ones.

        A field's several columns are merged into one cell, as if it had been typed so. The caller parses it.
        """
        cells = {field: row[n] for field, n in self.index.items() if n < len(row)}
        for field, pool in self.pools.items():
            cells[field] = POOLED.join(dict.fromkeys(filter(None, (as_text(_at(row, n)) for n in pool))))
        if self.schema.has("status"):
            cells["status"] = POOLED.join(dict.fromkeys(filter(None, self.statuses(row).values())))
        if self.billing:
            cells |= self._destination(row, cells)
        for field, column in self.times.items():
            if (day := cells.get(field)) and (clock := as_text(_at(row, column))) not in ("", *DASHES):
                cells[field] = at_time(day, clock)
        for field, column in self.units.items():
            cells[field] = _in_unit(cells.get(field, ""), as_text(_at(row, column)))
        return {field: cell for field, cell in cells.items() if cell != ""}

    def statuses(self, row: list[Cell]) -> dict[int, str]:
        """Return the status that each filled column of statuses or marks gives a row. It may be empty, for a "no"."""
        found = {}
        for n in (*self.pools.get("status", ()), *self.marks):
            title, text = self.header.titles[n].replace(POOLED, " "), as_text(_at(row, n))
            if n in self.marks and leaves_out(self.marks[n], text):
                found[n] = MARKED + (title if self.marks[n] == LEAVE_OUT else f"{title}: {text.replace(POOLED, ' ')}")
            elif text not in ("", *DASHES):
                found[n] = "" if n in self.marks else status_under(title, text)
        return found

    def order_statuses(self, continuing: list[list[Cell]]) -> set[int]:
        """Return the columns whose status is the whole order's: those that no row that continues an order fills."""
        filled = {n for row in continuing for n in self.statuses(row)}
        columns = {*self.pools.get("status", ()), *self.marks} - filled
        return {n for n in columns if not is_of_a_line(self.header.titles[n])}

    def _take_customer_code(self) -> None:
        """If customers are given by a name and by a code, keep the one that does not count first as their code."""
        candidates = [] if "account_code" in self.candidates else self.candidates.get("customer", [])
        for column, match in candidates[1:]:
            if any(_CODE_TITLE.search(self.header.titles[n]) for n in (candidates[0][0], column)):
                candidates.remove((column, match))
                self.candidates["account_code"] = [(column, ColumnMatch("account_code", 0))]
                return

    def _destination(self, row: list[Cell], cells: dict[str, Cell]) -> dict[str, Cell]:
        """Return the cells to override so that a row's billing and ship-to addresses are not mixed.

        A row without any ship-to cell takes its billing cells. A row with a ship-to town loses the parts of the address
        that belong to the billing town.
        """
        if all(as_text(cells.get(field, "")) in ("", *DASHES) for field in self.billing):
            return {field: _at(row, column) for field, column in self.billing.items()}
        of_billing = (f for f in OF_THE_TOWN if f in self.candidates and self.candidates[f][0][1].rank >= 0)
        return dict.fromkeys(of_billing, "") if "town" in self.billing else {}

    def _withdraw_units(self) -> None:
        """Drop candidates such as "Weight unit" or "Units" that match a numeric field but hold words such as kg.

        A field keeps its last candidate. One that is dropped from "quantity" becomes a candidate for "unit".
        """
        for field, candidates in list(self.candidates.items()):
            for candidate in (
                list(candidates) if self.schema.column(field).unit is not None and len(candidates) > 1 else ()
            ):
                texts = (
                    self.sample(candidate[0])
                    if _UNIT_TITLE.fullmatch(name_key(self.header.titles[candidate[0]]))
                    else []
                )
                if texts and len(candidates) > 1 and not any(map(parse_number, texts)):
                    candidates.remove(candidate)
                    if field == "quantity":
                        self.candidates.setdefault("unit", []).append((candidate[0], ColumnMatch("unit", 0)))

    def _correct_mistaken(self) -> None:
        """Apply `_MISTAKEN`, except to a header that is the field's own name or was chosen by the user."""
        fields = {column.field for column in self.schema.columns}
        for field, meant, fits in _MISTAKEN:
            for column, match in list(self.candidates.get(field, [])) if meant in (None, *fields) else ():
                texts = [] if match.rank in (0, CHOSEN) else self.sample(column)
                if texts and all(map(fits, texts)):
                    self.candidates[field].remove((column, match))
                    if meant:
                        self.candidates.setdefault(meant, []).append((column, replace(match, field=meant)))
        self.candidates = {field: candidates for field, candidates in self.candidates.items() if candidates}

    def _take_time_of_day(self, field: str) -> int | None:
        """If one of a date field's candidates holds only times of day, remove it and return its column."""
        candidates = self.candidates[field]
        for candidate in candidates if self.schema.column(field).moment and len(candidates) > 1 else ():
            if (texts := self.sample(candidate[0])) and all(map(is_time_of_day, texts)):
                candidates.remove(candidate)
                return candidate[0]
        return None

    def _unit_columns(self) -> dict[str, int]:
        """Return the column of units for each numeric field that has one.

        A header such as "Weight unit" or 体积单位 may be anywhere. A bare "Unit" must directly follow its numbers.
        """
        units: dict[str, int] = {}
        matched = {column for candidates in self.candidates.values() for column, _match in candidates}
        figures = {f: unit for f in self.index if (unit := self.schema.column(f).unit) is not None}
        for column, title in enumerate(self.header.titles):
            if column in matched or not (found := _UNIT_TITLE.fullmatch(name_key(re.sub(r" \[\w+\]$", "", title)))):
                continue
            if (measured := found[1] or found[2]) and (match := self.schema.named(measured)):
                meant = self.schema.column(match.field)
                units |= {f: column for f in figures if self.schema.column(f) is meant}
            for field, unit in figures.items() if not measured else ():
                if self.index[field] == column - 1 and (field == "value" or self._measures(column, field, unit)):
                    units[field] = column
        return units

    def _measures(self, column: int, field: str, unit: str) -> bool:
        """Tell whether a bare "Unit" column gives the units of the field before it.

        It does not if that field's header states a unit: beside `weight_kg`, 吨 is the unit that the product is sold
        by.
        """
        match, texts = self.candidates[field][0][1], self.sample(column)
        has_its_own = match.unit or (match.rank == 0 and "_" in field)
        return bool(unit and texts and not has_its_own) and all(conversion(text, unit) for text in texts)


def _at(row: list[Cell], column: int) -> Cell:
    return row[column] if column < len(row) else ""


def _is_ship_to(match: ColumnMatch) -> bool:
    return SHIP_TO <= match.rank < 0


def _in_unit(cell: Cell, unit: str) -> Cell:
    """Return a bare number with a unit added, as if both had been typed in one cell. Other cells are unchanged."""
    if unit in ("", *DASHES) or isinstance(cell, bool | time):
        return cell
    if isinstance(cell, int | float):
        return with_unit(cell, unit)
    figure = parse_number(cell) if isinstance(cell, str) else None
    return f"{cell} {unit}" if figure and not figure.unit else cell
