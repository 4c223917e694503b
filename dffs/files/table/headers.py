"""Finding the header row among a sheet's titles and notes, and the columns that may hold each field."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import islice, zip_longest

from dffs.files.formats.source import Choices, Sheet, column_letters
from dffs.files.parse.text import Cell, as_text, fold
from dffs.files.table.marks import is_leave_out
from dffs.files.table.schema import CHOSEN, ColumnMatch, Schema, bracketed, recognise

SEARCHED_ROWS = 60
SEARCHED_COLUMNS = 500


@dataclass(frozen=True)
class Header:
    """A sheet's header row.

    `titles` has a text for each column, with the column's letter added to any that repeat. `candidates` gives each
    field the indexes and matches of the columns that may hold it, with the best first. `meanings` has what the user
    has said of a column, by its index.
    """

    row: int
    titles: tuple[str, ...]
    candidates: dict[str, list[tuple[int, ColumnMatch]]]
    meanings: dict[int, str]

    def missing(self, schema: Schema) -> list[str]:
        """Return the fields that must have a column and have none. One coordinate always needs the other."""
        fields = [f"{c.field}_1" if c.staged else c.field for c in schema.columns if c.required]
        is_named = not self.candidates.keys().isdisjoint(("town", "county", "address"))
        is_half = ("latitude" in self.candidates) != ("longitude" in self.candidates)
        if schema.has_place and (is_half or (schema.needs_place and not is_named)):
            fields += ["latitude", "longitude"]
        return [field for field in fields if field not in self.candidates]


def find_header(sheet: Sheet, schema: Schema, choices: Choices) -> Header:
    """Return the row near the top that matches the most fields.

    If no row matches two, it is the first row that is about as full as any, so that the user can be asked about it.
    """
    chosen = {fold(title): field for title, field in choices.columns.items()}
    top = {n: [_title(cell) for cell in row[:SEARCHED_COLUMNS]] for n, row in islice(sheet.rows.items(), SEARCHED_ROWS)}
    headers = []
    for number, texts in top.items():
        header = _header(number, texts, schema, chosen)
        if header.candidates and not any(map(looks_numeric, texts)):
            # The row above may hold the rest of a two-row header.
            joined = [text or above for text, above in zip_longest(texts, top.get(number - 1, []), fillvalue="")]
            header = max(header, _header(number, joined, schema, chosen), key=lambda found: len(found.candidates))
        headers.append(header)
        if not header.missing(schema) and any(map(looks_numeric, top.get(number + 1, []))):
            break
    best = max(headers, key=lambda header: len(header.candidates))
    if len(best.candidates) >= 2:
        return best
    filled = {number: sum(map(bool, texts)) for number, texts in top.items()}
    return next(header for header in headers if filled[header.row] >= 0.7 * max(filled.values()))


def looks_numeric(cell: Cell) -> bool:
    return bool(re.fullmatch(r"[-+]?[\d.,]*\d", as_text(cell)))


def _title(cell: Cell) -> str:
    return " ".join(as_text(cell).split())


def _header(row: int, texts: list[str], schema: Schema, chosen: dict[str, str]) -> Header:
    """Match a row's texts to the schema. `chosen` has the user's field for a folded title, and overrules the match."""
    uses = Counter(texts)
    titles = tuple(f"{text} [{column_letters(n)}]" if text and uses[text] > 1 else text for n, text in enumerate(texts))
    candidates = defaultdict(list)
    for index, (text, title) in enumerate(zip(texts, titles, strict=True)):
        match = recognise(schema, text) if text else None
        if (field := chosen.get(fold(title))) is not None:
            picked = None if is_leave_out(field) else schema.named(field, match.unit if match else bracketed(text))
            match = picked and replace(picked, rank=CHOSEN)
        if match:
            candidates[match.field].append((index, match))
    return Header(
        row,
        titles,
        {field: sorted(found, key=lambda candidate: candidate[1].rank) for field, found in candidates.items()},
        {index: chosen[fold(title)] for index, title in enumerate(titles) if fold(title) in chosen},
    )
