"""Which of a plant's values are still the illustrative ones that dffs gave it to start with.

The set-up records each in `Plant.illustrative`, with its value. A record counts for as long as its cell has that value,
so changing one figure never clears the mark of another. A plant that was read from files has no such records; if it was
plainly made from the template, its values are compared with the template's.
"""

from collections import defaultdict
from collections.abc import Mapping

from msgspec.structs import replace

from dffs.files.plant.factories import FACTORIES, STARTING_LIMITS, STARTING_WORK
from dffs.files.plant.settings import SETTING_NAMES, STARTING_SETTINGS, STARTING_TERMS, VARIATIONS
from dffs.files.plant.tables import PLANT_TABLES
from dffs.files.plant.trucks import (
    OWN_RATE_SHARES,
    SIZE_FIGURES,
    STARTING_PAUSES,
    STARTING_TRUCK_TYPES,
    STARTING_TURNAROUND,
    TRUCKS,
)
from dffs.i18n import _, ngettext, units
from dffs.model import Plant, StartingValue

SCHEMAS = {schema.name: schema for schema in (FACTORIES, TRUCKS, SETTING_NAMES)}
"""The tables that have starting values. The settings count as one row, with an empty id."""
MOST_NAMED = 4

_SIZES = {kind.id: kind for kind in STARTING_TRUCK_TYPES}


def illustrative_values(plant: Plant) -> tuple[StartingValue, ...]:
    """Return the starting values that a plant still has."""
    if plant.illustrative is None:
        return _starting_values(plant, {size: size for size in _SIZES}) if _is_from_template(plant) else ()
    cells = _cells(plant)
    return tuple(mark for mark in plant.illustrative if cells.get((mark.table, mark.row, mark.field)) == mark.value)


def with_marks(plant: Plant, sizes: Mapping[str, str]) -> Plant:
    """Return a new company's plant with its starting values marked.

    `sizes` has the id of the starting truck type that each of its truck types was made from, if any.
    """
    return replace(plant, illustrative=_starting_values(plant, sizes))


def with_running_costs(plant: Plant) -> Plant:
    """Return a plant whose own trucks have illustrative running costs, marked as such, in place of hired rates."""
    kinds, marks = [], []
    for kind in plant.truck_types:
        shares = OWN_RATE_SHARES if kind.factory else {}
        rates = {field: round(getattr(kind, field) * share, 4) for field, share in shares.items()}
        kinds.append(replace(kind, **rates))
        marks += [StartingValue(TRUCKS.name, kind.id, field, rate) for field, rate in rates.items() if rate]
    plant = replace(plant, truck_types=tuple(kinds))
    return replace(plant, illustrative=(*illustrative_values(plant), *marks))


def with_marks_of(earlier: Plant, edited: Plant, renamed: Mapping[tuple[str, str], str]) -> Plant:
    """Return an edited plant with the marks of its unchanged values. `renamed` has the new id of each (table, id)."""
    marks = tuple(replace(m, row=renamed.get((m.table, m.row), m.row)) for m in illustrative_values(earlier))
    kept = illustrative_values(replace(edited, illustrative=marks))
    needs_no_record = earlier.illustrative is None and (not marks or set(kept) == set(illustrative_values(edited)))
    return edited if needs_no_record else replace(edited, illustrative=kept)


def confirmed(plant: Plant, table: str, field: str) -> Plant:
    """Return a plant in which one column's starting values count as the company's own."""
    return replace(
        plant, illustrative=tuple(m for m in illustrative_values(plant) if (m.table, m.field) != (table, field))
    )


def illustrative_sentence(plant: Plant) -> str:
    """Say in a sentence how many values are still illustrative. It is empty if there are none."""
    marks = illustrative_values(plant)
    tables = units.listed(dict.fromkeys(_(SCHEMAS[mark.table].label) for mark in marks))
    text = ngettext(
        "{n:,} value is still an illustrative starting value ({tables}). Times, cost and CO₂ rest on it.",
        "{n:,} values are still illustrative starting values ({tables}). Times, cost and CO₂ rest on them.",
        len(marks),
        tables=tables,
    )
    return text if marks else ""


def illustrative_lines(plant: Plant, table: str | None = None) -> list[str]:
    """Name the values that are still illustrative, in one table or in all. Rows with the same ones share a line."""
    fields: dict[tuple[str, str], list[str]] = defaultdict(list)
    for mark in illustrative_values(plant):
        if table in (None, mark.table):
            fields[mark.table, mark.row].append(SCHEMAS[mark.table].label_of(mark.field))
    rows = defaultdict(list)
    for (name, row), labels in fields.items():
        rows[name, units.listed(labels)].append(row or _(SCHEMAS[name].label))
    return [
        _("Still illustrative for {rows}: {names}.", rows=units.listed(ids, MOST_NAMED), names=labels)
        for (_table, labels), ids in rows.items()
    ]


def _starting_values(plant: Plant, sizes: Mapping[str, str]) -> tuple[StartingValue, ...]:
    """Return the cells that equal their starting values. A cost of 0 is not counted as one."""
    starting: dict[str, Mapping[str, float | str]] = {
        FACTORIES.name: STARTING_LIMITS | STARTING_WORK,
        TRUCKS.name: STARTING_PAUSES | STARTING_TURNAROUND,
        SETTING_NAMES.name: STARTING_TERMS
        | {name: getattr(STARTING_SETTINGS, name) for name in ("late_cost_per_h", *VARIATIONS)},
    }
    marks = []
    for (table, row, field), cell in _cells(plant).items():
        is_of_size = table == TRUCKS.name and row in sizes and field in SIZE_FIGURES
        value = getattr(_SIZES[sizes[row]], field) if is_of_size else starting[table].get(field)
        if value and cell == value:
            marks.append(StartingValue(table, row, field, value))
    return tuple(marks)


def _is_from_template(plant: Plant) -> bool:
    """Tell whether a plant has a whole starting truck type, or a factory with more than one of the starting limits."""
    pairs = ((kind, _SIZES[kind.id]) for kind in plant.truck_types if kind.id in _SIZES)
    return any(all(getattr(kind, f) == getattr(size, f) for f in SIZE_FIGURES) for kind, size in pairs) or any(
        sum(getattr(factory, field) == value for field, value in STARTING_LIMITS.items()) > 1
        for factory in plant.factories
    )


def _cells(plant: Plant) -> dict[tuple[str, str, str], object]:
    """Return the cells of the tables that have starting values, by table, row id and field."""
    cells: dict[tuple[str, str, str], object] = {}
    for name in SCHEMAS:
        header, *rows = PLANT_TABLES[name].write(plant)
        if name == SETTING_NAMES.name:
            header, rows = [None, *(row[0] for row in rows)], [["", *(row[1] for row in rows)]]
        cells |= {(name, str(row[0]), str(f)): cell for row in rows for f, cell in zip(header, row, strict=True)}
    return cells
