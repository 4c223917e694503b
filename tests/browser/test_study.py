from playwright.sync_api import expect

from dffs.study.folder import open_study
from tests.browser.driving import go_to, wait_until, wait_until_drawn
from tests.problems import tiny_problem
from tests.study.studies import run_in_threads, small_design


def set_number(page, label, value):
    page.get_by_role("spinbutton", name=label).fill(str(value))
    page.keyboard.press("Enter")
    wait_until_drawn(page)


def open_folder(page, folder):
    if not page.get_by_role("textbox", name="Folder").is_visible():
        page.get_by_role("button", name="Open a study folder").click()
    page.get_by_role("textbox", name="Folder").fill(str(folder))
    page.keyboard.press("Enter")


def test_a_study_of_the_planners_orders_survives_a_refresh_a_stop_and_goes_on(server, page):
    page.get_by_role("button", name="The paper's setting").click()
    expect(page.get_by_role("button", name="Optimise now")).to_be_visible()
    go_to(page, "Study")
    set_number(page, "Runs of each", 2)
    set_number(page, "Seconds a run", 1)
    page.get_by_role("button", name="Run the study").click()
    wait_until(lambda: list(server.home.glob("studies/*/runs/*.json")))

    page.get_by_role("button", name="Stop").click()
    expect(page.get_by_text("This study is not finished.")).to_be_visible()
    before = {path: path.read_bytes() for path in server.home.glob("studies/*/runs/*.json")}
    page.get_by_role("button", name="Continue the study").click()
    expect(page.get_by_role("button", name="Stop")).to_be_visible()
    page.reload()

    expect(page.get_by_text("Hybrid found the best fronts on average.")).to_be_visible()
    expect(page.locator(".boxlayer .point")).to_have_count(6)
    assert {path: path.read_bytes() for path in before} == before
    (folder,) = server.home.glob("studies/*")
    assert open_study(folder).finished


def test_a_study_from_the_command_line_opens_and_cannot_be_deleted(server, new_page, tmp_path):
    run_in_threads(small_design(cases={"<b>x</b>": tiny_problem(), "other": tiny_problem()}), tmp_path / "study")
    page = server.visit(new_page(), "study")
    expect(page.get_by_text("There are no orders yet.")).to_be_visible()

    open_folder(page, tmp_path / "nowhere")
    expect(page.get_by_text("There is no study in this folder")).to_be_visible()
    open_folder(page, tmp_path / "study")
    expect(page.get_by_text("2 order books. 2 runs of each algorithm on each.")).to_be_visible()
    expect(page.locator(".boxlayer .point")).to_have_count(4)
    expect(page.get_by_role("button", name="Download the tables and plots")).to_be_visible()
    expect(page.get_by_role("button", name="Delete")).to_have_count(0)
