"""Choosing among namesakes, the towns that share a name.

An area that the user states is never overruled. A town is preferred only if it is far more important than its namesake.
Otherwise both are kept, and the user is asked.
"""

import re
from collections.abc import Iterable, Sequence

from dffs.files.places.towns.areas import FULLY_KNOWN, areas_called, letters
from dffs.files.places.towns.divisions import simplified
from dffs.files.places.towns.gazetteer import Level, Town, largest

DOMINANCE = 20
"""A town with this many times the population of a namesake is taken to be the one meant."""
CITY_PEOPLE = 100_000
"""The population from which a town counts as a city."""
CITY_DOMINANCE = 4
"""The smaller ratio that is enough for a city against a small town in the same country."""
FEWEST_PEOPLE = {Level.PREFECTURE: 500_000, Level.COUNTY: 50_000, Level.TOWNSHIP: 5_000}
"""The least population assumed for a Chinese division. GeoNames counts only its seat, and often gives 0."""

_RANK = re.compile(
    "(?<=..)(市|县|区|镇|地区|街道)$| (city|shi|county|xian|district|qu|town|prefecture)$", re.IGNORECASE
)
_SHORTENED = {"st": "saint", "ft": "fort", "mt": "mount"}


def name_key(name: str) -> str:
    """Return a key that a name's spellings share: without a rank such as "City" or 市, and with "St" in full."""
    first, space, rest = _RANK.sub("", simplified(name).strip()).partition(" ")
    return letters(_SHORTENED.get(letters(first), first) + rest if space else first)


def lies_in(town: Town, area: str) -> bool:
    """Tell whether a town is known to lie in a named area: a country, a region, or a larger Chinese division."""
    if not areas_called(simplified(area)).isdisjoint({(town.country, ""), (town.country, town.region)}):
        return True
    larger = (town, *town.within) if town.approximate else town.within
    return any(name_key(area) in (name_key(other.name), name_key(other.chinese_name)) for other in larger)


def inside(namesakes: Iterable[Town], areas: Sequence[str]) -> list[Town]:
    """Return the foremost of the namesakes that are known to lie in all the areas."""
    return foremost(town for town in namesakes if all(lies_in(town, area) for area in areas))


def possible(namesakes: list[Town], areas: Sequence[str]) -> list[Town]:
    """Return the namesakes inside the areas. If there are none, return all that an unrecognised area could contain."""
    return inside(namesakes, areas) or largest((t for t in namesakes if _may_lie_in(t, areas)), len(namesakes))


def foremost(namesakes: Iterable[Town]) -> list[Town]:
    """Return the namesakes that no other overshadows, the likeliest first. Neighbours count as one town."""
    kept: list[Town] = []
    for town in sorted(namesakes, key=lambda town: (town.level != Level.PREFECTURE, -people(town), town.level)):
        if not any(town.is_beside(other) or _overshadows(other, town) for other in kept):
            kept = [*(other for other in kept if not _overshadows(town, other)), town]
    return kept


def people(town: Town) -> int:
    """Return a town's population, raised to `FEWEST_PEOPLE` in China."""
    return max(town.population, FEWEST_PEOPLE[town.level]) if town.country == "CN" else town.population


def _overshadows(town: Town, namesake: Town) -> bool:
    """Tell whether a town is so much more important than a namesake that the namesake can be ignored.

    A prefecture beats a county, a county beats a small township, and a city beats a small town abroad. Two prefectures,
    or two counties of the same Chinese name, never beat each other. Otherwise the populations decide.
    """
    if town.country == namesake.country == "CN":
        if town.level != namesake.level:
            return town.level < namesake.level and (town.level == Level.PREFECTURE or people(namesake) < CITY_PEOPLE)
        if town.level == Level.PREFECTURE or (
            town.level == Level.COUNTY and town.chinese_name[:2] == namesake.chinese_name[:2]
        ):
            return False
    elif namesake.level == Level.TOWNSHIP and people(town) >= CITY_PEOPLE > people(namesake):
        return town.country != namesake.country or people(town) > CITY_DOMINANCE * people(namesake)
    return people(town) > DOMINANCE * people(namesake)


def _may_lie_in(town: Town, areas: Sequence[str]) -> bool:
    """Tell whether nothing that is known about the areas rules a town out.

    "Bayern" is not a known name, so Munich may lie in it. If Italy is stated too, "MI" is not taken for Michigan.
    """
    meanings = [areas_called(simplified(area)) for area in areas if not lies_in(town, area)]
    if any((town.country, "") in areas_called(simplified(area)) for area in areas):
        meanings = [frozenset(area for area in meaning if area[0] == town.country) for meaning in meanings]
    return town.country not in FULLY_KNOWN and not any(meanings)
