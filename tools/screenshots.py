"""Take the manual's screenshots again, in both languages: `.venv/test/bin/python -m tools.screenshots`.

One run of the sample week serves every picture. It is searched for the default 30 seconds and then bounded, as in the
dashboard. With `--evaluations N` it is searched for that many on one thread and not bounded, which is quicker.
"""

import argparse
import os
import tempfile
from datetime import timedelta
from io import BytesIO
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import Page, expect, sync_playwright

import dffs
from dffs.advice import greedy_baseline, marks
from dffs.files.writing import orders_workbook
from dffs.i18n import _, speaking
from dffs.i18n.units import moment
from dffs.replanning.checklist import PlannerReport, orders_still_open
from dffs.ui.inputs.samples import sample
from dffs.workspace.drafts import Draft, save_draft
from dffs.workspace.issues import issue_plan
from dffs.workspace.store import run_store
from tests.browser.company import press, upload
from tests.browser.driving import PATIENCE_MS, Server, go_to, launch_chromium, open_tab, wait_until_drawn
from tests.browser.planning import expect_front, route_map, shown_part

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
LANGUAGES = {"en": ("en-GB", IMAGES), "zh": ("zh-CN", IMAGES / "zh-CN")}
"""Each language's browser locale, and the folder for its pictures."""
NEXT_MORNING_H = 24
"""The hour that the morning's page offers when the issued plan has not begun, as the sample's never has."""
SETTLING_MS = 1500
"""The time that a chart or a map is given to finish its animation."""


def in_256_colours(picture: Image.Image) -> Image.Image:
    """Reduce a picture to a palette. Each entry is the commonest colour that it stands for, so flat areas stay true."""
    reduced = picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    pixels, entries = np.asarray(picture).reshape(-1, 3), np.asarray(reduced).ravel()
    _colours, firsts, counts = np.unique(pixels @ [1 << 16, 1 << 8, 1], return_index=True, return_counts=True)
    palette = np.zeros((256, 3), np.uint8)
    for pixel in firsts[np.argsort(counts)]:
        palette[entries[pixel]] = pixels[pixel]
    reduced.putpalette(palette.tobytes())
    return reduced


def save(page: Page, path: Path) -> None:
    """Save what the window shows as a small PNG file."""
    wait_until_drawn(page)
    page.mouse.move(0, 0)
    page.wait_for_timeout(SETTLING_MS)
    picture = Image.open(BytesIO(page.screenshot())).convert("RGB")
    path.parent.mkdir(exist_ok=True)
    in_256_colours(picture).save(path, optimize=True)


def show_plan(page: Page, folder: Path) -> None:
    expect_front(page, _("Trade-off"))
    expect(page.get_by_text(_("Likely late orders")).first).to_be_visible()
    save(page, folder / "trade-off.png")
    go_to(page, _("Production"))
    expect(page.locator(".js-plotly-plot .point").first).to_be_attached()
    save(page, folder / "production.png")
    go_to(page, _("Deliveries"))
    expect(shown_part(page, "routes", "iframe")).to_be_visible()
    expect(route_map(page).locator(".leaflet-marker-icon").first).to_be_visible()
    save(page, folder / "deliveries.png")


def show_morning(page: Page, folder: Path, result: dffs.Result, plan_number: int) -> None:
    """Upload the next morning's book. It still lists one order that has been shipped, so the page asks about that."""
    start = result.problem.plant.settings.plan_start
    still_open = orders_still_open(result, plan_number, NEXT_MORNING_H, PlannerReport())
    open_ids = {order.id for order in still_open}
    shipped = next(order for order in result.problem.orders if order.id not in open_ids)
    now = start + timedelta(hours=NEXT_MORNING_H)
    go_to(page, _("Orders"))
    upload(page, f"{now:%Y-%m-%d}.xlsx", orders_workbook((shipped, *still_open), start))
    press(page, _("Carry on to {time}", time=moment(NEXT_MORNING_H, start)))
    expect(page.get_by_role("radio", name=_("It was shipped short"))).to_be_visible()
    save(page, folder / "morning.png")


def saved_run(evaluations: int | None) -> tuple[str, dffs.Result]:
    """Search the sample week and save the run. Print what it saves, to compare with what the README says."""
    problem, store = sample("week"), run_store()
    result = dffs.solve(problem, evaluations=evaluations, threads=1 if evaluations else None)
    run_id = store.add_result("Sample week", result)
    if not evaluations:
        store.save_bounds(run_id, tuple(dffs.bound(result)))
    rule = greedy_baseline(problem)
    for name, plan in ("cheapest", result.plans[0]), ("greenest", result.plans[-1]):
        cost, co2 = 1 - plan.cost / rule.cost, 1 - plan.co2_kg / rule.co2_kg
        print(f"The {name} plan saves {cost:.1%} in cost and {co2:.1%} in CO2 against the rule of thumb.")
    return run_id, result


def take_all(home: Path, evaluations: int | None) -> None:
    run_id, result = saved_run(evaluations)
    plan_number = marks(result).suggested
    with Server(home, DFFS_TILES="none") as server, sync_playwright() as playwright:
        browser, tabs = launch_chromium(playwright), {}
        for language, (locale, folder) in LANGUAGES.items():
            with speaking(language):
                run_store().update(run_id, name=_("Sample week"))
                draft = save_draft(Draft(result.problem.orders, _("Sample week"), result.problem.plant))
                address = f"trade_off?draft={draft}&run={run_id}&plan={plan_number}"
                tabs[language] = server.visit(open_tab(browser, locale=locale), address)
                show_plan(tabs[language], folder)
        issue_plan(run_id, plan_number, replacing=None)
        for language, (_locale, folder) in LANGUAGES.items():
            with speaking(language):
                run_store().update(run_id, name=_("Sample week"))
                show_morning(tabs[language], folder, result, plan_number)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--evaluations", type=int, help="search for so many evaluations, and prove no bounds")
    evaluations = parser.parse_args().evaluations
    expect.set_options(timeout=PATIENCE_MS)
    with tempfile.TemporaryDirectory() as home:
        os.environ["DFFS_HOME"] = home
        take_all(Path(home), evaluations)


if __name__ == "__main__":
    main()
