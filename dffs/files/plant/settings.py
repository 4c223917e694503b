"""The settings table, which has a row for each setting in place of a column.

`SETTINGS` describes its two columns. `SETTING_NAMES` describes the settings themselves as if they were columns, so that
they have aliases, units and help like any other.
"""

from dataclasses import replace
from datetime import date, datetime, timedelta
from difflib import get_close_matches
from typing import Any

from msgspec import structs

from dffs.files.formats.source import Choices
from dffs.files.parse.text import fold
from dffs.files.plant.customers import RECEIVING_HOURS_ALIASES, STOP_ALIASES, UNLOADING_ALIASES
from dffs.files.plant.definition import WEEKLY_HOURS_HELP, PlantTable, Use
from dffs.files.plant.references import PartialPlant
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.records import Record, Table
from dffs.files.table.report import Report
from dffs.files.table.rows import Rows, currency_of
from dffs.files.table.schema import Column, ColumnMatch, Schema, recognise
from dffs.i18n import N_, _
from dffs.model import Plant, Settings
from dffs.model.fields import LONGEST_H, MOST_VARIATION

STARTING_SETTINGS = Settings(
    late_cost_per_h=200.0, currency="CNY", roads="network", floor_variation=0.1, road_variation=0.15
)
"""Illustrative settings that a new company starts with."""
STARTING_TERMS: dict[str, float | str] = {
    "receiving_hours": "Mo-Sa 08:00-18:00",
    "unload_minutes": 20.0,
    "stop_minutes": 15.0,
}
"""The illustrative hours and times of its customers, which keep deliveries out of the night."""
TEXTS = ("currency", "receiving_hours", "stage_names")
"""The settings whose values are kept as text."""
VARIATIONS = ("floor_variation", "road_variation")
"""The settings that say how much times vary."""
LARGE_VARIATION = 0.5
"""A variation above this gets a notice."""
ANY_START = datetime(2000, 1, 1)
"""Stands in for a faulty `plan_start`, so that every date and all weekly hours do not report a missing start too."""
ROADS = {
    "straight": ("straight", "straight line", "straight lines", "直线", "直线距离"),
    "network": ("network", "road network", "路网", "内置路网"),
    "server": ("server", "routing server", "osrm", "服务器", "路径服务器"),
}
"""The accepted spellings of each value of the `roads` setting."""

SETTINGS = Schema(
    "settings",
    N_("Settings"),
    aliases="setting, parameters, 设置, 参数",
    anchors=("setting",),
    columns=(
        Column(
            "setting",
            N_("Setting"),
            "parameter, key, name, 设置, 设置项, 参数, 参数名, 名称",
            help=N_("A setting that is left out keeps its default."),
        ),
        Column(
            "value",
            N_("Value"),
            "值, 数值, 取值, 参数值",
            unit="",
            help=N_("The note on each setting says what it takes."),
        ),
    ),
    is_key_value=True,
)
SETTING_NAMES = Schema(
    "settings",
    N_("Settings"),
    aliases="",
    anchors=(),
    columns=(
        Column(
            "max_load_std",
            N_("Load std limit"),
            "load std limit, 负载率标准差上限, 最大负载率标准差",
            unit="",
            help=N_("How unevenly the factories may be loaded: the standard deviation of their load rates."),
        ),
        Column(
            "fill_limit",
            N_("Fill limit"),
            "max fill, 装载率上限, 最大装载率",
            unit="",
            help=N_("The share of a truck's payload and space that may be used."),
        ),
        Column(
            "road_factor",
            N_("Road factor"),
            "道路系数, 绕行系数",
            unit="",
            usual=(1, 3),
            help=N_("Road distance divided by straight-line distance, where the distances table has no row."),
        ),
        Column(
            "roads",
            N_("Road distances"),
            "road source, routing, 道路, 道路距离, 距离来源, 里程来源",
            help=N_("How distances are measured: network, straight or server."),
        ),
        Column(
            "return_trip",
            N_("Trucks drive back empty"),
            "return, 返程, 空车返回, 是否返程",
            help=N_("Counts the way back to the first pickup in cost and CO₂."),
        ),
        Column(
            "late_cost_per_h",
            N_("Cost of an hour late"),
            "late cost, 每小时延误成本, 延误成本",
            unit="/h",
            help=N_("What each hour after an order's due time costs."),
        ),
        Column("currency", N_("Currency"), "货币, 币种", help=N_("Shown beside every amount of money, such as CNY.")),
        Column(
            "stage_names",
            N_("Stage names"),
            "工序名称, 工序名",
            help=N_("What charts and work lists call the stages, in order: Papermaking; Converting."),
        ),
        Column(
            "plan_start",
            N_("Plan start"),
            "start, start date, start time, 计划开始时间, 计划开始, 开始时间",
            help=N_("Due dates are counted from it, and plans show clock times."),
        ),
        Column(
            "receiving_hours",
            N_("Usual receiving hours"),
            f"{RECEIVING_HOURS_ALIASES}, 默认收货时段, 默认收货时间",
            weekly=True,
            help=WEEKLY_HOURS_HELP,
        ),
        Column(
            "unload_minutes",
            N_("Usual unloading (min)"),
            f"{UNLOADING_ALIASES}, 默认卸货时长, 默认卸货时间",
            unit="min",
            usual=(1, 360),
            most=60 * LONGEST_H,
            help=N_("For the orders and customers that give no time of their own."),
        ),
        Column(
            "stop_minutes",
            N_("Usual time a stop (min)"),
            f"{STOP_ALIASES}, 默认每站停留",
            unit="min",
            usual=(1, 360),
            most=60 * LONGEST_H,
            help=N_("Parking and papers, once at each customer, where the order and the customer give no time."),
        ),
        Column(
            "changeover_cost_per_h",
            N_("Cost of an hour's changeover"),
            "changeover cost, 每小时换产成本, 换产成本",
            unit="/h",
            help=N_("What it costs when a machine stands for an hour between two products."),
        ),
        Column(
            "carbon_price",
            N_("Price of a tonne of CO₂"),
            "co2 price, 碳价, 碳价格, 每吨碳价",
            unit="/t",
            help=N_("With a price, dffs recommends the plan that is best at that price."),
        ),
        Column(
            "floor_variation",
            N_("Variation in production times"),
            "production variation, 生产时间波动, 生产波动, 车间波动",
            unit="",
            help=N_(
                "How far a job's time usually strays from the plan, for the likely late orders. 10% is illustrative."
            ),
        ),
        Column(
            "road_variation",
            N_("Variation in driving times"),
            "driving variation, 行驶时间波动, 运输时间波动, 路途波动",
            unit="",
            help=N_(
                "How far a drive's time usually strays from the plan, for the likely late orders. 15% is illustrative."
            ),
        ),
    ),
)


def _read(reader: CellReader, _known: PartialPlant) -> Settings:
    """Return the settings. One that is absent or blank keeps its default."""
    found: dict[str, Any] = {}
    rows: dict[str, Record] = {}
    for record in reader.table.records:
        if not (match := _setting(reader, record)):
            continue
        if match.field in rows:
            cause = _("Row {row} already has this.", row=rows[match.field].row)
            reader.fault(record, "setting", cause, _("Keep one of the two rows."))
        rows.setdefault(match.field, record)
        if reader.has(record, "value") and (value := _value(reader, record, match)) is not None:
            found[match.field] = value
    if "receiving_hours" in found:
        found["receiving_hours"] = reader.weekly_hours(rows["receiving_hours"], "value", found.get("plan_start"))
    return Settings(**found)


def check_settings(settings: Settings, report: Report) -> Settings:
    """Return settings from the dashboard's form with their receiving hours in the clean notation, or report why not."""
    field = "receiving_hours"
    record = Record(0, {field: settings.receiving_hours})
    table = Table(SETTING_NAMES, {field: SETTING_NAMES.label_of(field)}, [record], sheet=_(SETTING_NAMES.label))
    hours = CellReader(table, Choices(), report).weekly_hours(record, field, settings.plan_start)
    return structs.replace(settings, receiving_hours=hours)


def _setting(reader: CellReader, record: Record) -> ColumnMatch | None:
    """Return the setting that a row names, or None.

    An unknown name that resembles a setting is probably a misspelling, and is a fault. Any other is only a notice.
    """
    name = reader.text(record, "setting")
    if name is None or (match := recognise(SETTING_NAMES, name)):
        return None if name is None else match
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


def _value(reader: CellReader, record: Record, match: ColumnMatch) -> object:
    """Return a row's value, parsed and checked as its setting requires. None keeps the default."""
    if (text := reader.text(record, "value")) is None or match.field in TEXTS:
        return currency_of(text) if text and match.field == "currency" else text
    if match.field == "return_trip":
        return reader.yes_or_no(record, "value")
    if match.field == "roads":
        source = next((source for source, names in ROADS.items() if fold(text) in map(fold, names)), None)
        if source is None:
            remedy = _("Use one of: {names}.", names=", ".join(ROADS))
            reader.fault(record, "value", _("This is no way of measuring roads."), remedy)
        return source
    if match.field == "plan_start":
        when = reader.single_date(record, "value", None)
        return (when and reader.moment(record, "value", when, None)) or ANY_START
    if match.unit:  # The unit stands beside the setting's name, not in the header.
        table = replace(reader.table, units={"value": match.unit}, faults=(), notices=())
        reader = CellReader(table, reader.choices, reader.report)
    number = reader.number(record, "value", SETTING_NAMES.column(match.field))
    if match.field == "fill_limit" and number is not None and not 0 < number <= 1:
        reader.fault(record, "value", _("The fill limit must be over 0 and at most 1."), _("Write it like 0.9 or 90%."))
    elif match.field in VARIATIONS and number is not None and number > MOST_VARIATION:
        reader.fault(record, "value", _("A variation cannot be over 100%."), _("Write it like 0.1 or 10%."))
    elif match.field == "road_factor" and number == 0:
        reader.fault(record, "value", _("This must be more than zero."), _("Correct it, or delete the row."))
    else:
        if match.field in VARIATIONS and number is not None and number > LARGE_VARIATION:
            cause = _("Times seldom vary by more than {share:.0%}.", share=LARGE_VARIATION)
            reader.notice(record, "value", cause, _("Write it like 0.1 or 10%."))
        if match.field == "max_load_std" and number is not None and number > 1:
            cause = _("Load rates run from 0 to 1, so this sets no limit.")
            reader.notice(record, "value", cause, _("Write it like 0.2 or 20%."))
        return number
    return None


def _write(plant: Plant) -> Rows:
    values = structs.asdict(plant.settings) | {"return_trip": "yes" if plant.settings.return_trip else "no"}
    return [["setting", "value"], *([name, value] for name, value in values.items())]


def _template() -> Rows:
    names = ("currency", "late_cost_per_h", "roads", "max_load_std", "fill_limit", *VARIATIONS)
    return [
        ["setting", "value"],
        ["plan_start", f"{date.today() + timedelta(days=1)} 08:00"],
        *([name, getattr(STARTING_SETTINGS, name)] for name in names),
        *map(list, STARTING_TERMS.items()),
    ]


TABLE = PlantTable(
    SETTINGS,
    field="settings",
    hint=N_("A setting that is left out keeps its default."),
    read=_read,
    write=_write,
    use=Use.COMMON,
    read_first=True,
    template=_template,
)
