"""Customers."""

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

DETAILS = ("address", "contact", "phone", "receiving_hours", "unload_minutes")
"""What an order takes from its customer where it has none of its own."""
NEAR_KM = 50
"""A town or an address this near to a customer's kept position is a rougher word for it."""
SUGGESTED = 50


def place_as_written(record: Record) -> str:
    """Return a row's place as one text: its coordinates, or else its region, town and address."""

    def texts(fields: tuple[str, ...]) -> list[str]:
        return [text for field in fields if (text := as_text(record.cells.get(field, "")).replace(SEPARATOR, " "))]

    return ", ".join(texts(("latitude", "longitude"))) or " ".join(" ".join(texts((*AREAS, *NAMES))).split())


class PlaceFinder:
    """Looks up the places of a table's rows without telling of them, each text once."""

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
    """The plant's customers, as one order book asks for them."""

    def __init__(self, reader: CellReader, plant: Plant) -> None:
        self.reader, self.plant, self.survey = reader, plant, PlaceFinder(reader.table, reader.choices)
        self.customers = {fold(customer.name): customer for customer in plant.customers}
        self._missing: set[str] = set()

    def place(self, name: str, records: list[Record]) -> Place | None:
        """Return the kept place of an order's customer, or None if the order's rows must say where it goes."""
        if (customer := self.customers.get(fold(name))) is None:
            return None
        kept = Place((customer.latitude, customer.longitude), approximate=customer.approximate)
        given = list(filter(self.survey.places.is_given, records))
        for record in given:
            if not self._means(customer, record):
                cause = _("The customers table has {name} elsewhere. This order goes where it says.", name=name)
                self._tell(record, cause, _("If the customer has moved, correct that table."))
                return None
        moved = [r for r in given if (place := self.survey.find(r)) is None or place.position != kept.position]
        if moved:
            self._tell(moved[0], _("{name} is placed as the customers table says.", name=name))
        elif not given:
            self.reader.notice_once(None, "", _("Orders without a place took theirs from the customers table."))
        return kept if moved or not given else None

    def lacks_place(self, name: str, records: list[Record]) -> bool:
        """Tell whether an order relies on a customer that is not kept, and report each such customer once."""
        places = self.survey.places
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
        """Return an order with its blanks filled in, if it goes to its customer's kept place."""
        customer = self.customers.get(fold(order.customer))
        if customer is None or (order.latitude, order.longitude) != (customer.latitude, customer.longitude):
            return order
        return structs.replace(order, **{f: getattr(customer, f) for f in DETAILS if getattr(order, f) in (None, "")})

    def _means(self, customer: Customer, record: Record) -> bool:
        place = self.survey.find(record)
        if place is None or fold(place_as_written(record)) in map(fold, (customer.address, *customer.written_as)):
            return True
        km = Site("", *place.position).great_circle_km(Site("", customer.latitude, customer.longitude))
        return km == 0 or (km <= NEAR_KM and place.typed is None and not customer.approximate)

    def _tell(self, record: Record, cause: str, remedy: str = "") -> None:
        self.reader.notice_once(record, self.survey.places.field(record), cause, remedy)
