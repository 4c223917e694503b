"""Applying the plant's customers table to an order book.

An order that names a customer in that table needs no place of its own. It goes to the customer's *kept place*, the
position in the table, unless it gives a place that is clearly somewhere else.
"""

from dataclasses import replace
from difflib import get_close_matches

from msgspec import structs

from dffs.files.formats.source import Choices
from dffs.files.parse.coordinates import is_on_earth
from dffs.files.parse.text import as_text, fold
from dffs.files.places.locating import AREAS, NAMES, Place, PlaceReader
from dffs.files.plant.customers import SEPARATOR
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.records import Record, Table
from dffs.files.table.report import Report, listed
from dffs.i18n import _, sentences
from dffs.model import Customer, Order, Plant, Site

DETAILS = ("address", "contact", "phone", "receiving_hours", "unload_minutes", "stop_minutes", "truck_types")
"""The fields that an order takes from its customer if it leaves them blank."""
BLANK = (None, "", ())
NEAR_KM = 50
"""A town or an address within this distance of a customer's kept place is taken as a less exact way to name it."""
SUGGESTED = 50
"""How many different unknown customers get suggestions of similar names. Finding those is slow."""


def place_as_written(record: Record) -> str:
    """Return a row's place as one text for `written_as`: its coordinates, or else its region, town and address."""

    def texts(fields: tuple[str, ...]) -> list[str]:
        return [text for field in fields if (text := as_text(record.cells.get(field, "")).replace(SEPARATOR, " "))]

    return ", ".join(texts(("latitude", "longitude"))) or " ".join(" ".join(texts((*AREAS, *NAMES))).split())


class PlaceFinder:
    """Looks up the places of a table's rows without reporting faults or notices. Each text is looked up once."""

    def __init__(self, table: Table, choices: Choices) -> None:
        self.places = PlaceReader(CellReader(replace(table, faults=(), notices=()), choices, Report()))
        self._found: dict[str, Place | None] = {}

    def find(self, record: Record) -> Place | None:
        """Return a row's place, or None if it gives none that could be used."""
        if (text := place_as_written(record)) not in self._found:
            is_usable = self.places.has_coordinates(record) or (text and self.places.is_known(record))
            place = self.places.read(record) if is_usable else None
            self._found[text] = place if place and is_on_earth(place.position) and any(place.position) else None
        return self._found[text]


class CustomerDirectory:
    """Matches the orders of one table to the plant's customers, whatever the case and spacing of their names."""

    def __init__(self, reader: CellReader, plant: Plant) -> None:
        self.reader, self.plant, self.finder = reader, plant, PlaceFinder(reader.table, reader.choices)
        self.customers = {fold(customer.name): customer for customer in plant.customers}
        self._missing: set[str] = set()

    def place(self, name: str, records: list[Record]) -> Place | None:
        """Return the kept place that an order goes to, or None if its place must be read from its own rows.

        The result is None for an unknown customer, for rows that name somewhere else, and for rows that give exactly
        the kept position themselves.
        """
        if (customer := self.customers.get(fold(name))) is None:
            return None
        kept = Place((customer.latitude, customer.longitude), approximate=customer.approximate)
        given = list(filter(self.finder.places.is_given, records))
        for record in given:
            if not self._means_kept_place(customer, record):
                cause = _("The customers table has {name} elsewhere. This order goes where it says.", name=name)
                self._notice(record, cause, _("If the customer has moved, correct that table."))
                return None
        moved = [r for r in given if (place := self.finder.find(r)) is None or place.position != kept.position]
        if moved:
            self._notice(moved[0], _("{name} is placed as the customers table says.", name=name))
        elif not given:
            self.reader.notice_once(None, "", _("Orders without a place took theirs from the customers table."))
        return kept if moved or not given else None

    def lacks_place(self, name: str, records: list[Record]) -> bool:
        """Tell whether an order gives no place and names an unknown customer. Each such customer is reported once."""
        places = self.finder.places
        if not name or any(map(places.is_given, records)) or (not self.customers and places.field(records[0])):
            return False
        if fold(name) not in self._missing:
            self._missing.add(fold(name))
            nearest = get_close_matches(fold(name)[:100], self.customers) if len(self._missing) <= SUGGESTED else []
            hint = _("The nearest are: {names}.", names=listed([self.customers[key].name for key in nearest]))
            cause = _("This customer is not in the customers table, and the order gives no place.")
            remedy = sentences(hint if nearest else "", _("Give its coordinates or its town."))
            self.reader.fault(records[0], "customer", cause, remedy)
        return True

    def completed(self, order: Order) -> Order:
        """Return an order with its blank `DETAILS` taken from its customer, if it goes to the kept place."""
        customer = self.customers.get(fold(order.customer))
        if customer is None or (order.latitude, order.longitude) != (customer.latitude, customer.longitude):
            return order
        return structs.replace(order, **{f: getattr(customer, f) for f in DETAILS if getattr(order, f) in BLANK})

    def _means_kept_place(self, customer: Customer, record: Record) -> bool:
        """Tell whether a row's place is the customer's: it is a known spelling, is near enough, or cannot be found."""
        place = self.finder.find(record)
        if place is None or fold(place_as_written(record)) in map(fold, (customer.address, *customer.written_as)):
            return True
        km = Site("", *place.position).great_circle_km(Site("", customer.latitude, customer.longitude))
        return km == 0 or (km <= NEAR_KM and place.typed is None and not customer.approximate)

    def _notice(self, record: Record, cause: str, remedy: str = "") -> None:
        self.reader.notice_once(record, self.finder.places.field(record), cause, remedy)
