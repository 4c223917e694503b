"""Describing a table's columns, and recognising which of them a header means.

Several headers of one file may match the same field. Each match has a *rank*, and the lowest wins. The field's own name
has rank 0 and its aliases count up from 1. The user's choice, preferred aliases and ship-to names are negative.
"""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from dffs.files.parse.text import in_digits, name_key
from dffs.files.parse.units import parse_unit
from dffs.i18n import _, current_language

LONGEST_HEADER = 80
CHOSEN, PREFERRED, SHIP_TO = -3000, -2000, -1000
"""The base ranks of a column that the user chose, of a `preferred` alias, and of a ship-to name."""
SHIP_TO_WORDS = (
    "ship to, shipping, ship, delivery, deliver to, destination, consignee, recipient, "
    "收货, 收货人, 收货方, 收件, 收件人, 送货, 交货, 到货, 配送, 送达方, 目的, 目的地, 收貨, 送貨"
)
"""Prefixes that mark a column as being about the delivery address, as in "Ship-to City"."""
DESTINATIONS = ("destination", "目的地", "收货地")

_PATH_NAMES = {
    name_key(name): field
    for field, names in {
        "sku": "product/internal reference, product_id/default_code, 产品/内部参考",
        "product name": "product/name, product/display name, product template, 产品/名称, 产品模板",
        "quantity": "product_uom_qty",
        "unit": "product_uom, product_uom_id",
        "delivered": "delivery quantity, 已交付数量, 交货数量, 已送货",
        "address": "street, 街道",
        "province": "state_id, state/name, state/state name",
        "country": "country_id, country/name, country/country name",
    }.items()
    for name in names.split(", ")
}
"""Odoo's names for the fields of a related record, each with a header that means the same."""
_BRACKETS = re.compile(r"[(\[【](.*)[)\]】]")
_STAGE = re.compile(r"(?:stage|step|工序|阶段|第)?(\d{1,3})(?:道工序|工序|道|段)?")


@dataclass(frozen=True)
class Column:
    """One column of a table.

    Attributes:
        field: The name that dffs uses and writes for it.
        label: Its untranslated title. That of a staged column contains `{stage}`.
        aliases: Other headers that mean it, separated by ", ", with the likeliest first.
        unit: The unit that its numbers are converted to. It is empty for a plain number, and None for text.
        required: Whether a file must have the column.
        staged: Whether there is one such column for each stage, with fields such as `minutes_1` and `minutes_2`.
        moment: Whether it holds hours from the plan's start, which may also be given as dates.
        is_end: Whether a date without a time means the end of that day, and not its beginning.
        weekly: Whether it holds weekly opening hours.
        preferred: Aliases that win even over the field's own name, as "Open qty" does over "Quantity".
        pooled: Whether the texts of all matching columns are joined, in place of choosing one column.
        help: An untranslated line of help, for templates and the dashboard.
        offered: Whether the dashboard offers to add it to a table that lacks it.
        usual: The least and the most that its figures usually are, in its unit. Any other but 0 gets a notice.
        most: The limit above which a figure is absurd, and is refused.
        per_unit: Whether its times are for one unit of product, so that "2 min/case" is 2 minutes.
    """

    field: str
    label: str
    aliases: str
    unit: str | None = None
    required: bool = True
    staged: bool = False
    moment: bool = False
    is_end: bool = False
    weekly: bool = False
    preferred: str = ""
    pooled: bool = False
    help: str = ""
    offered: bool = True
    usual: tuple[float, float] = (0, math.inf)
    most: float = math.inf
    per_unit: bool = False


@dataclass(frozen=True)
class ColumnMatch:
    """The field that a header means, the rank of the match, and the unit that the header states, if any."""

    field: str
    rank: int
    unit: str = ""


@dataclass(frozen=True, eq=False)
class Schema:
    """The description of a table. Schemas compare by identity.

    Attributes:
        name: The name that dffs uses and writes for its file or sheet.
        label: Its untranslated title.
        aliases: Other names for its file or sheet, separated by ", ".
        anchors: The fields that identify a record. They tell records from totals, repeated headers and rows of units.
        columns: Its columns.
        shipped_to: The fields for which a header such as "Ship-to City" wins over the plain "City".
        has_column_option: Whether the command line's `--column` applies to it, so that a remedy may suggest that.
        is_key_value: Whether each row is a name and a `value`, so that a row without a value is still a record.
        needs_place: Whether a table that has columns for a place must have coordinates, a town or an address.
        square: The field in the body of a square table, whose rows are `from` and whose columns are `to`.
        paths: For headers such as Odoo's "Order Lines/Product": the names of a related record, separated by ", ", with
            the fields that it may give and the rank to add.
        key: The fields that tell one row from all others. Pasted rows are matched by them.
    """

    name: str
    label: str
    aliases: str
    anchors: tuple[str, ...]
    columns: tuple[Column, ...]
    shipped_to: tuple[str, ...] = ()
    has_column_option: bool = False
    is_key_value: bool = False
    needs_place: bool = True
    square: str = ""
    paths: tuple[tuple[str, tuple[str, ...], int], ...] = ()
    key: tuple[str, ...] = ()

    @cached_property
    def _by_name(self) -> dict[str, tuple[Column, int]]:
        """The column and the rank of every accepted header, by its `name_key`."""
        found: dict[str, tuple[Column, int]] = {}
        for column in self.columns:
            plain = list(enumerate([column.field, *column.aliases.split(", ")]))
            ranked = [(PREFERRED + rank, name) for rank, name in enumerate(column.preferred.split(", ")) if name]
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

    def has(self, field: str) -> bool:
        return field in self._by_field

    def column(self, field: str) -> Column:
        """Return the column of a field. The field of a staged column ends in the stage's number."""
        return self._by_field.get(field) or self._by_field[field.rpartition("_")[0]]

    def label_of(self, field: str) -> str:
        """Return a field's title in the current language."""
        column = self.column(field)
        return _(column.label, stage=field.rpartition("_")[2]) if column.staged else _(column.label)

    def help_of(self, field: str) -> str:
        """Return a field's help in the current language, or an empty text."""
        return _(text) if (text := self.column(field).help) else ""

    def title_of(self, field: str) -> str:
        """Return a header in the current language that is recognised as the field when it is read back.

        This is the label if that is recognised, or else an alias in that language, or else the field's own name.
        """
        column, label = self.column(field), self.label_of(field)
        stage = field.rpartition("_")[2] if column.staged else ""
        unit = f" ({bracketed(label)})" if bracketed(label) else ""
        names = (name for name in column.aliases.split(", ") if name.isascii() == (current_language() == "en"))
        titles = (label, *(f"{name.capitalize()}{stage}{unit}" for name in names))
        return next((title for title in titles if (read := recognise(self, title)) and read.field == field), field)

    def without_needing(self, fields: Iterable[str]) -> "Schema":
        """Return a copy in which some fields are optional. Naming the town or a coordinate makes the place optional."""
        optional = set(fields)
        columns = tuple(replace(c, required=False) if c.field in optional else c for c in self.columns)
        return replace(self, columns=columns, needs_place=not optional & {"town", "latitude", "longitude"})

    def is_called(self, name: str) -> bool:
        """Tell whether the name of a file or a sheet means this table."""
        return name_key(name).removesuffix("表") in map(name_key, [self.name, *self.aliases.split(", ")])

    def named(self, name: str, unit: str = "") -> ColumnMatch | None:
        """Return the match of a header that has no unit in it, or None. A staged column with no number is stage 1."""
        key, stage = name_key(name), 1
        if key not in self._by_name and (number := _STAGE.search(in_digits(key))):
            key, stage = in_digits(key).replace(number[0], "", 1), int(number[1])
            if key not in self._by_name or not self._by_name[key][0].staged or not stage:
                return None
        if key not in self._by_name:
            return None
        column, rank = self._by_name[key]
        return ColumnMatch(f"{column.field}_{stage}" if column.staged else column.field, rank, unit)


def _along_path(schema: Schema, header: str) -> ColumnMatch | None:
    """Return the match of a header that names a related record and then one of its fields, as "Customer/City" does."""
    owner, _slash, rest = header.partition("/")
    for names, fields, rank in schema.paths if rest else ():
        if name_key(owner) in map(name_key, names.split(", ")):
            match = schema.named(_PATH_NAMES.get(name_key(rest), rest))
            return replace(match, rank=rank + match.rank) if match and match.field in fields else None
    return None


def bracketed(header: str) -> str:
    """Return the text inside a header's brackets, which is usually its unit."""
    found = _BRACKETS.search(unicodedata.normalize("NFKC", header).replace("\n", " "))
    return found[1].strip() if found else ""


def without_brackets(header: str) -> str:
    return _BRACKETS.sub("", " ".join(unicodedata.normalize("NFKC", header[:LONGEST_HEADER]).split())).strip()


@lru_cache(maxsize=8192)
def recognise(schema: Schema, header: str) -> ColumnMatch | None:
    """Return the match of a header, or None if it means none of the schema's columns.

    It tries the whole header ("Qty"), then a name with a unit in brackets ("数量（箱）"), then a name followed by a
    unit ("payload_t"), and last a Chinese and an English name that agree ("订单号 Order No.").
    """
    if len(header) > LONGEST_HEADER:
        return None
    name, in_brackets = without_brackets(header), bracketed(header)
    whole = schema.named(header) if not in_brackets or not parse_unit(in_brackets) or in_brackets.isdecimal() else None
    if match := whole or schema.named(name, in_brackets):
        return match
    if match := _along_path(schema, name):
        return match
    for cut in range(len(name) - 1, 0, -1):
        before, after = name[:cut], name[cut:].lstrip(" _/,")
        if not re.fullmatch("[A-Za-z][A-Za-z0-9]", name[cut - 1 : cut + 1]) and parse_unit(after):
            match = schema.named(before, in_brackets or after)
            if match and schema.column(match.field).unit is not None:
                return match
    chinese, english = re.sub("[\x00-\x7f]", "", name), re.sub("[^\x00-\x7f]", "", name)
    both = schema.named(chinese, in_brackets), schema.named(english, in_brackets)
    return both[0] if both[0] and both[1] and both[0].field == both[1].field else None
