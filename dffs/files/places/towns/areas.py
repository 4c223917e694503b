"""Countries and their regions (provinces and states), looked up by the names and codes that people write."""

import gzip
import re
import unicodedata
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import NamedTuple

DATA = Path(__file__).parents[3] / "data"
REGIONS = DATA / "regions.tsv.gz"

Area = tuple[str, str]
"""A country's ISO code, and GeoNames' code for one of its regions. The region is empty for the whole country."""


class Province(NamedTuple):
    """A province of mainland China. `number` is the first two digits of the official code of each division in it."""

    number: str
    name: str
    chinese_name: str
    other_names: str


PROVINCES = {
    "22": Province("11", "Beijing", "北京", "京 BJ Peking"),
    "28": Province("12", "Tianjin", "天津", "津 TJ"),
    "10": Province("13", "Hebei", "河北", "冀 HE"),
    "24": Province("14", "Shanxi", "山西", "晋 SX"),
    "20": Province("15", "Inner Mongolia", "内蒙古", "蒙 内蒙 NM NeiMongol NeiMenggu"),
    "19": Province("21", "Liaoning", "辽宁", "辽 LN"),
    "05": Province("22", "Jilin", "吉林", "吉 JL"),
    "08": Province("23", "Heilongjiang", "黑龙江", "黑 HL"),
    "23": Province("31", "Shanghai", "上海", "沪 SH"),
    "04": Province("32", "Jiangsu", "江苏", "苏 JS"),
    "02": Province("33", "Zhejiang", "浙江", "浙 ZJ"),
    "01": Province("34", "Anhui", "安徽", "皖 AH"),
    "07": Province("35", "Fujian", "福建", "闽 FJ"),
    "03": Province("36", "Jiangxi", "江西", "赣 JX"),
    "25": Province("37", "Shandong", "山东", "鲁 SD"),
    "09": Province("41", "Henan", "河南", "豫 HA"),
    "12": Province("42", "Hubei", "湖北", "鄂 HB"),
    "11": Province("43", "Hunan", "湖南", "湘 HN"),
    "30": Province("44", "Guangdong", "广东", "粤 GD"),
    "16": Province("45", "Guangxi", "广西", "桂 GX GuangxiZhuang"),
    "31": Province("46", "Hainan", "海南", "琼 HI"),
    "33": Province("50", "Chongqing", "重庆", "渝 CQ"),
    "32": Province("51", "Sichuan", "四川", "川 蜀 SC"),
    "18": Province("52", "Guizhou", "贵州", "贵 黔 GZ"),
    "29": Province("53", "Yunnan", "云南", "云 滇 YN"),
    "14": Province("54", "Tibet", "西藏", "藏 XZ Xizang"),
    "26": Province("61", "Shaanxi", "陕西", "陕 SN"),
    "15": Province("62", "Gansu", "甘肃", "甘 陇 GS"),
    "06": Province("63", "Qinghai", "青海", "青 QH"),
    "21": Province("64", "Ningxia", "宁夏", "宁 NX NingxiaHui"),
    "13": Province("65", "Xinjiang", "新疆", "新 XJ XinjiangUygur XinjiangUyghur"),
}
"""Mainland China's provinces, by GeoNames' region code."""

FULLY_KNOWN = ("AU", "CA", "CN", "US")
"""The countries whose regions are known by every usual name and code. An unrecognised region cannot be in them."""
PROVINCE_RANK = "省|(?:壮族|回族|维吾尔族?)?自治区"

_OTHER_NAMES = {
    "CN": "PRC|CHN|PR China|People's Republic of China|Mainland China|中华人民共和国|中国大陆|中國",
    "HK": "Hong Kong|香港|China|CN|中国",
    "MO": "Macao|Macau|澳门|澳門|China|CN|中国",
    "TW": "台灣|臺灣|中国台湾|China|中国",
    "US": "USA|United States of America|America",
    "GB": "UK|Great Britain|Britain",
    "NL": "Holland|The Netherlands",
    "TR": "Turkey",
    "KR": "Korea",
    "CZ": "Czech Republic",
    "AE": "UAE",
}
_RANK = re.compile(
    f"(?<=..)({PROVINCE_RANK}|市|特别行政区)$|^(state|province) of |"
    " (province|sheng|state|autonomous region|shi|city)$",
    re.IGNORECASE,
)


def letters(name: str) -> str:
    """Return only the letters and digits of a name, in lower case and without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold())))


def areas_called(name: str) -> frozenset[Area]:
    """Return every area that a name may mean: CA is both Canada and California. Odoo writes "California (US)"."""
    key = letters(_RANK.sub("", re.sub(r"(?<=\w) ?\([A-Z]{2}\)$", "", name.strip())))
    return (None if key.isascii() else _provinces().get(key)) or _areas().get(key, frozenset())


def area_name(country: str, region: str, language: str) -> str:
    """Return the area to show after a town's name: its Chinese province, its US state, or else its country."""
    if country == "CN" and region in PROVINCES:
        return PROVINCES[region].chinese_name if language == "zh" else PROVINCES[region].name
    return region if country == "US" else _countries(language).get(country, country)


def region_name(country: str, region: str) -> str:
    return _regions().get((country, region), [""])[0]


@cache
def _provinces() -> dict[str, frozenset[Area]]:
    return {
        letters(name): frozenset({("CN", region)})
        for region, province in PROVINCES.items()
        for name in (province.name, province.chinese_name, *province.other_names.split())
    }


@cache
def _regions() -> dict[Area, list[str]]:
    _credit, *lines = gzip.decompress(REGIONS.read_bytes()).decode().split("\n")
    return {(country, region): names for country, region, *names in (line.split("\t") for line in lines)}


@cache
def _areas() -> dict[str, frozenset[Area]]:
    areas: dict[str, set[Area]] = defaultdict(set, {name: set(found) for name, found in _provinces().items()})
    for area, names in _regions().items():
        for name in names:
            areas[letters(_RANK.sub("", name))].add(area)
    for country, english in _countries("en").items():
        for name in (country, english, _countries("zh").get(country, ""), *_OTHER_NAMES.get(country, "").split("|")):
            areas[letters(_RANK.sub("", name))].add((country, ""))
    return {name: frozenset(found) for name, found in areas.items() if name}


@cache
def _countries(language: str) -> dict[str, str]:
    from babel import Locale  # Slow to import, and Chinese addresses do without it.

    names = Locale(language).territories.items()
    return {code: re.sub(" ?[(（](.*)[)）]", r" \1", name) for code, name in names if code.isalpha()}
