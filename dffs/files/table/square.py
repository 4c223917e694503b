"""Reading a square table, such as one of distances, as if it had a row for each pair."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from dffs.files.formats.source import Sheet
from dffs.files.parse.durations import looks_like_duration
from dffs.files.parse.numbers import parse_number
from dffs.files.parse.text import DASHES, Cell, as_text, fold
from dffs.files.parse.units import parse_unit
from dffs.files.table.headers import SEARCHED_ROWS
from dffs.files.table.records import Record, Table
from dffs.files.table.schema import Schema, bracketed, recognise
from dffs.i18n import _

SAMPLED_ROWS = 20
_NO_FIGURE = ("", *DASHES, "x", "×", "\\", "n/a")
_CORNER = re.compile(r"(from|origin|从|起点|出发地?|前.*?|换产前)\W*(to|destination|到|终点|目的地|后.*|换产后).*")
_TRANSPOSED = re.compile(r"(to|destination|到|终点|目的地|后.*?|换产后)\W*(from|origin|从|起点|出发地?|前.*|换产前).*")


def square_table(sheet: Sheet, schema: Schema) -> Table | None:
    """Return a record for each figure of a square table, or None if the schema allows none or the sheet is none.

    Its rows are `from` and its columns `to`, unless its corner says "to/from". Columns of other fields, such as the
    stage, may come first. Without one, a required field is "*".
    """
    for number, row in islice(sheet.rows.items(), SEARCHED_ROWS) if schema.square else ():
        titles = list(map(as_text, row))
        fields = [match.field if (match := recognise(schema, title)) else "" for title in titles]
        for corner, field in enumerate(fields):
            if _is_corner(sheet, number, titles, corner) and not {"to", schema.square} & {*fields[corner + 1 :]}:
                return _table(sheet, schema, number, titles, fields[:corner])
            if field in ("from", "to") or (titles[corner] and not field):
                break
    return None


def _is_corner(sheet: Sheet, number: int, titles: list[str], corner: int) -> bool:
    """Tell whether a cell has names to its right and below it, with figures between them.

    The two lists must name the same things, unless the cell is empty or says "from/to".
    """
    across = list(filter(None, titles[corner + 1 :]))
    below = [row for n, row in sheet.rows.items() if n > number]
    down = [as_text(cell) for row in below for cell in row[corner : corner + 1]]
    cells = (fold(as_text(cell)) for row in below[:SAMPLED_ROWS] for cell in row[corner + 1 :])
    is_figure = [bool(parse_number(text) or looks_like_duration(text)) for text in cells if text not in _NO_FIGURE]
    names = set(filter(None, down))
    if not (across and names) or 4 * sum(is_figure) <= 3 * len(is_figure):
        return False
    if len(across) > 1 and len(names) > 1 and (names <= set(across) or names >= set(across)):
        return True
    says_so = not titles[corner] or any(pattern.fullmatch(fold(titles[corner])) for pattern in (_CORNER, _TRANSPOSED))
    is_units_row = all(map(parse_unit, across))
    return says_so and not is_units_row and not all(map(parse_number, names))


def _table(sheet: Sheet, schema: Schema, header_row: int, titles: list[str], leading: list[str]) -> Table:
    corner, figure = len(leading), schema.square
    down, across = ("to", "from") if _TRANSPOSED.fullmatch(fold(titles[corner])) else ("from", "to")
    absent = [c.field for c in schema.columns if c.required and c.field not in (*leading, down, across, figure)]

    def records() -> Iterator[Record]:
        for number, row in ((n, row) for n, row in sheet.rows.items() if n > header_row):
            own: dict[str, Cell] = dict.fromkeys(absent, "*")
            own |= {field: cell for field, cell in zip([*leading, down], row, strict=False) if field}
            for column, cell in islice(enumerate(row), corner + 1, None):
                title = titles[column] if column < len(titles) else ""
                is_to_itself = title == as_text(row[corner]) and figure == "km" and as_text(cell) == "0"
                if fold(as_text(cell)) not in _NO_FIGURE and not is_to_itself:
                    cells = own | {across: title, figure: cell}
                    yield Record(number, {field: cell for field, cell in cells.items() if cell != ""})

    above = [as_text(cell) for n, row in sheet.rows.items() if n < header_row for cell in row]
    units = (unit for text in (titles[corner], *above) for unit in (bracketed(text), re.split("[:：]", text)[-1]))
    headers = {field: title for field, title in zip(leading, titles, strict=False) if field}
    headers |= {field: schema.label_of(field) for field in (*absent, "from", "to", figure)}
    cause = _(
        "This was read as a square table: each row is “{down}” and each column “{across}”.",
        down=headers[down],
        across=headers[across],
    )
    table = Table(schema, headers, list(records()), sheet.file, sheet.name, header_row)
    return replace(
        table,
        units={figure: next((unit for unit in units if unit and parse_unit(unit)), "")},
        decimal="." if sheet.separator == "," else None,
        notices=(*sheet.notices, table.fault(cause)),
    )
