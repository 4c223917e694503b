"""Collecting faults and notices, and merging those that repeat in many rows into one message."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import groupby

from dffs.faults import Fault, InputError
from dffs.i18n import _, ngettext, sentences

ROWS_NAMED = 8
"""How many items of a list a message shows by default."""
MOST_ALIKE = 10
"""Up to this many different values with the same fault are reported separately. More become one message."""
MOST_NAMED = 30
"""How many row ranges or values a merged message shows."""


@dataclass
class Report:
    """The faults and notices of one reading. Faults are collected so that the user sees all of them at once."""

    faults: list[Fault] = field(default_factory=list)
    notices: list[Fault] = field(default_factory=list)

    def check(self) -> None:
        """Raise InputError if there are faults. They are grouped by table and sorted by row."""
        if self.faults:
            tables = {source: n for n, source in enumerate(dict.fromkeys((f.file, f.sheet) for f in self.faults))}
            raise InputError(without_repeats(sorted(self.faults, key=lambda f: (tables[f.file, f.sheet], f.row or 0))))

    @property
    def unique_notices(self) -> tuple[Fault, ...]:
        """The notices, with repeats merged."""
        return tuple(without_repeats(self.notices))


def without_repeats(faults: Iterable[Fault]) -> list[Fault]:
    """Return faults in their order, with repeats merged into the first, whose remedy then lists the other rows.

    Faults repeat each other if they have the same column, cause, remedy and value. Beyond `MOST_ALIKE`, the value and
    any numbers in the cause may differ too.
    """
    unique = list(dict.fromkeys(faults))
    kinds: dict[object, dict[tuple[str, str], list[Fault]]] = defaultdict(lambda: defaultdict(list))
    for fault in unique:
        if fault.row:
            kind = fault.file, fault.sheet, fault.column, re.sub(r"\d[\d,.]*", "", fault.cause), fault.remedy
            kinds[kind][fault.cause, fault.value].append(fault)
    merged = {fault: fault for fault in unique if not fault.row}
    for alike in kinds.values():
        groups = list(alike.values())
        for first, *others in [[f for group in groups for f in group]] if len(groups) > MOST_ALIKE else groups:
            merged[first] = _merged(first, others) if others else first
    return [merged[fault] for fault in unique if fault in merged]


def row_ranges(rows: Iterable[int]) -> str:
    """Return row numbers as a text such as "2–5, 9"."""
    runs = groupby(enumerate(sorted(set(rows))), key=lambda pair: pair[1] - pair[0])
    spans = ([row for _index, row in run] for _offset, run in runs)
    return listed([f"{span[0]}–{span[-1]}" if span[1:] else str(span[0]) for span in spans], MOST_NAMED)


def _merged(first: Fault, others: list[Fault]) -> Fault:
    rows = {fault.row for fault in others if fault.row}
    likewise = ngettext(
        "Likewise in row {rows}.", "Likewise in {n:,} more rows: {rows}.", len(rows), rows=row_ranges(rows)
    )
    values = list(dict.fromkeys(f"“{fault.value}”" for fault in others if fault.value not in ("", first.value)))
    also = _("The other values are {values}.", values=listed(values, MOST_NAMED)) if values else ""
    return replace(first, remedy=sentences(first.remedy, likewise, also))


def listed(items: list[int] | list[str], most: int = ROWS_NAMED) -> str:
    """Return the first few items joined by commas, with an ellipsis if there are more."""
    return ", ".join(map(str, items[:most])) + (", …" if len(items) > most else "")
