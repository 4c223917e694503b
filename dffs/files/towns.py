"""The bundled gazetteer: main towns worldwide and China in more detail, from GeoNames (CC BY 4.0)."""

import gzip
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from pathlib import Path

from dffs.i18n import current_language

GAZETTEER = Path(__file__).parent.parent / "data" / "towns.tsv.gz"
DOMINANCE = 20
"""A town with this many times the people of any namesake is the one meant."""
CITY_DOMINANCE = 4
DISTRICT_DEGREES = 0.2
PREFECTURE_DEGREES = 1.5

PROVINCES = {
    "01": ("Anhui", "安徽"), "02": ("Zhejiang", "浙江"), "03": ("Jiangxi", "江西"), "04": ("Jiangsu", "江苏"),
    "05": ("Jilin", "吉林"), "06": ("Qinghai", "青海"), "07": ("Fujian", "福建"), "08": ("Heilongjiang", "黑龙江"),
    "09": ("Henan", "河南"), "10": ("Hebei", "河北"), "11": ("Hunan", "湖南"), "12": ("Hubei", "湖北"),
    "13": ("Xinjiang", "新疆"), "14": ("Tibet", "西藏"), "15": ("Gansu", "甘肃"), "16": ("Guangxi", "广西"),
    "18": ("Guizhou", "贵州"), "19": ("Liaoning", "辽宁"), "20": ("Inner Mongolia", "内蒙古"),
    "21": ("Ningxia", "宁夏"), "22": ("Beijing", "北京"), "23": ("Shanghai", "上海"), "24": ("Shanxi", "山西"),
    "25": ("Shandong", "山东"), "26": ("Shaanxi", "陕西"), "28": ("Tianjin", "天津"), "29": ("Yunnan", "云南"),
    "30": ("Guangdong", "广东"), "31": ("Hainan", "海南"), "32": ("Sichuan", "四川"), "33": ("Chongqing", "重庆"),
}  # fmt: skip
"""English and Chinese names by GeoNames' code."""

_PROVINCE_NAMES = "|".join(chinese for _english, chinese in PROVINCES.values())
_PROVINCE_FIRST = re.compile(f"(?:中国)?({_PROVINCE_NAMES})(?:省|市|(?:壮族|回族|维吾尔)?自治区)?(.{{2,}})")
_RANK = re.compile("(?<=..)(市|县|区|镇|地区|街道)$| (city|shi|county|district|province)$", re.IGNORECASE)
_COUNTRY_NICKNAMES = {"US": ("USA",), "GB": ("UK", "England", "Scotland", "Wales"), "CN": ("PRC",)}


@dataclass(frozen=True)
class Town:
    """`chinese_name` may be empty. `region` is a Chinese province's code or a US state's."""

    name: str
    chinese_name: str
    latitude: float
    longitude: float
    country: str
    region: str
    population: int
    aliases: tuple[str, ...]

    def __str__(self) -> str:
        """Name the town in the user's language, in a form that `find_towns` reads."""
        chinese = current_language() == "zh"
        if self.country == "CN" and self.region in PROVINCES:
            area = PROVINCES[self.region][chinese]
        else:
            area = self.region or _countries(current_language()).get(self.country, self.country)
        return f"{(chinese and self.chinese_name) or self.name}, {area}"


@cache
def all_towns() -> tuple[Town, ...]:
    """Return every town, the largest first."""
    _credit, *lines = gzip.decompress(GAZETTEER.read_bytes()).decode().split("\n")
    return tuple(
        Town(
            name,
            chinese,
            float(latitude),
            float(longitude),
            country,
            region,
            int(people),
            tuple(filter(None, others.split("|"))),
        )
        for name, chinese, latitude, longitude, country, region, people, others in (line.split("\t") for line in lines)
    )


def main_towns(south: float, west: float, north: float, east: float, count: int) -> list[Town]:
    """Return the largest towns in a box of latitudes and longitudes."""
    return largest((t for t in all_towns() if south <= t.latitude <= north and west <= t.longitude <= east), count)


def largest(towns: Iterable[Town], count: int) -> list[Town]:
    """Return the first few of some towns, less those that are districts of one before them."""
    chosen: list[Town] = []
    for town in towns:
        if len(chosen) >= count:
            break
        if all(_degrees_apart(town, other) > DISTRICT_DEGREES for other in chosen):
            chosen.append(town)
    return chosen


def find_towns(text: str, area: str = "") -> list[Town]:
    """Return the town that a name or a Chinese address means: one if it is clear, else every candidate or none.

    `area` is a province, state or country. It chooses among namesakes, and rules out a town in another province.
    """
    text = unicodedata.normalize("NFKC", text[:200]).strip()
    towns = _named(text) or _qualified(text) or _addressed(text.replace(" ", ""))
    if area:
        is_province = any(_area_key(area) == _key(name) for names in PROVINCES.values() for name in names)
        towns = [town for town in towns if _lies_in(town, area)] or ([] if is_province else towns)
    return [town for town in towns if town is towns[0] or not _overshadows(towns[0], town)]


def similar_towns(text: str) -> list[Town]:
    """Return the towns that a misspelt name may mean."""
    key = _key(text)
    names = get_close_matches(key, [name for name in _index() if name[:1] == key[:1]], cutoff=0.75)
    return list(dict.fromkeys(_index()[name][0] for name in names))


def _overshadows(town: Town, namesake: Town) -> bool:
    """A Chinese city (市) comes before a smaller township or district, and one town may be listed twice."""

    def is_city(place: Town) -> bool:
        return any(alias.endswith("市") for alias in place.aliases)

    outranks = town.country == namesake.country == "CN" and is_city(town) and not is_city(namesake)
    times = CITY_DOMINANCE if outranks else DOMINANCE
    return town.population > times * namesake.population or _degrees_apart(town, namesake) < DISTRICT_DEGREES


def _area_key(area: str) -> str:
    return _key(re.sub("省$|(壮族|回族|维吾尔)?自治区$", "", area.strip()))


def _key(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", _RANK.sub("", name.strip()).casefold())))


@cache
def _index() -> dict[str, list[Town]]:
    index = defaultdict(list)
    for town in all_towns():
        for key in {_key(name) for name in (town.name, town.chinese_name, *town.aliases) if name}:
            index[key].append(town)
    return dict(index)


@cache
def _countries(language: str) -> dict[str, str]:
    from babel import Locale  # Slow to import, and only towns outside China need it.

    return {code: re.sub(" ?[(（](.*)[)）]", r" \1", name) for code, name in Locale(language).territories.items()}


def _named(name: str) -> list[Town]:
    """A town's own name counts before another town's alias, and 朝阳区 is not 朝阳市."""
    key = _key(name)
    towns = _index().get(key, [])
    if name.endswith(("区", "县", "镇")) and name != _RANK.sub("", name):
        is_also_a_city = any(f"{key}市" in town.aliases for town in towns)
        return [town for town in towns if name in town.aliases] or ([] if is_also_a_city else towns)
    if name.isascii():
        return [town for town in towns if town.country == "CN" or _key(town.name) == key] or towns
    return towns


def _lies_in(town: Town, area: str) -> bool:
    names = [town.country, town.region, *_COUNTRY_NICKNAMES.get(town.country, ())]
    names += PROVINCES.get(town.region, ()) if town.country == "CN" else ()
    names += [_countries(language).get(town.country, "") for language in ("en", "zh")]
    return _area_key(area) in {_key(name) for name in names if name}


def _qualified(text: str) -> list[Town]:
    """Read "Suzhou, Anhui", "Suzhou (Anhui)", "Anhui Suzhou" and the like."""
    parts = [part.strip() for part in re.split(r"[,()/、]", text) if part.strip()]
    parts = parts if len(parts) > 1 else text.split()
    if len(parts) < 2:
        return []
    for name, *areas in (parts, parts[::-1]):
        if towns := [town for town in _named(name) if all(_lies_in(town, area) for area in areas)]:
            return towns
    return []


def _addressed(text: str) -> list[Town]:
    """Read an address that runs from large to small, such as 湖南省衡阳市雁峰区…, as far as its last known town."""
    province, rest = match.groups() if (match := _PROVINCE_FIRST.fullmatch(text)) else ("", text)
    found = _named(province) if province in ("北京", "上海", "天津", "重庆") else []
    for part in re.findall("..+?(?:自治州|地区|市|县|区|镇|$)", rest)[:3]:
        towns = [town for town in _named(part) if not province or _lies_in(town, province)]
        if found:
            towns = [town for town in towns if any(_is_near(town, larger) for larger in found)]
        if towns and (len(towns) == 1 or not found):
            found = towns
        elif not found and not part.endswith(("自治州", "地区")):
            break
    return found


def _is_near(town: Town, other: Town) -> bool:
    return town.region == other.region and _degrees_apart(town, other) < PREFECTURE_DEGREES


def _degrees_apart(town: Town, other: Town) -> float:
    return max(abs(town.latitude - other.latitude), abs(town.longitude - other.longitude))
