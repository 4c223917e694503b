"""What the planner must be able to read without hunting for it: a re-plan's changes, and a heading of the manual."""

from playwright.sync_api import expect

from dffs.replanning import Changes
from tests.browser.driving import wait_until_drawn
from tests.browser.planning import store_of
from tests.replanning.days import line_of_four, mended, with_downtime


def test_the_change_list_shows_every_text_whole(new_page, server):
    first = line_of_four(machines=2)
    down = with_downtime(first.problem.plant, ("F", 1, 1, 2, 4))
    run = store_of(server).add_result("Monday", mended(first, Changes(first.problem.orders, down, now_h=1)))
    page = server.visit(new_page(), f"replan?run={run}")
    page.get_by_role("tab", name="What changed").click()
    listing = page.locator(".dffs-printed", has_text="Stage 1, machine 2 · 2.0 h – 4.0 h · quantity 60")
    expect(listing).to_be_visible()
    assert listing.evaluate("box => box.scrollWidth <= box.clientWidth")


def test_a_link_to_a_heading_of_the_manual_shows_it_however_late_the_fonts_arrive(new_page, server):
    page = new_page()
    page.route("**/*.woff2", lambda _route: None)
    page.goto(f"{server.url}/guide?topic=tables#holidays", wait_until="domcontentloaded")
    heading = page.locator("#holidays")
    expect(heading).to_be_in_viewport()
    page.unroute("**/*.woff2")  # This lets the held requests go on.
    wait_until_drawn(page)
    page.evaluate("document.fonts.ready.then(() => {})")
    assert 0 <= heading.bounding_box()["y"] < 150
