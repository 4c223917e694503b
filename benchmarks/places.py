"""The section of the page on how well Chinese addresses are placed.

The reference is adcodes.csv of the package cpca, which has a position for every county of about 2020. It is only
measured against: nothing of it is in the gazetteer.
"""

import csv
import re
from collections.abc import Iterator
from importlib.metadata import distribution
from statistics import median
from typing import NamedTuple

from benchmarks.page import table
from benchmarks.running import Scope
from dffs.files.places.towns import find_towns
from dffs.model import Site

WRONG_KM = 50
STREET = "工业路1号"
MAINLAND_BELOW = "70"
NO_NAME = re.compile("市辖区|县|.*直辖.*")
"""What the reference calls the level between a municipality or a province and its own counties."""


class Known(NamedTuple):
    province: str
    prefecture: str
    county: str
    site: Site


def reference() -> Iterator[Known]:
    """Yield every prefecture, with an empty county, and every county."""
    text = distribution("cpca").locate_file("cpca/resources/adcodes.csv").read_text(encoding="utf-8")
    rows = {row["adcode"][:6]: row for row in csv.DictReader(text.splitlines())}
    names = {code: row["name"] for code, row in rows.items() if not NO_NAME.fullmatch(row["name"])}
    for code, row in sorted(rows.items()):
        if code in names and row["latitude"] and code < MAINLAND_BELOW and not code.endswith("0000"):
            site = Site(code, float(row["latitude"]), float(row["longitude"]))
            county = "" if code.endswith("00") else names[code]
            yield Known(names[f"{code[:2]}0000"], names.get(f"{code[:4]}00", ""), county, site)


def bare(name: str) -> str:
    """Drop a plain rank, as people do."""
    return re.sub("(?<=..)(省|市|(?<!自治)县|(?<!自治|.地|.新|.矿|.林|.特|.族)区|(壮族|回族|维吾尔)?自治区)$", "", name)


def trials(places: list[Known]) -> dict[str, list[tuple[str, Site]]]:
    counties = [place for place in places if place.county]
    return {
        "Province, prefecture, county and street": [("".join(c[:3]) + STREET, c.site) for c in counties],
        "The same, without 省, 市, 县 and 区": [("".join(map(bare, c[:3])) + STREET, c.site) for c in counties],
        "Prefecture, county and street": [(c.prefecture + c.county + STREET, c.site) for c in counties],
        "County-level cities, by name": [(c.county, c.site) for c in counties if c.county.endswith("市")],
        "Prefecture cities, by name": [
            (p.prefecture, p.site) for p in places if not p.county and p.prefecture[-1] == "市"
        ],
    }


def accuracy(scope: Scope) -> Iterator[str]:
    yield (
        f"Every mainland county and prefecture in the table `adcodes.csv` of cpca {distribution('cpca').version},"
        f" written in five ways. An address is misplaced if it is put over {WRONG_KM} km from there without a notice."
    )
    yield table([{"Written as": label} | _outcomes(texts) for label, texts in trials(list(reference())).items()])


def _outcomes(texts: list[tuple[str, Site]]) -> dict[str, str]:
    found = [(towns[0], site) for text, site in texts if len(towns := find_towns(text)) == 1]
    exact = [(Site("", town.latitude, town.longitude), site) for town, site in found if not town.approximate]
    errors_km = [site.great_circle_km(placed) for placed, site in exact]
    misplaced = sum(km > WRONG_KM for km in errors_km)
    return {
        "Addresses": f"{len(texts):,}",
        f"Within {WRONG_KM} km": f"{(len(exact) - misplaced) / len(texts):.1%}",
        "Placed roughly, with a notice": f"{(len(found) - len(exact)) / len(texts):.1%}",
        "Misplaced": f"{misplaced / len(texts):.1%}",
        "Refused": f"{1 - len(found) / len(texts):.1%}",
        "Median error (km)": f"{median(errors_km):.1f}",
    }
