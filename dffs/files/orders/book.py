"""Building orders from a table of order lines, and checking them against the plant."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from dffs.faults import InputError, short_of_stock, too_many_loads
from dffs.files.formats.source import Choices
from dffs.files.orders.customers import CustomerDirectory
from dffs.files.orders.destinations import read_destinations
from dffs.files.orders.lines import Line, open_lines
from dffs.files.orders.quantities import Quantities, offers_a_quantity
from dffs.files.orders.schema import MAX_ORDERS
from dffs.files.orders.terms import DeliveryTerms
from dffs.files.parse.text import as_text, fold
from dffs.files.plant.products import oversized_unit
from dffs.files.plant.references import factory_lookup, product_lookup
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.column_resolver import POOLED
from dffs.files.table.records import Record, Table
from dffs.files.table.report import Report, listed
from dffs.i18n import _
from dffs.model import Order, OrderLine, Plant
from dffs.model.splitting import TooManyLoadsError
from dffs.model.stock import stock_shortages
from dffs.roads import MeasuredProblem


@dataclass(frozen=True)
class _ParsedLine:
    """The values of one row. A value is None if its cell is empty or was reported as faulty."""

    record: Record
    customer: str | None
    product: str | None
    quantity: int | None
    made_at: str | None
    unit: str
    specification: str


def build_orders(
    table: Table, plant: Plant, choices: Choices, report: Report, may_be_empty: bool = False
) -> tuple[Order, ...]:
    """Return the orders in a table, or raise InputError with every fault. Notices are added to the report."""
    reader = CellReader(table, choices, report)
    lines = open_lines(reader, may_be_empty)
    if len({name for name, _record in lines if name}) > MAX_ORDERS:
        cause = _("There are more orders than the limit of {limit:,}.", limit=MAX_ORDERS)
        raise InputError([table.fault(cause, _("Plan them in parts, by week or by region."))])
    if not (table.records or table.faults or may_be_empty):
        raise InputError([table.fault(_("There are no orders below the header."), _("Add a row for each order line."))])
    orders = _OrderBuilder(reader, plant).orders(lines)
    if any(fault.column in (table.headers.get("unit"), table.headers.get("quantity")) for fault in report.faults):
        report.faults += filter(offers_a_quantity, report.notices)  # The answer may mend these faults.
    report.check()
    return orders


class _OrderBuilder:
    """Builds the orders of one table.

    `measured` has the names in the distances table, and `made` the products that have a routing. `from_stock` has
    the row of each (order, product) that cannot be made, and is accepted because some of it is in stock.
    """

    def __init__(self, reader: CellReader, plant: Plant) -> None:
        self.reader, self.plant = reader, plant
        self.products = product_lookup(plant)
        self.factories = factory_lookup(plant)
        self.quantities = Quantities(reader)
        self.terms = DeliveryTerms(reader, plant)
        self.measured = {name for row in plant.distances for name in (row.origin, row.destination)}
        self.made = {routing.product for routing in plant.routings}
        self.from_stock: dict[tuple[str | None, str], Record] = {}

    def orders(self, named: list[Line]) -> tuple[Order, ...]:
        """Return the orders of the open lines. They are usable only if no fault has been reported."""
        self.products.check_column(self.reader, "product")
        by_order, unassigned = self._lines_by_order(named)
        rows = {name: [line.record for line in lines] for name, lines in by_order.items()}
        directory = CustomerDirectory(self.reader, self.plant)
        given = {name: self._customer(name, lines) for name, lines in by_order.items()}
        customers = {
            name: text if text in self.measured else directory.name(text, rows[name]) for name, text in given.items()
        }
        places = read_destinations(directory, rows, customers, [line.record for line in unassigned])
        orders = []
        for name, lines in by_order.items():
            place, terms = places[name], self.terms.of(name, rows[name])
            goods = self._merged(name, lines)
            orders.append(Order(name, customers[name], *place.position, goods, **terms, approximate=place.approximate))
        for line in unassigned:
            self.terms.of("", [line.record])
        first_rows = {name: lines[0].record for name, lines in by_order.items()}
        self._check_loads(orders, first_rows)
        completed = tuple(map(directory.completed, orders))
        self.terms.check_calls(completed, first_rows)
        return completed

    def _lines_by_order(self, rows: list[Line]) -> tuple[dict[str, list[_ParsedLine]], list[_ParsedLine]]:
        """Return the lines of each order, and those without an order id, which are read only for their faults."""
        by_order: dict[str, list[_ParsedLine]] = defaultdict(list)
        unassigned: list[_ParsedLine] = []
        for name, record in rows:
            (by_order[name] if name else unassigned).append(self._line(name, record))
        return by_order, unassigned

    def _line(self, order: str | None, record: Record) -> _ParsedLine:
        reader = self.reader
        product = self.products.find(reader, record, "product")
        made_at = self.factories.find(reader, record, "made_at") if reader.has(record, "made_at") else None
        if product:
            self._check_product(order, record, product, made_at)
        return _ParsedLine(
            record,
            reader.text(record, "customer", required=False),
            product,
            self.quantities.read(record, self.plant.product.get(product or "")),
            made_at,
            self.quantities.unit(record),
            as_text(record.cells["specification"]) if reader.has(record, "specification") else "",
        )

    def _check_product(self, order: str | None, record: Record, product: str, made_at: str | None) -> None:
        """Report a product that no truck can carry, or that is neither made nor in stock where the line allows."""
        plant, unit = self.plant, self.plant.product[product]
        sources = [made_at] if made_at else plant.factory
        if set(sources).isdisjoint(plant.makers[product]) and any(plant.on_hand[f, product] for f in sources):
            self.from_stock.setdefault((order, product), record)
        elif product not in self.made:
            self.reader.fault(record, "product", _("No factory makes this product."), _("Add a routing for it."))
        elif not (able := list(plant.makers[product])):
            cause = _("No factory has a machine that makes this product at every stage.")
            self.reader.fault(record, "product", cause, _("Add it, or its family, to what a machine makes."))
        elif made_at and made_at not in able:
            cause = _("This factory has no routing for {product}.", product=product)
            if (made_at, product) in plant.routing:
                cause = _("This factory has no machine that makes {product} at one of its stages.", product=product)
            self.reader.fault(record, "made_at", cause, _("Use one of: {names}.", names=listed(able)))
        if not any(plant.fits(kind, unit.weight_kg, unit.volume_m3) for kind in plant.truck_types):
            self.reader.fault(record, "product", *oversized_unit(unit.weight_kg, unit.volume_m3))

    def _customer(self, name: str, lines: list[_ParsedLine]) -> str:
        """Return an order's customer, and report rows that name another.

        Rows may differ in case and spacing. The spelling in the distances table is then used, or else the first row's.
        """
        named = [(line.record, line.customer) for line in lines if line.customer]
        if not named:
            return ""
        first_record, first = named[0]
        customer = next((text for _record, text in named if text in self.measured), first)
        for record, text in named:
            if fold(text) != fold(first):
                cause = _("Order {order} has another customer in row {row}.", order=name, row=first_record.row)
                self.reader.fault(record, "customer", cause, _("Make the rows agree, or use two order ids."))
            elif text != customer:
                cause = _("Within an order, names that differ only in case, width or spacing are one customer.")
                self.reader.notice_once(record, "customer", cause, routine=True)
        return customer

    def _merged(self, name: str, lines: list[_ParsedLine]) -> tuple[OrderLine, ...]:
        """Return an order's lines, with the rows of each product added up into one."""
        by_product = defaultdict(list)
        for line in lines:
            if line.product and line.quantity:
                by_product[line.product].append(line)
        merged = []
        for product, same in by_product.items():
            assigned = [line for line in same if line.made_at]
            quantity = sum(line.quantity or 0 for line in same)
            for line in assigned[1:]:
                if line.made_at != assigned[0].made_at:
                    cause = _("Row {row} has this line made in another factory.", row=assigned[0].record.row)
                    self.reader.fault(line.record, "made_at", cause, _("Make the rows agree, or use two order ids."))
            if len(same) > 1:
                cause = _(
                    "Rows {rows} repeat {product} for order {order}, and were added up to {quantity:,}.",
                    rows=listed([line.record.row for line in same]),
                    product=product,
                    order=name,
                    quantity=quantity,
                )
                self.reader.notice(same[0].record, "", cause, routine=True)
            unit = next((line.unit for line in same if line.unit), "")
            specification = POOLED.join(dict.fromkeys(line.specification for line in same if line.specification))
            merged.append(OrderLine(product, quantity, assigned[0].made_at if assigned else None, unit, specification))
        return tuple(merged)

    def _check_loads(self, orders: list[Order], records: dict[str, Record]) -> None:
        """Report too many truckloads and too little stock as faults, and each order that must be split as a notice."""
        problem = MeasuredProblem(tuple(orders), self.plant)
        try:
            loads = Counter(shipment.order for shipment in problem.shipments)
        except TooManyLoadsError as error:
            self.reader.fault(records[error.order], "quantity", *too_many_loads(error))
            return
        for product, lots in stock_shortages(problem).items() if self.from_stock else ():
            if rows := [row for lot in lots if (row := self.from_stock.get((lot.order, product)))]:
                self.reader.fault(rows[0], "product", *short_of_stock(problem, lots))
        for order, parts in loads.items():
            if parts > 1:
                cause = _("Order {order} fits no truck, and is split into {parts:,} loads.", order=order, parts=parts)
                self.reader.notice(records[order], "", cause, routine=True)
