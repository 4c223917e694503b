"""The distances table: known road distances and driving times between factories and customers."""

import re

from dffs.faults import Fault
from dffs.files.parse.text import fold
from dffs.files.plant.definition import PlantTable
from dffs.files.plant.references import PartialPlant
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.rows import Rows, cells_of
from dffs.files.table.schema import Column, Schema
from dffs.i18n import N_, _
from dffs.model import Distance, Plant

_END_HELP = N_("A factory's id or a customer's name, spelt exactly.")
_FORMULA = "'*[-=+@\t\r]"
_ESCAPED = re.compile(f"'{_FORMULA}")

DISTANCES = Schema(
    "distances",
    N_("Distances"),
    aliases="distance, 距离, 里程",
    anchors=("from", "to"),
    square="km",
    key=("from", "to"),
    columns=(
        Column("from", N_("From"), "origin, start, 起点, 出发地, 从", help=_END_HELP),
        Column("to", N_("To"), "destination, end, 终点, 目的地, 到", help=_END_HELP),
        Column(
            "km",
            N_("Distance (km)"),
            "distance, 距离, 里程, 公里, 公里数",
            unit="km",
            help=N_("By road. One row serves both ways, unless the other way has its own."),
        ),
        Column(
            "hours",
            N_("Driving time (h)"),
            "driving, driving time, drive time, travel, travel time, duration, time, 行驶时间, 行驶时长, "
            "行车时间, 车程, 用时, 耗时, 时长, 小时",
            unit="h",
            usual=(0, 150),
            required=False,
            help=N_("Empty takes the distance at the truck's speed."),
        ),
    ),
)


def as_text_cell(name: str) -> str:
    """Return a name with an apostrophe before it if a spreadsheet would run it as a formula. Reading takes it off."""
    return f"'{name}" if re.match(_FORMULA, name) else name


def _read(reader: CellReader, _known: PartialPlant) -> tuple[Distance, ...]:
    """Return the distances. A row may be repeated only with the same figures."""
    found: dict[tuple[str, str], tuple[Distance, int]] = {}
    for record in reader.table.records:
        origin, destination, km = reader.text(record, "from"), reader.text(record, "to"), reader.number(record, "km")
        hours = reader.optional(record, "hours")
        if origin and destination and km is not None:
            origin, destination = (name[1:] if _ESCAPED.match(name) else name for name in (origin, destination))
            first, row = found.setdefault((origin, destination), (Distance(origin, destination, km, hours), record.row))
            if first.km != km:
                cause = _("Row {row} gives {km:,g} km for the same way.", row=row, km=first.km)
                reader.fault(record, "km", cause, _("Keep one of the two rows."))
            elif first.hours != hours:
                cause = _("Row {row} gives another driving time for the same way.", row=row)
                reader.fault(record, "hours", cause, _("Keep one of the two rows."))
    return tuple(distance for distance, _row in found.values())


def _review(reader: CellReader, plant: Plant) -> None:
    """Warn of rows that seem to mean a factory but do not give its exact id, and so would not be used."""
    named = {name for row in plant.distances for name in (row.origin, row.destination)}
    others = {fold(name): name for name in sorted(named - plant.factory.keys())}
    for factory in plant.factories:
        if name := others.get(fold(factory.id)) or (factory.id not in named and others.get(fold(factory.name))):
            cause = _("The distances table has “{name}”, but a factory goes there by its id.", name=name)
            reader.report.notices.append(Fault(cause, _("Write {id} if the factory is meant.", id=factory.id)))


def _write(plant: Plant) -> Rows:
    return [["from", "to", "km", "hours"], *map(cells_of, plant.distances)]


TABLE = PlantTable(
    DISTANCES,
    field="distances",
    hint=N_(
        "Optional road distances between factory ids and customer names. One row serves both ways, unless the other "
        "way has its own."
    ),
    read=_read,
    write=_write,
    read_first=True,
    review=_review,
    omit_if_blank=("hours",),
    references={"factory": ("from", "to")},
)
