"""An order line's unit and specification, which are only printed."""

import io

import openpyxl
import pytest
from msgspec.structs import replace

from dffs.files.reading import Upload, read_orders, read_plant
from dffs.files.writing import orders_csv, orders_workbook, plant_workbook
from dffs.i18n import speaking
from dffs.model import OrderLine
from tests.advice.examples import changed
from tests.problems import tiny_problem


def read(data, name="orders.csv"):
    return read_orders(Upload(name, data), tiny_problem().plant).value


def printed(orders):
    return [(line.quantity, line.unit, line.specification) for order in orders for line in order.lines]


@pytest.mark.parametrize(
    ("columns", "cells", "expected"),
    [
        ("数量,单位,规格型号", "5,箱,3层120抽*24包", (5, "箱", "3层120抽*24包")),
        ("数量（件）,规格", "5,-", (5, "件", "")),
        ("qty", "5 cases", (5, "cases", "")),
        ("qty,uom", "5,dozen", (60, "", "")),
    ],
)
def test_they_are_read_and_written_back(columns, cells, expected):
    orders = read(f"order,latitude,longitude,product,{columns}\nA,23,115,box,{cells}".encode())
    assert printed(orders) == [expected]
    assert printed(read(orders_csv(orders).encode())) == [expected]
    assert printed(read(orders_workbook(orders), "orders.xlsx")) == [expected]


def test_another_wording_is_an_edit_but_wants_the_same_goods():
    def order(**edits):
        return replace(tiny_problem().orders[0], lines=(replace(OrderLine("box", 5, None, "箱", "3层"), **edits),))

    for reworded in order(unit="件"), order(specification=""):
        assert reworded != order()
        assert reworded.wants_same_goods(order())
    assert not order(quantity=6).wants_same_goods(order())
    assert not order(made_at="F2").wants_same_goods(order())


def test_a_chinese_plant_workbook_has_no_english_values_and_reads_back():
    plant = changed(tiny_problem(), trucks={"return_trip": True}, currency="CNY").plant
    with speaking("zh"):
        data = plant_workbook(plant, explained=True)
    cells = {cell for sheet in openpyxl.load_workbook(io.BytesIO(data)) for row in sheet.values for cell in row}
    assert not cells & {"yes", "no", "CNY", "straight"}
    assert read_plant(Upload("plant.xlsx", data)).value == plant
