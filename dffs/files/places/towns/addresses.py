"""Reading a Chinese address by its hierarchy, with or without the ranks: 湖南省株洲市炎陵县… or 株洲炎陵…."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from dffs.files.places.towns.areas import PROVINCE_RANK, PROVINCES
from dffs.files.places.towns.divisions import Division, all_divisions, simplified
from dffs.files.places.towns.gazetteer import Level, Town
from dffs.files.places.towns.namesakes import foremost

LONGEST_NAME = 20
MOST_NAMES = 8
"""An export may give the province, the prefecture and the county twice over."""
MUNICIPALITIES = ("北京市", "天津市", "上海市", "重庆市")

_RANKS = {
    Level.PROVINCE: re.compile(PROVINCE_RANK),
    Level.PREFECTURE: re.compile("市|自治州|州|地区|盟"),
    Level.COUNTY: re.compile("自治[县旗]|新区|[县市区旗]"),
    Level.TOWNSHIP: re.compile("街道|[镇乡]"),
}
"""What may follow a short name. Counties become cities and districts, and old addresses outlive the change."""
_FILLER = re.compile(
    r"(?:\W|_|\d{6}|中华人民共和国|中国|市辖区|市辖县|县(?=.{1,12}县)|(?:省|自治区)直辖(?:县级)?(?:行政区划|行政单位)?)*"
)
_NAMED_AFTER = re.compile(
    "[东西南北中]?[一二三四五六七八九十]?(?:路|街|大道|大街|道|巷|弄)|市场|大厦|广场|花园|小区|[镇乡村]"
)
_ZONE = re.compile("经济|经开|高新|开发区")
_PROVINCE = re.compile(f"(?:{'|'.join(p.chinese_name for p in PROVINCES.values())})(?:{PROVINCE_RANK}|市)")


@dataclass(frozen=True)
class _Reading:
    """How far an address leads. `rest` is the text left over, and `ranked` counts the names written in full."""

    division: Division | None
    rest: str
    names: int = 0
    ranked: int = 0


def read_address(parts: Sequence[str], regions: frozenset[str] | None = None) -> list[Town]:
    """Return every place that an address may mean. Its parts run from large to small, and may repeat each other.

    `regions` are the provinces that it is known to lie in. An address that contradicts itself gives both places.
    """
    scopes: Sequence[Division | None] = [None]
    if regions is not None:
        scopes = [_provinces()[region] for region in sorted(regions)]
    is_whole = True
    for part in filter(None, map(_tidied, parts)):
        readings = _best([reading for scope in scopes for reading in _readings(_Reading(scope, part))])
        scopes = list(dict.fromkeys(reading.division for reading in readings))
        if not readings or not readings[0].division:
            return []
        if rivals := _contradicting(readings[0].division, readings[0].rest):
            own = _towns(scopes, is_whole=True)
            return own and own + rivals
        is_whole = not readings[0].rest and (is_whole or readings[0].names > 0)
    return _towns(scopes, is_whole)


def is_division(name: str, *, short: bool = False) -> bool:
    """Tell whether this is the name of a prefecture or a county: its full name, unless a `short` one will do."""
    named = _index().get(name, ())
    return any(division.level < Level.TOWNSHIP and (short or division.name == name) for division in named)


def _tidied(text: str) -> str:
    """Drop a name or a telephone number that stands before the province."""
    text = simplified(text)
    start = found.start() if (found := _PROVINCE.search(text)) else 0
    is_preamble = start and not any(reading.names for reading in _readings(_Reading(None, text[:start])))
    return _FILLER.sub("", text[start:] if is_preamble else text, count=1)


def _readings(so_far: _Reading) -> Iterator[_Reading]:
    """Yield every way to read on: each next name lies inside the last, or says again where that is."""
    yield so_far
    scope, text = so_far.division, so_far.rest
    for division, end, is_bare in _names(scope, text) if so_far.names < MOST_NAMES else ():
        rest = _FILLER.sub("", text[end:], count=1)
        is_repeated = bool(scope and division in scope.lineage)
        is_full = not is_bare and (division.level == Level.PROVINCE or text[:end] == simplified(division.name))
        reached = scope if is_repeated else division
        further = _readings(_Reading(reached, rest, so_far.names + 1, so_far.ranked + is_full))
        if is_bare and rest and _may_be_chance(division, text[end:], is_first=scope is None):
            next(further)  # It counts only if another name follows.
        yield from further


def _names(scope: Division | None, text: str) -> Iterator[tuple[Division, int, bool]]:
    """Yield each division that a text may begin with, where its name ends, and whether that lacks a rank."""

    def called(name: str) -> list[Division]:
        return [d for d in _index().get(name, ()) if not scope or scope in d.lineage or d in scope.lineage]

    for length in range(2, min(len(text), LONGEST_NAME) + 1):
        if text.startswith("市场", length - 1):  # 中山市场 is a market, not 中山市.
            continue
        for division in called(text[:length]):
            is_bare = division.level == Level.PROVINCE or text[:length] != simplified(division.name)
            yield division, length, is_bare
            if is_bare and (rank := _RANKS[division.level].match(text, length)) and not called(text[: rank.end()]):
                yield division, rank.end(), False


def _may_be_chance(division: Division, rest: str, *, is_first: bool) -> bool:
    """南京东路 is a street, and not in Nanjing. Nor need 东方工业园 be in 东方市."""
    is_lone_county = is_first and division.level == Level.COUNTY and not _ZONE.match(rest)
    return is_lone_county or division.level == Level.TOWNSHIP or bool(_NAMED_AFTER.match(rest))


def _best(readings: list[_Reading]) -> list[_Reading]:
    """Keep the readings that explain the most text, and of those the ones with the most names in full."""

    def merit(reading: _Reading) -> tuple[int, int]:
        return -len(reading.rest), reading.ranked

    best = max(map(merit, readings), default=None)
    return [reading for reading in readings if merit(reading) == best]


def _contradicting(scope: Division, rest: str) -> list[Town]:
    """Return the place that the rest of an address names in full, if that lies outside what went before."""
    match _best(list(_readings(_Reading(None, rest)))):
        case [_Reading(Division() as other, _, names, ranked)] if ranked and other.town:
            is_sure = names > 1 or other.level == Level.PREFECTURE or _is_another_county(scope, other)
            return [other.town] if is_sure and scope not in other.lineage else []
    return []


def _is_another_county(scope: Division, other: Division) -> bool:
    """A development zone is often written after the district that it lies in, so a near neighbour is no rival."""
    if other.level != Level.COUNTY or other.region != scope.region or not (scope.town and other.town):
        return False
    return scope.level == Level.PREFECTURE or not (other.town.approximate or other.town.is_beside(scope.town))


def _towns(scopes: Sequence[Division | None], is_whole: bool) -> list[Town]:
    """A province is no place to deliver to, unless the text also names a city, as Beijing and Jilin do."""
    divisions = list(filter(None, scopes))
    if provinces := [division for division in divisions if division.level == Level.PROVINCE]:
        divisions = [d for d in divisions if d.parent in provinces and d.short_name == provinces[0].name]
    elif len(divisions) > 1 and all(division.level == Level.TOWNSHIP for division in divisions):
        shared = [d for d in divisions[0].lineage if d.level and all(d in other.lineage for other in divisions)]
        divisions, is_whole = (shared[:1], False) if shared else (divisions, is_whole)
    seats = {division.parent for division in divisions if division.name.endswith("市")}
    towns = (
        division.town if is_whole and division.name.endswith("市") else division.town_for_a_part()
        for division in divisions
        if division not in seats  # 大理 is the city, not the prefecture round it.
    )
    return foremost(filter(None, towns))


@cache
def _provinces() -> dict[str, Division]:
    """By their codes. A municipality is its one prefecture."""
    provinces = {division.region: division for division in all_divisions() if division.level == Level.PROVINCE}
    return provinces | {d.region: d for d in all_divisions() if d.name in MUNICIPALITIES}


@cache
def _index() -> dict[str, list[Division]]:
    index = defaultdict(list)
    for division in all_divisions():
        for name in {division.name, division.short_name}:
            index[simplified(name)].append(division)
    index["内蒙"] = index["内蒙古"]
    return dict(index)
