"""Reading the place of a row from its coordinates or, if it has none, from its town or address."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from dffs.files.parse.coordinates import SYSTEMS, WGS84, Position, as_wgs84, is_on_earth, parse_pair, system_named
from dffs.files.parse.text import YES, as_text, normalise
from dffs.files.places.towns import Town, find_towns, is_prefecture_seat, lies_in, similar_towns
from dffs.files.places.towns.gazetteer import is_near_a_town
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.records import Record
from dffs.files.table.report import listed
from dffs.i18n import _

_LONGITUDE_FIRST = re.compile("(lon|lng).*lat|经度.*纬度")

SUGGESTED = 50
"""How many different unknown towns get suggestions of similar names. Finding those is slow."""
NAMESAKES_SHOWN = 8
NAMES = ("town", "county", "address")
"""The fields that name a place, from the largest to the smallest."""
AREAS = ("province", "country")
"""The fields that narrow down which town of a name is meant."""


@dataclass(frozen=True)
class Place:
    """A position in WGS-84 that has not yet been checked for plausibility.

    `typed` has the row's own coordinates before conversion, or None if the place was found by name. An `approximate`
    place is the centre of a Chinese prefecture, used because nothing more exact was found.
    """

    position: Position
    typed: Position | None = None
    approximate: bool = False


class PlaceReader:
    """Reads the places in one table. Each name is looked up once, and each town found gets one notice."""

    def __init__(self, reader: CellReader) -> None:
        self.reader = reader
        self._towns: dict[tuple[tuple[str, ...], tuple[str, ...]], list[Town]] = {}
        self._remedies: dict[str, str] = {}
        self._longitude_first: dict[str, bool] = {}

    def is_given(self, record: Record) -> bool:
        """Tell whether a row has coordinates, a town, a county or an address."""
        return any(self.reader.has(record, field) for field in ("latitude", "longitude", *NAMES))

    def has_coordinates(self, record: Record) -> bool:
        """Tell whether a row has a latitude or a longitude, or a pair of them in place of a name."""
        return self.reader.has(record, "latitude") or self.reader.has(record, "longitude") or bool(self._pair(record))

    def is_known(self, record: Record) -> bool:
        """Tell whether a row's town or address matches exactly one town in the gazetteer."""
        return len(self._candidates(record)) == 1

    def town(self, record: Record) -> Town | None:
        """Return the one town that a row names, or None. Its coordinates are not looked at."""
        return self._candidates(record)[0] if self.is_known(record) else None

    def read(self, record: Record) -> Place | None:
        """Return a row's place, or None after a fault. Coordinates take precedence over a town or an address."""
        reader = self.reader
        if reader.has(record, "latitude") or reader.has(record, "longitude"):
            latitude, longitude = reader.degrees(record, "latitude"), reader.degrees(record, "longitude")
            return None if latitude is None or longitude is None else self.at(record, (latitude, longitude))
        if pair := self._pair(record):
            return self.at(record, pair[::-1] if self._is_longitude_first(record) else pair)
        if self.is_given(record):
            return self._named(record)
        reader.fault(record, self.field(record), _("This row has no position."), _("Give its coordinates or its town."))
        return None

    def at(self, record: Record, typed: Position) -> Place:
        """Return the place at a row's coordinates, converted to WGS-84.

        The row's `approximate` cell counts only while the position is still a prefecture's centre, so a user who
        corrects the coordinates need not clear it.
        """
        position = as_wgs84(typed, system := self._system(record))
        if position != typed:
            cause = _("The coordinates were converted from {system} to WGS-84.", system=system)
            self.reader.notice_once(None, "", cause, routine=True)
        is_marked = as_text(record.cells.get("approximate", "")).casefold() in YES
        if is_approximate := is_marked and is_prefecture_seat(position):
            cause = _("This position is approximate: it is the centre of a prefecture.")
            field = "customer" if "customer" in record.cells else "latitude"
            self.reader.notice(record, field, cause, _("Add the county, or give coordinates."))
        return Place(position, typed, is_approximate)

    def field(self, record: Record) -> str:
        """Return the field that a message about a row's position should point at."""
        fields = [field for field in ("latitude", *NAMES) if field in self.reader.table.headers]
        return next((field for field in fields if self.reader.has(record, field)), fields[0] if fields else "")

    def report_impossible(self, record: Record, position: Position) -> None:
        """Report a position that is out of range, or is 0, 0."""
        if position == (0, 0):
            cause = _("The position 0, 0 is in the sea off Africa, and usually stands for “unknown”.")
            self.reader.fault(record, self.field(record), cause, _("Give its coordinates or its town."))
        else:
            field = "longitude" if abs(position[0]) <= 90 and "longitude" in record.cells else self.field(record)
            remedy = _("Latitudes run from -90 to 90, and longitudes from -180 to 180.")
            self.reader.fault(record, field, _("There is no such position."), remedy)

    def _system(self, record: Record) -> str:
        """Return a row's coordinate system: its own cell's, else its header's, else the user's choice, else WGS-84.

        The file comes before the user's choice so that a file written by dffs, which says WGS-84, is never converted.
        """
        reader = self.reader
        stated = system_named(reader.table.headers.get(self.field(record), ""))
        if reader.has(record, "coordinate_system"):
            stated = system_named(as_text(record.cells["coordinate_system"]))
            if not stated:
                remedy = _("Use one of: {names}.", names=", ".join(SYSTEMS))
                reader.fault(record, "coordinate_system", _("This is not a coordinate system."), remedy)
        chosen = reader.choices.coordinates
        if stated and chosen not in (None, stated):
            cause = _("The file says {stated}, so it was not read as {chosen}.", stated=stated, chosen=chosen)
            reader.notice_once(None, "", cause, _("If that is wrong, change it in the file."))
        return stated or chosen or WGS84

    def _pair(self, record: Record) -> Position | None:
        """Return the two coordinates in a row's first naming cell, in the order written, if it holds such a pair."""
        field = next((field for field in NAMES if self.reader.has(record, field)), "")
        return parse_pair(as_text(record.cells[field])) if field else None

    def _is_longitude_first(self, record: Record) -> bool:
        table, field = self.reader.table, self.field(record)
        if field not in self._longitude_first:
            pairs = (parse_pair(as_text(other.cells.get(field, ""))) for other in table.records)
            self._longitude_first[field] = is_longitude_first(filter(None, pairs), table.headers[field])
            if self._longitude_first[field]:
                self.reader.notice(record, field, _("The pairs were read as longitude, then latitude."), routine=True)
        return self._longitude_first[field]

    def _named(self, record: Record) -> Place | None:
        """Return the place of a row's town or address, or None after reporting that it is unknown or ambiguous."""
        reader, field = self.reader, self.field(record)
        names, areas = self._texts(record, NAMES), self._texts(record, AREAS)
        if "" in names + areas:
            return None
        match self._candidates(record):
            case [town]:
                self._notice_town(record, town, areas)
                return Place((town.latitude, town.longitude), approximate=town.approximate)
            case []:
                cause = _("This town is not in the gazetteer.")
                if areas:
                    cause = _("This town is not in the gazetteer for {area}.", area=", ".join(areas))
                reader.fault(record, field, cause, self._remedy(names[0]))
            case towns:
                shown = "; ".join(_with_position(town, towns) for town in towns[:NAMESAKES_SHOWN])
                remedy = _("Write it as “{town}”, say, or give coordinates.", town=towns[0].told_from(towns))
                reader.fault(record, field, _("This could be more than one place: {names}.", names=shown), remedy)
        return None

    def _candidates(self, record: Record) -> list[Town]:
        key = names, areas = self._texts(record, NAMES), self._texts(record, AREAS)
        if key not in self._towns:
            self._towns[key] = find_towns(*names, areas=areas)
        return self._towns[key]

    def _texts(self, record: Record, fields: tuple[str, ...]) -> tuple[str, ...]:
        """Return the texts of the filled cells among some fields. One that was reported as faulty is ""."""
        return tuple(self.reader.text(record, field) or "" for field in fields if self.reader.has(record, field))

    def _notice_town(self, record: Record, town: Town, areas: tuple[str, ...]) -> None:
        """Say which town a row was placed at, and which of its areas were not recognised."""
        reader, where = self.reader, _with_position(town, [])
        if town.approximate:
            field = next(field for field in reversed(NAMES) if reader.has(record, field))
            cause = _("No county was found, so this position is approximate: the centre of {town}.", town=where)
            reader.notice(record, field, cause, _("Add the county, or give coordinates."))
        else:
            reader.notice_once(
                record, self.field(record), _("Placed at the centre of {town}.", town=where), routine=True
            )
        for area in areas:
            if not lies_in(town, area):
                cause = _("“{area}” is not a known region, so the town was found without it.", area=area)
                reader.notice_once(record, "province", cause, _("Check the position."))

    def _remedy(self, name: str) -> str:
        if name not in self._remedies and len(self._remedies) < SUGGESTED:
            similar = [f"“{town}”" for town in find_towns(name) or similar_towns(name)]
            self._remedies[name] = _("The nearest are: {names}.", names=listed(similar)) + " " if similar else ""
        return self._remedies.get(name, "") + _("Give its coordinates, or a larger town near it.")


def _with_position(town: Town, namesakes: list[Town]) -> str:
    return f"{town.told_from(namesakes)} ({town.latitude:.2f}, {town.longitude:.2f})"


def is_longitude_first(pairs: Iterable[Position], header: str) -> bool:
    """Tell whether a column of coordinate pairs has the longitude first.

    The order that gives more valid positions wins, then the one that puts more near a town. In a tie the header
    decides.
    """
    pairs = set(pairs)
    for makes_sense in (is_on_earth, is_near_a_town):
        if lead := sum(makes_sense(pair[::-1]) - makes_sense(pair) for pair in pairs):
            return lead > 0
    return bool(_LONGITUDE_FIRST.search(normalise(header)))
