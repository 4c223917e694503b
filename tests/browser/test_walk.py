"""The main job, end to end."""

import io
import math
from collections import Counter

import openpyxl
import pytest
from msgspec.structs import replace
from playwright.sync_api import expect

from dffs.advice import marks
from dffs.charts.style import DARK, LIGHT
from dffs.files.results import decode_result
from dffs.search import solve
from tests.advice.examples import unbroken_work
from tests.browser.driving import SEARCHES, go_to, wait_until_drawn
from tests.browser.planning import (
    address,
    centre,
    csv_file,
    drawn,
    enter,
    expect_chosen,
    expect_front,
    pick,
    route_map,
    shown_part,
    store_of,
    until,
    upload_orders,
)
from tests.results import sample_problem, small_result

pytestmark = SEARCHES

BARS = """chart => [...chart.querySelectorAll('.barlayer .point')].map(bar => bar.__data__).filter(bar => bar.id)
    .map(bar => [bar.id, bar.s0, bar.s1])"""
LABELS = "chart => [...chart.querySelectorAll('.bartext')].map(label => label.textContent)"
HOSTILE = ["=1+1", "<b>x</b>", "{{x}}", "a`b`c", "**y** $z$ :smile: www.a.cn -- [k](l)", "</script><img src=x>"]


def downloaded(page, label, within=None):
    with page.expect_download() as download:
        (within or page).get_by_role("button", name=label).click()
    return download.value.path().read_bytes()


def test_upload_run_click_a_point_and_see_that_plan_everywhere(page, server):
    upload_orders(page, "monday.csv", sample_problem(orders=30).orders)
    go_to(page, "Optimise")
    pick(page, "Budget", "Evaluations")
    expect(page.get_by_role("spinbutton", name="Evaluations")).to_be_visible()
    enter(page, "Evaluations", 8000)
    page.get_by_role("button", name="Start the run").click()
    expect_front(page)
    result = store_of(server).result(address(page, "run"))
    cheapest = marks(result).cheapest
    expect_chosen(page, result, cheapest)

    points = shown_part(page, "front", ".scatterlayer .trace").first.locator(".point")
    expect(points).to_have_count(len(result.plans))
    centres = dict(enumerate(map(centre, points.all()), start=1))
    room = {n: min(math.dist(centres[n], centres[m]) for m in centres if m != n) for n in centres if n != cheapest}
    for number in sorted(room, key=room.get)[-2:]:  # Points may overlap, and a mouse cannot tell those apart.
        page.mouse.move(*centre(points.nth(number - 1)), steps=3)
        expect(shown_part(page, "front", ".hovertext")).to_contain_text(f"{result.plans[number - 1].co2_kg:,.0f} kg")
        page.mouse.click(*centre(points.nth(number - 1)))
        expect_chosen(page, result, number)
        expect(shown_part(page, "front", ".legendtext")).to_have_text(f"Chosen: plan {number}")
        wait_until_drawn(page)
    clicked, plan = number, result.plans[number - 1]

    go_to(page, "Production")
    products = {job.job: job.product for job in plan.jobs}
    bars = [[products[job.partition(" #")[0]], *span] for job, *span in drawn(page, "gantt", BARS)]
    runs = [[job.product, *span] for job, _stage, _machine, *span in unbroken_work(plan)]
    assert len(bars) == len(runs)
    assert all(pytest.approx(run, abs=0.01) in bars for run in runs)
    expect(shown_part(page, "gantt", "text", has_text=", machine ")).to_have_count(3 + 8 + 2 + 6 + 2 + 5)

    go_to(page, "Deliveries")
    routes = route_map(page)
    expect(routes.locator("path.dffs-delivery")).to_have_count(len(plan.trucks))
    expect(routes.locator("path.dffs-pickup")).to_have_count(sum(len(truck.pickups) > 1 for truck in plan.trucks))
    expect(routes.locator("path.dffs-land")).to_be_visible()
    for number, trip in enumerate(plan.trips, start=1):
        stops = Counter(stop.kind for stop in trip.stops)
        expect(routes.locator(f".dffs-delivery.dffs-truck-{number}")).to_have_count(1)
        assert routes.locator(f".dffs-delivery.dffs-truck-{number}").get_attribute("d").count("M") == stops["delivery"]
    pick(page, "Show", "Truck 2 ")
    expect(routes.locator("path.dffs-delivery")).to_have_count(1)
    expect(routes.locator(".dffs-stop")).to_have_count(len(plan.trips[1].stops))
    expect(page.locator(".st-key-trip-figures")).to_contain_text(f"{plan.trips[1].km:,.0f} km")

    go_to(page, "Load")
    assert drawn(page, "load", LABELS)[:3] == [f"{load.rate:.1%}" for load in plan.loads.values()]
    expect(page.get_by_text(f"Pass: the load std is {plan.load_std:.4f}")).to_be_visible()

    page.reload()
    expect(page.get_by_role("heading", name="Load", exact=True)).to_be_visible()
    expect_chosen(page, result, clicked)


def test_a_demo_reaches_a_front_in_two_clicks(page):
    page.get_by_role("button", name="Use the sample").click()
    page.get_by_role("button", name="Optimise now").click()
    expect_front(page)
    expect(page.locator(".st-key-plan-bar")).to_contain_text("Within limits")


def test_a_click_in_a_table_row_chooses_its_plan(new_page, server):
    result = small_result()
    page = server.visit(new_page(), f"trade_off?run={store_of(server).add_result('Monday', result)}&plan=1")
    expect_front(page)
    grid = page.locator(".st-key-plans .dvn-scroller")
    for number in 3, 2:
        # The grid is a canvas of rows of one height, under a header of that height.
        grid.click(position={"x": 300, "y": 33 * (number + 0.5)}, delay=50)
        expect_chosen(page, result, number)
        wait_until_drawn(page)


def test_chinese_follows_the_browser_and_a_switch_outlasts_a_refresh(new_page, server):
    run_id = store_of(server).add_result("星期一", small_result())
    page = server.visit(new_page(locale="zh-CN"), f"trade_off?run={run_id}&plan=2")
    expect_front(page, "权衡")
    page.get_by_role("button", name="下载").first.click()
    workbook = openpyxl.load_workbook(io.BytesIO(downloaded(page, "Excel 工作簿")))
    assert not any(name.isascii() for name in workbook.sheetnames)
    page.keyboard.press("Escape")

    page.get_by_text("English", exact=True).click()
    expect_front(page)
    go_to(page, "Load")
    page.reload()
    expect(page.get_by_text("Pass: the load std")).to_be_visible()
    expect_chosen(page, small_result(), 2)


def test_the_charts_follow_a_change_of_theme(new_page, server):
    page = server.visit(new_page(), f"load?run={store_of(server).add_result('Monday', small_result())}")
    ink = "chart => chart.layout?.font.color"  # There is no layout while Plotly redraws.
    until(page, lambda: drawn(page, "load", ink) == LIGHT.ink)
    page.emulate_media(color_scheme="dark")
    until(page, lambda: drawn(page, "load", ink) == DARK.ink)


def test_hostile_names_stay_text(new_page, server):
    problem = sample_problem(orders=len(HOSTILE))
    orders = tuple(replace(order, id=name, customer=name) for order, name in zip(problem.orders, HOSTILE, strict=True))
    run_id = store_of(server).add_result(" ".join(HOSTILE), solve(replace(problem, orders=orders), evaluations=500))
    page = server.visit(new_page(), f"runs?run={run_id}")

    def shown(element):
        assert element.locator("b, a, code, img, .katex").count() == 0
        return element.inner_text().replace("\u2060", "")

    assert " ".join(HOSTILE) in shown(page.locator(f".st-key-run-{run_id}"))
    go_to(page, "Production")
    for name in HOSTILE:
        pick(page, "Find an order", name)
        until(page, lambda name=name: f"Order {name} is made" in shown(page.get_by_test_id("stAlert")))
        wait_until_drawn(page)

    go_to(page, "Deliveries")
    customers, labels = route_map(page).locator("path.dffs-customer"), []
    expect(customers).to_have_count(len(HOSTILE))
    for customer in customers.all():
        customer.dispatch_event("mouseover")
        labels += route_map(page).locator(".leaflet-tooltip").all_inner_texts()
        customer.dispatch_event("mouseout")
    assert all(any(name in label for label in labels) for name in HOSTILE)
    page.get_by_role("tab", name="All orders").click()
    assert b"'=1+1" in downloaded(page, "Download as CSV", page.locator(".st-key-orders-csv"))


def test_a_run_is_downloaded_and_imported_again(new_page, server):
    page = server.visit(new_page(), f"runs?run={store_of(server).add_result('Monday', small_result())}")
    page.get_by_role("button", name="More").click()
    saved = downloaded(page, "Download the run")
    assert decode_result(saved) == small_result()
    page.keyboard.press("Escape")

    page.get_by_role("button", name="Import a run").click()
    for name, data in ("cut.json", saved[:200]), ("Tuesday.json", saved):
        page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "application/json", "buffer": data})
        expect(page.get_by_text("or it is damaged" if name == "cut.json" else "Each point is a plan")).to_be_visible()
    assert [card.name for card in store_of(server).listing()[0]] == ["Tuesday", "Monday"]


def test_a_rush_order_is_planned_in_without_moving_what_has_begun(new_page, server):
    result, store = small_result(), store_of(server)
    parent, rush = store.add_result("Monday", result), replace(result.problem.orders[0], id="RUSH")
    page = server.visit(new_page(), f"replan?run={parent}&plan=2")
    enter(page, "Frozen until", 3)
    page.get_by_role("button", name="From a file").click()
    page.locator("input[type=file]").set_input_files(csv_file("rush.csv", [rush]))
    page.get_by_role("button", name="Add them").click()
    expect(page.get_by_text("Added: RUSH")).to_be_visible()
    expect(page.get_by_text("Orders as CSV or Excel")).to_be_hidden()
    wait_until_drawn(page)
    page.reload()
    expect(page.get_by_text("Added: RUSH")).to_be_visible()
    page.get_by_role("button", name="Re-plan from plan 2").click()

    expect_front(page)
    expect(page.get_by_text("Orders: 1 added").first).to_be_visible()
    new = store.result(address(page, "run"))
    assert (new.origin.parent, new.origin.plan_number, new.origin.now_h) == (parent, 2, 3)
    go_to(page, "Production")
    begun = {job.job: step.start_h for job in result.plans[1].jobs for step in job.operations[:1] if step.start_h < 3}
    kept = {job.job: job.operations[0].start_h for job in new.plans[0].jobs if job.operations[0].start_h < 2.999}
    assert kept == pytest.approx(begun)
    bars = drawn(page, "gantt", BARS)
    assert all(any(start_h - 0.01 <= hour < end_h for _job, start_h, end_h in bars) for hour in begun.values())
    assert "Order RUSH" in drawn(page, "gantt", "chart => JSON.stringify(chart.data.map(trace => trace.hovertext))")
    expect(shown_part(page, "gantt", "pattern").first).to_be_attached()

    go_to(page, "Trade-off")
    page.get_by_role("button", name="Open the earlier plan").click()
    expect_chosen(page, result, 2)
