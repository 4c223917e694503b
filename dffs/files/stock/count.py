"""Adding up the rows of a stock report to the units of each product at each factory."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from dffs.faults import option_remedy
from dffs.files.formats.source import Choices, Question, Sheet
from dffs.files.orders.quantities import Quantities
from dffs.files.parse.text import as_text, fold
from dffs.files.plant.references import product_lookup
from dffs.files.stock.products import product_key
from dffs.files.stock.schema import extract_stock_table
from dffs.files.stock.warehouses import PLACE_FIELDS, WarehouseMatcher
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.layout import TOTAL, Judge, says_total
from dffs.files.table.records import Record, Table
from dffs.files.table.report import MOST_NAMED, Report, listed, row_ranges
from dffs.files.table.schema import recognise
from dffs.i18n import _, ngettext
from dffs.i18n.units import factory_name
from dffs.model import SLACK, Plant, Stock

_SUM_MARK = re.compile(r"\*+")
"""SAP marks a sum with an asterisk for each level."""
_GROUP_LABEL = re.compile(r".+ \(\d+\)|.*[(\[（【]([小合总]计|(sub)?total)[)\]）】]", re.IGNORECASE)
"""Odoo labels a group's sums with its name and the number of its rows, and Kingdee with its name and "(小计)"."""
_TRAILING_MINUS = re.compile(r"([\d.,]+) ?-")
_SHIPPABLE = re.compile("可用|正常|合格品?|良品|非限制.*|available|unrestricted.*|released|normal|good|ok")
_UNSHIPPABLE = re.compile(
    "冻结|不良|不合格|不可用|待检|质检|检验|废|在途|退回|退货|block|quality|inspect|quarantine|scrap|damage|hold|transit"
)


def build_stock(sheet: Sheet, plant: Plant, choices: Choices, report: Report, judge: Judge) -> tuple[Stock, ...]:
    """Return the stock in a sheet, or raise InputError with every fault. Notices are added to the report."""
    table = extract_stock_table(sheet, plant, choices, judge)
    reader = CellReader(replace(table, records=[_with_leading_minus(r) for r in table.records]), choices, report)
    if not table.faults and len(plant.factories) > 1 and table.headers.keys().isdisjoint(PLACE_FIELDS):
        cause = _("No column says in which warehouse or factory the goods are.")
        remedy = option_remedy(
            _("Name the column {field}, or pick it (--column HEADER={field}).", field="warehouse"),
            page=_("Name the column {field}.", field="warehouse"),
        )
        report.faults.append(
            Question(cause, remedy, table.file, table.sheet, table.header_row, "warehouse", topic="columns")
        )
        report.check()
    stock = _StockCounter(reader, plant).count(_without_subtotals(reader, sheet))
    report.check()
    if not stock:
        reader.notice(None, "", _("This report has no stock of the plant's products."))
    return stock


def is_unshippable(condition: str) -> bool:
    """Tell whether a text says that goods are blocked, faulty, in inspection or in transit."""
    return bool(_UNSHIPPABLE.search(fold(condition)))


def _with_leading_minus(record: Record) -> Record:
    """Return a record with SAP's "12-" written as "-12"."""
    negative = _TRAILING_MINUS.fullmatch(as_text(record.cells.get("quantity", "")))
    return Record(record.row, record.cells | {"quantity": f"-{negative[1]}"}) if negative else record


def _without_subtotals(reader: CellReader, sheet: Sheet) -> list[Record]:
    """Return the records that are not sums of others, and report those that are."""
    records: list[Record] = []
    skipped: list[Record] = []
    for record in reader.table.records:
        texts = list(filter(None, map(as_text, sheet.rows[record.row])))
        (skipped if _is_subtotal(reader.table, record, texts) else records).append(record)
    if skipped:
        also = _("So were rows {rows}.", rows=listed([record.row for record in skipped[1:]])) if skipped[1:] else ""
        reader.notice(skipped[0], "", _(TOTAL), also, routine=True)
    return records


def _is_subtotal(table: Table, record: Record, texts: list[str]) -> bool:
    """Tell whether a row, whose filled cells are `texts`, sums up a product, a warehouse or the whole report."""
    if any(map(says_total, texts)) or any(map(_SUM_MARK.fullmatch, texts[:1])):
        return True
    has_product, has_place = "product" in record.cells, not record.cells.keys().isdisjoint(PLACE_FIELDS)
    if has_product and (has_place or table.headers.keys().isdisjoint(PLACE_FIELDS)):
        return False
    return any(map(_GROUP_LABEL.fullmatch, texts[:2])) or not (has_product or has_place or "batch" in record.cells)


class _StockCounter:
    """Counts the stock of one report.

    An ERP's books may be negative or hold part of a unit, and the planner cannot mend that before the morning's plan.
    So such a sum is cut to the whole units that are surely there, with a notice. In a table without warehouses, which
    someone typed, such a figure is a fault.
    """

    def __init__(self, reader: CellReader, plant: Plant) -> None:
        self._reader, self._plant = reader, plant
        self._products, self._quantities = product_lookup(plant), Quantities(reader)
        self._warehouses = WarehouseMatcher(reader, plant)
        self._is_typed = reader.table.headers.keys().isdisjoint(("warehouse", "warehouse_code"))

    def count(self, records: list[Record]) -> tuple[Stock, ...]:
        """Return the stock in some rows. It is usable only if no fault has been reported."""
        rows: dict[tuple[str, str], list[tuple[Record, float]]] = defaultdict(list)
        for record, product in self._planned(self._shippable(records)):
            # A warehouse that holds none of the plant's products is not asked about.
            if (quantity := self._quantity(record)) == 0 or not (factory := self._warehouses.factory(record)):
                continue
            size = self._quantities.size(record, self._plant.product[product])
            if quantity is not None and size is not None:
                rows[factory, product].append((record, self._units(record, quantity * float(size))))
        self._tell_of_warehouses()
        return tuple(Stock(*key, units) for key, same in rows.items() if (units := self._total(*key, same)))

    def _shippable(self, records: list[Record]) -> list[Record]:
        """Return the rows whose goods are not blocked, in inspection or in transit, and report the others."""
        reader, left_out = self._reader, defaultdict(list)
        kept = []
        for record in records:
            condition = as_text(record.cells["condition"]) if reader.has(record, "condition") else ""
            if is_unshippable(condition):
                left_out[condition].append(record)
                continue
            kept.append(record)
            if condition and not _SHIPPABLE.fullmatch(fold(condition)):
                cause = _("Stock marked “{status}” was counted.", status=condition)
                reader.notice_once(record, "condition", cause, _("Delete those rows if it cannot be shipped."))
        for condition, marked in left_out.items():
            rows = row_ranges(record.row for record in marked)
            cause = _("Stock marked “{status}” was not counted (rows {rows}).", status=condition, rows=rows)
            reader.notice(None, "condition", cause, routine=True)
        return kept

    def _planned(self, records: list[Record]) -> Iterator[tuple[Record, str]]:
        """Yield the rows of the plant's products, each with the product's id. The other products get one notice."""
        reader, others, any_planned = self._reader, dict[str, None](), False
        for record in records:
            if (text := reader.text(record, "product")) is None:
                continue
            if (key := product_key(self._products, text)) is None:
                others[text] = None
                continue
            any_planned = True
            if key != text and text.isdecimal():
                reader.notice_once(
                    record, "product", _("This and others like it were matched without leading zeros."), routine=True
                )
            if product := self._products.find(reader, Record(record.row, {"product": key}), "product"):
                yield record, product
        if others and not any_planned:
            self._products.check_column(reader, "product")
            cause = _("None of these is one of the plant's products: {names}.", names=listed([*others]))
            remedy = _("Export the stock of finished goods, with the codes or names of the plant's products table.")
            reader.fault(None, "product", cause, remedy)
        elif others:
            cause = ngettext(
                "{n:,} product that the plant does not have was passed over: {names}.",
                "{n:,} products that the plant does not have were passed over: {names}.",
                len(others),
                names=listed([*others]),
            )
            reader.notice(None, "product", cause)

    def _quantity(self, record: Record) -> float | None:
        """Return what a row has on hand and not frozen, in its own unit, or None after a fault."""
        reader = self._reader
        if (record.row, "quantity") in reader.table.merged:
            cause = _("This quantity is merged over several rows.")
            reader.fault(record, "quantity", cause, _("Give each row its own."))
        if not self._is_typed and not reader.has(record, "quantity"):
            reader.notice_once(record, "quantity", _("An empty quantity was read as none in stock."), routine=True)
            return 0.0
        quantity = reader.number(record, "quantity", signed=not self._is_typed)
        if quantity and self._holds_frozen(record):
            reader.notice_once(record, "frozen", _("What is frozen was taken off the quantities."), routine=True)
            return quantity - (reader.optional(record, "frozen") or 0.0)
        return quantity

    def _holds_frozen(self, record: Record) -> bool:
        """Tell whether a row's quantity includes frozen goods. An available quantity is without them already."""
        table = self._reader.table
        read_as = recognise(table.schema, table.headers["quantity"])
        return bool(self._reader.optional(record, "frozen")) and not (read_as and read_as.field == "available")

    def _units(self, record: Record, units: float) -> float:
        """Return a row's units, and report them if they are negative, or typed and not whole."""
        if units < 0:
            self._reader.notice(
                record, "quantity", _("This negative quantity was set against the product's other rows.")
            )
        elif self._is_typed:
            return self._reader.whole(record, "quantity", units) or 0
        return units

    def _total(self, factory: str, product: str, rows: list[tuple[Record, float]]) -> int:
        """Return the whole units that a product's rows at a factory add up to."""
        total, first = math.fsum(units for _record, units in rows), rows[0][0]
        whole = max(math.floor(total + SLACK), 0)
        if abs(total - whole) > SLACK:
            cause = _(
                "{product} in {factory} adds up to {total:,.10g}, and was counted as {whole:,}.",
                product=product,
                factory=factory_name(self._plant, factory),
                total=total,
                whole=whole,
            )
            self._reader.notice(first, "", cause, _("Check its unit, and its stock in the ERP."))
        return self._reader.whole(first, "quantity", whole) or 0

    def _tell_of_warehouses(self) -> None:
        """Say which warehouses were counted for which factory, and which were not counted."""
        reader, matched = self._reader, self._warehouses.matched
        counted = [f"{name} → {factory_name(self._plant, factory)}" for name, factory in matched.items() if factory]
        if counted and not self._is_typed:
            cause = _("These warehouses were counted: {names}.", names=listed(counted, MOST_NAMED))
            reader.notice(None, "", cause, routine=True)
        if others := [name for name, factory in matched.items() if factory is None]:
            cause = _("These warehouses are not ours, and were not counted: {names}.", names=listed(others, MOST_NAMED))
            reader.notice(None, "", cause, routine=True)
