"""Parsing and converting units as people write them in headers and cells: t, 万元, g/km, 元/吨公里."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

_SPELLINGS: dict[tuple[str, str], str] = {
    ("mass", "1"): "kg kgs kilogram kilograms kgm 千克 公斤",
    ("mass", "1000"): "t mt ton tons tonne tonnes tne 吨 公吨 噸",
    ("mass", "0.001"): "g gram grams 克",
    ("mass", "0.5"): "斤",
    ("mass", "0.45359237"): "lb lbs",
    ("volume", "1"): "m3 m^3 cbm 立方米 立方 方",
    ("volume", "0.001"): "l litre litres liter liters dm3 升",
    ("volume", "0.000001"): "cm3 ml 立方厘米",
    ("volume", "0.028316846592"): "ft3 cuft",
    ("length", "1"): "km kms kilometre kilometres kilometer kilometers 公里 千米",
    ("length", "0.001"): "m metre metres meter meters 米",
    ("length", "1.609344"): "mi mile miles 英里",
    ("time", "1"): "h hr hrs hour hours 小时 小時 时",
    ("time", "1/60"): "min mins minute minutes 分钟 分",
    ("time", "1/3600"): "s sec secs second seconds 秒",
    ("time", "24"): "d day days 天 日",
    ("time", "168"): "week weeks 周",
    ("", "0.01"): "% percent",
    ("", "12"): "dozen dozens doz dz dzn 打",
    ("", "100"): "百",
    ("", "1000"): "千 thousand thousands '000",
    ("", "10000"): "万 萬",
    ("", "1"): (
        "元 人民币 ¥ $ € £ rmb cny yuan usd eur gbp co2 co2e ° deg degree degrees 度 "
        "unit units pc pcs piece pieces ea each case cases ctn ctns carton cartons box boxes pack packs roll rolls "
        "truck trucks trip 箱 件 个 包 提 卷 袋 只 台 辆 车 趟 次"
    ),
}
"""The spellings of each unit, by its dimension and its size. Money and counted things have no dimension."""
TIME_UNITS = {Fraction(size): names for (kind, size), names in _SPELLINGS.items() if kind == "time"}
"""The spellings of each unit of time, by its size in hours."""
_UNITS = {name: (kind, Fraction(size)) for (kind, size), names in _SPELLINGS.items() for name in names.split()}
_SHORTHAND = {"kmh": "km/h", "kph": "km/h", "mph": "mi/h", "tkm": "t km"}
_NAMES = "|".join(re.escape(name) + "(?![a-z])" * name.isascii() for name in sorted(_UNITS, key=len, reverse=True))
_TOKEN = re.compile(rf"[\s·*_.-]*(?:(/|per\b|每)|({_NAMES})|(10{{1,6}}))\.?")


@dataclass(frozen=True)
class Unit:
    """A unit's size in the base units (kg, m³, km and hours), and the power of each dimension in it."""

    size: Fraction
    dimensions: frozenset[tuple[str, int]]


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit | None:
    """Return the unit that a text spells, or None if any part of it is not a unit."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("_", " ").strip(" ()[]")
    text = re.sub("[a-z]+", lambda word: _SHORTHAND.get(word[0], word[0]), text).replace("(", " ").replace(")", "")
    size, powers, sign, at = Fraction(1), Counter[str](), 1, 0
    while at < len(text):
        if not (token := _TOKEN.match(text, at)):
            return None
        at = token.end()
        if token[1]:
            sign = -1
        else:
            kind, factor = _UNITS[token[2]] if token[2] else ("", Fraction(token[3]))
            size *= factor**sign
            powers[kind] += sign
    return Unit(size, frozenset((kind, power) for kind, power in powers.items() if kind and power))


def conversion(given: str, wanted: str) -> Fraction | None:
    """Return the factor from the `given` unit to the `wanted` one, or None if they measure different things.

    People often write only part of a compound unit, such as "元" or "km" over a cost per km. That is accepted too.
    """
    source, target = parse_unit(given), parse_unit(wanted)
    if source is None or target is None:
        return None
    if not source.dimensions and (wanted.startswith("/") or source.size != 1):
        return source.size  # "元" over a cost per km, or 万 after a number, leaves the rest of the unit unsaid.
    if wanted == "kg/km" and source.dimensions == {("mass", 1)}:
        return source.size
    if source.dimensions == target.dimensions:
        return source.size / target.size
    is_part = source.size == 1 and {kind for kind, _power in source.dimensions} <= dict(target.dimensions).keys()
    return source.size if is_part and wanted.startswith("/") else None  # Such as "km" over a cost per km.
