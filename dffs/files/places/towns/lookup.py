"""Finding the towns that a name or an address may mean, in Chinese or in Latin letters."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import cache

from dffs.files.places.towns.addresses import is_division, read_address
from dffs.files.places.towns.areas import FULLY_KNOWN, areas_called, letters
from dffs.files.places.towns.divisions import all_divisions, simplified
from dffs.files.places.towns.gazetteer import Level, Town, all_towns, small_towns
from dffs.files.places.towns.namesakes import (
    CITY_PEOPLE,
    DOMINANCE,
    foremost,
    inside,
    lies_in,
    name_key,
    people,
    possible,
)

LONGEST_TEXT = 200

_HAN = re.compile("[一-鿿]")
_SEPARATOR = re.compile(r"[,;()/、\n]")
_POSTCODE = re.compile(r"\b(?:\d{4,6}(?:-\d{3,4})?|[A-Z]{1,2}\d[A-Z\d]? ?\d[A-Z][A-Z\d])\b")
_FIRST_CITY = re.compile("(?:中国)?(?:(香港|澳门)|(?:台湾省?)?(..+?[市县]))")


def find_towns(*parts: str, areas: Sequence[str] = ()) -> list[Town]:
    """Return the towns that a name or an address may mean: one if it is clear, several if not, none if it is unknown.

    `parts` run from large to small, such as a city, a district and a street. `areas` name provinces, states or
    countries that the town must lie in.
    """
    texts, areas = _tidied(parts), _tidied(areas)
    if texts and _HAN.search(texts[0]):
        return _in_chinese(texts, areas)
    return _in_latin(texts, areas) if texts else []


def similar_towns(text: str) -> list[Town]:
    """Return the towns that a misspelt name may mean."""
    key = name_key(text[:LONGEST_TEXT])
    names = get_close_matches(key, [name for name in _towns() if name[:1] == key[:1]], cutoff=0.75)
    return list(dict.fromkeys(_towns()[name][0] for name in names))


def _tidied(texts: Sequence[str]) -> list[str]:
    return [simplified(unicodedata.normalize("NFKC", text[:LONGEST_TEXT])).strip() for text in texts if letters(text)]


def _in_chinese(texts: list[str], areas: list[str]) -> list[Town]:
    """Look up a Chinese text, trying the mainland's divisions before the world's towns.

    It may run from large to small, as addresses do ("湖南省株洲市炎陵县…"), or from small to large, as dffs shows towns
    ("炎陵县, 株洲, 湖南").
    """
    name, *after = _pieces(texts[0])
    is_backwards = bool(after) and bool(areas_called(after[-1]) or is_division(after[-1], short=True))
    if is_backwards and not areas_called(name):
        areas = areas + [piece for piece in after if areas_called(piece)]
        texts = [*(piece for piece in reversed(after) if piece not in areas), name, *texts[1:]]
    regions = _chinese_regions(areas)
    towns = read_address(texts, regions) if regions != frozenset() else []
    city = _FIRST_CITY.match(name)
    city_name = (city[1] or city[2]) if city else ""
    if towns and (
        lies_in(towns[0], name) or is_division(name) or is_division(city_name) or is_division(city_name[:-1])
    ):
        return towns
    namesakes = inside(_named(name) or _named(city_name), areas)
    if not towns:
        return [] if _chinese_regions([name]) else namesakes
    return _against_the_world(towns, namesakes, is_bare=not city_name)


def _against_the_world(divisions: list[Town], namesakes: list[Town], *, is_bare: bool) -> list[Town]:
    """Choose between mainland divisions that were not named in full and towns of the same name elsewhere.

    A city elsewhere competes with a township. Against a larger division, only cities in Hong Kong, Macao and Taiwan
    count. They win if the text gives their rank: 新北市 is not the mainland's 新北区. Otherwise a much larger one makes
    the name ambiguous: 九龙 may be a county in Sichuan, or Kowloon.
    """
    cities = [town for town in namesakes if town.population >= CITY_PEOPLE and not any(map(town.is_beside, divisions))]
    if divisions[0].level == Level.TOWNSHIP:
        return foremost(divisions + cities)
    near = [city for city in cities if city.country in ("HK", "MO", "TW")]
    if near and not is_bare:
        return near
    return divisions + [city for city in near if city.population > DOMINANCE * people(divisions[0])]


def _chinese_regions(areas: list[str]) -> frozenset[str] | None:
    """Return the codes of the provinces that all the areas allow, or None if they allow the whole of China."""
    regions = None
    for area in areas:
        allowed = frozenset(region for country, region in areas_called(area) if country == "CN")
        if "" not in allowed:
            regions = allowed if regions is None else regions & allowed
    return regions


def _in_latin(texts: list[str], areas: list[str]) -> list[Town]:
    """Look up texts in Latin letters. The first names the town.

    A later text may choose among namesakes or name a county in a prefecture. If it names a town somewhere else, both
    are returned.
    """
    towns = _written(texts[0], areas)
    for n, text in enumerate(texts[1:], 1):
        is_prefecture = any(town.level == Level.PREFECTURE for town in towns)
        if is_prefecture and len(towns) == 1 and _HAN.search(text):
            return _in_chinese([towns[0].chinese_name, *texts[n:]], areas)
        found = _written(text, areas) if _SEPARATOR.search(text) else []
        found = (_written(text, [*areas, texts[0]]) if is_prefecture else []) or found
        agreeing = [town for town in found if any(outer in town.within or outer.is_beside(town) for outer in towns)]
        if len(agreeing) == 1 and (is_prefecture or len(towns) > 1):
            towns = agreeing
        elif towns and len(found) == 1 and not agreeing:
            return towns + found
        else:
            towns = [_for_a_part(town) for town in towns]
    return towns


def _written(text: str, areas: list[str]) -> list[Town]:
    """Look up one text, such as "Suzhou, Anhui", "Anhui, Suzhou" or "1 Main St, Columbus OH 43004"."""
    if not _SEPARATOR.search(text) and (namesakes := _named(text)):
        if areas_called(text) and not areas:
            namesakes = _not_the_area(namesakes, text)
        return possible(namesakes, areas)
    pieces = _pieces(_POSTCODE.sub("", text))
    if len(pieces) > 1 and (towns := inside(_named(pieces[-1]), areas + pieces[:-1])):
        return towns
    for start, piece in enumerate(pieces):
        is_after_a_street = start and any(map(str.isdigit, pieces[start - 1]))
        if start and areas_called(piece) and not is_after_a_street and not any(map(_is_municipality, _named(piece))):
            break  # In "Nowhere, Washington" the state is meant.
        for name, *beside in _splits(piece):
            if towns := possible(_named(name), [*areas, *beside, *pieces[start + 1 :]]):
                return [_for_a_part(town) for town in towns] if start else towns
        if _named(piece):
            break
    return []


def _not_the_area(namesakes: list[Town], name: str) -> list[Town]:
    """Return the towns that may be meant by a name that is also an area's.

    A city is. So is a smaller town whose own district or country is named after it, such as Caguas. But Texas is not
    Texas City, nor Florida a town in Uruguay.
    """
    if cities := [town for town in namesakes if people(town) >= CITY_PEOPLE]:
        return cities
    countries = {town.country for town in namesakes if (town.country, town.region) in areas_called(name)}
    is_large = any(
        country in FULLY_KNOWN or not (region or country in countries) for country, region in areas_called(name)
    )
    return namesakes if countries and not is_large else []


def _is_municipality(town: Town) -> bool:
    return town.level == Level.PREFECTURE and lies_in(town, town.name)


def _splits(piece: str) -> Iterator[tuple[str, ...]]:
    """Yield a text as a name alone, and then each split of it into a town's name and an area that contains the town."""
    yield (piece,)
    words = piece.split()
    for cut in range(len(words) - 1, 0, -1):
        before, after = " ".join(words[:cut]), " ".join(words[cut:])
        for name, area in ((before, after), (after, before)):
            if any(lies_in(town, area) for town in _named(name)):
                yield name, area


def _pieces(text: str) -> list[str]:
    return [piece.strip() for piece in _SEPARATOR.split(text) if letters(piece)]


def _for_a_part(town: Town) -> Town:
    """Return a town as the stand-in for an address inside it, which is only approximate in a whole prefecture."""
    return replace(town, approximate=True) if town.level == Level.PREFECTURE else town


def _named(name: str) -> list[Town]:
    """Return the towns and divisions that have a name.

    A city's own name excludes towns that have it only as an alias, and a Chinese county or prefecture replaces
    GeoNames' entries for it.
    """
    key = name_key(name)
    towns = _towns().get(key, [])
    if _HAN.search(name):
        return [town for town in towns if town.country != "CN" or name == key or name in town.aliases]
    own = [town for town in towns if town.country == "CN" or name_key(town.name) == key]
    towns = own if any(town.population >= CITY_PEOPLE for town in own) else towns
    divisions = _divisions().get(key, [])
    has_county = any(town.level < Level.TOWNSHIP for town in divisions)
    return divisions + [town for town in towns if town.country != "CN" or not has_county]


@cache
def _towns() -> dict[str, list[Town]]:
    """Return the world's towns by the `name_key` of each of their names and aliases."""
    index = defaultdict(list)
    for town in all_towns() + small_towns():
        for key in {name_key(name) for name in (town.name, town.chinese_name, *town.aliases) if name}:
            index[key].append(town)
    return dict(index)


@cache
def _divisions() -> dict[str, list[Town]]:
    """Return China's divisions, as towns, by the `name_key` of their names in Latin letters."""
    index = defaultdict(list)
    for division in all_divisions():
        if division.latin_name and division.town:
            index[name_key(division.latin_name)].append(division.town)
    return dict(index)
