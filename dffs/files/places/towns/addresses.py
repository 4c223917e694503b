"""Parsing a Chinese address by following the hierarchy of province, prefecture, county and township.

A *rank* is the suffix that says what kind of division a name is, such as 省, 市 or 县. Addresses come with ranks
(湖南省株洲市炎陵县…) or without (株洲炎陵…), and have no spaces. So every way of splitting the text into nested names
is tried, and the one that explains the most text wins.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

from dffs.files.places.towns.areas import PROVINCE_RANK, PROVINCES
from dffs.files.places.towns.divisions import Division, all_divisions, new_areas, simplified
from dffs.files.places.towns.gazetteer import Level, Town
from dffs.files.places.towns.namesakes import foremost

LONGEST_NAME = 20
MOST_NAMES = 8
"""The most names read from one address. An export may give the province, prefecture and county twice each."""
MUNICIPALITIES = ("北京市", "天津市", "上海市", "重庆市")

_RANKS = {
    Level.PROVINCE: re.compile(PROVINCE_RANK),
    Level.PREFECTURE: re.compile("市|自治州|州|地区|盟"),
    Level.COUNTY: re.compile("自治[县旗]|新区|[县市区旗]"),
    Level.TOWNSHIP: re.compile("街道|[镇乡]"),
}
"""The ranks that may follow a short name at each level.

Any rank of the level is accepted, because counties become cities or districts and old addresses stay in use.
"""
_FILLER = re.compile(
    r"(?:\W|_|\d{6}|中华人民共和国|中国|市辖区|市辖县|县(?=.{1,12}县)|(?:省|自治区)直辖(?:县级)?(?:行政区划|行政单位)?)*"
)
"""Text between names that adds nothing: punctuation, a postcode, the country, or a placeholder such as 市辖区."""
_NAMED_AFTER = re.compile(
    "[东西南北中]?[一二三四五六七八九十]?(?:路|街|大道|大街|道|巷|弄)|市场|大厦|广场|花园|小区|[镇乡村]"
)
"""Endings that make the name before them a street, a building or a village named after a division."""
_ZONE = re.compile("经济|经开|高新|开发区")
_PROVINCE = re.compile(f"(?:{'|'.join(p.chinese_name for p in PROVINCES.values())})(?:{PROVINCE_RANK}|市)")


@dataclass(frozen=True)
class _Parse:
    """One way to read the start of an address.

    `division` is the smallest one reached, and `rest` the unread text. `names` counts the names read, and `ranked`
    those of them that were written in full.
    """

    division: Division | None
    rest: str
    names: int = 0
    ranked: int = 0


def read_address(parts: Sequence[str], regions: frozenset[str] | None = None) -> list[Town]:
    """Return every town that an address may mean. Its parts run from large to small, and may repeat each other.

    `regions` are the codes of the provinces that it may lie in, or None for any. An address that contradicts itself
    gives both towns, so that the caller reports it as ambiguous.
    """
    scopes: Sequence[Division | None] = [None]
    if regions is not None:
        scopes = [_provinces()[region] for region in sorted(regions)]
    is_whole = True
    for part in filter(None, map(_tidied, parts)):
        parses = _best([parse for scope in scopes for parse in _parses(_Parse(scope, part))])
        scopes = list(dict.fromkeys(parse.division for parse in parses))
        if not parses or not parses[0].division:
            return []
        if rivals := _contradicting(parses[0].division, parses[0].rest):
            own = _towns(scopes, is_whole=True)
            return own and own + rivals
        is_whole = not parses[0].rest and (is_whole or parses[0].names > 0)
    return _towns(scopes, is_whole)


def is_division(name: str, *, short: bool = False) -> bool:
    """Tell whether a text is the full name of a prefecture or a county. With `short`, it may lack its rank."""
    named = _index().get(name, ())
    return any(division.level < Level.TOWNSHIP and (short or division.name == name) for division in named)


def _tidied(text: str) -> str:
    """Return an address in simplified characters, without a person's name or phone number before the province."""
    text = simplified(text)
    start = found.start() if (found := _PROVINCE.search(text)) else 0
    is_preamble = start and not any(parse.names for parse in _parses(_Parse(None, text[:start])))
    return _FILLER.sub("", text[start:] if is_preamble else text, count=1)


def _parses(so_far: _Parse) -> Iterator[_Parse]:
    """Yield a parse and all its continuations. Each further name lies inside the last or repeats an enclosing one."""
    yield so_far
    scope, text = so_far.division, so_far.rest
    for division, end, is_bare in _names(scope, text) if so_far.names < MOST_NAMES else ():
        rest = _FILLER.sub("", text[end:], count=1)
        is_repeated = bool(scope and scope.is_or_was_in(division))
        is_full = not is_bare and (division.level == Level.PROVINCE or _is_in_full(division, text[:end]))
        reached = scope if is_repeated else division
        further = _parses(_Parse(reached, rest, so_far.names + 1, so_far.ranked + is_full))
        if is_bare and rest and _may_be_chance(division, text[end:], is_first=scope is None):
            next(further)  # Skip the parse that ends here: the name counts only if another follows it.
        yield from further
    if so_far.names < MOST_NAMES:
        yield from _in_a_new_area(so_far)


def _in_a_new_area(so_far: _Parse) -> Iterator[_Parse]:
    """Yield the parses of a text that begins with a new area, which spans several counties and is no division.

    Each ends in a county or a township of the area: the one that the address names, or else the first that it allows.
    """
    for name, counties in new_areas().items():
        rest = so_far.rest.removeprefix(name)
        if rest == so_far.rest or _NAMED_AFTER.match(rest):
            continue
        after = _Parse(so_far.division, _FILLER.sub("", rest, count=1), so_far.names + 1, so_far.ranked + 1)
        for parse in _parses(after):
            reached = parse.division
            if reached and any(county in reached.lineage for county in counties):
                yield parse
            elif allowed := [county for county in counties if not reached or reached in county.lineage]:
                yield replace(parse, division=allowed[0])


def _is_in_full(division: Division, name: str) -> bool:
    """Tell whether one of a division's names has its rank."""
    return name == simplified(division.name) or (name in division.other_names and name[-1] in "市县区旗州盟")


def _names(scope: Division | None, text: str) -> Iterator[tuple[Division, int, bool]]:
    """Yield each division that a text may begin with, the length of its name there, and whether that lacks a rank."""

    def called(name: str) -> list[Division]:
        return [d for d in _index().get(name, ()) if not scope or d.is_or_was_in(scope) or scope.is_or_was_in(d)]

    for length in range(2, min(len(text), LONGEST_NAME) + 1):
        if text.startswith("市场", length - 1):  # 中山市场 is a market, not 中山市.
            continue
        for division in called(text[:length]):
            is_bare = division.level == Level.PROVINCE or not _is_in_full(division, text[:length])
            yield division, length, is_bare
            if is_bare and (rank := _RANKS[division.level].match(text, length)) and not called(text[: rank.end()]):
                yield division, rank.end(), False


def _may_be_chance(division: Division, rest: str, *, is_first: bool) -> bool:
    """Tell whether a name without a rank may be a coincidence.

    南京东路 is a street in Shanghai and not in Nanjing, and 东方工业园 need not be in 东方市.
    """
    is_lone_county = is_first and division.level == Level.COUNTY and not _ZONE.match(rest)
    return is_lone_county or division.level == Level.TOWNSHIP or bool(_NAMED_AFTER.match(rest))


def _best(parses: list[_Parse]) -> list[_Parse]:
    """Return the parses that leave the least text unread, and among those the ones with the most names in full."""

    def merit(parse: _Parse) -> tuple[int, int]:
        return -len(parse.rest), parse.ranked

    best = max(map(merit, parses), default=None)
    return [parse for parse in parses if merit(parse) == best]


def _contradicting(scope: Division, rest: str) -> list[Town]:
    """Return the town that the unread rest of an address names in full, if it lies outside the division reached."""
    match _best(list(_parses(_Parse(None, rest)))):
        case [_Parse(Division() as other, _, names, ranked)] if ranked and other.town:
            is_sure = names > 1 or other.level == Level.PREFECTURE or _is_another_county(scope, other)
            return [other.town] if is_sure and scope not in other.lineage else []
    return []


def _is_another_county(scope: Division, other: Division) -> bool:
    """Tell whether a county named later in an address really contradicts the division before it.

    A development zone is often written after the district that it lies in, so a close neighbour does not.
    """
    if other.level != Level.COUNTY or other.region != scope.region or not (scope.town and other.town):
        return False
    return scope.level == Level.PREFECTURE or not (other.town.approximate or other.town.is_beside(scope.town))


def _towns(scopes: Sequence[Division | None], is_whole: bool) -> list[Town]:
    """Return the towns of the divisions that an address reached. `is_whole` says that no text was left unread.

    A province is too large to deliver to, so it counts only if a city has the same name, as with Beijing and Jilin.
    """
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
    """Return the provinces by their region codes. A municipality such as Beijing is given as its one prefecture."""
    provinces = {division.region: division for division in all_divisions() if division.level == Level.PROVINCE}
    return provinces | {d.region: d for d in all_divisions() if d.name in MUNICIPALITIES}


@cache
def _index() -> dict[str, list[Division]]:
    """Return the divisions by their full and short names, in simplified characters."""
    index = defaultdict(list)
    for division in all_divisions():
        for name in {division.name, division.short_name, *division.other_names}:
            index[simplified(name)].append(division)
    index["内蒙"] = index["内蒙古"]
    return dict(index)
