"""A real server on a free loopback port, and a real browser that can reach nothing else."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.driving import PATIENCE_MS, Server, launch_chromium, open_tab

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def browser():
    """Chromium from DFFS_BROWSER or the PATH, or else Playwright's own."""
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("home")) as server:
        yield server


@pytest.fixture
def server(shared_server):
    """One server serves all tests, as starting one is slow. Each test finds its data folder empty."""
    shutil.rmtree(shared_server.home, ignore_errors=True)
    yield shared_server
    log = shared_server.home / "errors.log"
    assert not log.exists(), log.read_text(encoding="utf-8")


@pytest.fixture
def new_page(browser):
    """Opens independent browser sessions: `new_page(locale="zh-CN", color_scheme="dark")`."""
    pages = []

    def new(**options):
        pages.append(open_tab(browser, **options))
        return pages[-1]

    yield new
    for page in pages:
        page.context.close()


@pytest.fixture
def page(new_page, server):
    """An English session on the app's first page."""
    return server.visit(new_page())
