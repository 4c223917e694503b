"""What a table is made of, and telling what a header means."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from dffs.files.parse.text import in_digits, name_key
from dffs.files.parse.units import parse_unit
from dffs.i18n import _, current_language

LONGEST_HEADER = 80
CHOSEN, FIRST, SHIP_TO = -3000, -2000, -1000
"""Ranks before a field's own name: the user's pick, a column's `first` names, and names of where the goods go."""
SHIP_TO_WORDS = (
    "ship to, shipping, ship, delivery, deliver to, destination, consignee, recipient, "
    "收货, 收货人, 收货方, 收件, 收件人, 送货, 交货, 到货, 配送, 送达方, 目的, 目的地, 收貨, 送貨"
)
DESTINATIONS = ("destination", "目的地", "收货地")

_BRACKETS = re.compile(r"[(\[【](.*)[)\]】]")
_STAGE = re.compile(r"(?:stage|step|工序|阶段|第)?(\d{1,3})(?:道工序|工序|道|段)?")


@dataclass(frozen=True)
class Column:
    """`names` runs from the likeliest to the least. Text has no `unit`; a plain number has an empty one."""

    field: str
    label: str
    aliases: str
    unit: str | None = None
    required: bool = True
    staged: bool = False
    moment: bool = False
    """Whether it holds hours from the plan's start, which may be given as dates."""
    is_end: bool = False
    weekly: bool = False
    preferred: str = ""
    """Names that count even before the field's own."""
    pooled: bool = False
    """Whether the texts of several such columns all count."""
    help: str = ""
    offered: bool = True
    """Whether it is worth offering in a table that lacks it."""


@dataclass(frozen=True)
class ColumnMatch:
    """What a header means. `rank` is 0 for the field's own name."""

    field: str
    rank: int
    unit: str = ""


@dataclass(frozen=True, eq=False)
class Schema:
    """`names` are the table's own, and a row with none of its `anchors` filled is not one of its records."""

    name: str
    label: str
    aliases: str
    anchors: tuple[str, ...]
    columns: tuple[Column, ...]
    shipped_to: tuple[str, ...] = ()
    """The fields in which "ship-to" or 收货 before a name counts before the plain name."""
    has_column_option: bool = False
    is_key_value: bool = False
    needs_place: bool = True
    """Whether a table that can have coordinates or a town must have one of them."""

    @cached_property
    def _by_name(self) -> dict[str, tuple[Column, int]]:
        found: dict[str, tuple[Column, int]] = {}
        for column in self.columns:
            plain = list(enumerate([column.field, *column.aliases.split(", ")]))
            ranked = [(FIRST + rank, name) for rank, name in enumerate(column.preferred.split(", ")) if name]
            if column.field in self.shipped_to:
                ranked += [(SHIP_TO + rank, word + name) for rank, name in plain for word in SHIP_TO_WORDS.split(", ")]
                ranked += [(SHIP_TO + rank, name) for rank, name in plain if name in DESTINATIONS]
            found |= {name_key(name): (column, rank) for rank, name in reversed(ranked + plain)}
        return found

    @cached_property
    def _by_field(self) -> dict[str, Column]:
        return {column.field: column for column in self.columns}

    @property
    def has_place(self) -> bool:
        """Whether the table has columns for a position and a town."""
        return "town" in self._by_field

    def column(self, field: str) -> Column:
        """Return the column of a field, which may end in a stage's number."""
        return self._by_field.get(field) or self._by_field[field.rpartition("_")[0]]

    def label_of(self, field: str) -> str:
        column = self.column(field)
        return _(column.label, stage=field.rpartition("_")[2]) if column.staged else _(column.label)

    def help_of(self, field: str) -> str:
        """Return a field's help in the current language, or an empty text."""
        return _(text) if (text := self.column(field).help) else ""

    def title_of(self, field: str) -> str:
        """Return a header in the current language that reads back as a field: its label, if that does."""
        column, label = self.column(field), self.label_of(field)
        stage = field.rpartition("_")[2] if column.staged else ""
        unit = f" ({bracketed(label)})" if bracketed(label) else ""
        names = (name for name in column.aliases.split(", ") if name.isascii() == (current_language() == "en"))
        titles = (label, *(f"{name.capitalize()}{stage}{unit}" for name in names))
        return next((title for title in titles if (read := recognise(self, title)) and read.field == field), field)

    def without_needing(self, fields: Iterable[str]) -> "Schema":
        """Return the schema of such a table that may lack some columns. Without its town it needs no place at all."""
        spared = set(fields)
        columns = tuple(replace(c, required=False) if c.field in spared else c for c in self.columns)
        return replace(self, columns=columns, needs_place=not spared & {"town", "latitude", "longitude"})

    def is_called(self, name: str) -> bool:
        return name_key(name).removesuffix("表") in map(name_key, [self.name, *self.aliases.split(", ")])

    def named(self, name: str, unit: str = "") -> ColumnMatch | None:
        key, stage = name_key(name), 1
        if key not in self._by_name and (number := _STAGE.search(in_digits(key))):
            key, stage = in_digits(key).replace(number[0], "", 1), int(number[1])
            if key not in self._by_name or not self._by_name[key][0].staged or not stage:
                return None
        if key not in self._by_name:
            return None
        column, rank = self._by_name[key]
        return ColumnMatch(f"{column.field}_{stage}" if column.staged else column.field, rank, unit)


def bracketed(header: str) -> str:
    """Return what a header has in brackets."""
    found = _BRACKETS.search(unicodedata.normalize("NFKC", header).replace("\n", " "))
    return found[1].strip() if found else ""


def without_brackets(header: str) -> str:
    return _BRACKETS.sub("", " ".join(unicodedata.normalize("NFKC", header[:LONGEST_HEADER]).split())).strip()


@lru_cache(maxsize=8192)
def recognise(schema: Schema, header: str) -> ColumnMatch | None:
    """Read a header such as "Qty", "数量（箱）", "payload_t" or "订单号 Order No."."""
    if len(header) > LONGEST_HEADER:
        return None
    name, aside = without_brackets(header), bracketed(header)
    whole = schema.named(header) if not aside or not parse_unit(aside) or aside.isdecimal() else None
    if heading := whole or schema.named(name, aside):
        return heading
    for cut in range(len(name) - 1, 0, -1):
        before, after = name[:cut], name[cut:].lstrip(" _/,")
        if not re.fullmatch("[A-Za-z][A-Za-z0-9]", name[cut - 1 : cut + 1]) and parse_unit(after):
            heading = schema.named(before, aside or after)
            if heading and schema.column(heading.field).unit is not None:
                return heading
    chinese, english = re.sub("[\x00-\x7f]", "", name), re.sub("[^\x00-\x7f]", "", name)
    both = schema.named(chinese, aside), schema.named(english, aside)
    return both[0] if both[0] and both[1] and both[0].field == both[1].field else None
