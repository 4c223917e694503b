"""What ERP systems export and planners type: columns that change a row's meaning, and figures that mislead."""

from datetime import date, time

import pytest
from msgspec.structs import replace

from dffs.faults import InputError
from dffs.files.reading import Upload, find_order_table, read_plant
from dffs.model import Distance, OrderLine
from dffs.paths import SAMPLE_PLANT
from tests.files.making import (
    DATED_PLANT,
    HEADER,
    ORDERS,
    PLANT,
    ROWS,
    fault,
    faults,
    one_line,
    read,
    text,
    told,
    workbook,
)

CHANGSHA, GUANGZHOU = 28, 23


def quantity(data, plant=PLANT, **choices):
    return read(data, plant, **choices).value[0].lines[0].quantity


def with_columns(headers, *cells):
    """Return the orders 7 and 1E5, with some more columns."""
    return text([[*HEADER, headers], *([*row, more] for row, more in zip(ROWS[2:4], cells, strict=True))])


def plant_with(**files):
    files = {path.stem: path.read_bytes() for path in SAMPLE_PLANT.iterdir()} | files
    return read_plant([Upload(name, data.encode() if isinstance(data, str) else data) for name, data in files.items()])


ONE_ROUTING = [["factory", "product", "unit_cost", "minutes_1", "minutes_2"], ["F1", "P01", 5, 1, 1]]


@pytest.mark.parametrize(
    ("header", "unit", "typed", "units"),
    [
        ("UoM", "Dozens", 5, 60),
        ("Sales Unit", "DZ", 2.5, 30),
        ("Units", "dozen", 5, 60),
        ("单位", "打", "5打", 60),
        ("计量单位", "万箱", 0.012, 120),
        ("Unit", "Unit(s)", 5, 5),
        ("单位", "提", 5, 5),
    ],
)
def test_a_column_of_units_is_used(header, unit, typed, units):
    assert quantity(one_line(quantity=typed, **{header: unit})) == units


@pytest.mark.parametrize("unit", ["tonnes", "TO", "KG", "吨", "m³", "Pallet", "托", "Pack of 6"])
def test_a_unit_that_cannot_be_counted_is_refused_with_a_way_past(unit):
    data = one_line(quantity=2, UoM=unit)
    assert (fault(data).column, fault(data).value) == ("UoM", unit)
    assert quantity(data, columns={"UoM": ""}) == 2


def test_a_product_that_is_sold_by_the_tonne():
    reels = replace(PLANT, products=(replace(PLANT.products[0], weight_kg=1000),))
    assert quantity(one_line(quantity=2, UoM="t"), reels) == 2
    assert "1 of it is 0.001 units" in fault(one_line(quantity=2, UoM="kg"), reels).cause


def test_one_product_is_counted_in_one_way():
    def book(*units):
        return text([[*HEADER, "单位"], *([n, *ROWS[0][1:], unit] for n, unit in enumerate(units))])

    assert len(read(book("箱", "CTN", "件")).value) == 3
    assert "Row 2 counts P01 in another unit" in fault(book("箱", "提")).cause


@pytest.mark.parametrize(
    ("headers", "live", "out"),
    [
        ("Status", "Confirmed", "Cancelled"),
        ("Line Status", "Open", "CLOSED"),
        ("Delivery status", "Not delivered", "Fully delivered"),
        ("State", "sale", "cancel"),
        ("Order type", "Standard", "Return"),
        ("Cancelled", "N", "Y"),
        ("Shipped", "FALSE", "TRUE"),
        ("Reason for Rejection", "", "Too expensive"),
        ("订单状态", "待发货", "已取消"),
        ("是否作废", "否", "是"),
        ("单据状态,关闭状态,作废状态", "已审核,未关闭,未作废", "已审核,未关闭,已作废"),
        ("备注", "走后门", "客户已取消"),
        ("Open Qty", 120, 0),
        ("已发货数量", 0, 64),
    ],
)
def test_lines_that_are_cancelled_or_done_are_left_out(headers, live, out):
    reading = read(with_columns(headers, live, out))
    assert [(order.id, order.lines) for order in reading.value] == [("7", ORDERS[1].lines)]
    assert "left out: order 1E5 (row 3)" in told(reading)
    assert "are planned" not in told(reading)


def test_what_is_marked_can_be_planned_all_the_same():
    data = with_columns("Status", "Completed", "Completed")
    assert '--column "Status="' in fault(data).remedy
    assert len(read(data, columns={"Status": ""}).value) == 2


@pytest.mark.parametrize(("header", "cell"), [("Status", "Draft"), ("状态", "部分发货"), ("note", "may be cancelled")])
def test_a_doubtful_line_is_planned_and_told_of(header, cell):
    reading = read(with_columns(header, "", cell))
    assert (len(reading.value), [notice.value for notice in reading.notices]) == (2, [cell])


def test_a_status_and_the_rows_that_continue_its_order():
    def book(second):
        rest = ["", "", "", "", "P09", 55, second]
        return read(text([[*HEADER, "status"], [*ROWS[0], "Cancelled"], rest, [*ROWS[2], "Open"]])).value

    assert book("") == (ORDERS[1],)
    assert book("Open") == (replace(ORDERS[0], lines=(OrderLine("P09", 55),)), ORDERS[1])


@pytest.mark.parametrize("cells", [{"Delivered": 30}, {"未发货数量": 50}, {"Qty shipped": 30, "Open quantity": 50}])
def test_only_what_is_left_to_deliver_is_planned(cells):
    assert quantity(one_line(**cells)) == 50


def test_struck_out_rows_are_told_of():
    def strike(book, sheet):
        sheet.write_row(3, 0, ROWS[2], book.add_format({"font_strikeout": True}))

    assert "struck through were read too: 4." in told(read(workbook([HEADER, *ROWS], then=strike)))


@pytest.mark.parametrize(
    ("headers", "cells", "latitude"),
    [
        ("City,Ship-to City", "Guangzhou,Changsha", CHANGSHA),
        ("town,Shipping City", "Guangzhou,Changsha", CHANGSHA),
        ("City,State,Delivery Town", "Guangzhou,Guangdong,Changsha", CHANGSHA),
        ("城市,省份,收货人城市,收货省份", "广州,广东,长沙,湖南", CHANGSHA),
        ("城市,目的地", "广州,长沙", CHANGSHA),
        ("地址,收货地址", "广东省广州市,湖南省长沙市", CHANGSHA),
        ("City,Ship-to City", "Guangzhou,", GUANGZHOU),
        ("latitude,longitude,Ship-to Lat,Ship-to Lng", "23.1,113.2,28.2,113", CHANGSHA),
        ("Ship-to City,经纬度", "Guangzhou,28.2 113.0", CHANGSHA),
    ],
)
def test_goods_go_to_the_ship_to_place(headers, cells, latitude):
    assert int(read(f"order,product,quantity,{headers}\nA,P01,5,{cells}").value[0].latitude) == latitude


@pytest.mark.parametrize("headers", ["Item,Material", "Item No.,Material", "Item,Material Number", "Item Number,产品"])
def test_a_lines_number_is_not_its_product(headers):
    data = f"order,town,quantity,{headers}\nA,Nanning,5,10,P02"
    assert read(data).value[0].lines[0].product == "P02"


def test_a_column_that_fits_the_products_better_is_offered():
    question = fault("order,town,quantity,Item,Artikel\nA,Nanning,5,10,P02\nA,Nanning,5,20,P03")
    assert (question.topic, '--column "Artikel=product"' in question.remedy) == ("columns", True)


def test_a_date_and_its_time_in_two_columns():
    data = one_line(**{"Delivery time": "17:30", "Delivery date": "2027-01-14"})
    assert read(data, DATED_PLANT).value[0].due_h == 249.5


def test_the_cells_tell_a_deadline_from_receiving_hours():
    assert read(one_line(收货时间="2027-01-14 17:30"), DATED_PLANT).value[0].due_h == 249.5
    assert read(one_line(送达时间="8:00-17:00"), DATED_PLANT).value[0].receiving_hours == "08:00-17:00"


def test_a_vague_header_over_other_things_is_passed_over():
    reading = read(one_line(Service="Express", Shipped="by road"))
    assert (reading.value[0].unload_minutes, "not used: Service, Shipped" in told(reading)) == (None, True)


def test_oklahoma_is_not_a_status():
    data = one_line(latitude=None, longitude=None, city="Tulsa", State="OK")
    assert find_order_table(Upload("orders", data.encode())).headers["province"] == "State"


def test_every_phone_number_reaches_the_driver():
    assert read(one_line(电话="020-1234", 手机="138 0000")).value[0].phone == "020-1234; 138 0000"


@pytest.mark.parametrize(
    "products",
    [
        "Material,Gross Weight,Weight Unit,Volume,Volume Unit\nP01,1234,G,94,L",
        "产品编码,单位,重量单位,毛重,体积,体积单位\nP01,箱,吨,0.001234,0.094,立方米",
        "product,weight,unit,volume,unit\nP01,1234,g,94,l",
        "product,weight_kg,单位,volume_m3\nP01,1.234,吨,0.094",
    ],
)
def test_a_plants_columns_of_units_are_used(products):
    (product,) = plant_with(products=products, routings=text(ONE_ROUTING)).value.products
    assert (product.weight_kg, product.volume_m3) == (1.234, 0.094)


def test_units_beside_settings_and_minutes():
    settings = "setting,value,unit\nfill_limit,85,%\nunload_minutes,0.5,h\ncurrency,CNY,-"
    routings = "factory,product,unit_cost,time_1,time_2,time unit\nF1,P01,5,30,90,s"
    plant = plant_with(settings=settings, routings=routings).value
    assert (plant.settings.fill_limit, plant.settings.unload_minutes) == (0.85, 30)
    assert plant.routings[0].minutes == (0.5, 1.5)


def test_a_base_quantity_is_told_of():
    def notices(base):
        return told(plant_with(routings=text([[*ONE_ROUTING[0], "Base Qty"], [*ONE_ROUTING[1], base]])))

    assert ["may change what the others mean" in notices(base) for base in (1000, 1)] == [True, False]


def test_a_plants_retired_rows_are_told_of():
    routings = text([[*ONE_ROUTING[0], "状态"], [*ONE_ROUTING[1], "停用"]])
    assert "marked “停用”" in told(plant_with(routings=routings))


@pytest.mark.parametrize(("cell", "due_h"), [("270115", 280), ("150127", 280), ("202701141730", 249.5), ("48 h", 48)])
def test_digits_under_a_date_header_that_can_be_read(cell, due_h):
    assert read(one_line(**{"due date": cell}), DATED_PLANT).value[0].due_h == due_h


@pytest.mark.parametrize(
    ("header", "cell"),
    [("due date", "0115"), ("交货日期", "15"), ("Delivery Date", "0"), ("交期", "1.15"), ("deadline", "115"),
     ("交期", "991399"), ("due_h", "0115"), ("earliest date", "3"), ("Due date (local)", "15")],
)  # fmt: skip
def test_digits_that_may_be_a_date_are_not_taken_for_hours(header, cell):
    assert "could be a date" in fault(one_line(**{header: cell}), DATED_PLANT).cause


def test_hours_under_a_header_that_does_not_say_so_are_told_of():
    reading = read(one_line(交期=48), DATED_PLANT)
    assert (reading.value[0].due_h, "read as hours" in told(reading)) == (48, True)
    assert read(one_line(due_h=115), DATED_PLANT).notices == ()


@pytest.mark.parametrize(("cell", "minutes"), [(time(0, 0, 0, 600_000), 0.01), (time(1, 30), 90)])
def test_a_time_cell_keeps_its_fraction_and_is_told_of(cell, minutes):
    def write(book, sheet):
        sheet.write_datetime(1, 3, cell, book.add_format({"num_format": "h:mm:ss.0"}))

    reading = plant_with(routings=workbook(ONE_ROUTING, then=write))
    assert reading.value.routings[0].minutes[0] == pytest.approx(minutes)
    assert f"this is {minutes} min" in told(reading)


def test_a_formulas_placeholder_is_not_a_zero():
    with pytest.raises(InputError, match=r"unit_cost.*no saved result"):
        plant_with(routings=workbook(ONE_ROUTING, then=lambda _book, sheet: sheet.write_formula(1, 2, "=2+3")))


def test_formulas_that_are_not_kept_up_to_date_are_told_of():
    def manual(book, sheet):
        book.set_calc_mode("manual")
        sheet.write_formula(1, 5, "=40*2", value=80)

    assert "may be old" in told(read(workbook([HEADER, *ROWS], then=manual)))


def test_a_unit_that_only_the_cells_format_shows():
    def shown_as(code, column, value):
        def write(book, sheet):
            sheet.write(1, column, value, book.add_format({"num_format": code}))

        return workbook([[*HEADER, "交期"], [*ROWS[0], date(2027, 1, 14).isoformat()]], then=write)

    assert "does not measure" in fault(shown_as('0.0"吨"', 5, 2), DATED_PLANT).cause
    assert quantity(shown_as('0" 箱"', 5, 2), DATED_PLANT) == 2
    assert read(shown_as('General" days"', 6, 1.125), DATED_PLANT).value[0].due_h == 27


def test_one_fault_is_said_once_with_its_rows():
    rows = [[n, *ROWS[0][1:4], "P01" if n == 100 else "tissue", 5] for n in range(301)]
    only = fault(text([HEADER, *rows]))
    assert (only.row, only.value) == (2, "tissue")
    assert only.remedy.endswith("Likewise in 299 more rows: 3–101, 103–302.")


def test_many_faults_of_one_kind_are_said_once_and_a_few_are_not():
    def book(count):
        return text([HEADER, *([n, *ROWS[0][1:5], -n] for n in range(1, count + 1))])

    assert [found.value for found in faults(book(3))] == ["-1", "-2", "-3"]
    assert "rows: 3–41. The other values are “-2”, “-3”" in fault(book(40)).remedy


def test_one_notice_is_said_once():
    rows = [[f"SO-{n // 2}", *ROWS[0][1:]] for n in range(200)]
    assert len(read(text([HEADER, *rows])).notices) == 1


def test_a_customer_in_two_cases_or_widths_is_one():
    data = text([HEADER, ["A", "ＡＣＭＥ（东）", *ROWS[0][2:]], ["A", "Acme (东)", *ROWS[1][2:]]])
    assert read(data).value[0].customer == "ＡＣＭＥ（东）"
    assert read(data, replace(PLANT, distances=(Distance("F1", "Acme (东)", 90),))).value[0].customer == "Acme (东)"
