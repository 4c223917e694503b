"""The factories table: each factory's position, machines per stage, hours and warehouse."""

from collections.abc import Iterator

from msgspec import structs

from dffs.files.parse.coordinates import Position, is_on_earth
from dffs.files.places.columns import PLACE_COLUMNS
from dffs.files.places.locating import PlaceReader
from dffs.files.plant.definition import ID_HELP, SHOWN_HELP, WEEKLY_HOURS_HELP, Elapsed, PlantTable, Use
from dffs.files.plant.references import FACTORY_IDS, PartialPlant, check_stage_columns, stage_fields
from dffs.files.plant.shifts import read_shifts
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.records import Record
from dffs.files.table.rows import Rows
from dffs.files.table.schema import Column, Schema
from dffs.i18n import N_, _
from dffs.model import Distance, Factory, Plant
from dffs.model.fields import LONGEST_H

MAX_MACHINES = 1_000
USUAL_CHANGEOVER_MINUTES = (1, 10_080)
"""Up to a week, which includes the 9,999 minutes that planners write for "never"."""
STARTING_LIMITS = {"available_h": 336.0, "warehouse_m3": 5_000.0, "storage_cost_per_m3_h": 0.03}
"""Illustrative figures that a new company's factories start with, in CNY. Two weeks outlast a long holiday."""
STARTING_WORK: dict[str, float | str] = {
    "shifts_1": "Mo-Sa 08:00-24:00",
    "changeover_minutes_1": 30.0,
    "dock_hours": "Mo-Sa 08:00-20:00",
    "load_minutes": 45.0,
}
"""The illustrative hours and times that they start with: two shifts, six days a week."""

FACTORIES = Schema(
    "factories",
    N_("Factories"),
    aliases="factory, plants, mills, 工厂",
    anchors=("factory",),
    key=("factory",),
    columns=(
        Column("factory", N_("Factory"), f"{FACTORY_IDS}, id, code, 编号, 编码", help=ID_HELP),
        Column("name", N_("Name"), "factory name, plant name, 工厂名称, 名称", required=False, help=SHOWN_HELP),
        *PLACE_COLUMNS,
        Column(
            "machines",
            N_("Machines, stage {stage}"),
            "machine count, 机器数, 机器数量, 机器, 设备数, 机台数",
            unit="",
            staged=True,
            help=N_("How many machines work side by side at this stage."),
        ),
        Column(
            "available_h",
            N_("Available (h)"),
            "available, available hours, available time, 可用时间, 可用工时, 可用",
            unit="h",
            usual=(4, 9_000),
            help=N_("Production must end within this many hours of the plan's start."),
        ),
        Column(
            "warehouse_m3",
            N_("Warehouse (m³)"),
            "warehouse, warehouse capacity, 仓库容量, 仓库容积, 库容, 仓库",
            unit="m3",
            help=N_("Room for finished goods that wait for their truck."),
        ),
        Column(
            "storage_cost_per_m3_h",
            N_("Storage cost per m³ and hour"),
            "storage cost, 仓储成本, 仓储费, 库存成本",
            unit="/m3 h",
            help=N_("What it costs to keep a cubic metre waiting for an hour."),
        ),
        Column(
            "changeover_minutes",
            N_("Changeover (min), stage {stage}"),
            "changeover, changeover time, setup time, 换产时间, 换产, 换产分钟",
            unit="min",
            usual=USUAL_CHANGEOVER_MINUTES,
            required=False,
            staged=True,
            help=N_("How long a machine stands between two different products."),
        ),
        Column(
            "shifts",
            N_("Shifts, stage {stage}"),
            "shift, shift hours, shift times, 班次, 班次时间, 排班, 班制, 班, 开机时段, 生产时段, 上班时间",
            required=False,
            staged=True,
            weekly=True,
            help=WEEKLY_HOURS_HELP,
        ),
        Column(
            "named_shifts",
            N_("Day and night shifts"),
            "day shift, night shift, early shift, late shift, morning shift, afternoon shift, evening shift, "
            "first shift, second shift, third shift, 1st shift, 2nd shift, 3rd shift, shift a, shift b, shift c, "
            "白班, 早班, 中班, 晚班, 夜班, 甲班, 乙班, 丙班, 白班时间, 早班时间, 中班时间, 晚班时间, 夜班时间",
            required=False,
            weekly=True,
            pooled=True,
            offered=False,
        ),
        Column(
            "dock_hours",
            N_("Dock hours"),
            "dock, loading hours, shipping hours, 月台时间, 月台开放时间, 装货时段, 装车时段, 发货时段, 发货时间",
            required=False,
            weekly=True,
            help=WEEKLY_HOURS_HELP,
        ),
        Column(
            "load_minutes",
            N_("Loading (min)"),
            "load, loading, load time, loading time, 装货时长, 装车时长, 装货用时, 装车用时, 装货时间, 装车时间, 装车",
            unit="min",
            usual=(1, 360),
            most=60 * LONGEST_H,
            required=False,
            help=N_("How long a truck takes to load."),
        ),
    ),
)


def _read(reader: CellReader, known: PartialPlant) -> tuple[Factory, ...]:
    if not reader.table.records:
        return ()
    start, distances = known.plant.settings.plan_start, known.plant.distances
    stages = range(1, reader.table.stages("machines") + 1)
    has_all_stages = check_stage_columns(reader, "machines", len(stages))
    check_stage_columns(reader, "changeover_minutes", len(stages), required=False)
    shifts = read_shifts(reader, len(stages), start)
    rows = list(reader.identified("factory"))
    factories = [
        Factory(
            key,
            reader.text(record, "name", required=False) or key,
            *position,
            tuple((has_all_stages and reader.count(record, f"machines_{n}", most=MAX_MACHINES)) or 1 for n in stages),
            reader.positive(record, "available_h") or 1,
            reader.number(record, "warehouse_m3") or 0.0,
            reader.number(record, "storage_cost_per_m3_h") or 0.0,
            tuple(reader.optional(record, f"changeover_minutes_{n}") or 0.0 for n in stages),
            shifts[record.row],
            reader.weekly_hours(record, "dock_hours", start, is_factory=True),
            reader.optional(record, "load_minutes") or 0.0,
        )
        for (key, record), position in zip(rows, _positions(PlaceReader(reader), rows, distances), strict=True)
    ]
    for factory, (_key, record) in zip(factories, rows, strict=True):
        for stage, minutes in enumerate(factory.changeover_minutes if factory.shifts else (), start=1):
            check_changeover(reader, record, f"changeover_minutes_{stage}", minutes)
    return tuple(factory for factory in factories if factory.id)


def check_changeover(reader: CellReader, record: Record, field: str, minutes: float) -> None:
    """Refuse an endless changeover in a factory with shifts, where it would have to be laid out shift by shift."""
    if minutes > 60 * LONGEST_H:
        cause = _("This changeover would take over ten years.")
        reader.fault(record, field, cause, _("To say that it must never happen, write 9999 minutes."))


def _positions(
    places: PlaceReader, rows: list[tuple[str, Record]], distances: tuple[Distance, ...]
) -> Iterator[Position]:
    """Yield each factory's position, or 0, 0 in place of one that is missing or faulty.

    A factory needs no real position if the distances table links it to every other name in that table, because the
    position then serves only the map.
    """
    neighbours: dict[str, set[str]] = {key: {key} for key, _record in rows}
    for row in distances:
        neighbours.setdefault(row.origin, {row.origin}).add(row.destination)
        neighbours.setdefault(row.destination, {row.destination}).add(row.origin)
    measured = {key for key, _record in rows if len(neighbours[key]) == len(neighbours) > len(rows)}

    def given(key: str, record: Record) -> Position | None:
        if key in measured and not places.is_given(record):
            return 0.0, 0.0
        return place.position if (place := places.read(record)) else None

    found = [given(key, record) for key, record in rows]
    for (key, record), position in zip(rows, found, strict=True):
        if position is None or (is_on_earth(position) and position != (0, 0)):
            yield position or (0.0, 0.0)
            continue
        if key in measured or set(found) == {(0, 0)}:
            places.reader.notice(
                record, places.field(record), _("This factory has no real position, and is drawn at 0, 0.")
            )
        elif position != (0, 0) and is_on_earth(position[::-1]):
            cause = _("The latitude and longitude look swapped.")
            places.reader.fault(record, places.field(record), cause, _("Exchange the two values."))
        else:
            places.report_impossible(record, position)
        yield 0.0, 0.0


def _write(plant: Plant) -> Rows:
    header: list[object] = [
        *("factory", "name", "latitude", "longitude", *stage_fields("machines", plant)),
        *("available_h", "warehouse_m3", "storage_cost_per_m3_h", *stage_fields("changeover_minutes", plant)),
        *(*stage_fields("shifts", plant), "dock_hours", "load_minutes"),
    ]
    rows: Rows = [
        [
            *(f.id, f.name, f.latitude, f.longitude, *f.machines),
            *(f.available_h, f.warehouse_m3, f.storage_cost_per_m3_h, *f.changeover_minutes),
            *(*(f.shifts or [""] * plant.stages), f.dock_hours, f.load_minutes or None),
        ]
        for f in plant.factories
    ]
    return [header, *rows]


def _template() -> Rows:
    return [
        ["factory", "town", "machines_1", *STARTING_LIMITS, *STARTING_WORK, "latitude", "longitude"],
        [_("Example factory"), _("Foshan"), 2, *STARTING_LIMITS.values(), *STARTING_WORK.values(), None, None],
    ]


def _remaining(plant: Plant, elapsed: Elapsed) -> list[Factory]:
    return [structs.replace(f, available_h=round(f.available_h - elapsed.used_h, 6)) for f in plant.factories]


TABLE = PlantTable(
    FACTORIES,
    field="factories",
    hint=N_("Every job passes the stages in order, on one machine of each. Scroll sideways for more columns."),
    read=_read,
    write=_write,
    use=Use.REQUIRED,
    omit_if_blank=("shifts", "dock_hours", "load_minutes"),
    template=_template,
    new_stage={"machines": 1.0, "changeover_minutes": 0.0, "shifts": None},
    references={"factory": ()},
    limits={"machines": MAX_MACHINES},
    remaining=_remaining,
)
