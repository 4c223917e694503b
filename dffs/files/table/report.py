"""Saying once, with its rows, what is wrong in many rows."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import groupby

from dffs.faults import Fault, InputError
from dffs.i18n import _, ngettext, sentences

ROWS_NAMED = 8
MOST_ALIKE = 10
"""Up to this many faults of one kind are each told with their own value."""
MOST_NAMED = 30


@dataclass
class Report:
    """Gathers faults, so that all are told at once, and notices of what was interpreted."""

    faults: list[Fault] = field(default_factory=list)
    notices: list[Fault] = field(default_factory=list)

    def check(self) -> None:
        """Raise the faults, if there are any, table by table in the order of their rows."""
        if self.faults:
            tables = {place: n for n, place in enumerate(dict.fromkeys((f.file, f.sheet) for f in self.faults))}
            raise InputError(without_repeats(sorted(self.faults, key=lambda f: (tables[f.file, f.sheet], f.row or 0))))

    @property
    def unique_notices(self) -> tuple[Fault, ...]:
        """The notices, each said once."""
        return tuple(without_repeats(self.notices))


def without_repeats(faults: Iterable[Fault]) -> list[Fault]:
    """Return the faults in their order, with each repeat folded into its first example."""
    unique = list(dict.fromkeys(faults))
    kinds: dict[object, dict[tuple[str, str], list[Fault]]] = defaultdict(lambda: defaultdict(list))
    for fault in unique:
        if fault.row:
            kind = fault.file, fault.sheet, fault.column, re.sub(r"\d[\d,.]*", "", fault.cause), fault.remedy
            kinds[kind][fault.cause, fault.value].append(fault)
    told = {fault: fault for fault in unique if not fault.row}
    for alike in kinds.values():
        groups = list(alike.values())
        for first, *others in [[f for group in groups for f in group]] if len(groups) > MOST_ALIKE else groups:
            told[first] = _folded(first, others) if others else first
    return [told[fault] for fault in unique if fault in told]


def row_ranges(rows: Iterable[int]) -> str:
    """Write rows as "2–5, 9"."""
    runs = groupby(enumerate(sorted(set(rows))), key=lambda pair: pair[1] - pair[0])
    spans = ([row for _place, row in run] for _offset, run in runs)
    return listed([f"{span[0]}–{span[-1]}" if span[1:] else str(span[0]) for span in spans], MOST_NAMED)


def _folded(first: Fault, others: list[Fault]) -> Fault:
    rows = {fault.row for fault in others if fault.row}
    likewise = ngettext(
        "Likewise in row {rows}.", "Likewise in {n:,} more rows: {rows}.", len(rows), rows=row_ranges(rows)
    )
    values = list(dict.fromkeys(f"“{fault.value}”" for fault in others if fault.value not in ("", first.value)))
    also = _("The other values are {values}.", values=listed(values, MOST_NAMED)) if values else ""
    return replace(first, remedy=sentences(first.remedy, likewise, also))


def listed(items: list[int] | list[str], most: int = ROWS_NAMED) -> str:
    """Return the first few of a list."""
    return ", ".join(map(str, items[:most])) + (", …" if len(items) > most else "")
