"""Starting the app and a browser, and waiting for them."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from http.client import HTTPConnection
from pathlib import Path

import pytest
from playwright.sync_api import expect

APP = Path(__file__).resolve().parents[2] / "app.py"
PATIENCE_MS = 120_000
"""Long enough for a first compilation on a busy machine. Nothing waits this long when all is well."""
SEARCHES = pytest.mark.xdist_group("searches")
"""Marks the tests whose servers search on every core. They take turns, since side by side they starve each other."""


def wait_until(condition, pause=time.sleep):
    """Return a condition's first true value."""
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        pause(0.1)
    return value


class Server:
    """`streamlit run /some/folder/app.py` from another folder, with `home` as its data folder."""

    def __init__(self, home, **environment):
        self.home, self.environment = home, environment
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_error):
        self.kill()

    def start(self):
        self.process = subprocess.Popen(
            [sys.executable, "-m", "streamlit", "run", APP, f"--server.port={self.port}", "--server.headless=true"],
            cwd=tempfile.gettempdir(),
            env=os.environ | {"DFFS_HOME": str(self.home)} | self.environment,
            stdout=subprocess.DEVNULL,
        )
        try:
            wait_until(self._answers)
        except BaseException:
            self.kill()
            raise

    def kill(self):
        self.process.kill()
        self.process.wait()

    def visit(self, page, path=""):
        page.goto(f"{self.url}/{path}")
        wait_until_drawn(page)
        return page

    def _answers(self):
        assert self.process.poll() is None, "the server has ended"
        connection = HTTPConnection("127.0.0.1", self.port, timeout=5)
        try:
            connection.request("GET", "/_stcore/health")
            return connection.getresponse().status == 200
        except OSError:
            return False
        finally:
            connection.close()


def launch_chromium(playwright):
    found = filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
    return playwright.chromium.launch(
        executable_path=os.environ.get("DFFS_BROWSER") or next(found, None),
        args=["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
    )


def open_tab(browser, **options):
    """Open a session of its own, on a small laptop's screen, with no way to the internet."""
    context = browser.new_context(**{"viewport": {"width": 1366, "height": 768}, "locale": "en-GB"} | options)
    context.set_default_timeout(PATIENCE_MS)
    context.route(re.compile(r"^(?!http://127\.0\.0\.1:|data:|blob:)"), lambda route: route.abort())
    page = context.new_page()
    page.on("pageerror", lambda error: print(f"Uncaught on {page.url}: {error.message}", file=sys.stderr))
    return page


def wait_until_drawn(page):
    """Wait until the page is drawn. After a click, first wait for something that the click brings about."""
    expect(page.get_by_test_id("stSidebarNav")).to_be_visible(timeout=PATIENCE_MS)
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning", timeout=PATIENCE_MS)
    expect(page.get_by_test_id("stSkeleton")).to_have_count(0, timeout=PATIENCE_MS)


def go_to(page, title):
    """Follow the menu to the page with this title."""
    page.get_by_test_id("stSidebarNav").get_by_role("link").filter(has=page.get_by_text(title, exact=True)).click()
    expect(page).to_have_title(f"{title} · dffs", timeout=PATIENCE_MS)
    wait_until_drawn(page)
