"""Three days that do not go as planned and a fourth that does, in Chinese. The fourth morning is the present."""

from datetime import date, datetime, time, timedelta

import pytest
from msgspec.structs import replace
from playwright.sync_api import expect

from dffs.files.writing import orders_workbook
from dffs.model import Issue, cargo
from dffs.replanning.checklist import PlannerReport, orders_still_open
from dffs.ui.current import ChosenPlan
from dffs.ui.replanning.form import wall_h
from dffs.workspace.drafts import Draft, keep_plant, save_draft
from tests.browser.company import COUNT_ACTIONS, press, type_time, upload
from tests.browser.driving import SEARCHES, go_to, wait_until_drawn
from tests.browser.planning import address, expect_front, store_of, until
from tests.three_days import book, sichuan_plant
from tests.ui.visiting import SHORT_SEARCH

pytestmark = [SEARCHES, pytest.mark.slow]

DAY = timedelta(days=1)
STOCK_REPORT = (
    "仓库名称,物料编码,库存量(主单位)\n成都成品仓,1.01.001,900\n成都成品仓,9.01.001,5\n泸州成品仓,1.02.002,700\n"
)


def test_three_days_with_exceptions_and_a_quiet_one(new_page, server, monkeypatch):
    monkeypatch.setenv("DFFS_HOME", str(server.home))
    walk(new_page(locale="zh-CN"), server)


def walk(page, server, look=lambda _name: None):
    store, start = store_of(server), datetime.combine(date.today(), time(8)) - 3 * DAY
    keep_plant(sichuan_plant(start))
    server.visit(page, f"?draft={save_draft(Draft(notes=SHORT_SEARCH))}")
    first_day(page, start, look)

    stayed = second_day(page, start, store.result(address(page, "run")).plans[int(address(page, "plan")) - 1], look)
    result = store.result(address(page, "run"))
    assert result.issue == Issue((start + DAY).date(), 1, 1)
    assert [result.origin.roster.label(n) for n in result.origin.stayed_trucks] == [stayed]
    assert "XSDD001210" not in result.problem.order
    assert {(row.factory, row.product): row.closing for row in result.origin.balance if row.closing} == {
        ("成都厂", "1.01.001"): 900,
        ("泸州厂", "1.02.002"): 700,
    }

    third_day(page, start, look)
    result = store.result(address(page, "run"))
    to_load = (job for job in result.plans[0].jobs if result.plans[0].loaded_h[job.job] >= result.origin.now_h)
    assert [(job.product, job.quantity) for job in to_load if job.order == "XSDD001205"] == [("1.03.001", 50)]

    assert quiet_day(page, result, look) <= 5
    assert store.result(address(page, "run")).issue.date == date.today()


def first_day(page, start, look):
    upload(page, "第一天.xlsx", book(1, start))
    expect(page.get_by_role("button", name="立即优化")).to_be_visible()
    look("1-orders")
    press(page, "立即优化")
    expect_front(page, "权衡")
    press(page, "草稿，去下达")
    look("1-issue")
    press(page, "下达为：")
    expect(page.get_by_role("button", name="已下达")).to_be_visible()


def second_day(page, start, plan, look):
    """A truck has stayed, an order is cancelled, the ERP lags, and the stock is counted. Return that truck's label."""
    begin_morning(page, "第二天.xlsx", book(2, start), start + DAY)
    look("2-begun")
    # If the cancelled order's truck should have left by now, it is the one that has stayed.
    jobs = {job.job: job for job in plan.jobs}
    loaded = {
        n: t for n, t in enumerate(plan.trucks, start=1) if all(plan.loaded_h[j.job] < 24 for j in cargo(t, jobs))
    }
    with_cancelled = [n for n, t in loaded.items() if any(d.order == "XSDD001210" for d in t.deliveries)]
    position = max(with_cancelled or loaded)
    truck = page.locator(f".st-key-truck-{position}")
    truck.locator("label").click()
    expect(truck).to_contain_text("未发车")
    if not with_cancelled:
        answer(page, "XSDD001210", "已取消")

    page.get_by_text("如有盘点").click()
    report = {"name": "即时库存.csv", "mimeType": "text/csv", "buffer": STOCK_REPORT.encode("gbk")}
    page.locator(".st-key-upload-stock input").set_input_files(report)
    expect(page.get_by_text("这些仓库各属于哪家工厂")).to_be_visible()
    look("2-warehouses")
    page.reload()
    press(page, "确定并记住")
    expect(page.get_by_text("库存：1,600 件")).to_be_visible()
    look("2-stock")
    page.get_by_text("库存：1,600 件").click()
    expect(truck).to_contain_text("未发车")
    answer_the_rest(page)
    look("2-answered")
    make_and_issue(page, lambda name: look(f"2-{name}"))
    return plan.roster.label(position)


def third_day(page, start, look):
    """An order was shipped short, and others have left sooner than planned."""
    begin_morning(page, "第三天.xlsx", book(3, start), start + 2 * DAY)
    look("3-begun")
    answer(page, "XSDD001205", "少发")
    answer_the_rest(page)
    make_and_issue(page, lambda name: look(f"3-{name}"))


def quiet_day(page, result, look):
    """Upload a book that agrees with the plan, and return the number of actions up to the printout."""
    plan_start = result.problem.plant.settings.plan_start
    still_open = orders_still_open(result, 1, wall_h(ChosenPlan("", "", result, 1)), PlannerReport())
    new = [replace(order, id=f"{order.id}-2", due_h=200) for order in result.problem.orders[:2]]
    go_to(page, "订单")
    page.evaluate(COUNT_ACTIONS)
    upload(page, "第四天.xlsx", orders_workbook((*still_open, *new), plan_start))
    expect(page.get_by_role("button", name="生成新计划")).to_be_visible()
    look("4-begun")
    make_and_issue(page, lambda name: look(f"4-{name}"))
    with page.expect_download() as download:
        press(page, "下载打印")
    assert download.value.path().read_bytes().startswith(b"PK")
    return page.evaluate("window.actions")


def begin_morning(page, name, data, now):
    go_to(page, "订单")
    upload(page, name, data)
    expect(page.get_by_role("button", name="生成新计划")).to_be_visible()
    type_time(page, "续排到", now)
    wait_until_drawn(page)


def answer(page, order, label):
    pick(page, page.get_by_role("radiogroup", name=order).get_by_role("radio", name=label))


def pick(page, choice):
    wait_until_drawn(page)
    before = address(page, "draft")
    choice.click()
    until(page, lambda: address(page, "draft") != before)
    wait_until_drawn(page)


def answer_the_rest(page):
    """Say that the ERP lags wherever it may, and that every other order has left early."""
    for label in "ERP 还没过账", "提前发货":
        waiting = page.get_by_role("radiogroup").filter(has_not=page.get_by_role("radio", checked=True))
        choices = page.get_by_role("button", name=label).or_(waiting.get_by_role("radio", name=label))
        while choices.count():
            pick(page, choices.first)


def make_and_issue(page, look):
    press(page, "生成新计划")
    expect(page.get_by_role("button", name="下达为：")).to_be_visible()
    expect(page.get_by_role("tab", name="调度")).to_be_visible()
    look("new-plan")
    press(page, "下达为：")
    expect(page.get_by_role("button", name="下载打印")).to_be_visible()
    look("issued")
