"""A company that is not the sample, from its first morning on, in Chinese."""

from datetime import time
from io import BytesIO

import openpyxl
import pytest
from playwright.sync_api import expect

from dffs.advice import compare_plans
from dffs.i18n.units import clock
from dffs.workspace.drafts import Draft, read_stored
from tests.browser.company import COUNT_ACTIONS, break_down, cancel, first_morning, press, upload
from tests.browser.driving import SEARCHES, go_to, wait_until_drawn
from tests.browser.planning import address, store_of, until
from tests.browser.test_inputs import type_in_cell
from tests.replanning.days import assert_the_past_stays
from tests.three_days import sichuan_plant

pytestmark = SEARCHES

CUT_SHORT = """() => [...document.querySelectorAll('[data-testid=stMetric] *, .st-key-plan-bar p')]
    .filter(part => part.clientWidth && part.scrollWidth > part.clientWidth + 1).map(part => part.innerText)"""


def test_a_company_gets_through_its_first_morning_and_its_second_day(new_page, server):
    page = server.visit(new_page(locale="zh-CN"))
    result = first_printout(page, store_of(server))
    page.set_viewport_size({"width": 820, "height": 768})
    until(page, lambda: page.evaluate(CUT_SHORT) == [])

    page.set_viewport_size({"width": 1366, "height": 768})
    go_to(page, "订单")
    page.reload()
    page.get_by_role("radio", name="订单明细").click()
    expect(page.locator("[id^=glide-cell-][id$='-0']", has_text="客户01")).to_be_attached()
    type_in_cell(page, 1, 1, "30.63, 103.67")
    expect(page.get_by_text("客户01 的新位置已记住")).to_be_visible()
    start = page.get_by_test_id("stDateTimeInput").inner_text()
    go_to(page, "优化")
    expect(page.get_by_test_id("stDateTimeInput")).to_have_text(start, use_inner_text=True)

    later = server.visit(new_page(locale="zh-CN"))
    expect(later.get_by_role("button", name="打开上次的方案")).to_be_visible()
    upload(later, "第二天.csv", "单据编号,客户,物料编码,数量\nA,客户01,1.01.001,5\nB,客户02,1.01.001,5\n".encode())
    expect(later.get_by_role("button", name="立即优化")).to_be_visible()
    wait_until_drawn(later)
    orders = read_stored(server.home / "drafts" / f"{address(later, 'draft')}.json", Draft).orders
    assert orders[0].longitude < result.problem.orders[0].longitude - 0.1
    assert orders[1].site == result.problem.orders[1].site
    later.close()

    second_day(page, store_of(server))


def first_printout(page, store, look=lambda _name: None):
    """From nothing to a workbook with no deliveries at night, in at most twenty actions. Return the result."""
    page.evaluate(COUNT_ACTIONS)
    first_morning(page, look)
    press(page, "下载")
    with page.expect_download() as download:
        press(page, "Excel 工作簿")
    assert 10 < page.evaluate("window.actions") <= 20
    page.keyboard.press("Escape")

    result = store.result(address(page, "run"))
    plant, plan = result.problem.plant, result.plans[0]
    listed = sichuan_plant(plant.settings.plan_start)
    assert (set(plant.products), set(plant.routings)) == (set(listed.products), set(listed.routings))
    assert (address(page, "plan"), plan.feasible, len(plan.arrival_h)) == ("1", True, 20)
    assert all(time(8) <= clock(hour, plant.settings.plan_start).time() <= time(18) for hour in plan.arrival_h.values())
    summary = openpyxl.load_workbook(BytesIO(download.value.path().read_bytes())).worksheets[0]
    assert "仍是仅供示意的初始值" in str(list(summary.values))
    return result


def second_day(page, store, look=lambda _name: None):
    """A cancellation and a breakdown. The mornings after are in test_mornings.py."""
    monday = store.result(address(page, "run"))
    plan, start = monday.plans[int(address(page, "plan")) - 1], monday.problem.plant.settings.plan_start

    order = max({job.order for job in plan.jobs}, key=lambda o: min(j.finish_h for j in plan.jobs if j.order == o))
    result = store.result(cancel(page, order, look))
    expect(page.get_by_text("此方案已尽量少改动")).to_be_visible()
    (truck,) = (truck for truck in plan.trucks if order in {delivery.order for delivery in truck.deliveries})
    assert set(compare_plans(plan, result.plans[0]).shifted) <= {delivery.order for delivery in truck.deliveries}

    running = (job for job in result.plans[0].jobs if job.finish_h > max(2, job.operations[0].start_h + 0.6))
    by_day = (job for job in running if 9 <= clock(job.finish_h, start).hour < 19)  # The stop then falls in the shift.
    job = min(by_day, key=lambda job: job.finish_h)
    result = store.result(break_down(page, clock(job.finish_h - 0.5, start), job.factory, look))
    assert_the_past_stays(result)
    assert [new.finish_h - job.finish_h for new in result.plans[0].jobs if new.job == job.job] == [pytest.approx(4)]
