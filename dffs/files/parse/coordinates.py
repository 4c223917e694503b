"""Parsing coordinates, and converting those of Chinese maps to WGS-84.

Amap and Tencent publish positions in GCJ-02, and Baidu in BD-09. Both are offset from WGS-84 by hundreds of metres.
"""

import re

import prcoords

from dffs.files.parse.text import normalise

Position = tuple[float, float]
"""A latitude and a longitude, in degrees."""

WGS84, GCJ02, BD09 = "WGS-84", "GCJ-02", "BD-09"
SYSTEMS = {
    GCJ02: re.compile("gcj|amap|高德|腾讯|火星|国测"),
    BD09: re.compile(r"bd\W?0?9|baidu|百度"),
    WGS84: re.compile("wgs|gps|cgcs|天地图"),
}
"""The words that name each coordinate system in a cell, a header or a command-line option."""
DECIMALS = 7

_PAIR = re.compile(r"[(\[]?\s*(-?\d{1,3}\.\d+)°?\s*[,;/ 、]\s*(-?\d{1,3}\.\d+)°?\s*[)\]]?")


def system_named(text: str) -> str | None:
    """Return the coordinate system that a text mentions, if any."""
    return next((system for system, pattern in SYSTEMS.items() if pattern.search(normalise(text))), None)


def as_wgs84(position: Position, system: str) -> Position:
    """Convert a position from a system to WGS-84. One far from China is unchanged, since the maps do not offset it."""
    if system == WGS84 or not prcoords.sanity_in_china_p(given := prcoords.Coords(*position)):
        return position
    convert = prcoords.gcj_wgs_bored if system == GCJ02 else prcoords.bd_wgs_bored
    latitude, longitude = convert(given, False)
    return round(latitude, DECIMALS), round(longitude, DECIMALS)


def is_on_earth(position: Position) -> bool:
    return abs(position[0]) <= 90 and abs(position[1]) <= 180


def parse_pair(text: str) -> Position | None:
    """Return the two numbers of a cell such as "113.26, 23.13", in the order written."""
    found = _PAIR.fullmatch(normalise(text))
    return (float(found[1]), float(found[2])) if found else None
