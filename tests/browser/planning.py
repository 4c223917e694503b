"""What a planner does and sees, for the tests of the result pages."""

from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from dffs.files.writing import orders_csv
from dffs.workspace.store import RunStore
from tests.browser.driving import wait_until, wait_until_drawn


def store_of(server):
    return RunStore(server.home / "runs")


def address(page, key):
    return parse_qs(urlsplit(page.evaluate("location.href")).query).get(key, [""])[0]


def until(page, condition):
    return wait_until(condition, lambda seconds: page.wait_for_timeout(1000 * seconds))


def csv_file(name, orders):
    return {"name": name, "mimeType": "text/csv", "buffer": orders_csv(orders).encode()}


def upload_orders(page, name, orders):
    page.locator("input[type=file]").set_input_files(csv_file(name, orders))
    expect(page.get_by_role("button", name="Optimise now")).to_be_visible()
    wait_until_drawn(page)


def pick(page, label, option):
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option).first.click()


def enter(page, label, value):
    """Type into a field of the draft, and wait until the server has taken it."""
    before = address(page, "draft")
    field = page.get_by_role("spinbutton", name=label)
    field.fill(str(value))
    field.press("Enter")
    until(page, lambda: address(page, "draft") != before)
    wait_until_drawn(page)


def start_run(page):
    """Start a run from the Optimise page, and return its id."""
    page.get_by_role("button", name="Start the run").click()
    return until(page, lambda: address(page, "job"))


def stop_run(page):
    page.get_by_role("button", name="Stop the run").click()
    expect_front(page)


def shown_part(page, key, selector, **filters):
    """Find parts of a chart or map. During a redraw its stale twin lingers, hidden, and must not be taken for it."""
    return page.locator(f".st-key-{key}:not([data-stale=true]) {selector}", **filters)


def expect_front(page, title="Trade-off"):
    expect(page.get_by_role("heading", name=title)).to_be_visible()
    expect(shown_part(page, "front", ".point").first).to_be_visible()
    wait_until_drawn(page)


def expect_chosen(page, result, number):
    plan = result.plans[number - 1]
    expect(page.locator(".st-key-plan-bar")).to_contain_text(f"{plan.co2_kg:,.0f} kg")
    expect(page.locator(".st-key-plan-bar")).to_contain_text(f"{plan.cost:,.0f}")
    until(page, lambda: address(page, "plan") == str(number))


def centre(element):
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drawn(page, key, script):
    """Ask a Plotly chart, once it is drawn, about its elements."""
    chart = shown_part(page, key, ".js-plotly-plot")
    expect(chart.locator(".point").first).to_be_attached()
    return chart.evaluate(script)


def route_map(page):
    return shown_part(page, "routes", "iframe").content_frame
