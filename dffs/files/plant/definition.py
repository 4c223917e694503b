"""`PlantTable`, the one description of a plant table from which the rest of dffs works."""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from dffs.files.plant.references import PartialPlant
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.rows import Rows, without_blank_columns
from dffs.files.table.schema import Schema
from dffs.i18n import N_
from dffs.model import Plant

ID_HELP = N_("A code or short name of your own. Each row needs a different one.")
SHOWN_HELP = N_("Shown in charts and printed sheets.")
WEEKLY_HOURS_HELP = N_("Such as “Mo-Fr 08:00-12:00,14:00-18:00; Sa 08:00-12:00”. Empty is always open.")


class Use(IntEnum):
    """How many plants have a table. This decides whether it may be missing, and how prominent it is."""

    REQUIRED = 0
    """Every plant must have the table, with at least one row."""
    COMMON = 1
    """The table is optional, but the Plant page shows it even when it is empty."""
    RARE = 2
    """The table is optional. While it is empty, the Plant page offers it under "Add a table"."""


class Elapsed(NamedTuple):
    """How much of a run is already in the past when it is re-planned."""

    used_h: float
    """The hours that carrying on has taken off each factory's `available_h`."""
    earliest_h: float
    """The earliest moment from which the run can be re-planned."""


@dataclass(frozen=True, eq=False)
class PlantTable:
    """Everything that dffs knows about one table of the plant.

    Attributes:
        schema: The table's name and columns, with their aliases and help.
        field: The attribute of `Plant` that holds the table's records.
        hint: An untranslated sentence or two that the Plant page shows under the table's grid.
        read: Returns the value of `field`, given a reader of the table's cells and the tables read before it. It
            reports faults to the reader and carries on, so that the user sees all of them at once.
        write: Returns the table of a plant with every column, header first, in a form that `read` gives back.
        use: Whether the table is required, and whether the Plant page always shows it.
        read_first: Whether the table is read before the others, because even the factories depend on it.
        needs: Attributes of `Plant` that the table's rows refer to. If one is empty, it has a fault of its own, and
            this table is not read: otherwise each of its rows would be blamed as well.
        review: Adds notices that need the whole plant. It is called only if no table has a fault.
        omit_if_blank: Columns that are left out of CSV files and grids when no row fills them.
        template: Returns the table's sheet in the plant template. Without it, the template has no such sheet.
        new_stage: The columns that exist once for each stage, with the value that a newly added stage gets.
        references: The columns that name a "factory", a "product" or a "truck_type", if that is not the column so
            called. The Plant page follows them when one of those is renamed or deleted.
        limits: Upper limits on attributes of the records, which a stored result must respect too.
        affects_plans: Whether a change to the table matters to a re-plan.
        remaining: Returns the part of the table that still lies ahead, which is what a re-plan compares. Without
            it, the whole table is compared.
    """

    schema: Schema
    field: str
    hint: str
    read: Callable[[CellReader, PartialPlant], object]
    write: Callable[[Plant], Rows]
    use: Use = Use.RARE
    read_first: bool = False
    needs: tuple[str, ...] = ()
    review: Callable[[CellReader, Plant], None] | None = None
    omit_if_blank: tuple[str, ...] = ()
    template: Callable[[], Rows] | None = None
    new_stage: Mapping[str, float | None] = dataclasses.field(default_factory=dict)
    references: Mapping[str, tuple[str, ...]] = dataclasses.field(default_factory=dict)
    limits: Mapping[str, float] = dataclasses.field(default_factory=dict)
    affects_plans: bool = True
    remaining: Callable[[Plant, Elapsed], object] | None = None

    @property
    def name(self) -> str:
        """The name of the table's file or sheet."""
        return self.schema.name

    def rows(self, plant: Plant) -> Rows:
        """Return the table of a plant without the columns of `omit_if_blank` that it does not use."""
        return without_blank_columns(self.schema, self.write(plant), self.omit_if_blank)

    def columns_naming(self, kind: str) -> tuple[str, ...]:
        """Return the columns in which a row may name a "factory", a "product" or a "truck_type"."""
        return self.references.get(kind, (kind,))

    def compared(self, plant: Plant, elapsed: Elapsed) -> object:
        """Return what a re-plan compares of this table."""
        return self.remaining(plant, elapsed) if self.remaining else getattr(plant, self.field)
