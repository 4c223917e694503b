"""An invented company's open orders on three mornings, shaped like a Kingdee export. All figures are illustrative.

On day 2 three orders are new and XSDD001210 is cancelled. On day 3 XSDD001205 has been shipped 50 boxes short.
"""

from datetime import date, datetime
from io import BytesIO
from pathlib import Path

import openpyxl
from msgspec.structs import replace

from dffs.model import Product, Routing
from tests.company import company_plant

FOLDER = Path(__file__).parent / "data" / "three_days"
BOOKS = {1: "day1.xlsx", 2: "day2.xlsx", 3: "day3_shipped_short.xlsx"}
FIRST_DAY = date(2026, 12, 21)
SITES = {"成都厂": (30.66, 104.06), "泸州厂": (28.87, 105.44)}


def sichuan_plant(start):
    """Return two factories that make every product, as the set-up would leave them."""
    plant = company_plant(start)
    rows = [line.split("\t") for line in (FOLDER / "products.tsv").read_text(encoding="utf-8").splitlines()]
    factories = (
        replace(factory, id=name, name=name, latitude=site[0], longitude=site[1])
        for factory, (name, site) in zip(plant.factories, SITES.items(), strict=True)
    )
    return replace(
        plant,
        factories=tuple(factories),
        products=tuple(Product(code, name, float(kg), float(m3)) for code, name, kg, m3, _minutes in rows),
        routings=tuple(Routing(site, row[0], 0, (float(row[4]),)) for site in SITES for row in rows),
    )


def book(day, start):
    """Return a day's export, with its dates moved so that day 1 is that of `start`."""
    workbook, data = openpyxl.load_workbook(FOLDER / BOOKS[day]), BytesIO()
    for row in workbook.active.iter_rows():
        for cell in row:
            if isinstance(cell.value, datetime):
                cell.value += start.date() - FIRST_DAY
    workbook.save(data)
    return data.getvalue()
