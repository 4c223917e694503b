"""Checking customers' positions against the factories', to catch those that are swapped, impossible or far away.

The commonest mistake is to exchange latitude and longitude. Either the customers or the factories may be the swapped
ones, and the gazetteer helps to tell which: a swapped position is seldom near a town.
"""

from collections.abc import Collection, Iterable
from statistics import median_low

from dffs.faults import option_remedy
from dffs.files.parse.coordinates import Position, is_on_earth
from dffs.files.places.locating import Place, PlaceReader
from dffs.files.places.towns import is_near_a_town
from dffs.files.table.records import Record
from dffs.files.table.report import listed
from dffs.i18n import _, sentences
from dffs.model import Factory, Plant, Site

FAR_KM = 800
"""A position within this distance of a factory is never questioned."""
FAR_TIMES_USUAL = 4
"""A customer beyond `FAR_KM` gets a notice if it is also this many times the median distance from a factory."""
REMOTE_KM = 2_500
"""Beyond this distance from every factory, a customer is always far, and a position that looks swapped is a fault."""
SWAP_GAIN = 5
"""A far position looks swapped if exchanging its coordinates brings it this many times nearer."""

Located = tuple[Record, Place]
"""A row with its place."""


def check_positions(places: PlaceReader, plant: Plant, located: list[Located]) -> dict[int, Place]:
    """Report impossible, swapped and far-away positions, and return the usable places by row number."""
    return _PositionCheck(places, plant).check(located)


def _km(position: Position, others: Iterable[Position]) -> float:
    """Return the great-circle distance to the nearest of the others. It is infinite from an invalid position."""
    site = Site("", *position)
    distances = (site.great_circle_km(Site("", *other)) for other in others) if is_on_earth(position) else ()
    return min(distances, default=float("inf"))


def _looks_swapped(position: Position, others: Collection[Position]) -> bool:
    """Tell whether exchanging a far position's coordinates brings it much nearer to the others.

    For a remote position it is enough that it comes any nearer, if it also moves from empty country to a town.
    """
    km, turned_km = _km(position, others), _km(position[::-1], others)
    if km <= FAR_KM or turned_km >= km:
        return False
    is_rescued = km > REMOTE_KM and is_near_a_town(position[::-1]) and not is_near_a_town(position)
    return turned_km * SWAP_GAIN < km or is_rescued


def _position(factory: Factory) -> Position:
    return factory.latitude, factory.longitude


class _PositionCheck:
    """Checks the positions of one table. `homes` are the positions of the factories."""

    def __init__(self, places: PlaceReader, plant: Plant) -> None:
        self.places, self.reader, self.factories = places, places.reader, plant.factories
        self.homes = [_position(factory) for factory in plant.factories]

    def check(self, located: list[Located]) -> dict[int, Place]:
        if self._blame_factories(located):
            return {record.row: place for record, place in located}
        typed = {place.typed for _record, place in located if place.typed}
        suspects = {position for position in typed if _looks_swapped(position, self.homes)}
        refused = {position for position in suspects if self._is_surely_wrong(position)}
        sound, swapped = [], []
        for record, place in located:
            if place.typed in suspects and place.typed and self.reader.choices.swapped:
                cause = _("Latitude and longitude were exchanged where they looked swapped.")
                self.reader.notice_once(record, self.places.field(record), cause, routine=True)
                sound.append((record, self.places.at(record, place.typed[::-1])))
            elif place.typed in refused:
                swapped.append((record, place))
            elif not is_on_earth(place.position) or (place.position == (0, 0) and _km((0, 0), self.homes) > FAR_KM):
                self.places.report_impossible(record, place.position)
            else:
                sound.append((record, place))
        if swapped:
            self._ask_if_swapped(swapped, everywhere=len(swapped) > 1 and not any(place.typed for _r, place in sound))
        self._notice_far_customers(sound, suspects)
        self._notice_far_factories({place.position for _record, place in sound})
        return {record.row: place for record, place in sound}

    def _is_surely_wrong(self, suspect: Position) -> bool:
        """Tell whether a position that looks swapped is a fault, and not just worth a notice.

        An invalid one always is. A remote one is, unless the user has confirmed it, or it is at a town and swapping
        would move it away from any.
        """
        if not is_on_earth(suspect):
            return True
        is_likely = is_near_a_town(suspect) and not is_near_a_town(suspect[::-1])
        return self.reader.choices.swapped is not False and _km(suspect, self.homes) > REMOTE_KM and not is_likely

    def _blame_factories(self, located: list[Located]) -> bool:
        """Ask whether the factories are the swapped ones, if they all look so, and tell whether that was asked.

        Typed customer coordinates could be at fault instead, so the gazetteer must then speak for the customers.
        """
        customers = {place.position for _record, place in located}
        if not customers or not all(map(is_on_earth, customers)) or self.reader.choices.swapped is False:
            return False
        if not all(_km(home, customers) > REMOTE_KM and _looks_swapped(home, customers) for home in self.homes):
            return False
        if any(place.typed for _record, place in located):
            lead = sum(is_near_a_town(at) - is_near_a_town(at[::-1]) for at in customers)
            if lead <= 0 or all(is_near_a_town(home) and not is_near_a_town(home[::-1]) for home in self.homes):
                return False
        cause = _(
            "The latitude and longitude of factory {names} look swapped: every customer is over {km:,} km away.",
            names=listed([self._named(factory) for factory in self.factories]),
            km=REMOTE_KM,
        )
        remedy = option_remedy(
            _("Exchange the two in the plant's factories table. If they are right, say so (--not-swapped)."),
            page=_("Exchange the two in the plant's factories table."),
        )
        self.reader.ask(None, "", cause, remedy, "swapped", [(False, _("They are right as they are"))])
        return True

    def _ask_if_swapped(self, swapped: list[Located], *, everywhere: bool) -> None:
        """Ask one question about all the rows that look swapped. `everywhere` blames the two columns as a whole."""
        record = swapped[0][0]
        cause = _("The latitude and longitude look swapped.")
        remedy = option_remedy(_("Exchange the two values, or use --swapped."), page=_("Exchange the two values."))
        if everywhere:
            cause = _("The latitude and longitude columns look swapped.")
            remedy = option_remedy(
                _("Exchange the two headers in the file, or use --swapped."),
                page=_("Exchange the two headers in the file."),
            )
        elif others := [other.row for other, _place in swapped[1:]]:
            cause = sentences(cause, _("So do those in rows {rows}.", rows=listed(others)))
        answers = [(True, _("Exchange latitude and longitude"))]
        if all(is_on_earth(place.position) for _record, place in swapped):
            names = listed([self._named(factory) for factory in self.factories])
            cause = sentences(cause, _("Or else the factory is the swapped one: {names}.", names=names))
            remedy = sentences(remedy, option_remedy(_("If they are right, say so (--not-swapped)."), page=""))
            answers.append((False, _("They are right as they are")))
        self.reader.ask(record, self.places.field(record), cause, remedy, "swapped", answers)

    def _notice_far_customers(self, located: list[Located], suspects: set[Position]) -> None:
        sites = {place.position: record for record, place in reversed(located)}
        km = {position: _km(position, self.homes) for position in sites}
        usual_km = median_low(km.values()) if km else 0
        if usual_km > REMOTE_KM:
            cause = _("Most customers are over {km:,} km from every factory.", km=REMOTE_KM)
            self.reader.notice(None, "", cause, _("Check that these orders belong to this plant."))
            return
        for position, record in sorted(sites.items(), key=lambda site: site[1].row):
            if km[position] > min(REMOTE_KM, max(FAR_KM, FAR_TIMES_USUAL * usual_km)):
                cause = _("This customer is far from the rest: {km:,.0f} km from the nearest factory.", km=km[position])
                remedy = _("Check the position.")
                if position in suspects:
                    remedy = _("Check whether its latitude and longitude are swapped.")
                self.reader.notice(record, self.places.field(record), cause, remedy)

    def _notice_far_factories(self, customers: set[Position]) -> None:
        for factory, home in zip(self.factories, self.homes, strict=True) if customers else ():
            km = _km(home, customers)
            rest = [other for other in self.homes if other != home]
            if _looks_swapped(home, customers):
                cause = _(
                    "Factory {name} is {km:,.0f} km from every customer, and its latitude and longitude look swapped.",
                    name=self._named(factory),
                    km=km,
                )
                self.reader.notice(None, "", cause, _("Check its position, and the customers'."))
            elif rest and min(km, _km(home, rest)) > REMOTE_KM:
                cause = _("Factory {name} is {km:,.0f} km from every customer.", name=self._named(factory), km=km)
                self.reader.notice(None, "", cause, _("Check the position."))

    @staticmethod
    def _named(factory: Factory) -> str:
        return f"{factory.id} ({factory.latitude:g}, {factory.longitude:g})"
