"""The routings table: which factory can make which product, at what cost and in how many minutes per stage."""

from dffs.files.plant.definition import PlantTable, Use
from dffs.files.plant.references import (
    FACTORY_COLUMN,
    PRODUCT_COLUMN,
    PartialPlant,
    check_stage_columns,
    factory_lookup,
    product_lookup,
    stage_fields,
)
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.rows import Rows
from dffs.files.table.schema import Column, Schema
from dffs.i18n import N_, _
from dffs.model import Plant, Routing

ROUTINGS = Schema(
    "routings",
    N_("Routings"),
    aliases="routing, 工艺路线, 工艺",
    anchors=("factory", "product"),
    key=("factory", "product"),
    columns=(
        FACTORY_COLUMN,
        PRODUCT_COLUMN,
        Column(
            "unit_cost",
            N_("Cost per unit"),
            "cost, cost per unit, production cost, 单位成本, 单件成本, 生产成本, 成本",
            unit="",
            help=N_("What one unit costs to make there. Only the differences between factories sway a plan."),
        ),
        Column(
            "minutes",
            N_("Minutes per unit, stage {stage}"),
            "minutes per unit, time, processing time, 加工时间, 单件工时, 工时, 分钟, 时间",
            unit="min",
            usual=(0, 10_080),
            per_unit=True,
            staged=True,
            help=N_("One machine's minutes for one unit. 0 passes over the stage."),
        ),
        Column(
            "unit_co2_kg",
            N_("CO₂ per unit (kg)"),
            "unit co2, co2 per unit, co2, emissions, 单位碳排放, 单件碳排放, 单位排放, 单位co2, 生产碳排放, 碳排放",
            unit="kg",
            required=False,
            help=N_("Emitted in making one unit there."),
        ),
    ),
)


def _read(reader: CellReader, known: PartialPlant) -> tuple[Routing, ...]:
    """Return the routings. If the factories or the products are missing, the other columns are still checked."""
    plant = known.plant
    stages = plant.stages if plant.factories else reader.table.stages("minutes")
    if not reader.table.records or not check_stage_columns(reader, "minutes", stages):
        return ()
    lookups = {"factory": factory_lookup(plant), "product": product_lookup(plant)}
    routings = []
    rows: dict[tuple[str, str], int] = {}
    for record in reader.table.records:
        factory, product = (
            lookup.find(reader, record, field) if lookup.names else None for field, lookup in lookups.items()
        )
        cost = reader.number(record, "unit_cost") or 0.0
        minutes = tuple(reader.number(record, f"minutes_{n}") or 0.0 for n in range(1, stages + 1))
        co2_kg = reader.optional(record, "unit_co2_kg") or 0.0
        if factory and product:
            if (first := rows.setdefault((factory, product), record.row)) != record.row:
                cause = _("Row {row} already has this factory and product.", row=first)
                reader.fault(record, "product", cause, _("Keep one of the two rows."))
            routings.append(Routing(factory, product, cost, minutes, co2_kg))
    return tuple(routings)


def _write(plant: Plant) -> Rows:
    rows: Rows = [[r.factory, r.product, r.unit_cost, *r.minutes, r.unit_co2_kg or None] for r in plant.routings]
    return [["factory", "product", "unit_cost", *stage_fields("minutes", plant), "unit_co2_kg"], *rows]


def _template() -> Rows:
    return [["factory", "product", "unit_cost", "minutes_1"], [_("Example factory"), _("Example product"), 85, 0.5]]


TABLE = PlantTable(
    ROUTINGS,
    field="routings",
    hint=N_("A factory can make a product only if it has a row here. A stage of 0 minutes is passed over."),
    read=_read,
    write=_write,
    use=Use.REQUIRED,
    omit_if_blank=("unit_co2_kg",),
    template=_template,
    new_stage={"minutes": 0.0},
)
