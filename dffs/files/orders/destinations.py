"""The one place that each order goes to."""

from collections.abc import Iterable, Mapping
from itertools import combinations

from dffs.files.orders.customers import CustomerDirectory
from dffs.files.parse.coordinates import is_on_earth
from dffs.files.parse.text import fold
from dffs.files.places.locating import AREAS, NAMES, Place, PlaceReader
from dffs.files.places.plausibility import Located, check_positions
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.records import Record
from dffs.i18n import _
from dffs.model import Plant, Site

SAME_PLACE_KM = 0.05
"""Rows of one order may differ by this much, as rounding makes them."""
NOWHERE = Place((0.0, 0.0))
"""After a fault, any place will do."""


def read_destinations(
    directory: CustomerDirectory, rows: Mapping[str, list[Record]], customers: Mapping[str, str], strays: list[Record]
) -> dict[str, Place]:
    """Return each order's place, from its customer or its rows. `strays` name no order, and are read for faults."""
    reader, plant = directory.reader, directory.plant
    sites = {customer or name: rows[name][0] for name, customer in customers.items()}
    _notice_near_misses(reader, plant, sites)
    kept = {name: place for name in rows if (place := directory.place(customers[name], rows[name]))}
    rows = {name: records for name, records in rows.items() if name not in kept}
    if _knows_every_distance(plant, sites):
        return kept | _for_the_map(reader, plant, rows)
    places = PlaceReader(reader)
    located = {
        name: [] if directory.lacks_place(customers[name], records) else _located(places, records)
        for name, records in rows.items()
    }
    unowned = [(record, place) for record in strays if places.is_given(record) and (place := places.read(record))]
    usable = check_positions(places, plant, [row for some in (*located.values(), unowned) for row in some])
    return kept | {
        name: _agreed(places, name, [(record, usable[record.row]) for record, _place in some if record.row in usable])
        for name, some in located.items()
    }


def _located(places: PlaceReader, records: list[Record]) -> list[Located]:
    """Read the rows that say where an order is. One that repeats only the address of an earlier row adds nothing."""
    telling: list[Record] = []
    for record in filter(places.is_given, records):
        names = [field for field in NAMES if field in record.cells]
        is_repeat = bool(telling) and all(record.cells[field] == telling[0].cells.get(field) for field in names)
        if places.has_coordinates(record) or not is_repeat or _areas(record) not in ({}, _areas(telling[0])):
            telling.append(record)
    return [(record, place) for record in telling or records[:1] if (place := places.read(record))]


def _areas(record: Record) -> dict[str, object]:
    return {field: record.cells[field] for field in AREAS if field in record.cells}


def _agreed(places: PlaceReader, name: str, located: list[Located]) -> Place:
    if not located:
        return NOWHERE
    first_record, first = located[0]
    for record, place in located[1:]:
        if (km := Site("", *place.position).great_circle_km(Site("", *first.position))) > SAME_PLACE_KM:
            cause = _(
                "Order {order} is at two places: this one is {km:,.1f} km from that in row {row}.",
                order=name,
                km=km,
                row=first_record.row,
            )
            places.reader.fault(record, places.field(record), cause, _("Make the rows agree, or use two order ids."))
    return first


def _for_the_map(reader: CellReader, plant: Plant, rows: Mapping[str, list[Record]]) -> dict[str, Place]:
    """With every distance known, a position may be missing or meaningless, and an address need not be found."""
    places, home = PlaceReader(reader), Place((plant.factories[0].latitude, plant.factories[0].longitude))
    found = {}
    for name, records in rows.items():
        known = [record for record in records if places.has_coordinates(record) or places.is_known(record)]
        located = [row for row in _located(places, known) if is_on_earth(row[1].position)]
        if not located:
            cause = _("Every distance is known, so customers without a real position are drawn at the first factory.")
            reader.notice_once(None, "", cause)
        found[name] = _agreed(places, name, located) if located else home
    return found


def _knows_every_distance(plant: Plant, customers: Iterable[str]) -> bool:
    names = dict.fromkeys([*plant.factory, *customers])
    return bool(plant.distances) and all(pair in plant.known_legs for pair in combinations(names, 2))


def _notice_near_misses(reader: CellReader, plant: Plant, customers: Mapping[str, Record]) -> None:
    """Distances go by exact names, so a row that nearly names a customer would be passed over unseen."""
    named = {name for row in plant.distances for name in (row.origin, row.destination)}
    spare = {fold(name): name for name in named if name not in customers and name not in plant.factory}
    for customer, record in customers.items():
        if customer not in named and fold(customer) in spare:
            cause = _("The distances table spells this “{name}”, so its rows are not used.", name=spare[fold(customer)])
            reader.notice(record, "customer", cause, _("Spell the two alike."))
