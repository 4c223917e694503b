"""The maps and the report in a browser with no internet."""

import base64

import pytest
from playwright.sync_api import expect

from dffs import charts
from dffs.exports import plan_report
from dffs.i18n import speaking
from tests.advice.examples import AWKWARD, awkward_result, baseline_result, random_result, tiny_result
from tests.problems import random_week

A4_PRINTED_PX = (210 - 2 * 12) / 25.4 * 96
PIXEL = base64.b64decode("R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==")


@pytest.fixture
def show(new_page):
    """Shows a document. Its scripts must raise no error."""
    page, errors, requests = new_page(), [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: request.url.startswith("http") and requests.append(request.url))

    def show(document):
        page.set_content(document if isinstance(document, str) else document.get_root().render())
        return page

    show.page, show.requests = page, requests
    yield show
    assert errors == []


def test_one_truck_has_numbered_stops_over_land_and_towns(show):
    result = tiny_result(return_trip=True)
    page = show(charts.route_map(result.problem, result.plans[0], 1, dark=True))
    expect(page.locator(".dffs-stop")).to_have_text(["1", "2", "3", "4"])
    expect(page.locator(".dffs-factory")).to_have_text(["River", "Hill"])
    expect(page.locator(".dffs-land")).to_be_visible()
    expect(page.locator(".dffs-town").first).to_be_visible()
    dashes = [
        page.locator(f"path.dffs-{leg}").get_attribute("stroke-dasharray") for leg in ("pickup", "delivery", "return")
    ]
    assert len(set(dashes)) == 3


def test_street_tiles_are_shown_and_credited_when_they_load(show):
    show.page.route("https://tile.openstreetmap.org/**", lambda route: route.fulfill(body=PIXEL))
    page = show(charts.customer_map(tiny_result().problem))
    expect(page.locator(".leaflet-tile-loaded").first).to_be_visible()
    expect(page.get_by_role("link", name="OpenStreetMap")).to_be_visible()
    expect(page.locator(".dffs-customer")).to_have_count(2)


def test_among_many_trucks_the_one_pointed_at_is_numbered(show):
    result = random_result(1, orders=120)
    plan = result.plans[0]
    page = show(charts.route_map(result.problem, plan))
    expect(page.locator("path.dffs-delivery")).to_have_count(len(plan.trucks))
    expect(page.locator(".dffs-stop")).to_have_count(0)
    page.locator("path.dffs-delivery.dffs-truck-2").dispatch_event("mouseover")
    expect(page.locator(".dffs-stop")).to_have_count(sum(stop.kind != "return" for stop in plan.trips[1].stops))


def test_users_text_stays_text_on_the_map(show):
    page = show(charts.customer_map(awkward_result().problem))
    expect(page.locator(".dffs-factory")).to_have_text(AWKWARD[1:3])
    for index, name in enumerate(AWKWARD):
        customer = page.locator(".dffs-customer").nth(index)
        customer.dispatch_event("mouseover")
        expect(page.locator(".leaflet-tooltip b").last).to_have_text(name)
        customer.dispatch_event("click")
        expect(page.locator(".leaflet-popup b").last).to_have_text(name)


def test_the_report_needs_nothing_else_and_keeps_text_as_text(show):
    with speaking("zh"):
        page = show(plan_report(awkward_result(), 1))
    expect(page.locator(".js-plotly-plot")).to_have_count(7)
    expect(page.get_by_role("heading", name="配送")).to_be_visible()
    assert set(AWKWARD) <= set(page.locator("td").all_text_contents())
    assert page.locator("td *, dd *").count() == 0

    labels = []
    for bar in page.locator("#gantt .barlayer .trace:has(.point)").first.locator(".point path").all():
        bar.hover(force=True)
        label = page.locator("#gantt .hovertext")
        expect(label).to_be_visible()
        expect(label).not_to_have_text(labels[-1] if labels else "")
        labels.append(label.text_content())
    assert [name for name in AWKWARD if not any(f"订单 {name} · {name}" in label for label in labels)] == []

    routes = page.frame_locator("iframe")
    expect(routes.locator(".dffs-factory")).to_have_text(AWKWARD[1:3])
    for stop in routes.locator(".dffs-stop").all():
        stop.dispatch_event("click")
        assert routes.locator(".leaflet-popup b").last.text_content() in AWKWARD
    assert routes.locator(".dffs-stop").count() == len(AWKWARD)
    assert show.requests == []


def test_the_printed_report_has_its_whole_map_and_nothing_past_the_margin(show):
    page = show(plan_report(baseline_result(random_week(7, 30)), 1))
    routes = page.frame_locator("iframe")
    expect(routes.locator(".leaflet-control-zoom")).to_be_visible()
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    expect(routes.locator(".leaflet-control-zoom")).to_be_hidden()
    assert page.frames[1].evaluate("[innerWidth, innerHeight]") == pytest.approx([1060, 600], abs=2)
    widths = page.locator("iframe, table, .chart").evaluate_all("all => all.map(e => e.getBoundingClientRect().width)")
    assert max(widths) <= A4_PRINTED_PX
