"""Files as people save them, and what the reader makes of them."""

import io
from datetime import datetime

import pytest
import xlsxwriter
from msgspec.structs import replace

from dffs.faults import InputError
from dffs.files.reading import Choices, Upload, read_orders, read_plant
from dffs.model import Order, OrderLine
from dffs.paths import SAMPLE_PLANT

PLANT = read_plant(SAMPLE_PLANT).value
DATED_PLANT = replace(PLANT, settings=replace(PLANT.settings, plan_start=datetime(2027, 1, 4, 8)))

HEADER = ["order", "customer", "latitude", "longitude", "product", "quantity"]
ROWS = [
    ["007", "广州东区仓", 23.1291, 113.2644, "P01", 80],
    ["007", "广州东区仓", 23.1291, 113.2644, "P09", 55],
    ["7", "长沙一号店", 28.1987, 112.9709, "P03", 120],
    ["1E5", "南宁批发部", 22.8167, 108.3167, "P12", 64],
    ["NA", "赣州配送中心", 25.8466, 114.9326, "P05", 90],
]
ORDERS = (
    Order("007", "广州东区仓", 23.1291, 113.2644, (OrderLine("P01", 80), OrderLine("P09", 55))),
    Order("7", "长沙一号店", 28.1987, 112.9709, (OrderLine("P03", 120),)),
    Order("1E5", "南宁批发部", 22.8167, 108.3167, (OrderLine("P12", 64),)),
    Order("NA", "赣州配送中心", 25.8466, 114.9326, (OrderLine("P05", 90),)),
)


def text(rows, separator=",", line_end="\n"):
    return "".join(separator.join(map(str, row)) + line_end for row in rows)


CLEAN = text([HEADER, *ROWS])


def workbook(*sheets, then=lambda book, sheet: None):
    """Each sheet is a list of rows. `then` may change the last one."""
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        then(book, sheet)
    return data.getvalue()


def read(data, plant=PLANT, **choices):
    return read_orders(Upload("orders", data.encode() if isinstance(data, str) else data), plant, Choices(**choices))


def faults(data, plant=PLANT, **choices):
    with pytest.raises(InputError) as caught:
        read(data, plant, **choices)
    assert all(fault.cause and fault.remedy for fault in caught.value.faults)
    return caught.value.faults


def fault(data, plant=PLANT, **choices):
    (only,) = faults(data, plant, **choices)
    return only


def told(reading):
    return "\n".join(map(str, reading.notices))


def one_line(separator=",", **cells):
    """Return a file of one order line, with some cells changed or added."""
    row = dict(zip(HEADER, ROWS[0], strict=True)) | cells
    row = {header: f'"{cell}"' for header, cell in row.items() if cell is not None}
    return text([row, row.values()], separator)
