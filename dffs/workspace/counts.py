"""The latest stock counts. A plant holds only the units, so this says when and from which file they were counted."""

from datetime import datetime
from pathlib import Path

import msgspec
from msgspec import Struct

from dffs.files.atomic import write_atomically
from dffs.model import Stock
from dffs.paths import data_folder
from dffs.workspace.drafts import read_stored

FORMAT = 1
MOST_KEPT = 10


class StockCount(Struct, frozen=True):
    """The finished goods at each factory, and where the figures came from.

    Attributes:
        rows: The units of each product at each factory.
        entered_at: When the count was uploaded, typed or confirmed. None if that is not known.
        file: The name of the stock report, if there was one.
        notices: What the planner was asked to check in the report.
        columns: The field of each header of the report that was picked by hand.
        routine_notices: What the planner was told about how the report was read.
    """

    rows: tuple[Stock, ...] = ()
    entered_at: datetime | None = None
    file: str = ""
    notices: tuple[str, ...] = ()
    columns: dict[str, str] = {}
    routine_notices: tuple[str, ...] = ()

    @property
    def units(self) -> int:
        return sum(row.quantity for row in self.rows)


class _Counts(Struct):
    counts: list[StockCount]
    format: int = FORMAT


def kept_counts() -> list[StockCount]:
    """Return the latest counts, newest first. Raise InputError if their file cannot be read."""
    return read_stored(_path(), _Counts, FORMAT).counts if _path().exists() else []


def count_of(rows: tuple[Stock, ...]) -> StockCount:
    """Return the count that a plant's stock came from, or an undated one if it came from elsewhere."""
    return next((count for count in kept_counts() if set(count.rows) == set(rows)), StockCount(rows))


def keep_count(count: StockCount) -> None:
    """Add a count, in place of any earlier state of it. Raise OSError if it cannot be written."""
    others = [other for other in kept_counts() if not (count.entered_at and other.entered_at == count.entered_at)]
    write_atomically(_path(), msgspec.json.encode(_Counts([count, *others][:MOST_KEPT])))


def _path() -> Path:
    return data_folder() / "stock-counts.json"
