"""The settings table."""

from dataclasses import replace
from datetime import datetime
from difflib import get_close_matches
from typing import Any

from msgspec import structs

from dffs.files.formats.source import Choices
from dffs.files.parse.dates import parse_date
from dffs.files.parse.text import NO, YES, fold
from dffs.files.plant.schemas import SETTING_NAMES
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.records import Record, Table
from dffs.files.table.report import Report
from dffs.files.table.schema import ColumnMatch, recognise
from dffs.i18n import _
from dffs.model import Settings

TEXTS = ("currency", "receiving_hours", "stage_names")
ANY_START = datetime(2000, 1, 1)
"""Stands in for a faulty start, so that hours and dates are not also blamed for the lack of one."""
ROADS = {
    "straight": ("straight", "straight line", "straight lines", "直线", "直线距离"),
    "network": ("network", "road network", "路网", "内置路网"),
    "server": ("server", "routing server", "osrm", "服务器", "路径服务器"),
}


def build_settings(reader: CellReader) -> Settings:
    """Return the settings. One that is absent or blank keeps its default."""
    found: dict[str, Any] = {}
    rows: dict[str, Record] = {}
    for record in reader.table.records:
        if not (heading := _setting(reader, record)):
            continue
        if heading.field in rows:
            cause = _("Row {row} already has this.", row=rows[heading.field].row)
            reader.fault(record, "setting", cause, _("Keep one of the two rows."))
        rows.setdefault(heading.field, record)
        if reader.has(record, "value") and (value := _value(reader, record, heading)) is not None:
            found[heading.field] = value
    if "receiving_hours" in found:
        found["receiving_hours"] = reader.weekly_hours(rows["receiving_hours"], "value", found.get("plan_start"))
    return Settings(**found)


def check_settings(settings: Settings, report: Report) -> Settings:
    """Return settings that were typed into a form, with their hours in the clean notation."""
    field = "receiving_hours"
    record = Record(0, {field: settings.receiving_hours})
    table = Table(SETTING_NAMES, {field: SETTING_NAMES.label_of(field)}, [record], sheet=_(SETTING_NAMES.label))
    hours = CellReader(table, Choices(), report).weekly_hours(record, field, settings.plan_start)
    return structs.replace(settings, receiving_hours=hours)


def _setting(reader: CellReader, record: Record) -> ColumnMatch | None:
    name = reader.text(record, "setting")
    if name is None or (heading := recognise(SETTING_NAMES, name)):
        return None if name is None else heading
    known = [column.field for column in SETTING_NAMES.columns]
    if nearest := get_close_matches(name.casefold(), known, n=1, cutoff=0.75):
        reader.fault(
            record, "setting", _("There is no such setting."), _("The nearest are: {names}.", names=nearest[0])
        )
    else:
        reader.notice(
            record, "setting", _("There is no such setting."), _("Use one of: {names}.", names=", ".join(known))
        )
    return None


def _value(reader: CellReader, record: Record, heading: ColumnMatch) -> object:
    if (text := reader.text(record, "value")) is None or heading.field in TEXTS:
        return text
    if heading.field == "return_trip":
        if fold(text) not in YES + NO:
            reader.fault(record, "value", _("This is neither yes nor no."), _("Write yes or no."))
        return fold(text) in YES
    if heading.field == "roads":
        source = next((source for source, names in ROADS.items() if fold(text) in map(fold, names)), None)
        if source is None:
            remedy = _("Use one of: {names}.", names=", ".join(ROADS))
            reader.fault(record, "value", _("This is no way of measuring roads."), remedy)
        return source
    if heading.field == "plan_start":
        if when := parse_date(record.cells["value"], None):
            return reader.moment(record, "value", when, None) or ANY_START
        reader.fault(record, "value", _("This is not a date."), _("Write it like 2027-01-31 08:00."))
        return ANY_START
    if heading.unit:  # The unit stands beside the setting's name, not in the header.
        table = replace(reader.table, units={"value": heading.unit}, faults=(), notices=())
        reader = CellReader(table, reader.choices, reader.report)
    number = reader.number(record, "value", SETTING_NAMES.column(heading.field).unit)
    if heading.field == "fill_limit" and number is not None and not 0 < number <= 1:
        reader.fault(record, "value", _("The fill limit must be over 0 and at most 1."), _("Write it like 0.9 or 90%."))
    elif heading.field == "road_factor" and number == 0:
        reader.fault(record, "value", _("This must be more than zero."), _("Correct it, or delete the row."))
    else:
        if heading.field == "max_load_std" and number is not None and number > 1:
            cause = _("Load rates run from 0 to 1, so this sets no limit.")
            reader.notice(record, "value", cause, _("Write it like 0.2 or 20%."))
        return number
    return None
