"""The columns of an order book, and the names that people give them."""

from dffs.files.table.schema import Column, Schema
from dffs.i18n import N_

MAX_ORDERS = 5_000
MAX_ORDER_ROWS = 50_000

PRODUCT_IDS = (
    "product id, product code, product no, sku, sku code, item code, material code, "
    "material no, material number, article, 产品编码, 产品编号, 产品代码, 产品id, 物料编码, 物料编号, 物料代码, "
    "物料号, 料號, 存货编码, "
    "商品编码, 商品编号, 货品编号, 货号, 料号, 料號, 品号, 產品編碼, 產品編號"
)
PRODUCT_NAMES = "product name, item name, 产品名称, 物料名称, 存货名称, 商品名称, 货品名称, 品名, 產品名稱"
PRODUCT = f"{PRODUCT_IDS}, 产品, 產品, 商品, 物料, material, item no, item number, {PRODUCT_NAMES}, item"
"""An item is often a line's number, so it comes late."""
RECEIVING_HOURS = (
    "receiving hours, receiving time, receiving window, opening hours, open hours, business hours, delivery hours, "
    "delivery window, time window, 收货时段, 收货时间段, 可收货时间, 收货窗口, 收货时间窗, 收货时间, 营业时间, 时间窗, "
    "送货时段, 收貨時間"
)
UNLOADING = (
    "unload, unloading, unload time, unloading time, service, service time, 卸货时长, 卸货用时, 卸货耗时, 卸货时间, "
    "卸车时间, 卸货, 卸貨時間"
)


def _of_each_map(short: str, chinese: str) -> str:
    """Return headers that also state a coordinate system, such as 高德纬度 and lat_bd09."""
    latin = (f"{system} {short}, {short} {system}" for system in ("gcj02", "bd09", "wgs84"))
    return ", ".join((*latin, *(f"{maker}{chinese}" for maker in ("高德", "腾讯", "百度", "gps"))))


PLACE = (
    Column(
        "latitude",
        N_("Latitude"),
        "lat, 纬度, 緯度, 北纬, 客户纬度, 收货纬度, customer latitude, " + _of_each_map("lat", "纬度"),
        "°",
        False,
    ),
    Column(
        "longitude",
        N_("Longitude"),
        "lon, lng, long, 经度, 經度, 东经, 客户经度, 收货经度, customer longitude, " + _of_each_map("lng", "经度"),
        "°",
        False,
    ),
    Column(
        "town",
        N_("Town"),
        "city, 城市, 所在城市, 城镇, 地市, 市, destination, 目的地, 收货地, location, place, 地点, 所在地, 省市区, "
        "省市, "
        "所在地区",
        required=False,
        first="coordinates, lat lon, lat lng, lat long, lon lat, lng lat, 经纬度, 坐标, 收货坐标, 收货经纬度, "
        "高德坐标, 腾讯坐标, 百度坐标",
    ),
    Column(
        "county",
        N_("County or district"),
        "district, 区县, 县区, 所在区县, 区, 县, 县市区, 区县市, 區縣",
        required=False,
    ),
    Column(
        "address",
        N_("Address"),
        "delivery address, ship to address, street address, 收货地址, 送货地址, 交货地址, 详细地址, 客户地址, 地址",
        required=False,
    ),
    Column(
        "province",
        N_("Province or state"),
        "ship to state, ship to province, delivery state, delivery province, 收货省份, 收货省, state, state province, "
        "province state, state code, 省份, 省, 所在省份, 所在省, 省自治区, 省直辖市, 省市自治区, 省自治区直辖市, "
        "省直辖市自治区, 州, 省州",
        required=False,
    ),
    Column(
        "country",
        N_("Country"),
        "ship to country, delivery country, country code, country region, 收货国家, 国家, 国家地区, 國家",
        required=False,
    ),
    Column(
        "coordinate_system",
        N_("Coordinate system"),
        "datum, crs, 坐标系, 坐标系统, 坐标类型",
        required=False,
        offered=False,
    ),
    Column("approximate", N_("Approximate position"), "大致位置", required=False, offered=False),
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
        *PLACE,
        Column("product", N_("Product"), PRODUCT),
        Column(
            "quantity",
            N_("Quantity"),
            "qty, order quantity, order qty, ordered quantity, qty ordered, quantity ordered, units, cases, cartons, "
            "demand, 数量, 數量, 订单数量, 订货数量, 订购数量, 销售数量, 需求数量, 发货数量, 订货量, 需求量, 箱数, "
            "件数",
            "",
            first="open qty, open quantity, outstanding qty, outstanding quantity, remaining qty, remaining quantity, "
            "qty to deliver, quantity to deliver, 未发货数量, 未发数量, 待发货数量, 待发数量, 未交数量, 未交货数量, "
            "未出库数量, 剩余未出数量, 欠交数量",
        ),
        Column(
            "due_h",
            N_("Due time"),
            "due, due time, due hours, due date, due by, due in, deadline, delivery date, delivery time, deliver by, "
            "required date, requested delivery date, 交期, 交货期, 交货日期, 交货时间, 交付日期, 交付时间, 要货日期, "
            "到货日期, 到货时间, 要求到货日期, 要求到货时间, 送货日期, 送达时间, 需求日期, 截止时间, 截止日期, "
            "交貨日期, latest delivery, 最晚到货时间, 最晚到货日期, 最晚送达时间, 最迟到货时间, 交货日",
            "h",
            required=False,
            moment=True,
        ),
        Column("made_at", N_("Made at"), "make at, made in, factory, 指定工厂, 生产工厂, 生产厂, 工厂", required=False),
        Column(
            "earliest_h",
            N_("Earliest time"),
            "earliest, earliest time, earliest date, earliest delivery, earliest delivery date, earliest arrival, "
            "not before, deliver from, 最早到货时间, 最早到货日期, 最早到货, 最早送达时间, 最早送达, 最早交货时间, "
            "最早交货日期, 最早送货时间, 最早送货日期, 最早收货时间, 最早时间, 不早于",
            "h",
            required=False,
            moment=True,
        ),
        Column("receiving_hours", N_("Receiving hours"), RECEIVING_HOURS, required=False),
        Column("unload_minutes", N_("Unloading (min)"), UNLOADING, "min", required=False),
        Column(
            "contact",
            N_("Contact"),
            "contact name, contact person, recipient, attention, attn, 收货人, 收件人, 联系人, 聯絡人, 聯繫人, "
            "客户联系人",
            required=False,
        ),
        Column(
            "phone",
            N_("Phone"),
            "phone no, phone number, telephone, tel, contact phone, contact number, mobile, mobile phone, 联系电话, "
            "联系人电话, 收货人电话, 电话, 电话号码, 手机, 手机号, 手机号码, 联系方式, 客户电话, 電話, 聯絡電話",
            required=False,
            pooled=True,
        ),
        Column(
            "note",
            N_("Note"),
            "notes, delivery instructions, instructions, remark, remarks, comment, comments, memo, 备注, 備註, "
            "订单备注, "
            "送货要求, 送货说明, 注意事项",
            required=False,
            pooled=True,
        ),
        Column(
            "unit",
            N_("Unit of measure"),
            "uom, u/m, unit of measure, unit of measure code, sales unit, order unit, quantity unit, qty unit, "
            "销售单位, 订货单位, 数量单位, 计量单位, 单位, 單位, 主计量, 主单位",
            required=False,
            offered=False,
        ),
        Column(
            "delivered",
            N_("Already delivered"),
            "delivered qty, delivered quantity, qty delivered, quantity delivered, shipped, shipped qty, "
            "shipped quantity, qty shipped, quantity shipped, 已发货数量, 已发数量, 已发货, 累计发货数量, 已出库数量, "
            "累计出库数量, 已交数量, 已交货数量",
            "",
            required=False,
            offered=False,
        ),
        Column(
            "status",
            N_("Status"),
            "order status, line status, item status, overall status, delivery status, shipping status, "
            "fulfillment status, order state, order type, document type, cancelled, canceled, is cancelled, cancel, "
            "cancel flag, void, deleted, deletion flag, deletion indicator, closed, hold, on hold, delivery block, "
            "reason for rejection, rejection reason, cancel reason, cancellation reason, 状态, 狀態, 订单状态, "
            "訂單狀態, "
            "单据状态, 行状态, 发货状态, 出库状态, 执行状态, 作废状态, 关闭状态, 行关闭状态, 冻结状态, 终止状态, "
            "订单类型, "
            "单据类型, 是否取消, 是否作废, 是否关闭, 是否发货, 是否已发货, 取消, 已取消, 作废, 已作废, 作废标志, "
            "删除标志, 取消标志, 拒绝原因, 取消原因, 作废原因",
            required=False,
            pooled=True,
            offered=False,
        ),
    ),
    shipped_to=("latitude", "longitude", "town", "address", "county", "province", "country", "contact", "phone"),
)
