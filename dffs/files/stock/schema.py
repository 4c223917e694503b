"""The columns of a stock report, and the choice among its several quantities."""

from dataclasses import replace

from dffs.files.formats.source import Choices, Sheet
from dffs.files.parse.text import as_text
from dffs.files.plant.references import FACTORY_COLUMN, PRODUCT_COLUMN, product_lookup
from dffs.files.plant.stock import STOCK
from dffs.files.plant.warehouses import WAREHOUSE_COLUMN
from dffs.files.stock.products import product_key
from dffs.files.table.headers import find_header
from dffs.files.table.layout import Judge, extract_table
from dffs.files.table.records import Record, Table
from dffs.files.table.schema import Column, Schema
from dffs.i18n import N_, _
from dffs.model import Plant

MAX_STOCK_ROWS = 200_000

STOCK_REPORT = Schema(
    STOCK.name,
    STOCK.label,
    STOCK.aliases,
    anchors=("product",),
    columns=(
        replace(FACTORY_COLUMN, aliases=f"{FACTORY_COLUMN.aliases}, plnt, 库存组织, 库存组织名称", required=False),
        replace(WAREHOUSE_COLUMN, required=False),
        Column(
            "warehouse_code",
            N_("Warehouse code"),
            "warehouse id, warehouse no, location code, 仓库编码, 仓库代码, 仓库编号, 倉庫編號, 倉庫代碼",
            required=False,
        ),
        replace(
            PRODUCT_COLUMN,
            aliases=f"internal reference, product/internal reference, 内部参考, 物料长代码, {PRODUCT_COLUMN.aliases}, "
            "存货, display name, name",
        ),
        Column(
            "quantity",
            STOCK.column("quantity").label,
            "on hand, on hand quantity, on hand qty, quantity on hand, qty on hand, inventoried quantity, "
            "unrestricted, unrestricted use, unrestricted stock, unrestricted use stock, unrestr., stock, stock qty, "
            "stock quantity, in stock, qty, 库存量(主单位), 现存量(主单位), 库存量, 库存数量, 庫存數量, 即时库存, "
            "即时库存数量, 现存量, 现存数量, 结存数量, 结存量, 期末数量, 期末结存数量, 在手数量, 在库数量, 现有数量, "
            "非限制使用的库存, 非限制使用库存, 非限制使用, 非限制库存, 非限制, 未限制, 库存, 数量, 數量, 常用单位数量, "
            "库存量(基本单位), 基本单位数量",
            unit="",
        ),
        Column(
            "available",
            N_("Available quantity"),
            "available quantity, available qty, qty available, free to use, free to use quantity, free stock, "
            "可用量(主单位), 可用量, 可用数量, 可用库存, 可用库存量",
            unit="",
            required=False,
        ),
        Column("frozen", N_("Frozen quantity"), "其中冻结数量, 冻结数量, 冻结量", unit="", required=False),
        Column(
            "unit",
            N_("Unit of measure"),
            "uom, u/m, unit of measure, stock uom, base unit of measure, base unit, bun, 库存主单位, 库存单位, "
            "主计量单位, 主计量, 主单位, 计量单位, 单位, 單位, 常用计量单位, 常用单位, 基本计量单位, 基本单位",
            required=False,
        ),
        Column("condition", N_("Stock status"), "stock status, stock type, 库存状态, 库存类型", required=False),
        Column(
            "batch",
            N_("Batch"),
            "batch no, batch number, lot, lot no, lot number, lot/serial number, 批号, 批次, 批次号, 批次/序列号",
            required=False,
        ),
    ),
    has_column_option=True,
)
"""`quantity` is all that is on hand, reserved or not, since the orders that reserve it are in the order book."""


def extract_stock_table(sheet: Sheet, plant: Plant, choices: Choices, judge: Judge) -> Table:
    """Return a sheet's stock report, with the right one of its quantity columns.

    Several columns of what is on hand, as in two units, leave no question if they agree on every product of the plant.
    The available quantity is read only if there is none of them.
    """
    if sheet.refusal or not sheet.rows:
        return extract_table(sheet, STOCK_REPORT, choices)
    header, products = find_header(sheet, STOCK_REPORT, choices), product_lookup(plant)
    on_hand, available, named = (
        [column for column, _match in header.candidates.get(field, [])]
        for field in ("quantity", "available", "product")
    )
    rows = ({n: as_text(cell) for n, cell in enumerate(row)} for row in sheet.rows.values())
    ours = (row for row in rows if named and product_key(products, row.get(named[0], "")))
    chosen = (on_hand or available)[:1] if all(len({row.get(n) for n in on_hand}) <= 1 for row in ours) else []
    # The other available quantities are not read, so they need not agree.
    columns = {header.titles[n]: "" for n in available[1:]} | {header.titles[n]: "quantity" for n in chosen}
    table = extract_table(sheet, STOCK_REPORT, replace(choices, columns=columns | dict(choices.columns)), judge)
    table = replace(table, records=[_named(record, sheet, named) for record in table.records])
    if not available or table.faults:
        return table
    if on_hand:
        cause = _(
            "This column was read, and not “{other}”: goods that are reserved for orders count too.",
            other=header.titles[available[0]],
        )
        return replace(table, notices=(*table.notices, table.fault(cause, field="quantity")))
    cause = _("This column leaves out goods that are reserved for orders, so the plan may make them again.")
    notice = table.fault(cause, _("Export the quantity on hand as well."), field="quantity")
    return replace(table, notices=(*table.notices, notice))


def _named(record: Record, sheet: Sheet, product_columns: list[int]) -> Record:
    """Return a record whose product, if it has no code, is its name. A row's number under "Item" is no name."""
    texts = (as_text(cell) for column in product_columns for cell in sheet.rows[record.row][column : column + 1])
    name = next((text for text in texts if text and not text.isdecimal()), None)
    return Record(record.row, {"product": name, **record.cells}) if name else record
