"""The holidays table: days on which weekly hours do not hold, and days that are worked as another weekday."""

import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

from dffs.files.parse.dates import parse_date
from dffs.files.parse.text import NO, YES, as_text, fold, name_key, normalise
from dffs.files.parse.time_words import Kind, Words, tokenise
from dffs.files.parse.weekly_hours import looks_like_hours
from dffs.files.plant.definition import SHOWN_HELP, Elapsed, PlantTable
from dffs.files.plant.references import PartialPlant
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.records import Record
from dffs.files.table.rows import Rows
from dffs.files.table.schema import Column, Schema
from dffs.i18n import N_, _
from dffs.model import Holiday, Plant
from dffs.model.hours import DAYS

LONGEST_DAYS = 366
"""The most days in one row."""
LOOK_AHEAD = timedelta(days=120)
"""A holiday without a year takes the one that is closest to this long after the plan's start."""
SATURDAY = 5
OFF = "off"
_WORKED = ("工作日", "正常上班", "照常上班", "workday", "workingday", "worked")

_SAYS_WORKED = re.compile(
    r"(?<![不停])[补上调加]班|(?<!non-)(?<!non )\b(work(ing)? ?day|make-?up|made-up)", re.IGNORECASE
)
"""Marks the name of a made-up working day, such as 春节补班."""
_SAYS_PART_OF_DAY = re.compile(r"半[天日]|[上下]午|\d:\d\d|\b(half[- ]?day|morning|afternoon)", re.IGNORECASE)
_BARE_DAY = re.compile(r"(?<=[月、])\d\d?(?=、)")
"""A day in a list that leaves its 日 to the last one, as in 2月5、6、7日."""
_SEPARATORS = re.compile(r"[、;；，\n和及]|(?<=[日号)）]),|,(?= ?\d{4}[-/.])")

HOLIDAYS = Schema(
    "holidays",
    N_("Holidays"),
    aliases="holiday, public holidays, 节假日, 假日, 假期, 放假安排, 节假日安排",
    anchors=("date",),
    key=("date",),
    columns=(
        Column(
            "date",
            N_("Date"),
            "dates, holiday date, from, from date, start, start date, first day, 日期, 放假日期, 放假时间, 开始日期, "
            "起始日期, 开始, 从, day",
            help=N_("A day such as 2027-02-05, or a range such as 2027-02-05 to 2027-02-13."),
        ),
        Column(
            "last_date",
            N_("Last day"),
            "to, to date, until, end, end date, last day, 结束日期, 截止日期, 结束, 到, 至",
            required=False,
            offered=False,
        ),
        Column("days", N_("Days"), "number of days, duration, 天数, 放假天数", unit="d", required=False, offered=False),
        Column(
            "name",
            N_("Name"),
            "holiday, holiday name, description, 名称, 节日, 节日名称, 节假日, 假日名称, 说明, note, 备注",
            required=False,
            help=SHOWN_HELP,
        ),
        Column(
            "works_as",
            N_("Worked as"),
            "worked as, 按周几上班, 补周几, 补周几的班, 调休, 补班, 调休上班, 调休上班日期, 补班日期",
            required=False,
            help=N_("For a made-up working day, the weekday whose hours it has: Mo to Su. Empty is a day off."),
        ),
        Column(
            "kind",
            N_("Off or worked"),
            "off or worked, type, day type, status, working, is working day, is workday, workday, is off day, day off, "
            "is holiday, 休/班, 班/休, 类型, 日期类型, 状态, 安排, "
            "是否上班, 是否工作日, 是否放假, 是否休息, 是否节假日",
            required=False,
            offered=False,
        ),
    ),
)


def _read(reader: CellReader, known: PartialPlant) -> tuple[Holiday, ...]:
    """Return a holiday for each day of each row. A day may be repeated only with the same meaning."""
    start = known.plant.settings.plan_start
    near = start and start + LOOK_AHEAD
    found: dict[date, tuple[Holiday, int]] = {}
    for record in reader.table.records:
        days, name = list(_days(reader, record, near)), reader.text(record, "name", required=False) or ""
        if (works_as := _works_as(reader, record, days, near)) is None:
            continue
        for day in days:
            first, row = found.setdefault(day, (Holiday(day, name, works_as), record.row))
            if first.works_as != works_as:
                reader.fault(record, "date", _("Row {row} already has this.", row=row), _("Keep one of the two rows."))
            elif works_as == DAYS[day.weekday()]:
                cause = _("A day that is worked as its own weekday changes nothing.")
                reader.notice_once(record, "works_as", cause, _("Give the weekday whose hours it has."))
    _tell_of_narrowing(reader, known.plant)
    return tuple(holiday for holiday, _row in found.values())


def _tell_of_narrowing(reader: CellReader, plant: Plant) -> None:
    """Warn of a name or an unread column that limits a holiday to a part of the day, or to one of several factories."""
    cause = _("A row of holidays holds for the whole day and for every factory, whatever this says.")
    remedy = _("To stop one factory, or for a part of a day, use the downtime table.")
    for record in reader.table.records:
        if _SAYS_PART_OF_DAY.search(as_text(record.cells.get("name", ""))):
            reader.notice(record, "name", cause, remedy)
    factories = {fold(text) for factory in plant.factories for text in (factory.id, factory.name) if text}
    for title, texts in reader.table.unused_columns.items():
        has_factory = len(plant.factories) > 1 and not factories.isdisjoint(map(fold, texts))
        has_times = any(
            (_SAYS_PART_OF_DAY.search(text) or looks_like_hours(text)) and not re.search(r"\d{4}\D", text)
            for text in texts
        )
        if has_factory or has_times:
            reader.notice(None, title, cause, remedy)


def _days(reader: CellReader, record: Record, near: datetime | None) -> Iterator[date]:
    """Yield a row's days. Its date may be a range, a list, or the first day with the last or a count beside it."""
    text = _BARE_DAY.sub(r"\g<0>日", as_text(record.cells.get("date", "")))
    parts = list(filter(None, map(str.strip, _SEPARATORS.split(text))))
    ranges: list[tuple[date, date]] = []
    for cell in [Record(record.row, {"date": part}) for part in parts] if parts[1:] else [record]:
        if not (days := reader.days(_in_month(cell, "date", ranges), "date", near)):
            return
        ranges.append(days)
    first, is_one_day = ranges[0][0], len(ranges) == 1 and ranges[0][0] == ranges[0][1]
    count = reader.count(record, "days", most=LONGEST_DAYS) if reader.has(record, "days") else None
    if reader.has(record, "last_date"):
        if not (
            until := reader.days(_in_month(record, "last_date", ranges), "last_date", datetime.combine(first, time()))
        ):
            return
        if until[1] < first or not (is_one_day or until[1] == ranges[-1][1]):
            reader.fault(record, "last_date", _("This does not fit the row's date."), _("Correct either end."))
            return
        ranges[-1] = ranges[-1][0], until[1]
    elif count and is_one_day:
        ranges[0] = first, first + timedelta(days=count - 1)
    total = sum((last - first).days + 1 for first, last in ranges)
    if total > LONGEST_DAYS:
        reader.fault(record, "date", _("This holiday lasts over a year."), _("Correct either end."))
    elif count and count != total:
        reader.fault(record, "days", _("This does not fit the row's date."), _("Correct either end."))
    else:
        yield from (first + timedelta(days=n) for first, last in ranges for n in range((last - first).days + 1))


def _in_month(record: Record, field: str, earlier: list[tuple[date, date]]) -> Record:
    """Return a record in which a day without a month, as in 2月5日、6日, has that of the date before it."""
    text = as_text(record.cells.get(field, ""))
    if earlier and re.match(r"\d\d?[日号]", text):
        return Record(record.row, {field: f"{earlier[-1][1].year}年{earlier[-1][1].month}月{text}"})
    return record


def _works_as(reader: CellReader, record: Record, days: list[date], near: datetime | None) -> str | None:
    """Return the weekday that a row's days are worked as, "" if they are off, or None if the row is not to be used."""
    weekday = _weekday(as_text(record.cells.get("works_as", "")), near)
    fields = ["kind"] if weekday else ["kind", "works_as"]
    said = {field: _is_worked(reader, record, field) for field in fields if reader.has(record, field)}
    if None in said.values():
        return None
    if len({*said.values(), *[True] * bool(weekday)}) > 1:
        reader.fault(
            record,
            "works_as",
            _("This row says both that the day is off and that it is worked."),
            _("Correct either cell."),
        )
        return None
    name = as_text(record.cells.get("name", ""))
    if weekday or not (any(said.values()) if said else _seems_worked(name, days)):
        return weekday
    if said.get("kind") and all(day.weekday() < SATURDAY for day in days):
        reader.notice_once(record, "kind", _("A weekday that is worked keeps its usual hours."), routine=True)
        return None
    remedy = _("In the column works_as, write that weekday, such as Monday, or “off” for a day off.")
    reader.fault(
        record, next(iter(said), "name"), _("This day is worked, but the row does not say as which weekday."), remedy
    )
    return None


def _seems_worked(name: str, days: list[date]) -> bool:
    """Tell whether a name alone suggests a made-up working day. 调休 may be a day off too, but hardly at a weekend."""
    return bool(_SAYS_WORKED.search(name)) or ("调休" in name and all(day.weekday() >= SATURDAY for day in days))


def _weekday(text: str, near: datetime | None) -> str:
    """Return the weekday that a text such as "Monday", 补周五的班 or 补2月12日的班 names, or ""."""
    words = Words(token for token in tokenise(f"{text} ") if token.kind not in (Kind.FILLER, Kind.BRACKET, Kind.DOT))
    if found := words.take("(WORKING | WORKED_AS | COMMA | COLON)* (?P<day>WEEKDAY) (WORKING | UNIT)* $"):
        is_plain = all(token.kind is not Kind.UNIT or token.text == "hours" for token in found["all"])
        return DAYS[int(found["day"][0].value)] if is_plain else ""
    made_up = re.fullmatch(r"[补按](.+?)(的班|上班|班)?", normalise(text))
    when = parse_date(made_up[1], near) if made_up else None
    return DAYS[min(when.moments.values()).weekday()] if when and not when.is_ambiguous else ""


def _is_worked(reader: CellReader, record: Record, field: str) -> bool | None:
    """Tell whether a cell such as 休 or 班 marks a working day. What "yes" means depends on the column's header."""
    text = as_text(record.cells[field])
    header = name_key(reader.table.headers.get(field, ""))
    asks_worked, asks_off = bool(re.search("work|班|工作", header)), bool(re.search("off|holiday|休|假", header))
    if fold(text) in YES + NO and fold(text) != OFF and asks_worked != asks_off:
        if field == "kind" or header != "调休":
            return (fold(text) in YES) == asks_worked
    elif name_key(text) in ("假", "public", "national", "nonworking", "nonworkingday", "rest") or Words(
        tokenise(text)
    ).take("(CLOSED | HOLIDAYS)+ $"):
        return False
    elif name_key(text) in _WORKED or Words(tokenise(text)).take("WORKING+ $"):
        return True
    if field == "kind":
        reader.fault(
            record,
            field,
            _("This says neither that the day is off nor that it is worked."),
            _("Write “off” or “work”."),
        )
    else:
        remedy = _("Write a weekday, such as Monday. A made-up working day needs a row of its own.")
        reader.fault(record, field, _("This is not a day of the week."), remedy)
    return None


def _write(plant: Plant) -> Rows:
    """Return the table. A day off whose name suggests otherwise is marked, so that it reads back."""
    rows: Rows = [
        [day.date.isoformat(), day.name, day.works_as or (OFF if _seems_worked(day.name, [day.date]) else "")]
        for day in plant.holidays
    ]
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
