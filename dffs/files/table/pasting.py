"""Merging rows that were copied from a spreadsheet into a table, each into the row that has its code or name.

A spreadsheet pastes by position, which puts figures beside the wrong product if the copied list has another order.
"""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import NamedTuple

from dffs.files.parse.numbers import parse_number
from dffs.files.parse.text import Cell, as_text, fold
from dffs.files.parse.units import parse_unit
from dffs.files.table.lookup import IdLookup
from dffs.files.table.records import Record, Table
from dffs.files.table.schema import bracketed, recognise

Names = Mapping[str, Mapping[str, str]]
"""For a field that refers to another table, the name of each id."""
Key = tuple[str, ...]

NAME = "name"
DIGITS_AS_TEXT = ("phone", "note")
"""The text fields in which a column of numbers makes sense."""
_PLAIN_NUMBER = re.compile(r"-?\d+(\.\d+)?", re.ASCII)


class Cursor(NamedTuple):
    """The row number and the header of the cell that was selected, as far as they are known."""

    row: int | None = None
    header: str = ""


@dataclass(frozen=True)
class PastedRows:
    """A table after a paste, with an account of what was done.

    Attributes:
        table: The table with the pasted cells. An empty pasted cell changes nothing.
        matched: How many of its rows were found by code or name.
        added: How many rows are new.
        fields: The fields that the pasted columns were read as, from left to right.
        left_out: The codes or names of the pasted rows that match no row, or no single one.
        unused: The first text of each pasted column that was not used.
    """

    table: Table
    matched: int
    added: int
    fields: tuple[str, ...]
    left_out: tuple[str, ...]
    unused: tuple[str, ...]


def key_names(table: Table, names: Names) -> dict[str, dict[str, str]]:
    """Return, for each field of a table's key, the name of every id that the field may hold."""
    found = {}
    for field in (field for field in table.schema.key if field in table.headers):
        others = IdLookup(names.get(field, {}), "")
        label = NAME if len(table.schema.key) == 1 else field
        rows = (cells for _row, cells in table.records if field in cells and not others.knows(as_text(cells[field])))
        own = {as_text(cells[field]): as_text(cells.get(label, cells[field])) for cells in rows}
        found[field] = own | dict(others.names)
    return found


def paste_rows(table: Table, text: str, names: Names, cursor: Cursor, *, may_add: bool) -> PastedRows:
    """Merge tab-separated text into a table whose headers are as the planner sees them.

    A first row of known headers says which column is which. Otherwise the codes or names are found by their contents,
    and the other columns follow the table's, from the cursor's on if they fit there. With `may_add`, rows with a new
    code and columns with a new header are added.
    """
    lines = csv.reader(io.StringIO(text, newline=""), delimiter="\t")
    rows = [cells for line in lines if any(cells := [as_text(cell) for cell in line])]
    paste = _Paste(table, names, cursor, may_add)
    return paste.merged(list(zip(*zip_longest(*rows, fillvalue=""), strict=True)))


class _Paste:
    """One paste. `fields` has the field of each pasted column that is used, and `units` any unit in its header."""

    def __init__(self, table: Table, names: Names, cursor: Cursor, may_add: bool) -> None:
        self.table, self.schema, self.cursor, self.may_add = table, table.schema, cursor, may_add
        self.lookups = {field: IdLookup(ids, "") for field, ids in key_names(table, names).items()}
        self.fields: dict[int, str] = {}
        self.units: dict[int, str] = {}

    def merged(self, rows: list[Key]) -> PastedRows:
        first = rows[0] if rows else ()
        if self._read_header(first):
            rows = rows[1:]
        else:
            self._infer_columns(rows)
        columns = self._key_columns()
        records, left_out = dict(self.table.records), list[str]()
        targets, matched, added = self._rows_by_key(columns), 0, 0
        for key, alike in self._pasted_by_key(rows, columns).items():
            found, distinct = targets.get(key, []), list(dict.fromkeys(alike))
            # Several rows with the whole key are an order's repeated lines. With a part of it, they are all meant.
            is_whole = len(columns) == len(self.lookups)
            if len(distinct) == 1 and (len(found) == 1 or not is_whole):
                alike = distinct * max(len(found), 1)
            if len(alike) == len(found) and (is_whole or len(distinct) == 1):
                for number, row in zip(found, alike, strict=True):
                    records[number] = records[number] | self._cells(row, without=columns)
                matched += len(found)
            elif self.may_add and is_whole and any(key) and not found and not self._is_ambiguous(alike[0], columns):
                for row in alike:
                    ids = {f: self._id(f, row[column]) or row[column] for f, column in columns.items() if row[column]}
                    records[max(records, default=self.table.header_row or 0) + 1] = self._cells(row) | ids
                added += len(alike)
            else:
                left_out += (" ".join(row[n] for n in columns.values()).strip() or max(row) for row in distinct)
        fields = tuple(self.fields[column] for column in sorted(self.fields))
        headers = self.table.headers | {field: "" for field in fields if field not in self.table.headers}
        table = replace(self.table, headers=headers, records=[Record(*row) for row in records.items()])
        unused = tuple(text for column, text in enumerate(first) if text and column not in self.fields)
        return PastedRows(table, matched, added, fields, tuple(left_out), unused if columns else ())

    def _read_header(self, titles: Sequence[str]) -> bool:
        """Take the columns from a row of headers, and tell whether it is one."""
        shown = {fold(title): field for field, title in self.table.headers.items()}
        ranked = []
        for column, title in enumerate(titles):
            if fold(title) in shown:
                ranked.append((False, 0, column, shown[fold(title)], ""))
            elif (match := recognise(self.schema, title)) and (self.may_add or match.field in self.table.headers):
                ranked.append((True, match.rank, column, match.field, match.unit))
        if len(ranked) < 2 or not any(field in (*self.lookups, NAME) for *_rank, field, _unit in ranked):
            return False
        for *_rank, column, field, unit in sorted(ranked):
            if field not in self.fields.values():
                self.fields[column] = field
                is_own = parse_unit(unit) == parse_unit(bracketed(self.table.headers.get(field, "")))
                self.units[column] = "" if is_own or self.schema.column(field).unit is None else unit
        return True

    def _infer_columns(self, rows: list[Key]) -> None:
        """Find the columns of the key, from left to right, and then give the other columns their fields."""
        columns = list(zip(*rows, strict=True))
        for field, lookup in self.lookups.items():
            free = range(max(self.fields, default=-1) + 1, len(columns))
            by_id = [n for n in free if self._holds(columns[n], lookup.names)]
            by_name = [n for n in free if n not in by_id and self._holds(columns[n], lookup.names.values())]
            has_names = len(self.lookups) == 1 and NAME in self.table.headers
            if (
                self.may_add
                and has_names
                and not by_id
                and by_name[:1] == [1]
                and not any(map(parse_number, columns[0]))
            ):
                by_id = [0]  # These are new codes, whatever names they share with the table's.
            if by_name:
                self.fields[by_name[0]] = NAME if has_names else field
            if by_id:
                self.fields = {n: f for n, f in self.fields.items() if f != field} | {by_id[0]: field}
            if by_id and by_name and not has_names:
                columns[by_name[0]] = ()
        if keys := self._key_columns():
            known = [row for row in rows if any(self._id(field, row[n]) for field, n in keys.items())] or rows
            others = [n for n in range(min(self.fields), len(columns)) if n not in self.fields and columns[n]]
            self._follow_table({n: [row[n] for row in known if row[n]] for n in others})

    def _holds(self, column: Sequence[str], texts: Iterable[str]) -> bool:
        """Tell whether a pasted column holds some of these ids or names. Figures could match a few by chance."""
        wanted = set(map(fold, texts))
        found = [cell for cell in column if fold(cell) in wanted]
        return not all(map(parse_number, found)) or 2 * len(found) > min(len(column), len(self.table.records))

    def _follow_table(self, columns: Mapping[int, list[str]]) -> None:
        """Give pasted columns the table's remaining fields in order, keeping texts and figures apart."""
        headers = list(self.table.headers)
        after_key = headers[min(map(headers.index, self.lookups)) :]
        fields = [field for field in after_key if field not in (*self.lookups, *self.fields.values())]
        selected = next((n for n, f in enumerate(fields) if self.table.headers[f] == self.cursor.header), 0)
        fields = fields[selected:] if len(fields) - selected >= len(columns) else fields
        for column, cells in columns.items():
            are_figures = [parse_number(cell) is not None for cell in cells]
            while cells and all(are_figures) and fields and self._is_text(fields[0]):
                del fields[0]
            if fields and (any(are_figures) or not cells or not self._needs_figure(fields[0])):
                self.fields[column] = fields.pop(0)

    def _is_text(self, field: str) -> bool:
        return self.schema.column(field).unit is None and field not in (*DIGITS_AS_TEXT, "latitude", "longitude")

    def _needs_figure(self, field: str) -> bool:
        column = self.schema.column(field)
        return column.unit is not None and column.required and not column.moment

    def _key_columns(self) -> dict[str, int]:
        """Return the pasted column for each field of the key that has one. Names stand in for missing codes."""
        columns = {field: column for column, field in self.fields.items()}
        if len(self.lookups) == 1 and NAME in columns:
            return {field: columns.get(field, columns[NAME]) for field in self.lookups}
        return {field: columns[field] for field in self.lookups if field in columns}

    def _pasted_by_key(self, rows: list[Key], columns: Mapping[str, int]) -> dict[Key, list[Key]]:
        named = next(
            (column for column, field in self.fields.items() if field == NAME and len(self.lookups) == 1), None
        )
        texts = ({f: row[n] or ("" if named is None else row[named]) for f, n in columns.items()} for row in rows)
        found = defaultdict(list)
        for row, key in zip(rows, self._keys(texts), strict=True):
            found[tuple(key.values())].append(row)
        return found

    def _rows_by_key(self, columns: Mapping[str, int]) -> dict[Key, list[int]]:
        """Return the table's row numbers by the pasted part of their key.

        If the key's first fields were not pasted, such as the factory of a routing, they are those of the cursor's row.
        """
        if not columns:
            return {}
        texts = ({f: as_text(cells.get(f, "")) for f in self.lookups} for _row, cells in self.table.records)
        keys = dict(zip((record.row for record in self.table.records), self._keys(texts), strict=True))
        leading = list(self.lookups)[: list(self.lookups).index(next(iter(columns)))]
        selected, found = keys.get(self.cursor.row or 0), defaultdict(list)
        for row, key in keys.items():
            if selected is None or all(key[field] == selected[field] for field in leading):
                found[tuple(key[field] for field in columns)].append(row)
        return found

    def _keys(self, rows: Iterable[dict[str, str]]) -> list[dict[str, str]]:
        """Return rows' keys in a form to compare. A blank first part, such as the order, is the row above's."""
        first, *others = self.schema.key
        keys: list[dict[str, str]] = []
        for row in rows:
            keys.append({field: self._id(field, text) or fold(text) for field, text in row.items()})
            if keys[1:] and others and row.get(first) == "" and self.schema.column(first).required:
                keys[-1][first] = keys[-2][first]
        return keys

    def _id(self, field: str, text: str) -> str | None:
        found = self.lookups[field].matches(text)
        return found[0] if len(found) == 1 else None

    def _is_ambiguous(self, row: Key, columns: Mapping[str, int]) -> bool:
        return any(len(self.lookups[field].matches(row[column])) > 1 for field, column in columns.items())

    def _cells(self, row: Key, without: Iterable[str] = ()) -> dict[str, Cell]:
        cells: dict[str, Cell] = {}
        for column, field in self.fields.items():
            if (text := row[column]) and field not in without:
                is_figure = self.schema.column(field).unit is not None and _PLAIN_NUMBER.fullmatch(text)
                unit = self.units.get(column)
                cells[field] = text if not is_figure else f"{text} {unit}" if unit else float(text)
        return cells
