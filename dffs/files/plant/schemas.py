"""The columns of the plant's tables, and the names that people give them."""

from dataclasses import replace

from dffs.files.orders.schema import ORDERS as ORDERS
from dffs.files.orders.schema import PLACE, PRODUCT, PRODUCT_IDS, PRODUCT_NAMES, RECEIVING_HOURS, UNLOADING
from dffs.files.plant.floor_schemas import CHANGEOVERS, DOWNTIME, FACTORY, FACTORY_IDS, MACHINES
from dffs.files.table.schema import Column, Schema
from dffs.i18n import N_

FACTORIES = Schema(
    "factories",
    N_("Factories"),
    "factory, plants, mills, 工厂",
    ("factory",),
    (
        Column("factory", N_("Factory"), f"{FACTORY_IDS}, id, code, 编号, 编码"),
        Column("name", N_("Name"), "factory name, plant name, 工厂名称, 名称", required=False),
        *PLACE,
        Column(
            "machines",
            N_("Machines, stage {stage}"),
            "machine count, 机器数, 机器数量, 机器, 设备数, 机台数",
            "",
            staged=True,
        ),
        Column(
            "available_h",
            N_("Available (h)"),
            "available, available hours, available time, 可用时间, 可用工时, 可用",
            "h",
        ),
        Column(
            "warehouse_m3", N_("Warehouse (m³)"), "warehouse, warehouse capacity, 仓库容量, 仓库容积, 库容, 仓库", "m3"
        ),
        Column(
            "storage_cost_per_m3_h",
            N_("Storage cost per m³ and hour"),
            "storage cost, 仓储成本, 仓储费, 库存成本",
            "/m3 h",
        ),
        Column(
            "changeover_minutes",
            N_("Changeover (min), stage {stage}"),
            "changeover, changeover time, setup time, 换产时间, 换产, 换产分钟",
            "min",
            required=False,
            staged=True,
        ),
        Column(
            "shifts",
            N_("Shifts, stage {stage}"),
            "shift, shift hours, shift times, 班次, 班次时间, 排班, 班制, 开机时段, 生产时段, 上班时间",
            required=False,
            staged=True,
        ),
        Column(
            "dock_hours",
            N_("Dock hours"),
            "dock, loading hours, shipping hours, 月台时间, 月台开放时间, 装货时段, 装车时段, 发货时段, 发货时间",
            required=False,
        ),
        Column(
            "load_minutes",
            N_("Loading (min)"),
            "load, loading, load time, loading time, 装货时长, 装车时长, 装货用时, 装车用时, 装货时间, 装车时间, 装车",
            "min",
            required=False,
        ),
    ),
)
PRODUCTS = Schema(
    "products",
    N_("Products"),
    "product, items, skus, 产品, 物料, 商品",
    ("product", "name"),
    (
        Column(
            "product", N_("Product"), f"{PRODUCT_IDS}, item no, item number, material, 产品, item, id, code, 编号, 编码"
        ),
        Column("name", N_("Name"), f"{PRODUCT_NAMES}, 名称, description", required=False),
        Column(
            "weight_kg",
            N_("Unit weight (kg)"),
            "weight, unit weight, gross weight, 重量, 单件重量, 单位重量, 单重, 毛重",
            "kg",
        ),
        Column("volume_m3", N_("Unit volume (m³)"), "volume, unit volume, 体积, 单件体积, 单位体积", "m3"),
        Column(
            "family",
            N_("Family"),
            "product family, product group, group, category, 产品族, 产品系列, 系列, 品类, 产品类别, 产品大类, 类别",
            required=False,
        ),
    ),
)
ROUTINGS = Schema(
    "routings",
    N_("Routings"),
    "routing, 工艺路线, 工艺",
    ("factory", "product"),
    (
        Column("factory", N_("Factory"), FACTORY),
        Column("product", N_("Product"), PRODUCT),
        Column(
            "unit_cost",
            N_("Cost per unit"),
            "cost, cost per unit, production cost, 单位成本, 单件成本, 生产成本, 成本",
            "",
        ),
        Column(
            "minutes",
            N_("Minutes per unit, stage {stage}"),
            "minutes per unit, time, processing time, 加工时间, 单件工时, 工时, 分钟, 时间",
            "min",
            staged=True,
        ),
        Column(
            "unit_co2_kg",
            N_("CO₂ per unit (kg)"),
            "unit co2, co2 per unit, co2, emissions, 单位碳排放, 单件碳排放, 单位排放, 单位co2, 生产碳排放, 碳排放",
            "kg",
            required=False,
        ),
    ),
)
TRUCKS = Schema(
    "trucks",
    N_("Trucks"),
    "truck, truck types, vehicles, fleet, 货车, 车辆, 车型",
    ("truck_type",),
    (
        Column("truck_type", N_("Truck type"), "truck, vehicle type, vehicle, type, 车型, 车辆类型, 货车类型"),
        Column(
            "count",
            N_("Trucks available"),
            "number, quantity, trucks available, 数量, 车辆数, 可用车辆数",
            "",
            required=False,
        ),
        Column("payload_kg", N_("Payload (kg)"), "payload, max load, 载重, 载重量, 额定载重", "kg"),
        Column("volume_m3", N_("Load space (m³)"), "volume, load space, 容积, 车厢容积, 体积", "m3"),
        Column("fixed_cost", N_("Cost per trip"), "cost per trip, 固定成本, 固定费用, 每趟成本", ""),
        Column("cost_per_km", N_("Cost per km"), "每公里成本, 每公里费用, 公里成本", "/km"),
        Column(
            "cost_per_tonne_km",
            N_("Cost per tonne-km"),
            "cost per ton km, 每吨公里成本, 吨公里成本, 吨公里费用",
            "/t km",
        ),
        Column("co2_empty_kg_per_km", N_("CO₂ empty (kg/km)"), "co2 empty, 空载co2, 空载排放, 空载碳排放", "kg/km"),
        Column("co2_full_kg_per_km", N_("CO₂ full (kg/km)"), "co2 full, 满载co2, 满载排放, 满载碳排放", "kg/km"),
        Column("speed_kmh", N_("Speed (km/h)"), "speed, average speed, 速度, 车速, 平均车速", "km/h"),
        Column(
            "cost_per_h",
            N_("Cost per hour"),
            "cost per hour, hourly cost, 每小时成本, 每小时费用, 小时成本",
            "/h",
            False,
        ),
        Column(
            "max_km",
            N_("Longest trip (km)"),
            "range, max distance, longest trip, 最大里程, 单趟最大里程, 续航里程, 续航",
            "km",
            False,
        ),
        Column(
            "break_after_h",
            N_("Break after (h)"),
            "break after, 连续驾驶上限, 连续驾驶时间, 连续驾驶, 休息间隔",
            "h",
            False,
        ),
        Column(
            "break_minutes", N_("Break (min)"), "break, break time, 途中休息, 中途休息, 休息时长, 短休", "min", False
        ),
        Column(
            "rest_after_h",
            N_("Rest after (h)"),
            "rest after, daily driving, 每日驾驶上限, 日驾驶上限, 长休间隔",
            "h",
            False,
        ),
        Column(
            "rest_h",
            N_("Rest (h)"),
            "rest, rest time, daily rest, 长休, 长休时长, 过夜休息, 夜间休息, 每日休息",
            "h",
            False,
        ),
        Column(
            "turnaround_h",
            N_("Turnaround (h)"),
            "turnaround, turnaround time, 周转时间, 周转, 再次出车间隔",
            "h",
            False,
        ),
    ),
)
SETTINGS = Schema(
    "settings",
    N_("Settings"),
    "setting, parameters, 设置, 参数",
    ("setting",),
    (
        Column("setting", N_("Setting"), "parameter, key, name, 设置, 设置项, 参数, 参数名, 名称"),
        Column("value", N_("Value"), "值, 数值, 取值, 参数值", ""),
    ),
)
DISTANCES = Schema(
    "distances",
    N_("Distances"),
    "distance, 距离, 里程",
    ("from", "to"),
    (
        Column("from", N_("From"), "origin, start, 起点, 出发地, 从"),
        Column("to", N_("To"), "destination, end, 终点, 目的地, 到"),
        Column("km", N_("Distance (km)"), "distance, 距离, 里程, 公里, 公里数", "km"),
        Column(
            "hours",
            N_("Driving time (h)"),
            "driving, driving time, drive time, travel, travel time, duration, time, 行驶时间, 行驶时长, 行车时间, "
            "车程, "
            "用时, 耗时, 时长, 小时",
            "h",
            required=False,
        ),
    ),
)
SETTING_NAMES = Schema(
    "settings",
    N_("Settings"),
    "",
    (),
    (
        Column("max_load_std", N_("Load std limit"), "load std limit, 负载率标准差上限, 最大负载率标准差", ""),
        Column("fill_limit", N_("Fill limit"), "max fill, 装载率上限, 最大装载率", ""),
        Column("road_factor", N_("Road factor"), "道路系数, 绕行系数", ""),
        Column("roads", N_("Road distances"), "road source, routing, 道路, 道路距离, 距离来源, 里程来源"),
        Column("return_trip", N_("Trucks drive back empty"), "return, 返程, 空车返回, 是否返程"),
        Column("late_cost_per_h", N_("Cost of an hour late"), "late cost, 每小时延误成本, 延误成本", "/h"),
        Column("currency", N_("Currency"), "货币, 币种"),
        Column("stage_names", N_("Stage names"), "工序名称, 工序名"),
        Column("plan_start", N_("Plan start"), "start, start date, start time, 计划开始时间, 计划开始, 开始时间"),
        Column("receiving_hours", N_("Usual receiving hours"), f"{RECEIVING_HOURS}, 默认收货时段, 默认收货时间"),
        Column("unload_minutes", N_("Usual unloading (min)"), f"{UNLOADING}, 默认卸货时长, 默认卸货时间", "min"),
        Column(
            "changeover_cost_per_h",
            N_("Cost of an hour's changeover"),
            "changeover cost, 每小时换产成本, 换产成本",
            "/h",
        ),
        Column("carbon_price", N_("Price of a tonne of CO₂"), "co2 price, 碳价, 碳价格, 每吨碳价", "/t"),
    ),
)
"""The rows of the settings table, which are named as freely as columns."""
CUSTOMERS = Schema(
    "customers",
    N_("Customers"),
    "customer, clients, 客户, 客户资料, 客户档案, 客户信息",
    ("customer",),
    (
        replace(ORDERS.column("customer"), names=f"{ORDERS.column('customer').names}, name, 名称", required=True),
        *PLACE,
        *map(ORDERS.column, ("contact", "phone", "receiving_hours", "unload_minutes")),
        Column("written_as", N_("Written in orders as"), "written in orders as, 订单中的写法", required=False),
    ),
    shipped_to=ORDERS.shipped_to,
)
PLANT = (FACTORIES, PRODUCTS, ROUTINGS, TRUCKS, SETTINGS, DISTANCES, MACHINES, DOWNTIME, CHANGEOVERS, CUSTOMERS)
ORDERS_BY_NAME = ORDERS.without_needing(["town"])
"""Orders that leave their places to the customers table."""
