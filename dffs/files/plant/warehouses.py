"""The warehouses table: which factory each warehouse of the ERP's stock report belongs to."""

from dffs.files.parse.text import fold
from dffs.files.plant.definition import PlantTable
from dffs.files.plant.references import FACTORY_COLUMN, PartialPlant
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.rows import Rows, cells_of
from dffs.files.table.schema import Column, Schema
from dffs.i18n import N_, _
from dffs.model import Plant, Warehouse

WAREHOUSE_COLUMN = Column(
    "warehouse",
    N_("Warehouse"),
    "warehouse name, location, location name, storage location, stor. location, stor. loc., sloc, whse, 仓库名称, "
    "仓库, 倉庫名稱, 倉庫, 库房名称, 库房, 库存地点, 存储地点, 位置",
    help=N_("Its name or code in the stock report."),
)
WAREHOUSES = Schema(
    "warehouses",
    N_("Warehouses"),
    aliases="warehouse, 仓库, 仓库对照, 仓库列表",
    anchors=("warehouse",),
    key=("warehouse",),
    columns=(
        WAREHOUSE_COLUMN,
        Column(
            "factory",
            FACTORY_COLUMN.label,
            FACTORY_COLUMN.aliases,
            required=False,
            help=N_("The factory that ships its goods. Empty means that they are not counted."),
        ),
    ),
)


def _read(reader: CellReader, known: PartialPlant) -> tuple[Warehouse, ...]:
    if "factory" not in reader.table.headers and reader.table.records:
        cause = _("No column was recognised as “{label}”.", label=WAREHOUSES.label_of("factory"))
        reader.fault(None, "", cause, _("Name the column {field}.", field="factory"))
    found: dict[str, tuple[Warehouse, int]] = {}
    for record in reader.table.records:
        factory = known.factories.find(reader, record, "factory") if reader.has(record, "factory") else None
        if name := reader.text(record, "warehouse"):
            first, row = found.setdefault(fold(name), (Warehouse(name, factory), record.row))
            if first.factory != factory:
                cause = _("Row {row} already has this.", row=row)
                reader.fault(record, "warehouse", cause, _("Keep one of the two rows."))
    return tuple(warehouse for warehouse, _row in found.values())


def _write(plant: Plant) -> Rows:
    return [["warehouse", "factory"], *map(cells_of, plant.warehouses)]


TABLE = PlantTable(
    WAREHOUSES,
    field="warehouses",
    hint=N_("Which factory each warehouse of your stock report belongs to. It is asked once, and kept here."),
    read=_read,
    write=_write,
    needs=("factories",),
    affects_plans=False,
)
