"""A company that is not the sample, from its first morning on, in Chinese."""

from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from dffs.advice import compare_plans
from dffs.i18n.units import clock
from dffs.workspace.drafts import Draft, read_stored
from tests.browser.company import break_down, cancel, first_morning, upload
from tests.browser.driving import SEARCHES, go_to, wait_until_drawn
from tests.browser.planning import address, store_of, until
from tests.browser.test_inputs import type_in_cell
from tests.company import FACTORIES, orders_file
from tests.replanning.days import assert_the_past_stays

pytestmark = SEARCHES

CUT_SHORT = """() => [...document.querySelectorAll('[data-testid=stMetric] *, .st-key-plan-bar p')]
    .filter(part => part.clientWidth && part.scrollWidth > part.clientWidth + 1).map(part => part.innerText)"""


def test_a_company_gets_through_its_first_morning_and_its_second_day(new_page, server):
    page = server.visit(new_page(locale="zh-CN"))
    first_morning(page)
    run_id = address(page, "run")
    result = store_of(server).result(run_id)
    plant = result.problem.plant
    assert (list(plant.factory), len(plant.products), len(result.problem.orders)) == (list(FACTORIES), 6, 24)
    assert result.feasible
    page.set_viewport_size({"width": 820, "height": 768})
    until(page, lambda: page.evaluate(CUT_SHORT) == [])

    page.set_viewport_size({"width": 1366, "height": 768})
    go_to(page, "订单")
    page.reload()
    page.get_by_role("radio", name="订单明细").click()
    expect(page.locator("#glide-cell-7-0")).to_have_text(str(date.today() + timedelta(days=2)))
    type_in_cell(page, 1, 3, "阳朔")
    expect(page.get_by_text("桂林百货 的新位置已记住")).to_be_visible()
    start = page.get_by_test_id("stDateTimeInput").inner_text()
    go_to(page, "优化")
    expect(page.get_by_test_id("stDateTimeInput")).to_have_text(start, use_inner_text=True)

    later = server.visit(new_page(locale="zh-CN"))
    expect(later.get_by_role("button", name="打开上次的方案")).to_be_visible()
    upload(later, "周二订单.csv", orders_file(numbers=range(24, 32), towns=False))
    expect(later.get_by_role("button", name="立即优化")).to_be_visible()
    wait_until_drawn(later)
    orders = read_stored(server.home / "drafts" / f"{address(later, 'draft')}.json", Draft).orders
    assert orders[0].latitude < result.problem.orders[0].latitude - 0.3
    assert orders[1].site == result.problem.orders[1].site
    later.close()

    second_day(page, store_of(server))


def second_day(page, store, look=lambda _name: None):
    """A cancellation and a breakdown. The mornings after are in test_mornings.py."""
    monday = store.result(address(page, "run"))
    plan, start = monday.plans[int(address(page, "plan")) - 1], monday.problem.plant.settings.plan_start

    order = max({job.order for job in plan.jobs}, key=lambda o: min(j.finish_h for j in plan.jobs if j.order == o))
    result = store.result(cancel(page, order, look))
    expect(page.get_by_text("此方案已尽量少改动")).to_be_visible()
    (truck,) = (truck for truck in plan.trucks if order in {delivery.order for delivery in truck.deliveries})
    assert set(compare_plans(plan, result.plans[0]).shifted) <= {delivery.order for delivery in truck.deliveries}

    on_first = (job for job in result.plans[0].jobs if job.operations[0].machine == 1 and job.finish_h > 2)
    job = min(on_first, key=lambda job: job.finish_h)
    result = store.result(break_down(page, clock(job.finish_h - 0.5, start), job.factory, look))
    assert_the_past_stays(result)
    assert [new.finish_h - job.finish_h for new in result.plans[0].jobs if new.job == job.job] == [pytest.approx(4)]
