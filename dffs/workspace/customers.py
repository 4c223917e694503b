"""Keeping the plant's customers table up to date from order books and from the planner's corrections to them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from dffs.files.formats.source import Choices
from dffs.files.orders.customers import BLANK, DETAILS, PlaceFinder, customers_by_code, place_as_written
from dffs.files.parse.text import as_text, fold
from dffs.files.table.records import Record, Table
from dffs.model import Customer, Order, Plant

Customers = tuple[Customer, ...]


def with_customers(plant: Plant, rows: Customers) -> Plant:
    """Return the plant with these customers added. Each replaces any customer of the same name.

    One that names a truck type which the plant lacks is passed over, as when a new type has not been saved yet.
    """
    fitting = (row for row in rows if set(row.truck_types) <= plant.truck_type.keys())
    return replace(plant, customers=tuple(_by_name((*plant.customers, *fitting)).values()))


def learnt(plant: Plant, table: Table, orders: tuple[Order, ...]) -> Customers:
    """Return the customers that a valid order book adds to the plant, or whose blank details it fills in.

    A customer whose orders are at several positions is skipped. A detail is taken only if all its orders agree on it.
    """
    known, written = _by_name(plant.customers), defaultdict(list)
    for name, record in _named_rows(table):
        written[fold(name)].append(place_as_written(record))
    orders_by_customer = defaultdict(list)
    for order in orders:
        orders_by_customer[fold(order.customer)].append(order)
    # With a distances table, a customer without a position gets the first factory's, which must not be kept.
    stand_in = (plant.factories[0].latitude, plant.factories[0].longitude) if plant.distances else None
    rows = []
    for key, (first, *others) in orders_by_customer.items():
        position = first.latitude, first.longitude
        customer = known.get(key) or Customer(
            first.customer, *position, approximate=first.approximate, written_as=_distinct(written[key])
        )
        positions = {(row.latitude, row.longitude) for row in others} | {
            position,
            (customer.latitude, customer.longitude),
        }
        if key and len(positions) == 1 and position != stand_in:
            blanks = [field for field in DETAILS if getattr(customer, field) in BLANK]
            agreed = [f for f in blanks if all(getattr(order, f) == getattr(first, f) for order in others)]
            rows.append(replace(customer, **{field: getattr(first, field) for field in agreed}))
    return tuple(row for row in rows if row != known.get(fold(row.name)))


def corrections(plant: Plant, before: tuple[Table, Choices], after: tuple[Table, Choices]) -> Customers:
    """Return the customers that have moved because an order table was edited or its coordinate system was changed.

    `before` and `after` are the table with the choices that it is read by. The customer's `written_as` gains both the
    old and the new text, so that a later file with the uncorrected text also gets the corrected position.
    """
    known = customers_by_code(plant) | _by_name(plant.customers)
    old_rows = {record.row: record for record in before[0].records}
    old_finder, finder, corrected = PlaceFinder(*before), PlaceFinder(*after), []
    is_converted = before[1].coordinates != after[1].coordinates
    for name, record in _named_rows(after[0]):
        old = old_rows.get(record.row)
        if old is None or old.cells.get("customer") != record.cells.get("customer"):
            continue
        if not (is_edited := place_as_written(old) != place_as_written(record)) and not is_converted:
            continue
        place, old_place, customer = finder.find(record), old_finder.find(old), known.get(fold(name))
        if is_edited:
            counts = not (customer and not place_as_written(old) and _is_only_an_address(record))
        else:  # Only the coordinate system changed, which must not move a position that was corrected by hand.
            counts = bool(customer and old_place and old_place.position == (customer.latitude, customer.longitude))
        if counts and place and place != old_place:
            customer = customer or Customer(name, *place.position)
            texts = _distinct([*customer.written_as, place_as_written(old), place_as_written(record)])
            position = {"latitude": place.position[0], "longitude": place.position[1]}
            corrected.append(replace(customer, **position, approximate=place.approximate, written_as=texts))
    return tuple(_by_name(corrected).values())


def _is_only_an_address(record: Record) -> bool:
    """Tell whether a row has an address but no town or coordinates.

    Such an address is typed for the driver, and must not move a known customer to the centre of its town.
    """
    return place_as_written(record) == place_as_written(Record(0, {"address": record.cells.get("address", "")}))


def _named_rows(table: Table) -> Iterator[tuple[str, Record]]:
    """Yield each row with its customer's name, which may be written on another row of the same order."""
    of_order = {r.cells.get("order"): r.cells["customer"] for r in table.records if "customer" in r.cells}
    of_order.pop(None, None)
    for record in table.records:
        if name := as_text(record.cells.get("customer") or of_order.get(record.cells.get("order"), "")):
            yield name, record


def _by_name(customers: Iterable[Customer]) -> dict[str, Customer]:
    return {fold(customer.name): customer for customer in customers}


def _distinct(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, texts)))
