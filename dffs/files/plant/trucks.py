"""The trucks table: each truck type's capacity, costs, emissions and rules for the driver."""

from collections.abc import Sequence
from dataclasses import replace

from msgspec import structs

from dffs.files.plant.definition import ID_HELP, PlantTable, Use
from dffs.files.plant.references import FACTORY_COLUMN, PartialPlant, names_one
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.records import Record
from dffs.files.table.rows import Rows, without_blank_columns
from dffs.files.table.schema import Column, Schema
from dffs.i18n import N_, _
from dffs.model import TruckType
from dffs.model.fields import LONGEST_H, SHORTEST_SPELL_H

STARTING_TRUCK_TYPES = (
    TruckType("4.2m", None, 2_000, 18, 150, 2.0, 0.0, 0.27, 0.35, 55),
    TruckType("6.8m", None, 9_000, 40, 300, 3.0, 0.0, 0.46, 0.62, 60),
    TruckType("9.6m", None, 16_000, 55, 400, 3.8, 0.0, 0.56, 0.80, 60),
    TruckType("13m", None, 30_000, 85, 700, 5.6, 0.0, 0.70, 1.00, 55),
)
"""Illustrative truck types that a new company starts with. Money is in CNY."""
STARTING_PAUSES = {"break_after_h": 4.0, "break_minutes": 20.0, "rest_after_h": 8.0, "rest_h": 10.0}
"""The illustrative breaks and rests of its drivers."""
STARTING_TURNAROUND = {"turnaround_h": 1.0}
"""How soon its own trucks leave again."""
OWN_RATE_SHARES = {"fixed_cost": 0.5, "cost_per_km": 0.6}
"""An own truck's illustrative running costs, as shares of a hired one's rates.

Those rates include the carrier's margin and its empty return. An own truck pays for the way back itself, so with the
starting truck types it is the cheaper of the two for a customer within 190 to 310 km, depending on its size.
"""
RATES = ("fixed_cost", "cost_per_km", "cost_per_tonne_km", "co2_empty_kg_per_km", "co2_full_kg_per_km")
UNLIMITED = ("unlimited", "不限", "无限", "∞")

TRUCKS = Schema(
    "trucks",
    N_("Trucks"),
    aliases="truck, truck types, vehicles, fleet, 货车, 车辆, 车型",
    anchors=("truck_type",),
    key=("truck_type",),
    columns=(
        Column(
            "truck_type", N_("Truck type"), "truck, vehicle type, vehicle, type, 车型, 车辆类型, 货车类型", help=ID_HELP
        ),
        Column(
            "count",
            N_("Trucks available"),
            "number, quantity, trucks available, 数量, 车辆数, 可用车辆数",
            unit="",
            required=False,
            help=N_("Empty if there is no limit."),
        ),
        Column(
            "payload_kg",
            N_("Payload (kg)"),
            "payload, max load, 载重, 载重量, 额定载重",
            unit="kg",
            usual=(100, 100_000),
            help=N_("The most that it may carry."),
        ),
        Column(
            "volume_m3",
            N_("Load space (m³)"),
            "volume, load space, 容积, 车厢容积, 体积",
            unit="m3",
            usual=(0.5, 300),
            help=N_("The room for goods."),
        ),
        Column(
            "fixed_cost",
            N_("Cost per trip"),
            "cost per trip, 固定成本, 固定费用, 每趟成本",
            unit="",
            help=N_("Paid for each trip, however long."),
        ),
        Column(
            "cost_per_km",
            N_("Cost per km"),
            "每公里成本, 每公里费用, 公里成本",
            unit="/km",
            help=N_("Paid for each kilometre, whatever the load."),
        ),
        Column(
            "cost_per_tonne_km",
            N_("Cost per tonne-km"),
            "cost per ton km, 每吨公里成本, 吨公里成本, 吨公里费用",
            unit="/t km",
            help=N_("Paid on top for each tonne carried one kilometre. It may be 0."),
        ),
        Column(
            "co2_empty_kg_per_km",
            N_("CO₂ empty (kg/km)"),
            "co2 empty, 空载co2, 空载排放, 空载碳排放",
            unit="kg/km",
            usual=(0, 5),
            help=N_("A litre of diesel gives about 2.66 kg."),
        ),
        Column(
            "co2_full_kg_per_km",
            N_("CO₂ full (kg/km)"),
            "co2 full, 满载co2, 满载排放, 满载碳排放",
            unit="kg/km",
            usual=(0, 5),
            help=N_("At full payload. Loads in between are in proportion."),
        ),
        Column(
            "speed_kmh",
            N_("Speed (km/h)"),
            "speed, average speed, 速度, 车速, 平均车速",
            unit="km/h",
            usual=(10, 130),
            help=N_("The average while driving."),
        ),
        Column(
            "cost_per_h",
            N_("Cost per hour"),
            "cost per hour, hourly cost, 每小时成本, 每小时费用, 小时成本",
            unit="/h",
            required=False,
            help=N_("Paid for each hour of a trip, waiting included."),
        ),
        Column(
            "max_km",
            N_("Longest trip (km)"),
            "range, max distance, longest trip, 最大里程, 单趟最大里程, 续航里程, 续航",
            unit="km",
            required=False,
            help=N_("An electric truck's range, or a local carrier's. Empty if there is no limit."),
        ),
        Column(
            "break_after_h",
            N_("Break after (h)"),
            "break after, 连续驾驶上限, 连续驾驶时间, 连续驾驶, 休息间隔",
            unit="h",
            usual=(1, 12),
            required=False,
            help=N_("Hours of driving before the driver must take a break."),
        ),
        Column(
            "break_minutes",
            N_("Break (min)"),
            "break, break time, 途中休息, 中途休息, 休息时长, 短休",
            unit="min",
            usual=(5, 180),
            most=60 * LONGEST_H,
            required=False,
            help=N_("How long that break lasts."),
        ),
        Column(
            "rest_after_h",
            N_("Rest after (h)"),
            "rest after, daily driving, 每日驾驶上限, 日驾驶上限, 长休间隔",
            unit="h",
            usual=(4, 24),
            required=False,
            help=N_("Hours of driving before the driver must sleep."),
        ),
        Column(
            "rest_h",
            N_("Rest (h)"),
            "rest, rest time, daily rest, 长休, 长休时长, 过夜休息, 夜间休息, 每日休息",
            unit="h",
            usual=(2, 48),
            most=LONGEST_H,
            required=False,
            help=N_("How long that rest lasts."),
        ),
        Column(
            "turnaround_h",
            N_("Turnaround (h)"),
            "turnaround, turnaround time, 周转时间, 周转, 再次出车间隔",
            unit="h",
            usual=(0, 24),
            required=False,
            help=N_("How soon a truck that is back may leave again. Empty is one trip each."),
        ),
        replace(
            FACTORY_COLUMN,
            required=False,
            help=N_("The factory that the trucks belong to. Each trip starts there. Empty starts anywhere."),
        ),
        Column(
            "return_trip",
            N_("Drives back"),
            "drives back, return, 返程, 是否返程, 是否返厂, 返厂",
            required=False,
            help=N_("Yes if the truck comes back to where it started. Empty follows the setting."),
        ),
    ),
)
SIZE_FIGURES = tuple(column.field for column in TRUCKS.columns if column.required and column.unit is not None)
"""The figures that every truck type has, whoever owns it."""


def _read(reader: CellReader, known: PartialPlant) -> tuple[TruckType, ...]:
    return tuple(_truck(reader, key, record, known) for key, record in reader.identified("truck_type"))


def _truck(reader: CellReader, key: str, record: Record, known: PartialPlant) -> TruckType:
    def is_limited(field: str) -> bool:
        return reader.has(record, field) and str(record.cells[field]).casefold() not in UNLIMITED

    count = reader.count(record, "count", zero=True) if is_limited("count") else None
    payload_kg, volume_m3 = (reader.positive(record, field) or 1 for field in ("payload_kg", "volume_m3"))
    fixed, per_km, per_tonne_km, empty, full = (reader.number(record, field) or 0.0 for field in RATES)
    if full < empty:
        cause = _("This truck emits less when full than when empty.")
        reader.notice(record, "co2_full_kg_per_km", cause, _("Check whether the two are swapped."))
    turnaround_h = reader.optional(record, "turnaround_h")
    return_trip = reader.yes_or_no(record, "return_trip")
    has_home = names_one(reader, record, "factory") and bool(known.plant.factories)
    if turnaround_h is not None and not (known.plant.settings.return_trip if return_trip is None else return_trip):
        cause = _("A truck can make another trip only if it drives back, and return_trip is off.")
        reader.fault(
            record,
            "turnaround_h",
            cause,
            _("Set return_trip to yes, in this row or in the settings, or empty this cell."),
        )
    return TruckType(
        key,
        count,
        payload_kg,
        volume_m3,
        fixed,
        per_km,
        per_tonne_km,
        empty,
        full,
        reader.positive(record, "speed_kmh") or 1,
        reader.optional(record, "cost_per_h") or 0.0,
        reader.positive(record, "max_km") if is_limited("max_km") else None,
        *_pause(reader, record, "break_after_h", "break_minutes"),
        *_pause(reader, record, "rest_after_h", "rest_h"),
        turnaround_h,
        known.factories.find(reader, record, "factory") if has_home else None,
        return_trip,
    )


def _pause(reader: CellReader, record: Record, after: str, length: str) -> tuple[float | None, float | None]:
    """Return the hours of driving before a break or a rest, and its length. Either both are given or neither is."""
    driving_h, standing = reader.optional(record, after), reader.optional(record, length)
    if driving_h is not None and driving_h < SHORTEST_SPELL_H:
        cause = _("A driver cannot stop after less than {hours} h of driving.", hours=SHORTEST_SPELL_H)
        reader.fault(record, after, cause, _("Correct it, or empty the cell if there is no such rule."))
    elif reader.has(record, after) and not reader.has(record, length):
        cause = _("This says when the driver stops, but {field} does not say for how long.", field=length)
        reader.fault(record, after, cause, _("Fill in both, or neither."))
    elif standing and not reader.has(record, after):
        cause = _("This says how long the driver stops, but {field} does not say when.", field=after)
        reader.fault(record, length, cause, _("Fill in both, or neither."))
    else:
        return None if standing is None else driving_h, standing
    return None, None


def _rows(kinds: Sequence[TruckType]) -> Rows:
    fields = TruckType.__struct_fields__[1:]
    answers = {None: None, True: "yes", False: "no"}
    cells = (
        structs.asdict(kind) | {"cost_per_h": kind.cost_per_h or None, "return_trip": answers[kind.return_trip]}
        for kind in kinds
    )
    return [["truck_type", *fields], *(list(row.values()) for row in cells)]


def _template() -> Rows:
    kinds = [structs.replace(kind, **STARTING_PAUSES) for kind in STARTING_TRUCK_TYPES]
    return without_blank_columns(TRUCKS, _rows(kinds), TABLE.omit_if_blank)


TABLE: PlantTable = PlantTable(
    TRUCKS,
    field="truck_types",
    hint=N_("Hired trucks need no count. Own trucks have a factory, drive back, and go again after a turnaround."),
    read=_read,
    write=lambda plant: _rows(plant.truck_types),
    use=Use.REQUIRED,
    omit_if_blank=tuple(column.field for column in TRUCKS.columns if not column.required and column.field != "count"),
    template=_template,
    references={"truck_type": ()},
)
