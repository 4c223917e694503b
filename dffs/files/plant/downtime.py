"""The downtime table: when a machine, a stage or a whole factory does not work."""

import re
from dataclasses import replace
from datetime import timedelta

from dffs.files.parse.dates import is_time_of_day, parse_date
from dffs.files.parse.text import as_text, fold
from dffs.files.parse.weekly_hours import LAST_MINUTE, looks_like_hours
from dffs.files.plant.definition import SHOWN_HELP, Elapsed, PlantTable
from dffs.files.plant.references import (
    FACTORY_COLUMN,
    MACHINE_ALIASES,
    MACHINE_NAMES,
    STAGE_COLUMN,
    PartialPlant,
    names_one,
    number_in,
    says_all,
)
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.moments import HOUR, MomentColumn
from dffs.files.table.records import Record
from dffs.files.table.report import listed
from dffs.files.table.rows import Rows, cells_of
from dffs.files.table.schema import Column, Schema
from dffs.i18n import N_, _
from dffs.model import Downtime, Plant

_MOMENT_HELP = N_("A date such as 2027-01-31 17:00, or hours from the plan's start.")

DOWNTIME = Schema(
    "downtime",
    N_("Downtime"),
    aliases="downtimes, maintenance, outages, shutdowns, 停机, 停机计划, 停机时间, 计划停机, 检修, 检修计划",
    anchors=("factory",),
    columns=(
        FACTORY_COLUMN,
        replace(STAGE_COLUMN, required=False, help=N_("Empty stops every stage.")),
        Column(
            "machine",
            N_("Machine number"),
            f"{MACHINE_ALIASES}, {MACHINE_NAMES}",
            unit="",
            required=False,
            help=N_("Empty stops every machine."),
        ),
        Column("date", N_("Date"), "day, 日期, 停机日期, 检修日期, 维修日期, 保养日期", required=False, offered=False),
        Column(
            "from_h",
            N_("Down from"),
            "from, down from, start, start date, start time, from date, begin, 开始时间, 开始日期, 开始, "
            "停机开始, 停机开始时间, 起始时间, 从",
            unit="h",
            moment=True,
            help=_MOMENT_HELP,
        ),
        Column(
            "to_h",
            N_("Down until"),
            "to, down until, until, end, end date, end time, to date, 结束时间, 结束日期, 结束, 停机结束, "
            "停机结束时间, 恢复时间, 截止时间, 到",
            unit="h",
            moment=True,
            is_end=True,
            help=_MOMENT_HELP,
        ),
        Column(
            "reason",
            N_("Reason"),
            "cause, description, note, 停机原因, 原因, 事由, 检修内容, 说明, 备注",
            required=False,
            help=SHOWN_HELP,
        ),
    ),
)


def _read(reader: CellReader, known: PartialPlant) -> tuple[Downtime, ...]:
    """Return the downtime. A row for "all" factories becomes one record for each."""
    start = known.plant.settings.plan_start
    stops: list[Downtime] = []
    beginnings, ends = MomentColumn(reader, "from_h", start), MomentColumn(reader, "to_h", start)
    # Downtime may well run from one midnight to another. Only a row that ends as it begins shows that days are meant.
    ends.has_only_days &= any(r.cells.get("from_h") == r.cells.get("to_h", "") for r in reader.table.records)
    for record in reader.table.records:
        is_everywhere = says_all(record, "factory") and as_text(record.cells["factory"]) not in known.plant.factory
        factory = None if is_everywhere else known.factories.find(reader, record, "factory")
        stage = known.stage(reader, record) if names_one(reader, record, "stage") else None
        number = None
        if names_one(reader, record, "machine"):
            stage, number = _stopped_machine(reader, known, record, factory, stage)
        from_h, to_h = _period(reader, record, beginnings, ends)
        reason = reader.text(record, "reason", required=False) or ""
        if from_h is None or to_h is None:
            continue
        if to_h <= from_h:
            reader.fault(record, "to_h", _("This downtime does not end after it begins."), _("Correct either end."))
        elif to_h <= 0:
            reader.notice(record, "to_h", _("This downtime is over before the plan starts."), routine=True)
        stopped = known.plant.factory if is_everywhere else filter(None, [factory])
        stops += (Downtime(key, stage, number, from_h, to_h, reason) for key in stopped)
    return tuple(stops)


def _period(
    reader: CellReader, record: Record, beginnings: MomentColumn, ends: MomentColumn
) -> tuple[float | None, float | None]:
    """Return when a row's downtime begins and ends: two moments, a range in one cell, or a date with two times."""
    opens, closes = (_time_text(reader, record, field) for field in ("from_h", "to_h"))
    is_hour = all(re.fullmatch(r"[01]?\d|2[0-4]", text) for text in (opens, closes) if text.isdecimal())
    is_time = not opens or opens.isdecimal() or is_time_of_day(opens) or looks_like_hours(opens)
    if reader.has(record, "date") and is_hour and is_time:
        if not (days := reader.days(record, "date", beginnings.start)):
            return None, None
        if re.fullmatch(r"23:59(:[05][09])?", closes):
            reader.notice_once(record, "to_h", _(LAST_MINUTE), routine=True)
            closes = "24:00"
        if not (opens or closes):
            whole = f"{days[0]} to {days[1]}"
        elif days[0] == days[1] and opens and (closes or not (opens.isdecimal() or is_time_of_day(opens))):
            whole = f"{days[0]} " + (f"{opens} to {closes}" if closes else opens.replace("-", " to "))
        else:
            remedy = _("Give one date with a start and an end time, or whole days with neither.")
            reader.fault(record, "date", _("It is unclear which days go with which times."), remedy)
            return None, None
        return beginnings.read(Record(record.row, {"from_h": whole}))
    if reader.has(record, "date"):
        reader.notice_once(record, "date", _("This date was not used, because the row gives its own beginning."))
    if (
        is_time_of_day(closes)
        and (when := parse_date(record.cells.get("from_h", ""), beginnings.start))
        and when.has_time
    ):
        return beginnings.read(Record(record.row, {"from_h": f"{opens} to {closes}"}))
    from_h, until_h = beginnings.read(record, required=True)
    if until_h is not None and not closes:
        return from_h, until_h
    to_h, since_h = ends.read(record, required=True)
    if until_h is not None or since_h is not None:
        field = "to_h" if until_h is None else "from_h"
        reader.fault(record, field, _("This is a period, not one moment."), _("Write it like 2027-01-31 08:00."))
    return from_h, to_h


def _time_text(reader: CellReader, record: Record, field: str) -> str:
    """Return a cell's text, or "" for a dash. Excel holds 24:00 as a length of time."""
    cell = record.cells[field] if reader.has(record, field) else ""
    return "24:00" if isinstance(cell, timedelta) and cell == 24 * HOUR else as_text(cell)


def _stopped_machine(
    reader: CellReader, known: PartialPlant, record: Record, factory: str | None, stage: int | None
) -> tuple[int | None, int | None]:
    """Return the stage and the number of the machine that a row gives by its number or by its name."""
    text = as_text(record.cells["machine"])
    candidates = [
        row for row in known.plant.machines if row.factory == factory and stage in (None, row.stage) and row.name
    ]
    named = [] if text.isdecimal() else [row for row in candidates if fold(row.name) == fold(text)]
    if len(named) == 1:
        return named[0].stage, named[0].machine
    if named:
        reader.fault(record, "machine", _("More than one has this name."), _("Give its stage and its number."))
    elif candidates and not number_in(text):
        remedy = _("Give its number, or one of: {names}.", names=listed([row.name for row in candidates]))
        reader.fault(record, "machine", _("The factory has no such machine at this stage."), remedy)
    elif number := known.machine(reader, record, factory, stage):
        if not reader.has(record, "stage") and known.plant.stages > 1:
            cause = _("With no stage, this stops the machine of this number at every stage.")
            reader.notice(record, "machine", cause, _("Give the stage if one machine is meant."))
        return stage, number
    return stage, None


def _write(plant: Plant) -> Rows:
    return [["factory", "stage", "machine", "from_h", "to_h", "reason"], *map(cells_of, plant.downtime)]


def _remaining(plant: Plant, elapsed: Elapsed) -> set[Downtime]:
    return {stop for stop in plant.downtime if stop.to_h > elapsed.earliest_h}


TABLE = PlantTable(
    DOWNTIME,
    field="downtime",
    hint=N_("When a machine, a stage or a whole factory stands. Write dates, such as 2027-01-31 17:00."),
    read=_read,
    write=_write,
    needs=("factories", "products"),
    remaining=_remaining,
)
