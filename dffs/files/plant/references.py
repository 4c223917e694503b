"""Columns in which one table refers to another: a factory, a product, a stage or a machine.

This module has their shared definitions, and resolves their cells against the tables that have been read already.
"""

import re
from functools import cached_property

from dffs.files.parse.numbers import parse_number
from dffs.files.parse.text import as_text, fold, in_digits
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.lookup import IdLookup
from dffs.files.table.records import Record
from dffs.files.table.schema import Column
from dffs.i18n import N_, _, sentences
from dffs.i18n.names import stage_label
from dffs.model import Plant, Settings

FACTORY_IDS = "factory id, factory code, plant, plant id, mill, 工厂编号, 工厂编码, 工厂代码, 工厂id, 工厂"
PRODUCT_IDS = (
    "product id, product code, product no, sku, sku code, item code, material code, "
    "material no, material number, article, 产品编码, 产品编号, 产品代码, 产品id, 物料编码, 物料编号, 物料代码, "
    "物料号, 料號, 存货编码, "
    "商品编码, 商品编号, 货品编号, 货号, 料号, 料號, 品号, 產品編碼, 產品編號"
)
PRODUCT_NAMES = "product name, item name, 产品名称, 物料名称, 存货名称, 商品名称, 货品名称, 品名, 產品名稱"
MACHINE_ALIASES = (
    "machine no, machine number, machine id, line no, line, 机台号, 机台编号, 机台序号, 机器编号, 机器号, 设备编号, "
    "设备号, 机号, 机台, 机器, 设备, 产线"
)
MACHINE_NAMES = "machine name, line name, 机台名称, 机器名称, 设备名称, 产线名称"

FACTORY_COLUMN = Column(
    "factory",
    N_("Factory"),
    f"{FACTORY_IDS}, factory name, 工厂名称, 所属工厂",
    help=N_("The id or name of one of the factories."),
)
PRODUCT_COLUMN = Column(
    "product",
    N_("Product"),
    # "Item" often heads a line's number and not its product, so it ranks last.
    f"{PRODUCT_IDS}, 产品, 產品, 商品, 物料, material, item no, item number, {PRODUCT_NAMES}, item",
    help=N_("The id or name of one of the products."),
)
STAGE_COLUMN = Column(
    "stage",
    N_("Stage"),
    "stage no, stage number, step, 工序, 工序号, 工序编号, 阶段, 工段",
    unit="",
    help=N_("The stage's number, from 1."),
)

ALL = ("all", "any", "*", "全部", "所有", "全厂", "不限")
"""The words for "all of them" in a column of factories, stages, machines or products."""
_OTHER_SEPARATORS = re.compile(r"[,，、/|]")
_NUMBERED = re.compile(
    r"(?:stage|step|machine|line|no\.?|工序|阶段|机台|第|#)?(\d{1,6})(?:道工序|工序|道|段|[号#][机线]?)?"
)


def factory_lookup(plant: Plant) -> IdLookup:
    return IdLookup({f.id: f.name for f in plant.factories}, _("The plant has no such factory."))


def product_lookup(plant: Plant) -> IdLookup:
    return IdLookup({p.id: p.name for p in plant.products}, _("The plant has no such product."))


def truck_type_lookup(plant: Plant) -> IdLookup:
    return IdLookup({kind.id: kind.id for kind in plant.truck_types}, _("The plant has no such truck type."))


class PartialPlant:
    """The plant while it is being read. In `plant`, a table that has not been read yet is empty.

    The lookups are built when they are first used, so only a table that comes after the factories and the products
    may use them.
    """

    def __init__(self, settings: Settings) -> None:
        self.plant = Plant((), (), (), (), settings)

    @cached_property
    def factories(self) -> IdLookup:
        return factory_lookup(self.plant)

    @cached_property
    def products(self) -> IdLookup:
        return product_lookup(self.plant)

    @cached_property
    def truck_types(self) -> IdLookup:
        return truck_type_lookup(self.plant)

    @cached_property
    def families(self) -> dict[str, str]:
        return {product.family: product.family for product in self.plant.products if product.family}

    @cached_property
    def products_or_families(self) -> IdLookup:
        names = self.families | {product.id: product.name for product in self.plant.products}
        return IdLookup(names, _("The plant has no such product or family."))

    def stage(self, reader: CellReader, record: Record) -> int | None:
        """Return the stage that a row gives by its number or its name, or None after reporting a fault."""
        if (text := reader.text(record, "stage")) is None:
            return None
        if 1 <= (stage := number_in(text)) <= self.plant.stages or (stage := stage_named(self.plant, text)):
            return stage
        remedy = _("Give its number, from 1 to {last}.", last=self.plant.stages)
        if self.plant.settings.stage_names:
            names = ", ".join(stage_label(self.plant, stage) for stage in range(self.plant.stages))
            remedy = sentences(remedy, _("Or give its name: {names}.", names=names))
        reader.fault(record, "stage", _("The factories have no such stage."), remedy)
        return None

    def machine(self, reader: CellReader, record: Record, factory: str | None, stage: int | None) -> int | None:
        """Return the number in a row's `machine` column, or None after reporting a fault.

        If the factory or the stage is None, the machine may be in any of them.
        """
        if (text := reader.text(record, "machine")) is None:
            return None
        factories = [self.plant.factory[factory]] if factory else self.plant.factory.values()
        last = max(f.machines[stage - 1] if stage else max(f.machines) for f in factories)
        if 1 <= (number := number_in(text)) <= last:
            return number
        remedy = _("Give its number, from 1 to {last}, or add a machine in the factories table.", last=last)
        reader.fault(record, "machine", _("The factory has no such machine at this stage."), remedy)
        return None


def stage_fields(field: str, plant: Plant) -> list[str]:
    """Return the header of a column that exists once for each stage: `minutes_1`, `minutes_2` and so on."""
    return [f"{field}_{stage}" for stage in range(1, plant.stages + 1)]


def check_stage_columns(reader: CellReader, name: str, stages: int, *, required: bool = True) -> bool:
    """Report missing and surplus columns of a staged field, and tell whether none is missing."""
    table = reader.table
    missing = [f"{name}_{n}" for n in range(1, stages + 1) if required and f"{name}_{n}" not in table.headers]
    for field in missing:
        cause = _("No column was recognised as “{label}”.", label=table.schema.label_of(field))
        reader.fault(None, field, cause, _("Name the column {field}.", field=field))
    if (last := table.stages(name)) > stages:
        cause = _("The factories have no machines for stage {stage}.", stage=last)
        reader.fault(
            None,
            f"{name}_{last}",
            cause,
            _("Add machines_{stage} to the factories, or delete this column.", stage=last),
        )
    return not missing


def stage_named(plant: Plant, text: str) -> int:
    """Return the number of the stage that has a name in the settings, or 0 if none has."""
    return next((stage + 1 for stage in range(plant.stages) if fold(text) == fold(stage_label(plant, stage))), 0)


def number_in(text: str) -> int:
    """Return the number in a text such as "2", "Stage 2", 工序二 or 2号机, or 0 if it has none."""
    if found := _NUMBERED.fullmatch(in_digits(fold(text))):
        return int(found[1])
    figure = parse_number(text)
    value = min(figure.values.values()) if figure and not figure.unit else 0.0
    return int(value) if value.is_integer() else 0


def listed_ids(reader: CellReader, record: Record, field: str, lookup: IdLookup) -> tuple[str, ...]:
    """Return the ids that a cell lists. An empty tuple means all of them.

    A name may itself contain a separator, so a text is split only if it is not a known name as it stands.
    """
    text = reader.text(record, field) if reader.has(record, field) else None
    if not text or (says_all(record, field) and not lookup.knows(text)):
        return ()
    names = [
        name.strip()
        for part in ([text] if lookup.knows(text) else re.split("[;；\n]", text))
        for name in ([part] if lookup.knows(part) else _OTHER_SEPARATORS.split(part))
    ]
    found = (lookup.find(reader, Record(record.row, {field: name}), field) for name in names if name)
    return tuple(dict.fromkeys(filter(None, found)))


def says_all(record: Record, field: str) -> bool:
    """Tell whether a cell holds one of the words in `ALL`."""
    return fold(as_text(record.cells.get(field, ""))) in ALL


def names_one(reader: CellReader, record: Record, field: str) -> bool:
    """Tell whether an optional cell names one particular thing: it is neither blank nor a word for "all"."""
    return reader.has(record, field) and not says_all(record, field)
