"""Refreshes, several planners at once, and a killed server."""

import os
from contextlib import suppress

import pytest
from msgspec.structs import replace
from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg

from dffs.ui.optimising.options import default_options
from dffs.workspace.drafts import Draft, save_draft
from tests.browser.driving import SEARCHES, Server, go_to
from tests.browser.planning import (
    address,
    enter,
    expect_chosen,
    expect_front,
    start_run,
    stop_run,
    store_of,
    until,
    upload_orders,
)
from tests.results import sample_problem

pytestmark = SEARCHES


@pytest.fixture
def own_server(data_folder):
    with Server(data_folder, DFFS_MAX_RUNS="3") as server:
        yield server
    assert not (data_folder / "errors.log").exists()


def optimise_page(server, page, name, orders):
    """Open the Optimise page with orders, and with a budget that only Stop will end."""
    notes = {"options.hybrid": replace(default_options("hybrid"), time_limit_s=3600)}
    draft = Draft(sample_problem(orders=orders).orders, name, notes=notes)
    return server.visit(page, f"optimise?draft={save_draft(draft)}")


def test_a_refresh_loses_neither_the_orders_nor_a_run_in_progress(page, server):
    upload_orders(page, "monday.csv", sample_problem(orders=60).orders)
    go_to(page, "Optimise")
    page.reload()
    expect(page.get_by_text("60 orders")).to_be_visible()
    enter(page, "Seconds", 3600)
    run_id = start_run(page)
    expect(page.get_by_text("Searching:")).to_be_visible()

    go_to(page, "Plant")
    page.reload()
    page.get_by_role("link", name="Watch the run").click()
    expect(page.locator(".st-key-live-front .point").first).to_be_visible()
    expect(page.get_by_role("spinbutton", name="Seconds")).to_have_value("3600")
    assert address(page, "job") == run_id
    stop_run(page)
    assert [(card.id, card.status) for card in store_of(server).listing()[0]] == [(run_id, "stopped")]


class TimerRequests:
    """Stands in a page's connection, records the requests of its fragments' timers, and delays the first one."""

    def __init__(self, page):
        self.seen = []
        page.route_web_socket("**/_stcore/stream", self._connect)

    def deliver_the_first(self):
        self._server.send(self.seen[0])

    def _connect(self, browser):
        self._server = browser.connect_to_server()
        browser.on_message(self._pass_on)

    def _pass_on(self, message):
        if BackMsg.FromString(message).rerun_script.is_auto_rerun:
            self.seen.append(message)
            if len(self.seen) == 1:
                return
        self._server.send(message)


def open_if_read(pipe):
    """Return the writing end of a named pipe, or None while nobody is waiting to read it."""
    with suppress(OSError):
        return os.open(pipe, os.O_WRONLY | os.O_NONBLOCK)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="A named pipe holds the server's script.")
def test_a_timer_request_that_arrives_during_a_change_of_page_leaves_the_new_page_whole(new_page, server):
    page, errors = new_page(), []
    page.on("pageerror", lambda error: errors.append(error.message))
    timers = TimerRequests(page)
    upload_orders(server.visit(page), "monday.csv", sample_problem(orders=60).orders)
    go_to(page, "Optimise")
    enter(page, "Seconds", 3600)
    run_id = start_run(page)
    expect(page.get_by_text("Searching:")).to_be_visible()
    timers.seen.clear()
    until(page, lambda: timers.seen)

    # The Trade-off page reads the run's bounds, so a pipe in their place holds its script half-way.
    pipe = server.home / "runs" / run_id / "bounds.json"
    os.mkfifo(pipe)
    page.get_by_role("button", name="Stop the run").click()
    expect(page.get_by_role("heading", name="Trade-off")).to_be_visible()
    writer = until(page, lambda: open_if_read(pipe))
    timers.deliver_the_first()
    page.wait_for_timeout(300)  # The server gives no receipt for a request.
    pipe.unlink()
    os.close(writer)

    # The new page has a timer too, for the proof. On a wiped page, its first answer crashes Streamlit's script.
    before = len(timers.seen)
    until(page, lambda: errors or len(timers.seen) >= before + 2)
    assert errors == []
    expect_front(page)


def test_four_planners_solve_their_own_orders_and_the_last_one_queues(new_page, own_server):
    sizes = [61, 62, 63, 64]
    pages = [optimise_page(own_server, new_page(), f"book of {size}", size) for size in sizes]
    run_ids = [start_run(page) for page in pages]
    for page in pages[:3]:
        expect(page.get_by_text("Searching:")).to_be_visible()
    expect(pages[3].get_by_text("Waiting in the queue, at place 1")).to_be_visible()

    for page in pages:  # Each stop ends that planner's run alone, and the first makes room for the last.
        expect(page.get_by_text("Searching:")).to_be_visible()
        expect(page.locator(".st-key-plan-bar")).to_have_count(0)
        page.get_by_role("button", name="Stop the run").click()
    for page, run_id, size in zip(pages, run_ids, sizes, strict=True):
        expect(page.locator(".st-key-plan-bar")).to_be_visible()
        until(page, lambda page=page: address(page, "run"))
        result = store_of(own_server).result(run_id)
        assert (address(page, "run"), len(result.problem.orders)) == (run_id, size)
        expect_chosen(page, result, int(address(page, "plan")))
        expect(page.locator(".st-key-plan-bar")).to_contain_text(f"book of {size}")


def test_a_killed_server_keeps_the_plans_so_far_and_says_so(new_page, own_server):
    page, store = optimise_page(own_server, new_page(), "Monday", 60), store_of(own_server)
    run_id = start_run(page)
    first = until(page, lambda: store.has_result(run_id) and store.result(run_id))
    saved = until(page, lambda: (later := store.result(run_id)).search.seconds > first.search.seconds and later)
    link = page.evaluate("location.href")
    page.close()
    own_server.kill()
    own_server.start()

    colleague = own_server.visit(new_page())
    expect(colleague.get_by_text("The run Monday was cut short")).to_be_visible()
    planner = new_page()
    planner.goto(link)
    planner.get_by_role("button", name="Open its plans").click()
    expect_front(planner)
    expect(planner.get_by_text("was cut short")).to_have_count(0)
    assert address(planner, "run") == run_id
    assert store.card(run_id).status == "interrupted"
    assert store.result(run_id).search.seconds >= saved.search.seconds
