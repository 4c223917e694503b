"""Columns that are read together, because one changes what another means.

A ship-to city overrules the city, a time of day completes a date, a column of units scales the figures beside it, and
several statuses or phone numbers all count.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, time

from dffs.files.formats.source import Sheet
from dffs.files.parse.dates import parse_date
from dffs.files.parse.numbers import parse_number, with_unit
from dffs.files.parse.order_status import is_live, is_out, status_under
from dffs.files.parse.text import DASHES, NO, YES, Cell, as_text, name_key
from dffs.files.parse.units import conversion
from dffs.files.table.headers import Header
from dffs.files.table.schema import CHOSEN, SHIP_TO, ColumnMatch, Schema

SAMPLED = 50
POOLED = "; "
OF_THE_TOWN = ("address", "county", "province", "country")
"""Beside a billing city and a ship-to city, these columns belong to the first unless they say otherwise."""

_UNIT_TITLE = re.compile(r"(?:unitof(?!measure)(.+))|(.*?)(?:units?|uom|unitofmeasure|计量单位|单位|單位)")
_TIME_OF_DAY = re.compile(r"(上午|下午)?\d\d?[:：]\d\d(:\d\d)? ?([ap]m)?", re.IGNORECASE)
_SPAN_OF_DAY = re.compile(r"\D*\d\d?[:：点]\d*\s*[-–~～至到]\s*\d\d?[:：点].*")
_DURATION = re.compile(r"(\d+ days?, )?\d+:\d\d:[\d.]+")
_VAGUE = ("unload_minutes", "load_minutes", "delivered")
_MISTAKEN: list[tuple[str, str | None, Callable[[str], object]]] = [
    (
        "province",
        "status",
        lambda text: len(text) > 2 and (is_out(text) or is_live(text) or text.casefold() == "draft"),
    ),
    ("delivered", "status", lambda text: text.casefold() in YES + NO and not text[0].isdecimal()),
    ("receiving_hours", "due_h", lambda text: re.search(r"20\d\d[-/.年]\d+[-/.月]", text) and parse_date(text, None)),
    ("due_h", "receiving_hours", _SPAN_OF_DAY.fullmatch),
    *((field, None, lambda text: not parse_number(text) and not _DURATION.fullmatch(text)) for field in _VAGUE),
    ("shifts_1", None, re.compile("[1-4一二两三四]班?[倒制]?").fullmatch),
]
"""A header such as "State", "Service" or 收货时间 means the second field, or none, if all its cells look like this."""


class ColumnResolver:
    """Reads a sheet's rows. `claims` are the header's, as the cells below it settle them."""

    def __init__(self, sheet: Sheet, header: Header, schema: Schema) -> None:
        self.sheet, self.header, self.schema = sheet, header, schema
        self.claims = {field: list(claims) for field, claims in header.claims.items()}
        self._withdraw_units()
        self._correct_mistaken()
        self.times = {field: n for field in self.claims if (n := self._take_time_of_day(field)) is not None}
        self.index = {field: claims[0][0] for field, claims in self.claims.items()}
        self.units = self._unit_columns()
        self.pools = {
            field: [n for n, _heading in claims] for field, claims in self.claims.items() if schema.column(field).pooled
        }
        self.billing = {
            field: plain
            for field, claims in self.claims.items()
            if field not in self.pools and _is_ship_to(claims[0][1])
            for plain in [n for n, heading in claims if heading.rank >= 0][:1]
        }

    @property
    def used(self) -> set[int]:
        pooled = (column for pool in self.pools.values() for column in pool)
        return {*self.index.values(), *self.times.values(), *self.units.values(), *self.billing.values(), *pooled}

    def sample(self, column: int) -> list[str]:
        """Return the first few different texts of a column."""
        texts: dict[str, None] = {}
        for number, row in self.sheet.rows.items():
            if number > self.header.row and (text := as_text(_at(row, column))) not in ("", *DASHES):
                texts[text] = None
            if len(texts) == SAMPLED:
                break
        return [text for text in texts if text != self.header.titles[column]]

    def cells(self, row: list[Cell]) -> dict[str, Cell]:
        """Return a row's cells by field, without the empty ones."""
        cells = {field: row[n] for field, n in self.index.items() if n < len(row)}
        for field, pool in self.pools.items():
            texts = {self.header.titles[n]: as_text(_at(row, n)) for n in pool}
            if field == "status":
                texts = {title: status_under(title, text) for title, text in texts.items() if text not in ("", *DASHES)}
            cells[field] = POOLED.join(dict.fromkeys(filter(None, texts.values())))
        if self.billing:
            cells |= self._destination(row, cells)
        for field, column in self.times.items():
            if (day := cells.get(field)) and (clock := as_text(_at(row, column))) not in ("", *DASHES):
                cells[field] = f"{as_text(day.date() if isinstance(day, datetime) else day)} {clock}"
        for field, column in self.units.items():
            cells[field] = _in_unit(cells.get(field, ""), as_text(_at(row, column)))
        return {field: cell for field, cell in cells.items() if cell != ""}

    def _destination(self, row: list[Cell], cells: dict[str, Cell]) -> dict[str, Cell]:
        """A row with no ship-to place goes to its customer's own."""
        if all(as_text(cells.get(field, "")) in ("", *DASHES) for field in self.billing):
            return {field: _at(row, column) for field, column in self.billing.items()}
        of_billing = (f for f in OF_THE_TOWN if f in self.claims and self.claims[f][0][1].rank >= 0)
        return dict.fromkeys(of_billing, "") if "town" in self.billing else {}

    def _withdraw_units(self) -> None:
        """A header such as "Weight unit" or "Units" reads as a figure's, but may stand over words such as kg."""
        for field, claims in list(self.claims.items()):
            for claim in list(claims) if self.schema.column(field).unit is not None and len(claims) > 1 else ():
                texts = self.sample(claim[0]) if _UNIT_TITLE.fullmatch(name_key(self.header.titles[claim[0]])) else []
                if texts and len(claims) > 1 and not any(map(parse_number, texts)):
                    claims.remove(claim)
                    if field == "quantity":
                        self.claims.setdefault("unit", []).append((claim[0], ColumnMatch("unit", 0)))

    def _correct_mistaken(self) -> None:
        fields = {column.field for column in self.schema.columns}
        for field, meant, fits in _MISTAKEN:
            for column, heading in list(self.claims.get(field, [])) if meant in (None, *fields) else ():
                texts = [] if heading.rank in (0, CHOSEN) else self.sample(column)
                if texts and all(map(fits, texts)):
                    self.claims[field].remove((column, heading))
                    if meant:
                        self.claims.setdefault(meant, []).append((column, replace(heading, field=meant)))
        self.claims = {field: claims for field, claims in self.claims.items() if claims}

    def _take_time_of_day(self, field: str) -> int | None:
        """Return the column of times that stands beside a column of dates, and withdraw its own claim."""
        claims = self.claims[field]
        for claim in claims if self.schema.column(field).moment and len(claims) > 1 else ():
            if (texts := self.sample(claim[0])) and all(map(_TIME_OF_DAY.fullmatch, texts)):
                claims.remove(claim)
                return claim[0]
        return None

    def _unit_columns(self) -> dict[str, int]:
        """Find "Weight unit" or 体积单位 anywhere, and a bare "Unit" that follows a figure which it can measure."""
        units: dict[str, int] = {}
        claimed = {column for claims in self.claims.values() for column, _heading in claims}
        figures = {f: unit for f in self.index if (unit := self.schema.column(f).unit) is not None}
        for column, title in enumerate(self.header.titles):
            if column in claimed or not (found := _UNIT_TITLE.fullmatch(name_key(re.sub(r" \[\w+\]$", "", title)))):
                continue
            if (measured := found[1] or found[2]) and (heading := self.schema.named(measured)):
                meant = self.schema.column(heading.field)
                units |= {f: column for f in figures if self.schema.column(f) is meant}
            for field, unit in figures.items() if not measured else ():
                if self.index[field] == column - 1 and (field == "value" or self._measures(column, field, unit)):
                    units[field] = column
        return units

    def _measures(self, column: int, field: str, unit: str) -> bool:
        """Beside `weight_kg`, a unit such as 吨 is what the product is sold by."""
        heading, texts = self.claims[field][0][1], self.sample(column)
        has_its_own = heading.unit or (heading.rank == 0 and "_" in field)
        return bool(unit and texts and not has_its_own) and all(conversion(text, unit) for text in texts)


def _at(row: list[Cell], column: int) -> Cell:
    return row[column] if column < len(row) else ""


def _is_ship_to(heading: ColumnMatch) -> bool:
    return SHIP_TO <= heading.rank < 0


def _in_unit(cell: Cell, unit: str) -> Cell:
    """Return a bare figure with its unit, as if it had been typed so."""
    if unit in ("", *DASHES) or isinstance(cell, bool | time):
        return cell
    if isinstance(cell, int | float):
        return with_unit(cell, unit)
    figure = parse_number(cell) if isinstance(cell, str) else None
    return f"{cell} {unit}" if figure and not figure.unit else cell
