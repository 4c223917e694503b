"""Applying the plant's customers table to an order book.

An order that names a customer in that table needs no place of its own. It goes to the customer's *kept place*, the
position in the table, unless it gives a place that is clearly somewhere else. Another shop of a chain is somewhere
else, and takes none of the kept terms.
"""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from difflib import SequenceMatcher, get_close_matches
from functools import cached_property

from msgspec import structs

from dffs.files.formats.source import Choices
from dffs.files.parse.coordinates import is_on_earth
from dffs.files.parse.text import as_text, fold, name_key
from dffs.files.places.locating import AREAS, NAMES, Place, PlaceReader
from dffs.files.places.towns import Town, find_towns
from dffs.files.places.towns.gazetteer import Level
from dffs.files.plant.customers import CUSTOMERS, SEPARATOR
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
SAME_GATE_KM = 0.2
SAME_SITE_KM = 1.0
"""Coordinates this near to a kept place are the same site, unless they pass `SAME_GATE_KM` with another address."""
SUGGESTED = 50
"""How many different unknown customers get suggestions of similar names. Finding those is slow."""


def place_as_written(record: Record) -> str:
    """Return a row's place as one text for `written_as`: its coordinates, or else its region, town and address."""

    def texts(fields: tuple[str, ...]) -> list[str]:
        return [text for field in fields if (text := as_text(record.cells.get(field, "")).replace(SEPARATOR, " "))]

    return ", ".join(texts(("latitude", "longitude"))) or " ".join(" ".join(texts((*AREAS, *NAMES))).split())


def customers_by_code(plant: Plant) -> dict[str, Customer]:
    """Return the customers by their folded codes, without any code that several share."""
    uses = Counter(fold(customer.account_code) for customer in plant.customers)
    return {code: c for c in plant.customers if (code := fold(c.account_code)) and uses[code] == 1}


def _km(here: Town | Customer | Order | Site, there: Customer) -> float:
    return Site("", here.latitude, here.longitude).great_circle_km(Site("", there.latitude, there.longitude))


def _is_other_address(text: str, customer: Customer) -> bool:
    """Tell whether a text and the customer's address are both street addresses, and not two spellings of one."""
    one, other = name_key(text), name_key(customer.address)
    numbers, others = re.findall(r"\d+", text), re.findall(r"\d+", customer.address)
    if not (numbers and others) or one in other or other in one:
        return False
    return numbers[0] not in others or SequenceMatcher(None, one, other).ratio() < 0.5


def _overlap(one: Town, other: Town) -> bool:
    """Tell whether two towns are the same, or one lies in the other.

    A county may share its prefecture's position, but the prefecture's other counties do not lie in it.
    """
    return any(
        (a.latitude, a.longitude) == (outer.latitude, outer.longitude)
        and (outer is b or (a.level, outer.level) != (Level.COUNTY, Level.PREFECTURE))
        for a, b in ((one, other), (other, one))
        for outer in (b, *b.within)
    )


def _is_at_site(here: Order | Site, address: str, customer: Customer) -> bool:
    km = _km(here, customer)
    return km <= SAME_GATE_KM or (km <= SAME_SITE_KM and not _is_other_address(address, customer))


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
        self.by_code = customers_by_code(plant)
        self._missing: set[str] = set()
        self._kept_towns: dict[str, list[Town]] = {}

    def name(self, given: str, records: list[Record]) -> str:
        """Return the name of the customer whose code an order gives, or else the name as given.

        A code beside an unknown name counts only if the order has no place: a chain's shops may share their code.
        """
        if not self.by_code or fold(given) in self.customers:
            return given
        has_place = any(map(self.finder.places.is_given, records))
        codes = [given, *(as_text(record.cells.get("account_code", "")) for record in records if not has_place)]
        if customer := next(filter(None, (self.by_code.get(fold(code)) for code in codes)), None):
            self.reader.notice_once(
                records[0], "customer", _("This customer and others like it were found by code."), routine=True
            )
        return customer.name if customer else given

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
                self._tell_of_elsewhere(customer, record)
                return None
        moved = [r for r in given if (place := self.finder.find(r)) is None or place.position != kept.position]
        if other := next((r for r in moved if self._is_unknown_address(customer, r)), None):
            cause = _("This is not the address that the customers table has for {name}, but goes there.", name=name)
            self.reader.notice(other, "address", cause, _("If it is another site, give it a name of its own."))
        elif moved:
            self._notice(moved[0], _("{name} is placed as the customers table says.", name=name))
        elif not given:
            self.reader.notice_once(
                None, "", _("Orders without a place took theirs from the customers table."), routine=True
            )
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
        """Return an order with its blank `DETAILS` taken from its customer, if it goes to the kept site."""
        customer = self.customers.get(fold(order.customer))
        if customer is None or not _is_at_site(order, order.address, customer):
            return order
        return structs.replace(order, **{f: getattr(customer, f) for f in DETAILS if getattr(order, f) in BLANK})

    def _means_kept_place(self, customer: Customer, record: Record) -> bool:
        """Tell whether a row's place is the customer's: it is a known spelling, is near enough, or cannot be found."""
        place = self.finder.find(record)
        if place is None or fold(place_as_written(record)) in map(fold, (customer.address, *customer.written_as)):
            return True
        km = _km(Site("", *place.position), customer)
        is_near = km <= NEAR_KM and place.typed is None and not customer.approximate
        return km == 0 or (is_near and not self._is_other_district(customer, record))

    def _is_other_district(self, customer: Customer, record: Record) -> bool:
        """Tell whether a row gives a county or a street in another place than the customer's own address does.

        Without such an address, the customer is in the nearest of the places that this book gives for it.
        """
        if (town := self._exact_town(record)) is None:
            return False
        if (key := fold(customer.name)) not in self._kept_towns:
            found = (find_towns(text) for text in (customer.address, *customer.written_as))
            towns = [some[0] for some in found if len(some) == 1 and _km(some[0], customer) <= NEAR_KM]
            in_book = list(filter(None, map(self._exact_town, self._rows_of[key])))
            exact = [town for town in towns if town.level != Level.PREFECTURE]
            nearest = sorted(in_book, key=lambda town: _km(town, customer))[:1]
            self._kept_towns[key] = exact or [t for t in nearest if all(_overlap(t, city) for city in towns)] or towns
        return bool(self._kept_towns[key]) and not any(_overlap(town, kept) for kept in self._kept_towns[key])

    def _exact_town(self, record: Record) -> Town | None:
        """Return a row's town, unless it may be a rough way to name somewhere near, as a bare city is."""
        places = self.finder.places
        town = None if places.has_coordinates(record) else places.town(record)
        is_county = town and town.country == "CN" and town.level != Level.PREFECTURE
        return town if is_county or re.search(r"\d", place_as_written(record)) else None

    @cached_property
    def _rows_of(self) -> dict[str, list[Record]]:
        rows = defaultdict(list)
        for record in self.reader.table.records:
            rows[fold(as_text(record.cells.get("customer", "")))].append(record)
        return rows

    def _is_unknown_address(self, customer: Customer, record: Record) -> bool:
        is_known = fold(place_as_written(record)) in map(fold, customer.written_as)
        return not is_known and _is_other_address(as_text(record.cells.get("address", "")), customer)

    def _tell_of_elsewhere(self, customer: Customer, record: Record) -> None:
        """Say that a row goes to a place of its own, and which of the customer's terms it therefore lacks."""
        place, name = self.finder.find(record), customer.name
        if place and _is_at_site(Site("", *place.position), as_text(record.cells.get("address", "")), customer):
            self._notice(record, _("This is beside the kept place of {name}, whose terms hold.", name=name))
            return
        cause = _("The customers table has {name} elsewhere. This order goes where it says.", name=name)
        lost = [field for field in DETAILS[1:] if getattr(customer, field) not in BLANK and field not in record.cells]
        if lost:
            terms = listed([CUSTOMERS.label_of(field) for field in lost])
            cause = sentences(cause, _("It does not take the kept terms: {terms}.", terms=terms))
        remedy = _("If the customer has moved, correct that table.")
        self.reader.notice(record, self.finder.places.field(record), cause, remedy)

    def _notice(self, record: Record, cause: str) -> None:
        self.reader.notice_once(record, self.finder.places.field(record), cause, routine=True)
