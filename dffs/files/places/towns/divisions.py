"""Mainland China's provinces, prefectures, counties and townships, as a tree."""

import gzip
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache, cached_property

from dffs.files.places.towns.areas import DATA, PROVINCES
from dffs.files.places.towns.gazetteer import Level, Town

DIVISIONS = DATA / "divisions.tsv.gz"
OTHER_NAMES = DATA / "other_names.tsv"


@dataclass(eq=False)
class Division:
    """An administrative division. Some have no `position` in the data.

    `short_name` omits the rank and any names of ethnic groups: it is 恩施 for 恩施土家族苗族自治州. `region` is the
    code of its province. `other_names` are former or short ones, and `former_parent` is a division that it was once
    part of.
    """

    level: Level
    name: str
    short_name: str
    region: str
    parent: "Division | None" = None
    latin_name: str = ""
    position: tuple[float, float] | None = None
    population: int = 0
    has_counties: bool = False
    other_names: tuple[str, ...] = ()
    former_parent: "Division | None" = None

    def is_or_was_in(self, larger: "Division") -> bool:
        return any(larger in (division, division.former_parent) for division in self.lineage)

    @property
    def lineage(self) -> list["Division"]:
        """This division and those that contain it, the smallest first."""
        return [self, *self.parent.lineage] if self.parent else [self]

    @cached_property
    def town(self) -> Town | None:
        """The division as a town. One without a position takes that of the nearest enclosing division."""
        if self.position:
            name = self.short_name if self.level == Level.PREFECTURE and self.name.endswith("市") else self.name
            within = tuple(larger.town for larger in self.lineage[1:] if larger.position and larger.town)
            return Town(
                self.latin_name, name, *self.position, "CN", self.region, self.population, (), self.level, within
            )
        larger = self.parent.town_for_a_part() if self.parent else None
        return larger and replace(larger, level=self.level, population=0)

    def town_for_a_part(self) -> Town | None:
        """Return the town that stands in for an unknown place inside this division.

        It is marked as approximate if the division has counties, because it is then too large for its centre to be
        near.
        """
        return replace(self.town, approximate=True) if self.town and self.has_counties else self.town


def all_divisions() -> tuple[Division, ...]:
    """Return every division, each after its parent."""
    return _amended()[0]


def new_areas() -> dict[str, list[Division]]:
    """Return the counties that each new area, such as 雄安新区, reaches into. The first stands in for the whole."""
    return _amended()[1]


@cache
def _amended() -> tuple[tuple[Division, ...], dict[str, list[Division]]]:
    """Return the divisions with what `OTHER_NAMES` adds to them, and the new areas."""
    divisions, by_name, areas = _official(), defaultdict(list), defaultdict(list)
    for division in divisions:
        if division.level < Level.TOWNSHIP:
            by_name[division.name].append(division)

    def named(path: str) -> Division:
        *larger, name = path.split()
        (found,) = (d for d in by_name[name] if {*larger} <= {outer.name for outer in d.lineage})
        return found

    lines = OTHER_NAMES.read_text(encoding="utf-8").splitlines()
    for path, kind, values in (line.split("\t") for line in lines if not line.startswith("#")):
        division, words = named(path), values.split()
        if kind == "name":
            division.other_names = tuple(words)
        elif kind == "under":
            division.former_parent = named(values)
        elif kind == "seat":
            division.position = float(words[0]), float(words[1])
        else:
            for word in words:
                areas[word].append(division)
    return divisions, dict(areas)


def _official() -> tuple[Division, ...]:
    """Return the divisions of the data file, which lists them depth first, each with its level."""
    divisions: list[Division] = []
    path: list[Division] = []
    for depth, name, *rest in (line.split("\t") for line in _lines()[2:]):
        level = Level(int(depth))
        while path and path[-1].level >= level:
            path.pop()
        if level == Level.PROVINCE:
            chinese = PROVINCES[name].chinese_name
            division = Division(level, chinese, chinese, name)
        elif name:
            division = Division(level, name, rest[0], path[0].region, path[-1], "".join(rest[1:2]))
            if rest[2:]:
                division.position, division.population = (float(rest[2]), float(rest[3])), int(rest[4])
            path[-1].has_counties |= level == Level.COUNTY
        else:  # A nameless prefecture: the counties that follow are directly under the province.
            continue
        path.append(division)
        divisions.append(division)
    return tuple(divisions)


def is_prefecture_seat(position: tuple[float, float]) -> bool:
    """Tell whether a position is exactly the one that the gazetteer gives for a prefecture."""
    return position in _prefecture_seats()


@cache
def _prefecture_seats() -> frozenset[tuple[float, float] | None]:
    return frozenset(division.position for division in all_divisions() if division.level == Level.PREFECTURE)


def simplified(text: str) -> str:
    """Return a text with traditional characters simplified. Only those that occur in place names are covered."""
    return text if text.isascii() else text.translate(_simplified_forms())


@cache
def _simplified_forms() -> dict[int, int]:
    pairs = _lines()[1]
    return str.maketrans(pairs[::2], pairs[1::2])


def _lines() -> list[str]:
    """Return the data file's lines: a credit, pairs of traditional and simplified characters, then the divisions."""
    return gzip.decompress(DIVISIONS.read_bytes()).decode().split("\n")
