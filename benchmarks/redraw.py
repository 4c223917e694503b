"""How long the dashboard takes to redraw in a real browser, from the click until the new chart or map is there.

    python -m benchmarks.redraw [--case 10|large] [--search-seconds 30] [--rounds 7]

Each time is the median of the rounds, after one round that lets the browser load its scripts. The ratio is to the
lightest page, Saved runs, which shows what the machine and Streamlit take by themselves.
"""

import argparse
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from playwright.sync_api import Locator, Page, sync_playwright

from benchmarks.cases import load_case
from dffs.model import Result
from dffs.search import solve
from dffs.workspace.store import RunStore
from tests.browser.driving import Server, launch_chromium, open_tab, wait_until_drawn

LIGHTEST = "Saved runs"
DRAWN = {
    "Production": ".st-key-gantt .barlayer .point",
    "Deliveries": ".st-key-routes iframe >> internal:control=enter-frame >> path.dffs-delivery",
    "Load": ".st-key-stock .scatterlayer .trace",
    "Re-plan": "[class*=st-key-grid-] canvas",
    LIGHTEST: "[class*=st-key-run-]",
    "Trade-off": ".st-key-front .point",
}
"""What shows that each page is there."""


def timed(page: Page, button: Locator, drawn: Locator) -> float:
    button.hover()
    started = time.perf_counter()
    page.mouse.down()
    page.mouse.up()
    while not drawn.count():  # Playwright's own waits look only every half second.
        page.wait_for_timeout(25)
    seconds = time.perf_counter() - started
    wait_until_drawn(page)
    return seconds


def one_round(page: Page, result: Result) -> Iterator[tuple[str, float]]:
    for label, number in ("Greenest", len(result.plans)), ("Cheapest", 1):
        legend = page.locator(".st-key-front .legendtext").get_by_text(f"Chosen: plan {number}", exact=True)
        yield "Choose a plan", timed(page, page.get_by_role("button", name=label), legend)
    for title, selector in DRAWN.items():
        link = page.get_by_test_id("stSidebarNav").get_by_text(title, exact=True)
        yield f"Go to {title}", timed(page, link, page.locator(selector))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--case", default="10")
    parser.add_argument("--search-seconds", type=float, default=30)
    parser.add_argument("--rounds", type=int, default=7)
    arguments = parser.parse_args()

    result = solve(load_case(arguments.case), time_limit_s=arguments.search_seconds)
    times = defaultdict(list)
    with tempfile.TemporaryDirectory() as home, Server(Path(home)) as server, sync_playwright() as playwright:
        run_id = RunStore(Path(home) / "runs").add_result("Benchmark", result)
        page = server.visit(open_tab(launch_chromium(playwright)), f"trade_off?run={run_id}")
        for round_number in range(1 + arguments.rounds):
            for action, seconds in one_round(page, result):
                if round_number:
                    times[action].append(seconds)

    print(f"{len(result.problem.orders):,} orders, {len(result.plans)} plans\n")
    print("| action | seconds | ratio to the lightest page |\n|---|--:|--:|")
    for action, seconds_taken in times.items():
        seconds = median(seconds_taken)
        print(f"| {action} | {seconds:.2f} | {seconds / median(times[f'Go to {LIGHTEST}']):.1f} |")


if __name__ == "__main__":
    main()
