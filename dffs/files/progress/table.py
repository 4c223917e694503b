"""The progress table: how many units of an order line have passed a stage, or have been shipped."""

from dataclasses import replace

from dffs.files.formats.source import Choices
from dffs.files.orders.schema import ORDERS
from dffs.files.parse.text import as_text, fold, name_key
from dffs.files.plant.references import ALL, PRODUCT_COLUMN, STAGE_COLUMN, number_in, product_lookup, stage_named
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.lookup import IdLookup
from dffs.files.table.records import Record, Table
from dffs.files.table.report import Report, listed
from dffs.files.table.schema import Column, Schema
from dffs.i18n import N_, _
from dffs.i18n.names import stage_label
from dffs.model import Plant, Result
from dffs.model.progress import SHIPPED, ProgressRow, Step

MAX_PROGRESS_ROWS = 100_000

PROGRESS = Schema(
    "progress",
    N_("Progress"),
    aliases="actuals, 进度, 实际进度, 完成情况",
    anchors=("order",),
    columns=(
        replace(ORDERS.column("order"), help=""),
        replace(PRODUCT_COLUMN, required=False),
        Column("step", N_("Step"), f"stage, operation, 步骤, 环节, 工步, {STAGE_COLUMN.aliases}"),
        Column(
            "quantity",
            N_("Quantity"),
            "qty, units, 数量, 數量, 件数",
            unit="",
            preferred="quantity done, qty done, actual quantity, actual qty, completed quantity, "
            "完成数量, 已完成数量, 完工数量, 实际数量",
        ),
    ),
)

SHIPPED_WORDS = (
    *("shipped", "ship", "shipping", "shipment", "dispatched", "despatched", "loaded"),
    *("已发货", "发货", "已發貨", "發貨", "已出库", "出库", "已装车", "装车", "已发运", "发运", "已出货", "出货"),
)
ALL_WORDS = (*ALL, "全部完成", "全数")


class PlanLookups:
    """Resolves the cells that name an order, a product or a step of the plan being followed."""

    def __init__(self, result: Result) -> None:
        self.plant, origin = result.problem.plant, result.origin
        orders = [*result.problem.order, *(order.id for order in (origin.delivered if origin else ()))]
        self.orders = IdLookup({order: order for order in orders}, _("The plan being followed has no such order."))
        self.products = product_lookup(self.plant)

    def step(self, reader: CellReader, record: Record) -> Step | None:
        """Return the step in a row, or None after reporting a fault."""
        if (text := reader.text(record, "step")) is None:
            return None
        if (step := step_named(self.plant, text)) is None:
            stages = [stage_label(self.plant, stage) for stage in range(self.plant.stages)]
            remedy = _(
                "Give a stage’s number from 1 to {last}, its name ({names}), or “shipped”.",
                last=self.plant.stages,
                names=listed(stages),
            )
            reader.fault(record, "step", _("This is neither a stage nor “shipped”."), remedy)
        return step


def step_named(plant: Plant, text: str) -> Step | None:
    """Return the step that a text names: a stage by its name or its number, or shipping. A stage's name comes first."""
    if stage := stage_named(plant, text):
        return stage
    if name_key(text) in SHIPPED_WORDS:
        return SHIPPED
    return number if 1 <= (number := number_in(text)) <= plant.stages else None


def says_everything(record: Record, field: str) -> bool:
    """Tell whether a cell holds a word for "all"."""
    return fold(as_text(record.cells.get(field, ""))) in ALL_WORDS


def build_progress(table: Table, result: Result, choices: Choices, report: Report) -> tuple[ProgressRow, ...]:
    """Return the rows of a progress table, or raise InputError with every bad cell.

    Whether the rows agree with the plan and with each other is for the re-plan to say, so each remembers its place.
    """
    reader, known, rows = CellReader(table, choices, report), PlanLookups(result), []
    for record in table.records:
        order, step = known.orders.find(reader, record, "order"), known.step(reader, record)
        text = as_text(record.cells.get("product", ""))
        names_one = reader.has(record, "product") and (
            known.products.knows(text) or not says_everything(record, "product")
        )
        product = known.products.find(reader, record, "product") if names_one else ""
        is_all = says_everything(record, "quantity")
        quantity = None if is_all else reader.count(record, "quantity", zero=True)
        if order and step and product is not None and (is_all or quantity is not None):
            rows.append(ProgressRow(order, product, step, quantity, "", table.file, table.sheet, record.row))
    report.check()
    return tuple(rows)
