"""The tables' columns, and the names that people give them."""

from dffs.files.tables.columns import Column, Schema, without_brackets
from dffs.i18n import N_

_PRODUCT_IDS = (
    "product id, product code, product no, sku, sku code, item code, item no, item number, material code, "
    "material no, article, 产品编码, 产品编号, 产品代码, 产品id, 物料编码, 物料编号, 物料代码, 物料号, 料號, 存货编码, "
    "商品编码, 商品编号, 货品编号, 货号, 料号, 料號, 品号, 產品編碼, 產品編號"
)
_PRODUCT_NAMES = "product name, item name, 产品名称, 物料名称, 存货名称, 商品名称, 货品名称, 品名, 產品名稱"
_PRODUCT = f"{_PRODUCT_IDS}, 产品, 產品, 商品, 物料, {_PRODUCT_NAMES}, item, material"
_FACTORY_IDS = "factory id, factory code, plant, plant id, mill, 工厂编号, 工厂编码, 工厂代码, 工厂id, 工厂"
_PLACE = (
    Column("latitude", N_("Latitude"), "lat, 纬度, 緯度, 北纬, 客户纬度, 收货纬度, customer latitude", "°", False),
    Column(
        "longitude",
        N_("Longitude"),
        "lon, lng, long, 经度, 經度, 东经, 客户经度, 收货经度, customer longitude",
        "°",
        False,
    ),
    Column(
        "town",
        N_("Town"),
        "coordinates, lat lon, lat lng, lat long, 经纬度, 坐标, city, delivery city, ship to city, 城市, 收货城市, "
        "目的城市, 送货城市, 所在城市, 城镇, 地市, 市, destination, 目的地, 收货地, location, place, 地点, 所在地, "
        "delivery address, ship to address, address, 收货地址, 送货地址, 交货地址, 客户地址, 地址",
        required=False,
    ),
    Column("province", N_("Province or country"), "state, 省份, 省, 收货省份, country, 国家", required=False),
)

ORDERS = Schema(
    "orders",
    N_("Orders"),
    "order, 订单",
    ("product",),
    (
        Column(
            "order",
            N_("Order"),
            "order id, order no, order number, order nr, order ref, order code, sales order, sales order no, so, "
            "so no, so number, 订单号, 订单编号, 订单编码, 订单id, 销售订单号, 销售单号, 销售订单, 订单, 訂單號, "
            "訂單編號, 单据编号, 单据号, 单号, po, po no, po number",
        ),
        Column(
            "customer",
            N_("Customer"),
            "customer name, client, client name, ship to, ship to name, consignee, 客户名称, 客户, 客户名, 客户简称, "
            "客戶名稱, 客戶, 收货单位, 购货单位, 收货方, 往来单位, 门店, customer id, customer code, customer no, "
            "客户编码, 客户编号, 客户代码",
            required=False,
        ),
        *_PLACE,
        Column("product", N_("Product"), _PRODUCT),
        Column(
            "quantity",
            N_("Quantity"),
            "qty, order quantity, order qty, ordered quantity, qty ordered, quantity ordered, units, cases, cartons, "
            "demand, 数量, 數量, 订单数量, 订货数量, 订购数量, 销售数量, 需求数量, 发货数量, 订货量, 需求量, 箱数, "
            "件数",
            "",
        ),
        Column(
            "due_h",
            N_("Due time"),
            "due, due time, due hours, due date, due by, due in, deadline, delivery date, delivery time, deliver by, "
            "required date, requested delivery date, 交期, 交货期, 交货日期, 交货时间, 交付日期, 交付时间, 要货日期, "
            "到货日期, 到货时间, 要求到货日期, 要求到货时间, 送货日期, 送达时间, 需求日期, 截止时间, 截止日期, "
            "交貨日期",
            "h",
            required=False,
        ),
        Column("made_at", N_("Made at"), "make at, made in, factory, 指定工厂, 生产工厂, 生产厂, 工厂", required=False),
    ),
)
FACTORIES = Schema(
    "factories",
    N_("Factories"),
    "factory, plants, mills, 工厂",
    ("factory",),
    (
        Column("factory", N_("Factory"), f"{_FACTORY_IDS}, id, code, 编号, 编码"),
        Column("name", N_("Name"), "factory name, plant name, 工厂名称, 名称", required=False),
        *_PLACE,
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
    ),
)
PRODUCTS = Schema(
    "products",
    N_("Products"),
    "product, items, skus, 产品, 物料, 商品",
    ("product", "name"),
    (
        Column("product", N_("Product"), f"{_PRODUCT_IDS}, 产品, item, id, code, 编号, 编码"),
        Column("name", N_("Name"), f"{_PRODUCT_NAMES}, 名称, description", required=False),
        Column(
            "weight_kg",
            N_("Unit weight (kg)"),
            "weight, unit weight, gross weight, 重量, 单件重量, 单位重量, 单重, 毛重",
            "kg",
        ),
        Column("volume_m3", N_("Unit volume (m³)"), "volume, unit volume, 体积, 单件体积, 单位体积", "m3"),
    ),
)
ROUTINGS = Schema(
    "routings",
    N_("Routings"),
    "routing, 工艺路线, 工艺",
    ("factory", "product"),
    (
        Column("factory", N_("Factory"), f"{_FACTORY_IDS}, factory name, 工厂名称"),
        Column("product", N_("Product"), _PRODUCT),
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
        Column("return_trip", N_("Trucks drive back empty"), "return, 返程, 空车返回, 是否返程"),
        Column("late_cost_per_h", N_("Cost of an hour late"), "late cost, 每小时延误成本, 延误成本", "/h"),
        Column("currency", N_("Currency"), "货币, 币种"),
        Column("plan_start", N_("Plan start"), "start, start date, start time, 计划开始时间, 计划开始, 开始时间"),
    ),
)
"""The rows of the settings table, which are named as freely as columns."""
PLANT = (FACTORIES, PRODUCTS, ROUTINGS, TRUCKS, SETTINGS, DISTANCES)


def is_column_name(header: str) -> bool:
    name = without_brackets(header)
    return any(schema.named(name) for schema in (ORDERS, *PLANT))
