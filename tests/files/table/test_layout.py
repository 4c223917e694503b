import pytest
from msgspec.structs import replace

from tests.files.making import CLEAN, HEADER, ORDERS, ROWS, fault, faults, one_line, read, text, told


@pytest.mark.parametrize(
    "header",
    [
        "ORDER, Customer ,Latitude,LONGITUDE,Product,Quantity",
        "訂單編號,客戶名稱,緯度,經度,料號,數量",
        "订单号 Order No.,客户 Customer,纬度 Lat,经度 Lng,产品 Product,数量 Qty",
        "ｏｒｄｅｒ,customer_name,lat_deg,lon_deg,item_code,order_qty",
    ],
)
def test_header_names(header):
    assert read(f"{header}\n{text(ROWS)}").value == ORDERS


@pytest.mark.parametrize(
    "data",
    [
        text(row[::-1] for row in [HEADER, *ROWS]),
        "Weekly orders\nCustomer,All\nExported,2027-01-04\n\n" + CLEAN,
        "\n\n" + text(["", "", *row, ""] for row in [HEADER, *ROWS]),
        CLEAN.replace("\n", "\n\n,,,\n  \n"),
        "order,customer,position,,product,quantity\n,,latitude,longitude,,\n" + text(ROWS),
        text([HEADER, ["订单号", "客户", "纬度", "经度", "产品", "数量"], *ROWS]),
        text([HEADER, ["-----"] * 6, *ROWS]),
        text([HEADER, *ROWS[:2], HEADER, *ROWS[2:]]),
        text([HEADER, ROWS[0], ["", "", "", "", "P09", 55], *ROWS[2:]]),
        text([HEADER, *ROWS[:2], ["007 汇总", "", "", "", "", 135], *ROWS[2:]]),
        text([HEADER, *ROWS[:2], ["007", "小 计", "", "", "", 135], *ROWS[2:]]),
        CLEAN + "Total,,123.1,562.8,,409\n",
        CLEAN + ",,,,Grand total:,409\n",
        CLEAN + ",,,,,409\n",
        CLEAN + "合计,,,,,409\n制单人：张三,,审核人：李四\n第 1 页\n",
        f"```csv\n{CLEAN}```\n",
    ],
)
def test_layouts(data):
    assert read(data).value == ORDERS


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Order No.,Customer Name,Lat,Lng,SKU,Qty (cases)\n", "cases"),
        ("订单号,客户名称,纬度,经度,产品编码,数量（箱）\n", "箱"),
        ("*单据编号,购货单位,纬度(°),经度(°),存货编码,数量/件\n", "件"),
        (text([HEADER, ["", "", "°", "°", "", "箱"]]), "箱"),
    ],
)
def test_headers_that_name_the_unit(header, unit):
    expected = tuple(replace(o, lines=tuple(replace(line, unit=unit) for line in o.lines)) for o in ORDERS)
    assert read(header + text(ROWS)).value == expected


def test_what_is_skipped_is_told():
    notices = told(read(text([[*HEADER, "业务员"], *ROWS, ["合计", "", "", "", "", 409], ["制单人：张三"]])))
    assert all(part in notices for part in ["not used: 业务员", "row 7: A total", "row 8: A note"])


def test_an_order_may_be_called_total():
    assert read(one_line(order="Total", customer="Total")).value[0].id == "Total"


@pytest.mark.parametrize("last", ["SO-9,甲", ",,,,,17", "SO-9,Total,23,113,,5"])
def test_an_unfinished_last_row_is_a_fault(last):
    assert {found.row for found in faults(CLEAN + last)} == {7}


def test_a_product_code_comes_before_a_product_name():
    data = "order,town,产品名称,产品编码,quantity\nA,Nanning,卷纸,P02,5"
    assert read(data).value[0].lines[0].product == "P02"


def test_an_unknown_column_can_be_picked():
    data = CLEAN.replace("order", "Beleg").replace("quantity", "Menge")
    assert [found.column for found in faults(data)] == ["order", "quantity"]
    assert read(data, columns={"beleg": "order", "Menge": "quantity"}).value == ORDERS
    assert "no such field" in fault(data, columns={"Menge": "amount"}).cause


def test_every_column_can_be_picked():
    columns = dict(zip("abcdef", HEADER, strict=True))
    assert read("Title\n" + text(["abcdef", *ROWS]), columns=columns).value == ORDERS


def test_a_pick_overrules_and_can_leave_a_column_out():
    data = one_line(shipped=3, due_h=5)
    (order,) = read(data, columns={"shipped": "quantity", "due_h": ""}).value
    assert (order.lines[0].quantity, order.due_h) == (3, None)


@pytest.mark.parametrize(("headers", "pick"), [("数量,数量", "数量 [E]"), ("订单数量,发货数量", "发货数量")])
def test_two_columns_for_one_figure_are_asked_about(headers, pick):
    data = f"order,town,product,{headers}\nA,Nanning,P01,5,"
    assert "More than one column" in fault(data + "6").cause
    assert read(data + "6", columns={pick: "quantity"}).value[0].lines[0].quantity == 6
    assert read(data + "5").value[0].lines[0].quantity == 5
