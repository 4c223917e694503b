"""The holidays table: days on which weekly hours do not hold, and days that are worked as another weekday."""

import datetime

from dffs.files.parse.dates import parse_date
from dffs.files.plant.definition import SHOWN_HELP, Elapsed, PlantTable
from dffs.files.plant.references import PartialPlant
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.records import Record
from dffs.files.table.rows import Rows
from dffs.files.table.schema import Column, Schema
from dffs.i18n import N_, _
from dffs.model import Holiday, Plant
from dffs.model.hours import DAYS

HOLIDAYS = Schema(
    "holidays",
    N_("Holidays"),
    aliases="holiday, public holidays, 节假日, 假日, 假期, 放假安排",
    anchors=("date",),
    columns=(
        Column("date", N_("Date"), "day, 日期", help=N_("One day, such as 2027-02-05.")),
        Column("name", N_("Name"), "holiday, 名称, 节日, 节日名称", required=False, help=SHOWN_HELP),
        Column(
            "works_as",
            N_("Worked as"),
            "worked as, 按周几上班, 调休, 补班",
            required=False,
            help=N_("For a made-up working day, the weekday whose hours it has: Mo to Su. Empty is a day off."),
        ),
    ),
)


def _read(reader: CellReader, known: PartialPlant) -> tuple[Holiday, ...]:
    found: dict[datetime.date, tuple[Holiday, int]] = {}
    for record in reader.table.records:
        date, works_as = _date(reader, record, known.plant.settings.plan_start), _weekday(reader, record)
        if date is None:
            continue
        holiday = Holiday(date, reader.text(record, "name", required=False) or "", works_as)
        first, row = found.setdefault(date, (holiday, record.row))
        if first.works_as != works_as:
            reader.fault(record, "date", _("Row {row} already has this.", row=row), _("Keep one of the two rows."))
    return tuple(holiday for holiday, _row in found.values())


def _date(reader: CellReader, record: Record, start: datetime.datetime | None) -> datetime.date | None:
    if reader.text(record, "date") is None:
        return None
    if when := parse_date(record.cells["date"], start):
        moment = reader.moment(record, "date", when, start)
        return moment.date() if moment else None
    reader.fault(record, "date", _("This is not a date."), _("Write it like 2027-02-05."))
    return None


def _weekday(reader: CellReader, record: Record) -> str:
    text = reader.text(record, "works_as", required=False) or ""
    if text and text not in DAYS:
        remedy = _("Use one of: {names}.", names=", ".join(DAYS))
        reader.fault(record, "works_as", _("This is not a day of the week."), remedy)
        return ""
    return text


def _write(plant: Plant) -> Rows:
    rows: Rows = [[holiday.date.isoformat(), holiday.name, holiday.works_as] for holiday in plant.holidays]
    return [["date", "name", "works_as"], *rows]


def _remaining(plant: Plant, _elapsed: Elapsed) -> set[Holiday]:
    return set(plant.holidays)


TABLE = PlantTable(
    HOLIDAYS,
    field="holidays",
    hint=N_("Days without shifts, dock hours or receiving hours. Whatever has no hours of its own stays open."),
    read=_read,
    write=_write,
    remaining=_remaining,
)
