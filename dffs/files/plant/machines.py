"""The machines table: the machines that have a name, a speed of their own, or only some products."""

from dffs.files.plant.definition import SHOWN_HELP, PlantTable
from dffs.files.plant.references import (
    FACTORY_COLUMN,
    MACHINE_ALIASES,
    MACHINE_NAMES,
    STAGE_COLUMN,
    PartialPlant,
    listed_ids,
)
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.records import Record
from dffs.files.table.report import listed
from dffs.files.table.rows import Rows
from dffs.files.table.schema import Column, Schema
from dffs.i18n import N_, _
from dffs.model import MachineRow, Plant

FASTEST = 10
"""A speed is relative to the routings. One above this gets a notice: it may be a percentage or metres a minute."""

MACHINES = Schema(
    "machines",
    N_("Machines"),
    aliases="machine, equipment, 机台, 机器, 设备",
    anchors=("factory",),
    key=("factory", "stage", "machine"),
    columns=(
        FACTORY_COLUMN,
        STAGE_COLUMN,
        Column(
            "machine",
            N_("Machine number"),
            f"{MACHINE_ALIASES}, number, 编号",
            unit="",
            help=N_("The machine's number within its stage, from 1."),
        ),
        Column("name", N_("Name"), f"{MACHINE_NAMES}, 名称", required=False, help=SHOWN_HELP),
        Column(
            "speed",
            N_("Relative speed"),
            "relative speed, speed factor, efficiency, 相对速度, 速度系数, 速度倍率, 效率系数, 速度, 效率",
            unit="",
            required=False,
            help=N_("1 takes the routings' minutes, and 2 is twice as fast."),
        ),
        Column(
            "makes",
            N_("Makes"),
            "can make, products, families, product, 可生产产品, 可生产, 可产产品, 可做产品, 适用产品, 生产品种, "
            "产品, 产品族",
            required=False,
            help=N_("Products or families, separated by semicolons. Empty makes everything."),
        ),
    ),
)


def _read(reader: CellReader, known: PartialPlant) -> tuple[MachineRow, ...]:
    machines = []
    rows: dict[tuple[str, int, int], int] = {}
    for record in reader.table.records:
        factory, stage = known.factories.find(reader, record, "factory"), known.stage(reader, record)
        number = known.machine(reader, record, factory, stage) if stage else None
        name, speed = reader.text(record, "name", required=False) or "", _speed(reader, record)
        makes = listed_ids(reader, record, "makes", known.products_or_families)
        if not (factory and stage and number):
            continue
        if (first := rows.setdefault((factory, stage, number), record.row)) != record.row:
            cause = _("Row {row} already has this machine.", row=first)
            reader.fault(record, "machine", cause, _("Keep one row, and list its products with ; between them."))
        machines.append(MachineRow(factory, stage, number, name, speed, makes))
    return tuple(machines)


def _speed(reader: CellReader, record: Record) -> float:
    speed = (reader.has(record, "speed") and reader.positive(record, "speed")) or 1.0
    if speed > FASTEST:
        cause = _("This machine works {speed:,g} times as fast as the routings say.", speed=speed)
        reader.notice(record, "speed", cause, _("A speed is relative: write 1.2 or 120% for a fifth faster."))
    return speed


def _review(reader: CellReader, plant: Plant) -> None:
    """Warn of routings that cannot be used, because no machine at one of their stages makes the product."""
    for factory in plant.factories:
        for number, stage in enumerate(plant.floor[factory.id], start=1):
            routings = (r for r in plant.routings if r.factory == factory.id and r.minutes[number - 1] > 0)
            if unmade := [routing.product for routing in routings if not stage.makers(routing.product)]:
                cause = _(
                    "No machine at stage {stage} of {factory} makes {names}, so that factory cannot make them.",
                    stage=number,
                    factory=factory.id,
                    names=listed(unmade),
                )
                reader.notice(None, "makes", cause, _("If it can, add them to what a machine makes."))


def _write(plant: Plant) -> Rows:
    rows: Rows = [[m.factory, m.stage, m.machine, m.name, m.speed, ";".join(m.makes)] for m in plant.machines]
    return [["factory", "stage", "machine", "name", "speed", "makes"], *rows]


TABLE = PlantTable(
    MACHINES,
    field="machines",
    hint=N_("For a machine with a name, its own speed, or only some products. The others need no row."),
    read=_read,
    write=_write,
    needs=("factories", "products"),
    review=_review,
)
