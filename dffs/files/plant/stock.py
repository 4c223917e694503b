"""The stock table: finished units that are free at each factory when the plan starts."""

from collections import Counter

from dffs.files.plant.definition import PlantTable
from dffs.files.plant.references import FACTORY_COLUMN, PRODUCT_COLUMN, PartialPlant
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.rows import Rows, cells_of
from dffs.files.table.schema import Column, Schema
from dffs.i18n import N_
from dffs.model import Plant, Stock

STOCK = Schema(
    "stock",
    N_("Stock"),
    aliases="stocks, inventory, stock on hand, 库存, 成品库存, 即时库存, 现存量",
    anchors=("product",),
    key=("factory", "product"),
    columns=(
        FACTORY_COLUMN,
        PRODUCT_COLUMN,
        Column(
            "quantity",
            N_("Quantity"),
            "qty, on hand, stock, 数量, 库存数量, 库存量, 库存",
            unit="",
            help=N_("Finished units that no order has taken yet. Rows add up."),
        ),
    ),
)


def _read(reader: CellReader, known: PartialPlant) -> tuple[Stock, ...]:
    units = Counter[tuple[str, str]]()
    for record in reader.table.records:
        factory, product = (
            known.factories.find(reader, record, "factory"),
            known.products.find(reader, record, "product"),
        )
        quantity = reader.count(record, "quantity", zero=True)
        if factory and product and quantity:
            units[factory, product] += quantity
    return tuple(Stock(*key, quantity) for key, quantity in units.items())


def _write(plant: Plant) -> Rows:
    return [["factory", "product", "quantity"], *map(cells_of, plant.stock)]


TABLE = PlantTable(
    STOCK,
    field="stock",
    hint=N_("Finished goods on hand when the plan starts. They are shipped before any more are made."),
    read=_read,
    write=_write,
    needs=("factories", "products"),
)
