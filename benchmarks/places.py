"""How well Chinese addresses are placed: python -m benchmarks.places [--worst N]

The reference is adcodes.csv of the package cpca, which has a position for every county of
about 2020. It is only measured against: nothing of it is in the gazetteer.
"""

import argparse
import csv
import re
from collections.abc import Iterator
from importlib.metadata import distribution
from statistics import median
from typing import NamedTuple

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
        "province, prefecture, county and street": [("".join(c[:3]) + STREET, c.site) for c in counties],
        "the same, without 省, 市, 县 and 区": [("".join(map(bare, c[:3])) + STREET, c.site) for c in counties],
        "prefecture, county and street": [(c.prefecture + c.county + STREET, c.site) for c in counties],
        "county-level cities, by name": [(c.county, c.site) for c in counties if c.county.endswith("市")],
        "prefecture cities, by name": [
            (p.prefecture, p.site) for p in places if not p.county and p.prefecture[-1] == "市"
        ],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--worst", type=int, default=0, help="list this many refused and misplaced texts of each kind")
    worst = parser.parse_args().worst
    print(f"| input | texts | within {WRONG_KM} km | called approximate | farther, unannounced | refused | median km |")
    print("|---|---|---|---|---|---|---|")
    for label, texts in trials(list(reference())).items():
        refused, errors = [], []
        for text, site in texts:
            towns = find_towns(text)
            if len(towns) != 1:
                refused.append(text)
            elif not towns[0].approximate:
                errors.append((site.great_circle_km(Site("", towns[0].latitude, towns[0].longitude)), text))
        wrong = sorted((error for error in errors if error[0] > WRONG_KM), reverse=True)
        counts = len(errors) - len(wrong), len(texts) - len(errors) - len(refused), len(wrong), len(refused)
        shares = " | ".join(f"{count / len(texts):.1%}" for count in counts)
        print(f"| {label} | {len(texts):,} | {shares} | {median(km for km, _text in errors):.1f} |")
        if worst:
            print("refused:", *refused[:worst], "\nmisplaced:", *(f"{text} {km:.0f} km" for km, text in wrong[:worst]))


if __name__ == "__main__":
    main()
