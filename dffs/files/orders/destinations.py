"""Finding the one place that each order is delivered to."""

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
"""The positions in one order's rows may differ by this much, to allow for rounding."""
NOWHERE = Place((0.0, 0.0))
"""Stands in for the place of an order whose fault has been reported."""


def read_destinations(
    directory: CustomerDirectory,
    rows: Mapping[str, list[Record]],
    customers: Mapping[str, str],
    unassigned: list[Record],
) -> dict[str, Place]:
    """Return the place of each order, from the customers table or from its own rows.

    `rows` and `customers` are keyed by order id. `unassigned` are the rows without an order id, which are read only so
    that their faults are reported too.
    """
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
    unowned = [(record, place) for record in unassigned if places.is_given(record) and (place := places.read(record))]
    usable = check_positions(places, plant, [row for some in (*located.values(), unowned) for row in some])
    return kept | {
        name: _common_place(
            places, name, [(record, usable[record.row]) for record, _place in some if record.row in usable]
        )
        for name, some in located.items()
    }


def _located(places: PlaceReader, records: list[Record]) -> list[Located]:
    """Return the places in an order's rows. A row that only repeats the first row's town or address is skipped."""
    informative: list[Record] = []
    for record in filter(places.is_given, records):
        names = [field for field in NAMES if field in record.cells]
        is_repeat = bool(informative) and all(record.cells[field] == informative[0].cells.get(field) for field in names)
        if places.has_coordinates(record) or not is_repeat or _areas(record) not in ({}, _areas(informative[0])):
            informative.append(record)
    return [(record, place) for record in informative or records[:1] if (place := places.read(record))]


def _areas(record: Record) -> dict[str, object]:
    return {field: record.cells[field] for field in AREAS if field in record.cells}


def _common_place(places: PlaceReader, name: str, located: list[Located]) -> Place:
    """Return the place of an order's first row, and report any other row that is somewhere else."""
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
    """Return the orders' places when the distances table has every leg, so that positions serve only the map.

    A position may then be missing or impossible, and an address unknown. Such an order is drawn at the first factory.
    """
    places, home = PlaceReader(reader), Place((plant.factories[0].latitude, plant.factories[0].longitude))
    found = {}
    for name, records in rows.items():
        known = [record for record in records if places.has_coordinates(record) or places.is_known(record)]
        located = [row for row in _located(places, known) if is_on_earth(row[1].position)]
        if not located:
            cause = _("Every distance is known, so customers without a real position are drawn at the first factory.")
            reader.notice_once(None, "", cause, routine=True)
        found[name] = _common_place(places, name, located) if located else home
    return found


def _knows_every_distance(plant: Plant, customers: Iterable[str]) -> bool:
    """Tell whether the distances table has a leg between every two of the factories and customers."""
    names = dict.fromkeys([*plant.factory, *customers])
    return bool(plant.distances) and all(pair in plant.known_legs for pair in combinations(names, 2))


def _notice_near_misses(reader: CellReader, plant: Plant, customers: Mapping[str, Record]) -> None:
    """Warn of customers that the distances table spells in another case or spacing, since its names must be exact."""
    named = {name for row in plant.distances for name in (row.origin, row.destination)}
    spare = {fold(name): name for name in named if name not in customers and name not in plant.factory}
    for customer, record in customers.items():
        if customer not in named and fold(customer) in spare:
            cause = _("The distances table spells this “{name}”, so its rows are not used.", name=spare[fold(customer)])
            reader.notice(record, "customer", cause, _("Spell the two alike."))
