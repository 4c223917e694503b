"""The columns of shifts in the factories table.

`shifts_2` is the hours of the second stage, but "Shift 2" is usually the whole factory's second shift of the day. Where
the headers name no stage, the hours decide: shifts follow one another, and stages work at much the same time.
"""

import re
from datetime import datetime
from itertools import combinations

from dffs.files.parse.text import in_digits, name_key
from dffs.files.parse.weekly_hours import all_of
from dffs.files.plant.references import check_stage_columns
from dffs.files.table.cell_reader import CellReader
from dffs.i18n import _
from dffs.model.hours import weekly_spans

HANDOVER = 0.3
"""Two shifts that follow one another overlap by less than this share of the shorter."""

_NAMES_A_STAGE = re.compile(r"stage|step|工序|阶段|[道段]|^shifts\d+$")


def read_shifts(reader: CellReader, stages: int, start: datetime | None) -> dict[int, tuple[str, ...]]:
    """Return each stage's weekly hours by the number of the factory's row. They are empty if all are always open."""
    table = reader.table
    fields = [f"shifts_{n}" for n in range(1, max(stages, table.stages("shifts")) + 1)]
    headers = [in_digits(name_key(table.headers[field])) for field in fields if field in table.headers]
    columns = {r.row: [reader.weekly_hours(r, f, start, is_factory=True) for f in fields] for r in table.records}
    is_filled = any(map(any, columns.values()))
    first = next((field for field in fields if field in table.headers), "")
    if not is_filled or not table.titles or any(map(_NAMES_A_STAGE.search, headers)):
        is_by_stage = True
    elif len(headers) == 1 and first == "shifts_1":
        is_by_stage = False
        if stages > 1:
            reader.notice(None, first, _("This column names no stage, so it holds for every stage."), routine=True)
    elif is_by_stage := any(_overlap(*pair) for row in columns.values() for pair in combinations(filter(None, row), 2)):
        cause = _("The numbered columns of shifts overlap, so they were read as the hours of stages 1, 2 and so on.")
        reader.notice(None, first, cause, _("If they are the whole factory's shifts, write them in one column."))
    else:
        cause = _("The numbered columns of shifts were read as the whole factory's shifts, which follow one another.")
        reader.notice(None, first, cause, _("If they are the hours of stages, name them shifts_1, shifts_2 and so on."))
    if is_by_stage:
        check_stage_columns(reader, "shifts", stages, required=False)
    shifts = {}
    for record in table.records:
        own, named = columns[record.row], reader.weekly_hours(record, "named_shifts", start, is_factory=True)
        if named and any(own):
            reader.notice_once(record, "named_shifts", _("This was not used, because the row has other shifts."))
        if any(own) and is_by_stage:
            shifts[record.row] = tuple(own[:stages])
        elif given := list(filter(None, own if any(own) else [named])):
            shifts[record.row] = (all_of(given) if given[1:] else given[0],) * stages
        else:
            shifts[record.row] = ()
    return shifts


def _overlap(one: str, other: str) -> bool:
    """Tell whether two weekly hours share more than a handover."""
    ones, others = weekly_spans(one), weekly_spans(other)
    shared_h = sum(max(0.0, min(b, d) - max(a, c)) for a, b in ones for c, d in others)
    return shared_h > HANDOVER * min(sum(end - begin for begin, end in spans) for spans in (ones, others))
