"""The stock beside the orders, without a browser."""

from datetime import datetime, timedelta

import pytest
from msgspec.structs import replace

from dffs.files.reading import Upload, read_orders
from dffs.model import Stock
from dffs.roads import MeasuredProblem
from dffs.workspace.counts import StockCount, keep_count
from dffs.workspace.drafts import keep_plant, kept_plant
from tests.company import company_plant, orders_file
from tests.ui.visiting import address, open_stock, said, upload, visit, visit_orders, widget

pytestmark = pytest.mark.slow

REPORT = "仓库名称,物料编码,{units}\n南宁成品仓,JZ-01,{rolls}\n二号库,CZ-01,40\n南宁成品仓,纸箱,900\n二号库,胶带,7\n"


def company_page(page, stock=()):
    plant = replace(company_plant(), stock=stock)
    keep_plant(plant)
    orders = read_orders(Upload("orders.csv", orders_file(numbers=range(3))), plant).value
    return visit_orders(page, MeasuredProblem(orders, plant))


def test_warehouses_and_columns_are_asked_once_and_a_refresh_loses_no_file():
    app = open_stock(company_page("orders"))
    upload(app, "The ERP’s stock report", "stock.csv", REPORT.format(units="盘得", rolls=100).encode())
    widget(app.selectbox, "Quantity").set_value("盘得")
    widget(app.button, "Use these columns").click().run()

    app = visit("orders", draft=address(app, "draft"))
    assert [widget(app.selectbox, name).value for name in ("南宁成品仓", "二号库")] == ["南宁厂", None]
    widget(app.selectbox, "二号库").set_value("柳州厂")
    widget(app.button, "Remember these").click().run()
    assert kept_plant().stock == (Stock("南宁厂", "JZ-01", 100), Stock("柳州厂", "CZ-01", 40))
    assert said(app.info).count("passed over") == 1

    upload(app, "The ERP’s stock report", "stock.csv", REPORT.format(units="盘得", rolls=70).encode())
    assert kept_plant().on_hand["南宁厂", "JZ-01"] == 70
    assert "not entered today" not in said(app.warning)
    widget(app.button, "Clear the stock").click().run()
    assert kept_plant().stock == ()


@pytest.mark.parametrize(("remedy", "is_kept"), [("It is still right", True), ("Plan without stock", False)])
def test_an_old_count_is_not_used_unawares(remedy, is_kept):
    stock = (Stock("南宁厂", "JZ-01", 100),)
    keep_count(StockCount(stock, datetime.now() - timedelta(days=7), "last week.xlsx"))
    app = company_page("optimise", stock)
    assert "last week.xlsx). This stock was not entered today" in said(app.warning)
    widget(app.button, remedy).click().run()
    assert "not entered today" not in said(app.warning)
    assert bool(kept_plant().stock) == is_kept


def test_a_doubtful_column_of_the_report_is_asked_about_once():
    report = "工厂,物料编码,数量,判定\n南宁厂,JZ-01,{units},合格\n南宁厂,JZ-01,9,待检\n"
    app = open_stock(company_page("orders"))
    upload(app, "The ERP’s stock report", "stock.csv", report.format(units=100).encode())
    assert (widget(app.multiselect, "Leave out the rows that say").value, kept_plant().stock) == (["待检"], ())
    widget(app.button, "Leave those rows out").click().run()
    assert kept_plant().on_hand["南宁厂", "JZ-01"] == 100
    upload(app, "The ERP’s stock report", "stock.csv", report.format(units=70).encode())
    assert kept_plant().on_hand["南宁厂", "JZ-01"] == 70
