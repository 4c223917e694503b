import re

from playwright.sync_api import expect

from tests.browser.driving import go_to, wait_until_drawn
from tests.browser.planning import address, store_of
from tests.results import small_result


def test_a_kept_price_reaches_the_top_bar_and_a_swarm_of_100_does_not_start(server, new_page):
    run_id = store_of(server).add_result("Monday", small_result())
    page = server.visit(new_page(), f"trade_off?run={run_id}")
    page.get_by_role("button", name="Choose by a price").click()
    price = page.get_by_role("spinbutton", name="Carbon price")
    price.fill("90")
    price.press("Enter")
    page.get_by_role("button", name="Keep as our carbon price").click()
    expect(page.get_by_role("combobox", name="Chosen plan").first).to_have_value(re.compile("Recommended"))
    page.keyboard.press("Escape")

    go_to(page, "Optimise")
    page.get_by_role("spinbutton", name="Swarm size").fill("100")
    start = page.get_by_role("button", name="Start the run")
    start.click()
    expect(page.get_by_text("Swarm size cannot be 100.")).to_be_visible()
    wait_until_drawn(page)
    expect(start).to_be_disabled()
    assert (address(page, "job"), len(store_of(server).listing()[0])) == ("", 1)
