"""Stock reports in the shapes that ERPs print them, and order lines that only stock can serve."""

import pytest
from msgspec.structs import replace

from dffs.faults import InputError
from dffs.files.reading import NOT_OURS, Choices, Upload, read_plant, read_stock, warehouse_questions, with_warehouses
from dffs.files.writing import plant_workbook
from dffs.model import Product, Stock, Warehouse
from tests.files import making
from tests.files.making import text, told, workbook
from tests.problems import tiny_problem

PLANT = tiny_problem().plant
PLANT = replace(PLANT, products=(*PLANT.products, Product("1234", "Napkin", 1, 0.01)))
KNOWN = with_warehouses(
    PLANT,
    {"江边成品仓": "F1", "山上成品仓": "Hill", "不良品仓": NOT_OURS, "1000": "F1", "1000/0009": NOT_OURS}
    | {"2000/0001": "F2", "WH/Stock": "F1", "HILL": "F2"},
)
COUNT = (Stock("F1", "roll", 1240), Stock("F2", "box", 50))

KINGDEE_HEADER = "物料编码 物料名称 仓库名称 批号 库存主单位 库存量(主单位) 库存量(基本单位) 可用量(主单位) 库存状态"
KINGDEE = [
    ["即时库存"],
    KINGDEE_HEADER.split(),
    ["roll", "卷纸", "江边成品仓", "2701", "箱", 1200, 1200, 900, "可用"],
    ["roll", "卷纸", "江边成品仓", "2702", "箱", 40, 40, 40, "可用"],
    ["roll", "卷纸", "江边成品仓", "2703", "箱", 7, 7, 0, "待检"],
    ["roll", "卷纸", "江边成品仓", "小计", "", 1247, 1247, 940, ""],
    ["roll", "卷纸", "不良品仓", "2701", "箱", 3, 3, 3, "可用"],
    ["box", "盒纸", "山上成品仓", "2701", "箱", 50, 50, 0, "可用"],
    ["M01", "木浆", "原料仓", "", "吨", 12.5, 12500, 12.5, "可用"],
    ["M02", "纸箱", "原料仓", "", "个", -4, -4, 0, "可用"],
    ["合计", "", "", "", "", 1308.5, 13796, 955.5, ""],
]
YONYOU = """现存量查询
查询日期：2027-01-11
仓库编码,仓库名称,存货编码,存货名称,主计量单位,现存数量,现存件数,其中冻结数量,可用数量
01,江边成品仓,roll,卷纸,箱,"1,250.00",52.08,10.00,200.00
01,江边成品仓,box,盒纸,箱,,,,
02,山上成品仓,box,盒纸,箱,50.00,2.08,,50.00
03,新仓,box,盒纸,箱,0.00,0,,0
合计,,,,,"1,300.00",54.16,10.00,250.00
制表人：张三
"""
SAP = """Display Warehouse Stocks of Material
-------------------------------------------------------------------
| |Material|Material Description|Plnt|SLoc|Batch|BUn|Unrestricted|Blocked|
-------------------------------------------------------------------
| |roll    |Roll                |1000|0001|A1   |CS |   1.250,000|  5,000|
| |roll    |Roll                |1000|0002|A2   |CS |     10,000-|  0,000|
| |roll    |Roll                |1000|0009|A2   |CS |     99,000 |  0,000|
|*|        |                    |1000|    |     |CS |   1.339,000|  5,000|
| |box     |Box                 |2000|0001|B1   |CS |      50,000|  0,000|
-------------------------------------------------------------------
"""
ODOO = [
    ["Location", "Product", "Lot/Serial Number", "On Hand Quantity", "Available Quantity", "Unit of Measure"],
    ["WH/Stock (2)", "", "", 1240, 40, ""],
    ["WH/Stock", "[roll] Toilet roll", "0001", 40, 40, "Units"],
    ["WH/Stock/Shelf 1", "[roll] Toilet roll", "0002", 100, 0, "Dozens"],
    ["HILL/Stock (1)", "", "", 50, 50, ""],
    ["HILL/Stock", "[B-7] Box", "", 50, 50, "Units"],
]
CLEAN = "factory,product,quantity\nF1,roll,1000\nRiver,roll,240\nF2,box,50\nF2,roll,0\n"
SIMPLE = "仓库,存货编码,单位,现存量\n"


def upload(data):
    return Upload("stock", data.encode() if isinstance(data, str) else data)


def read(data, plant=KNOWN, **choices):
    return read_stock(upload(data), plant, Choices(**choices))


def fault(data, plant=KNOWN):
    with pytest.raises(InputError) as caught:
        read(data, plant)
    (only,) = caught.value.faults
    assert only.remedy
    return only


@pytest.mark.parametrize(
    "data",
    [workbook(KINGDEE), text(KINGDEE).encode("gb18030"), YONYOU, SAP, workbook(ODOO), CLEAN],
    ids=["kingdee", "kingdee-csv", "yonyou", "sap", "odoo", "clean"],
)
def test_every_shape_gives_the_same_count(data):
    assert read(data).value == COUNT


def test_what_was_left_out_is_told_and_other_products_get_one_notice():
    notices = told(read(workbook(KINGDEE)))
    assert "2 products that the plant does not have were passed over: M01, M02." in notices
    assert notices.count("M01") == 1
    assert "“待检” was not counted (rows 5)" in notices
    assert "not counted: 不良品仓" in notices
    assert "not “可用量(主单位)”" in notices


def test_a_product_without_a_code_goes_by_its_name_and_a_warehouse_s_subtotal_is_skipped():
    rows = [
        "Location,Internal Reference,Name,Quantity",
        "HILL,,Box,4",
        "HILL,roll,Roll,2",
        "HILL,,Glue,9",
        "HILL(小计),,,15",
    ]
    assert read("\n".join(rows)).value == (Stock("F2", "box", 4), Stock("F2", "roll", 2))


def test_the_available_quantity_is_a_last_resort():
    reading = read("仓库,存货编码,可用量,冻结数量\n江边成品仓,roll,5,2\n")
    assert reading.value == (Stock("F1", "roll", 5),)
    assert "leaves out goods that are reserved" in told(reading)


def test_quantities_in_two_units_that_differ_are_a_question():
    data = "仓库,物料代码,基本单位数量,常用单位数量\n江边成品仓,roll,240,10\n"
    assert fault(data).topic == "columns"
    assert read(data, columns={"常用单位数量": "quantity"}).value == (Stock("F1", "roll", 10),)


def test_an_erp_s_negative_or_fractional_sum_is_cut_with_a_notice():
    reading = read(SIMPLE + "江边成品仓,roll,箱,-3\n江边成品仓,box,箱,2.5\n江边成品仓,box,箱,4.25\n")
    assert reading.value == (Stock("F1", "box", 6),)
    assert "roll in River adds up to -3, and was counted as 0." in told(reading)
    assert "box in River adds up to 6.75, and was counted as 6." in told(reading)


@pytest.mark.parametrize(
    ("data", "row", "cause"),
    [
        (CLEAN + "F1,box,-3\n", 6, "negative"),
        (CLEAN + "F1,box,2.5\n", 6, "whole number"),
        (CLEAN + "F1,box,\n", 6, "empty"),
        (SIMPLE + "江边成品仓,roll,吨,2\n", 2, "measure"),
        (SIMPLE + "江边成品仓,roll,箱,2\n江边成品仓,roll,包,2\n", 3, "another unit"),
        (SIMPLE + "江边成品仓,roll,箱,2\n,box,箱,2\n", 3, "empty"),
        (SIMPLE + "江边成品仓,roll,箱,2\n江边成品仓,,箱,2\n", 3, "empty"),
        (SIMPLE + "江边成品仓,M01,吨,2\n", None, "None of these"),
        ("product,quantity\nroll,5\n", 1, "which warehouse"),
    ],
)
def test_what_would_be_a_guess_is_a_fault(data, row, cause):
    found = fault(data)
    assert found.row == row
    assert cause in found.cause


def test_a_padded_material_number_is_matched_and_one_factory_needs_no_warehouse():
    plant = replace(PLANT, factories=PLANT.factories[:1])
    assert read("Material,Unrestricted\n000000000000001234,8\n", plant).value == (Stock("F1", "1234", 8),)


def test_each_warehouse_with_our_goods_is_asked_about_once_and_remembered():
    names = ["Hillside store", "F1-FG", "退货仓", "三号库", "三号库"]
    report = upload(SIMPLE + "".join(f"{name},roll,箱,5\n" for name in names) + "五金仓,M9,个,1\n")
    questions = warehouse_questions(report, PLANT)
    suggested = {question.warehouse: question.suggested for question in questions}
    assert suggested == {"Hillside store": "F2", "F1-FG": "F1", "退货仓": NOT_OURS, "三号库": None}
    assert [answer for answer, _label in questions[0].answers] == ["F1", "F2", NOT_OURS]

    plant = with_warehouses(PLANT, suggested | {"三号库": "F2"})
    plant = read_plant(Upload("plant.xlsx", plant_workbook(plant))).value
    assert Warehouse("退货仓", None) in plant.warehouses
    assert warehouse_questions(report, plant) == ()
    assert read_stock(report, plant).value == (Stock("F2", "roll", 15), Stock("F1", "roll", 5))


def test_an_answer_must_be_a_factory():
    with pytest.raises(InputError, match="no such factory"):
        with_warehouses(PLANT, {"三号库": "F9"})


def book(*lines):
    rows = ([f"O{n}", "East", 23, 115, *line] for n, line in enumerate(lines, start=1))
    return text([[*making.HEADER, "made_at"], *rows])


STOCKED = replace(PLANT, stock=(Stock("F1", "1234", 6), Stock("F2", "1234", 9), Stock("F1", "box", 10)))


def test_lines_that_cannot_be_made_are_accepted_if_stock_covers_them():
    lines = [*(("1234", units, "") for units in (5, 4, 3, 3)), ("box", 10, "F1")]
    assert len(making.read(book(*lines), STOCKED).value) == 5


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (
            [("1234", 9, ""), ("1234", 7, "")],
            "O1, O2, so 16 units must come from stock. The stock is: River 6, Hill 9.",
        ),
        ([("1234", 10, "")], "whole from one factory"),
        ([("box", 6, "F1"), ("box", 6, "F1"), ("box", 6, "")], "O1, O2, so 12 units"),
    ],
)
def test_lines_that_compete_for_too_little_stock_are_named(lines, words):
    found = making.fault(book(*lines), STOCKED)
    assert found.row == 2
    assert words in found.cause
