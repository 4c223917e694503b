"""Finding the header among titles and notes, and telling which column holds which field."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import islice, zip_longest

from dffs.files.formats.source import Choices, Sheet, column_letters
from dffs.files.parse.text import Cell, as_text, fold
from dffs.files.table.schema import CHOSEN, ColumnMatch, Schema, bracketed, recognise

SEARCHED_ROWS = 60
SEARCHED_COLUMNS = 500


@dataclass(frozen=True)
class Header:
    """`titles` name the columns uniquely. `claims` lists the columns that may hold each field, the likeliest first."""

    row: int
    titles: tuple[str, ...]
    claims: dict[str, list[tuple[int, ColumnMatch]]]

    def missing(self, schema: Schema) -> list[str]:
        """Return the fields that must have a column and have none."""
        fields = [f"{c.field}_1" if c.staged else c.field for c in schema.columns if c.required]
        is_named = not self.claims.keys().isdisjoint(("town", "county", "address"))
        is_half = ("latitude" in self.claims) != ("longitude" in self.claims)
        if schema.has_place and (is_half or (schema.needs_place and not is_named)):
            fields += ["latitude", "longitude"]
        return [field for field in fields if field not in self.claims]


def find_header(sheet: Sheet, schema: Schema, choices: Choices) -> Header:
    """Return the row that names the most fields, or the first full row if none names two."""
    chosen = {fold(title): field for title, field in choices.columns.items()}
    top = {n: [_title(cell) for cell in row[:SEARCHED_COLUMNS]] for n, row in islice(sheet.rows.items(), SEARCHED_ROWS)}
    headers = []
    for number, texts in top.items():
        header = _header(number, texts, schema, chosen)
        if header.claims and not any(map(looks_numeric, texts)):  # The row above may hold the rest of a two-row header.
            joined = [text or above for text, above in zip_longest(texts, top.get(number - 1, []), fillvalue="")]
            header = max(header, _header(number, joined, schema, chosen), key=lambda found: len(found.claims))
        headers.append(header)
        if not header.missing(schema) and any(map(looks_numeric, top.get(number + 1, []))):
            break
    best = max(headers, key=lambda header: len(header.claims))
    if len(best.claims) >= 2:
        return best
    filled = {number: sum(map(bool, texts)) for number, texts in top.items()}
    return next(header for header in headers if filled[header.row] >= 0.7 * max(filled.values()))


def looks_numeric(cell: Cell) -> bool:
    return bool(re.fullmatch(r"[-+]?[\d.,]*\d", as_text(cell)))


def _title(cell: Cell) -> str:
    return " ".join(as_text(cell).split())


def _header(row: int, texts: list[str], schema: Schema, chosen: dict[str, str]) -> Header:
    uses = Counter(texts)
    titles = tuple(f"{text} [{column_letters(n)}]" if text and uses[text] > 1 else text for n, text in enumerate(texts))
    claims = defaultdict(list)
    for index, (text, title) in enumerate(zip(texts, titles, strict=True)):
        heading = recognise(schema, text) if text else None
        if (field := chosen.get(fold(title))) is not None:
            picked = schema.named(field, heading.unit if heading else bracketed(text))
            heading = picked and replace(picked, rank=CHOSEN)
        if heading:
            claims[heading.field].append((index, heading))
    return Header(
        row, titles, {field: sorted(found, key=lambda claim: claim[1].rank) for field, found in claims.items()}
    )
