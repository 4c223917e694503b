"""The world's towns, from GeoNames (CC BY 4.0)."""

import gzip
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from pathlib import Path

from dffs.files.places.towns.areas import DATA, area_name, region_name
from dffs.i18n import current_language

MAIN_TOWNS = DATA / "towns.tsv.gz"
SMALL_TOWNS = DATA / "small_towns.tsv.gz"
DISTRICT_DEGREES = 0.2
"""Towns this close in both latitude and longitude, about 20 km, are treated as parts of one city."""


class Level(IntEnum):
    """The level of a Chinese division. A town that is not a division counts as a township."""

    PROVINCE = 0
    PREFECTURE = 1
    COUNTY = 2
    TOWNSHIP = 3


@dataclass(frozen=True)
class Town:
    """A town, or a Chinese division at its seat.

    `chinese_name` may be empty, and `region` is GeoNames' code for the province or state. For a Chinese division,
    `within` has the county and the prefecture that contain it. A town is `approximate` if it stands in for a place
    somewhere inside it that could not be found.
    """

    name: str
    chinese_name: str
    latitude: float
    longitude: float
    country: str
    region: str
    population: int
    aliases: tuple[str, ...] = ()
    level: Level = Level.TOWNSHIP
    within: tuple["Town", ...] = ()
    approximate: bool = False

    def __str__(self) -> str:
        """Return the town's name and area in the user's language, in a form that `find_towns` reads back."""
        language = current_language()
        names = [(language == "zh" and town.chinese_name) or town.name for town in (self, *self.within)]
        area = area_name(self.country, self.region, language)
        return ", ".join((names[0], *(name for name in names[1:] if name != area), area))

    def told_from(self, namesakes: Iterable["Town"]) -> str:
        """Return the town's name, with its region added if one of the namesakes would otherwise read the same."""
        if any(other != self and str(other) == str(self) for other in namesakes) and self.country not in ("CN", "US"):
            return str(self).replace(", ", f", {region_name(self.country, self.region)}, ", 1)
        return str(self)

    def is_beside(self, other: "Town") -> bool:
        """Tell whether two towns are close enough to be parts of one city."""
        return max(abs(self.latitude - other.latitude), abs(self.longitude - other.longitude)) <= DISTRICT_DEGREES


@cache
def all_towns() -> tuple[Town, ...]:
    """Return the larger towns, which maps show and random orders go to, the largest first."""
    return _read(MAIN_TOWNS)


@cache
def small_towns() -> tuple[Town, ...]:
    """Return the towns that are only looked up by name, the largest first."""
    return _read(SMALL_TOWNS)


def main_towns(south: float, west: float, north: float, east: float, count: int) -> list[Town]:
    """Return the largest towns in a box of latitudes and longitudes."""
    return largest((t for t in all_towns() if south <= t.latitude <= north and west <= t.longitude <= east), count)


def largest(towns: Iterable[Town], count: int) -> list[Town]:
    """Return the first `count` of some towns sorted by size, skipping any that lies beside one already chosen."""
    chosen: list[Town] = []
    for town in towns:
        if len(chosen) >= count:
            break
        if not any(town.is_beside(other) for other in chosen):
            chosen.append(town)
    return chosen


def is_near_a_town(position: tuple[float, float]) -> bool:
    """Tell whether there is a town within about 30 km. A swapped position is usually at sea or in empty country."""
    row, column = _cell(*position)
    return any((row + down, column + across) in _peopled() for down in (-1, 0, 1) for across in (-1, 0, 1))


@cache
def _peopled() -> frozenset[tuple[float, float]]:
    """Return the cells of a grid of `DISTRICT_DEGREES` that contain a town."""
    return frozenset(_cell(town.latitude, town.longitude) for town in all_towns() + small_towns())


def _cell(latitude: float, longitude: float) -> tuple[float, float]:
    return latitude // DISTRICT_DEGREES, longitude // DISTRICT_DEGREES


def _read(path: Path) -> tuple[Town, ...]:
    _credit, *lines = gzip.decompress(path.read_bytes()).decode().split("\n")
    return tuple(
        Town(name, chinese, float(latitude), float(longitude), country, region, int(people), tuple(aliases))
        for name, chinese, latitude, longitude, country, region, people, *aliases in (row.split("\t") for row in lines)
    )
