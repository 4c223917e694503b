"""Columns that no header matches, but whose cells could change the plan."""

import pytest
from msgspec.structs import replace

from dffs.files.reading import Choices, ColumnDoubt, Upload, read_plant, read_progress, read_stock, with_answers
from dffs.files.writing import plant_workbook
from dffs.model import OrderLine
from tests.files.making import DATED_PLANT, PLANT, fault, faults, read, told
from tests.files.test_progress_files import MONDAY


def book(header, *cells):
    rows = "".join(f"{name},Nanning,P01,6,{cell}\n" for name, cell in zip("ABC", cells, strict=False))
    return f"order,town,product,quantity,{header}\n{rows}"


def doubts(reading):
    return [notice for notice in reading.notices if isinstance(notice, ColumnDoubt)]


def lines(reading):
    return [(order.id, line.product, line.quantity) for order in reading.value for line in order.lines]


def advised(doubt):
    """Return the choice that a doubt's remedy shows."""
    header, _equals, meaning = doubt.remedy.split('"')[1].partition("=")
    return {header: meaning}


@pytest.mark.parametrize(
    ("header", "live", "ended"),
    [
        ("行关闭人", "", "王五"),
        ("Cancelled at", "", "2027-01-08 10:00"),
        ("shippedDate", "NULL", "2027-01-07"),
        ("Erledigt", "N", "Y"),
        ("Active", "Y", "N"),
        ("Hold code", "", "03"),
        ("Zustand", "Open", "Cancelled"),
        ("处理结果", "正常", "已终止"),
        ("Picking status", "A", "C"),
        ("Warenausgang", "", "2027-01-07"),
    ],
)
def test_a_status_is_doubted_once_and_can_leave_lines_out(header, live, ended):
    data = book(f"{header},due_h,earliest_h", f"{live},48,1", f"{ended},48,1")
    reading = read(data)
    (doubt,) = doubts(reading)
    assert (doubt.column, len(reading.value), "not used" in told(reading)) == (header, 2, False)
    plant = with_answers(PLANT, "orders", advised(doubt))
    assert (lines(read(data, plant)), doubts(read(data, plant))) == ([("A", "P01", 6)], [])
    assert "left out: order B (row 3)" in told(read(data, plant))
    harmless = read(data, with_answers(PLANT, "orders", {header: ""}))
    assert (len(harmless.value), doubts(harmless)) == (2, [])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("日期", ("2026-12-18", "2026-12-19")),
        ("Order Date", ("2026-12-18", "2026-12-19")),
        ("含税单价", (6, 12)),
        ("销售员", ("广州一部", "")),
        ("Payment status", ("Completed", "Pending")),
        ("Line", (3, 6)),
        ("库存数量", (145, 72)),
        ("是否含税", ("是", "否")),
        ("Sales region", ("Guangdong", "Hunan")),
        ("Currency", ("CNY", "USD")),
        ("Confirmed qty", (6, 6)),
        ("Zone", ("Guangxi", "Guangxi")),
    ],
)
def test_an_ordinary_column_is_not_asked_about(header, cells):
    reading = read(book(header, *cells))
    assert (doubts(reading), f"not used: {header}" in told(reading)) == ([], True)


def test_kingdees_statuses_of_lines_and_of_orders():
    data = """单据编号,客户,城市,关闭状态,物料编码,销售数量,业务关闭,业务终止
1,甲,南宁,未关闭,P01,100,未关闭,正常
,,,,P02,50,未关闭,业务终止
2,乙,南宁,未关闭,P01,30,业务关闭,正常
3,丙,南宁,已关闭,P01,30,未关闭,正常
,,,,P02,50,未关闭,正常
"""
    assert lines(read(data)) == [("1", "P01", 100)]
    assert '--column "业务终止="' in told(read(data))


def test_a_status_that_an_answer_does_not_cover_is_told_of():
    reading = read(book("Zustand", "Open", "Cancelled", "Closed"), columns={"Zustand": "leave_out:Cancelled"})
    assert (len(reading.value), "“Closed” in “Zustand” were read too" in told(reading)) == (2, True)


@pytest.mark.parametrize(("header", "left"), [("行关闭人", [("A", "P02", 7)]), ("Cancelled at", [])])
def test_a_mark_on_an_orders_first_row(header, left):
    data = f"order,town,product,quantity,{header}\nA,Nanning,P01,6,x\n,,P02,7,\nB,Nanning,P01,8,\n"
    assert lines(read(data, columns={header: "leave_out"})) == [*left, ("B", "P01", 8)]


def test_dates_may_be_the_missing_due_time():
    data = book("Liefertermin", "2027-01-05", "2027-01-06")
    (doubt,) = doubts(read(data, DATED_PLANT))
    assert [order.due_h for order in read(data, DATED_PLANT, columns=advised(doubt)).value] == [40, 64]


def test_a_ship_to_region_is_the_state():
    data = "orderID,shipCity,shipRegion,shipCountry,productID,quantity\n1,Elgin,OR,USA,P01,5\n"
    assert "not in the gazetteer for OR, USA" in fault(data).cause


@pytest.mark.parametrize(
    ("header", "cell", "field"),
    [("Gebiet", "Hunan", "province"), ("卸货点", "长沙", "town"), ("Land", "Vietnam", "country")],
)
def test_a_place_that_disagrees_is_doubted(header, cell, field):
    (doubt,) = doubts(read(book(header, cell)))
    assert advised(doubt) == {header: field}


def test_a_second_quantity_mends_a_product_in_two_units():
    data = book("UOM,UOM Conversion Factor,Qty as per Stock UOM,Delivered", "Box,24,144,1", "Nos,1,6,0")
    doubt, refusal = faults(data)
    assert "another unit" in refusal.cause
    assert [order.lines for order in read(data, columns=advised(doubt)).value] == [
        (OrderLine("P01", 120),),
        (OrderLine("P01", 6),),
    ]


@pytest.mark.parametrize(("header", "cells"), [("Basis", (144, 6)), ("库存数量", (144, 72))])
def test_a_second_quantity_is_known_by_its_ratio(header, cells):
    assert [advised(doubt) for doubt in doubts(read(book(header, *cells)))] == [{header: "plant_quantity"}]


def test_any_two_units_of_one_product_are_told_of():
    assert "another unit" in fault(book("单位", "箱", "瓶")).cause
    assert "another unit" in told(read(book("单位", "Karton", "Flasche")))


def test_the_answers_read_back_with_the_plant():
    plant = with_answers(with_answers(PLANT, "orders", {"a": "due_h", "b": ""}), "stock", {"a": "leave_out:X|Y"})
    assert read_plant(Upload("plant.xlsx", plant_workbook(plant, explained=True))).value == plant


def test_a_stock_report_is_judged_too():
    report = Upload(
        "stock.csv", "factory,product,quantity,质量判定,预留量\nF1,P01,5,合格,1\nF1,P01,7,待检,0\n".encode()
    )
    (doubt,) = doubts(read_stock(report, PLANT))
    reading = read_stock(report, with_answers(PLANT, "stock", advised(doubt)))
    assert ([row.quantity for row in reading.value], "were left out: 3" in told(reading)) == ([5], True)


def test_a_progress_file_is_judged_too():
    def progress(result=MONDAY, **columns):
        data = b"order,product,step,quantity,Entry,Good qty\nA,roll,1,100,Posted,90\nA,roll,2,50,Voided,50\n"
        return read_progress(Upload("done.csv", data), result, result.plans[0], 11, Choices(columns))

    assert [advised(doubt) for doubt in doubts(progress())] == [{"Entry": "leave_out:Voided"}, {"Good qty": "quantity"}]
    plant = with_answers(MONDAY.problem.plant, "progress", {"Good qty": "quantity"})
    result = replace(MONDAY, problem=replace(MONDAY.problem, plant=plant))
    assert [row.quantity for row in progress(result, Entry="leave_out:Voided").value] == [90]


def test_odoos_export():
    data = """Order Reference,Customer,Customer/City,Status,\
Order Lines/Product,Order Lines/Description,Order Lines/Quantity
S21,North,Shaoguan,Sales Order,[P01] Roll,Two-ply white,50
,,,,,Second floor,0
,,,,[P02] Box,Brown carton,20
S22,East,Huizhou,Sales Order,[P02] Box,Brown carton,0
"""
    reading = read(data)
    assert (lines(reading), doubts(reading)) == ([("S21", "P01", 50), ("S21", "P02", 20)], [])
    assert "left out: orders S21, S22 (rows 3, 5)" in told(reading)


@pytest.mark.parametrize(
    ("header", "cells", "meaning"),
    [
        ("Outstanding", (2, 0), "quantity"),
        ("Remaining", (6, 4), "quantity"),
        ("Geliefert", (4, 0), "delivered"),
        ("运单号", ("", "SF1234567"), "leave_out"),
    ],
)
def test_a_sign_that_some_has_been_delivered_is_doubted(header, cells, meaning):
    (doubt,) = doubts(read(book(header, *cells)))
    assert advised(doubt) == {header: meaning}
