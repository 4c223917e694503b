"""The columns of an order book, with their aliases and help."""

from dataclasses import replace

from dffs.files.places.columns import PLACE_COLUMNS
from dffs.files.plant.customers import CODE_COLUMN, CUSTOMER_ALIASES, CUSTOMERS, FOR_THE_DRIVER_HELP
from dffs.files.plant.references import PRODUCT_COLUMN
from dffs.files.table.schema import SHIP_TO, Column, Schema
from dffs.i18n import N_

MAX_ORDERS = 5_000
MAX_ORDER_ROWS = 50_000
AFTER_ALIASES = 500
"""A rank that every alias beats."""

ORDERS = Schema(
    "orders",
    N_("Orders"),
    aliases="order, 订单",
    anchors=("product",),
    key=("order", "product"),
    columns=(
        Column(
            "order",
            N_("Order"),
            "order id, order no, order number, order nr, order ref, order code, sales order, sales order no, "
            "so, so no, so number, 订单号, 订单编号, 订单编码, 订单id, 销售订单号, 销售单号, 销售订单, 订单, "
            "訂單號, 訂單編號, 单据编号, 单据号, 单号, po, po no, po number, order reference, 订单关联, 订单参考",
            help=N_("The order's number. An order of several products has a row for each."),
        ),
        Column(
            "customer",
            N_("Customer"),
            CUSTOMER_ALIASES,
            required=False,
            help=N_("A customer in the plant's customers table needs no place here."),
        ),
        *PLACE_COLUMNS,
        PRODUCT_COLUMN,
        Column(
            "quantity",
            N_("Quantity"),
            "qty, order quantity, order qty, ordered quantity, qty ordered, quantity ordered, units, cases, "
            "cartons, demand, 数量, 數量, 订单数量, 订货数量, 订购数量, 销售数量, 需求数量, 发货数量, 订货量, "
            "需求量, 箱数, 件数",
            unit="",
            preferred="open qty, open quantity, outstanding qty, outstanding quantity, "
            "remaining qty, remaining quantity, "
            "qty to deliver, quantity to deliver, 未发货数量, 未发数量, 待发货数量, 待发数量, 未交数量, "
            "未交货数量, 未出库数量, 剩余未出数量, 欠交数量",
            help=N_("Whole units, such as cases."),
        ),
        Column(
            "due_h",
            N_("Due time"),
            "due, due time, due hours, due date, due by, due in, deadline, delivery date, delivery time, "
            "deliver by, required date, requested delivery date, 交期, 交货期, 交货日期, 交货时间, 交付日期, "
            "交付时间, 要货日期, 到货日期, 到货时间, 要求到货日期, 要求到货时间, 送货日期, 送达时间, 需求日期, "
            "截止时间, 截止日期, 交貨日期, latest delivery, 最晚到货时间, 最晚到货日期, 最晚送达时间, "
            "最迟到货时间, 交货日",
            unit="h",
            required=False,
            moment=True,
            is_end=True,
            help=N_("The latest arrival: a date, with or without a time. A date alone means the end of that day."),
        ),
        Column(
            "made_at",
            N_("Made at"),
            "make at, made in, factory, 指定工厂, 生产工厂, 生产厂, 工厂",
            required=False,
            help=N_("The factory that must make this row. Empty lets dffs choose."),
        ),
        Column(
            "earliest_h",
            N_("Earliest time"),
            "earliest, earliest time, earliest date, earliest delivery, earliest delivery date, "
            "earliest arrival, not before, deliver from, 最早到货时间, 最早到货日期, 最早到货, 最早送达时间, "
            "最早送达, 最早交货时间, 最早交货日期, 最早送货时间, 最早送货日期, 最早收货时间, 最早时间, 不早于",
            unit="h",
            required=False,
            moment=True,
            help=N_("The earliest delivery: a date, with or without a time."),
        ),
        CUSTOMERS.column("receiving_hours"),
        CUSTOMERS.column("unload_minutes"),
        CUSTOMERS.column("stop_minutes"),
        CUSTOMERS.column("truck_types"),
        CUSTOMERS.column("contact"),
        CUSTOMERS.column("phone"),
        Column(
            "note",
            N_("Note"),
            "notes, delivery instructions, instructions, remark, remarks, comment, comments, memo, 备注, 備註, "
            "订单备注, 送货要求, 送货说明, 注意事项",
            required=False,
            pooled=True,
            help=FOR_THE_DRIVER_HELP,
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
            "specification",
            N_("Specification"),
            "spec, specs, specifications, product specification, pack size, 规格型号, 规格, 型号规格, 产品规格, "
            "物料规格, 包装规格, 型号, 規格型號, 規格",
            required=False,
            help=N_("Only printed, on the loading list."),
        ),
        Column(
            "delivered",
            N_("Already delivered"),
            "delivered qty, delivered quantity, qty delivered, quantity delivered, shipped, shipped qty, "
            "shipped quantity, qty shipped, quantity shipped, 已发货数量, 已发数量, 已发货, 累计发货数量, "
            "已出库数量, 累计出库数量, 已交数量, 已交货数量",
            unit="",
            required=False,
            offered=False,
        ),
        Column(
            "plant_quantity",
            N_("Quantity in the plant's units"),
            "quantity in plant units, 折合产品单位数量",
            unit="",
            required=False,
            offered=False,
        ),
        replace(CODE_COLUMN, offered=False),
        Column(
            "status",
            N_("Status"),
            "order status, line status, item status, overall status, delivery status, shipping status, "
            "fulfillment status, order state, order type, document type, cancelled, canceled, is cancelled, "
            "cancel, cancel flag, void, deleted, deletion flag, deletion indicator, closed, hold, on hold, "
            "delivery block, reason for rejection, rejection reason, cancel reason, cancellation reason, 状态, "
            "狀態, 订单状态, 訂單狀態, 单据状态, 行状态, 发货状态, 出库状态, 执行状态, 作废状态, 关闭状态, "
            "行关闭状态, 冻结状态, 终止状态, 订单类型, 单据类型, 是否取消, 是否作废, 是否关闭, 是否发货, "
            "是否已发货, 取消, 已取消, 作废, 已作废, 作废标志, 删除标志, 取消标志, 拒绝原因, 取消原因, 作废原因, "
            "closed flag, cancelled flag, 业务关闭, 业务终止, 业务冻结",
            required=False,
            pooled=True,
            offered=False,
        ),
    ),
    shipped_to=CUSTOMERS.shipped_to,
    has_column_option=True,
    paths=(
        ("order lines, order line, 订单行, 订单明细, 订单明细行", ("product", "quantity", "unit", "delivered"), 0),
        ("delivery address, shipping address, partner_shipping_id, 送货地址, 收货地址", CUSTOMERS.shipped_to, SHIP_TO),
        ("customer, partner, partner_id, 客户", CUSTOMERS.shipped_to, AFTER_ALIASES),
    ),
)
ORDERS_BY_NAME = ORDERS.without_needing(["town"])
"""The schema of an order book that names its customers and leaves their places to the customers table."""
