"""The Orders and Plant pages, as a planner uses them."""

from pathlib import Path

from playwright.sync_api import expect

from dffs.files.reading import Upload, read_plant
from dffs.files.writing import plant_workbook
from tests.browser.driving import go_to, wait_until_drawn
from tests.problems import tiny_problem

ROW_HEIGHT_PX = 35


def upload(page, name, data):
    buffer = data.encode("gbk") if isinstance(data, str) else data
    page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": buffer})


def press(page, label):
    page.get_by_role("button", name=label).first.click()


def total(page, label):
    return page.get_by_test_id("stMetric").filter(has_text=label).get_by_test_id("stMetricValue")


def type_in_cell(page, row, column, text):
    """The grid is a canvas, so click the row's number and walk to the cell. Both count from 1."""
    wait_until_drawn(page)
    grid = page.get_by_test_id("stDataFrame").locator(".dvn-scroller")
    grid.click(position={"x": 60, "y": ROW_HEIGHT_PX * (row + 0.5)})
    for step in range(column + 1):
        expect(page.locator(f"#glide-cell-{step + 1}-{row - 1}")).to_have_attribute("aria-selected", "true")
        page.keyboard.press("ArrowRight" if step < column else "Enter")
    box = page.locator("#portal").locator("input, textarea")
    box.fill(text)
    expect(box).to_have_value(text)
    box.press("Enter")


def pick(page, label, option):
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option, exact=True).click()


def test_a_faulty_file_is_mended_in_place_and_the_mending_survives(page):
    upload(page, "week.csv", "订单号,客户,城市,产品,数量\n007,<b>x</b>,南宁,P99,80\n7,=1+1,广州市,P02,-5\n")
    expect(page.get_by_text("2 things need mending.")).to_be_visible()
    type_in_cell(page, 1, 4, "P01")
    expect(page.get_by_text("no such product")).to_have_count(0)
    go_to(page, "Plant")
    go_to(page, "Orders")
    expect(page.get_by_text("This number is negative.")).to_be_visible()
    type_in_cell(page, 2, 5, "5")
    expect(total(page, "Units ordered")).to_have_text("85")
    wait_until_drawn(page)
    page.reload()
    expect(total(page, "Units ordered")).to_have_text("85")
    expect(page.get_by_role("button", name="Optimise now")).to_be_enabled()


def test_columns_and_dates_are_asked_about_and_the_columns_remembered(page, new_page, server):
    upload(page, "erp.csv", "Beleg,town,product,quantity,due\nA,Nanning,P01,5,01/02/2099\n")
    pick(page, "Order", "Beleg")
    press(page, "Use these columns")
    press(page, "Day first: 2099-02-01")
    expect(page.get_by_role("button", name="Month first")).to_have_count(0)
    press(page, "Count from then")
    page.get_by_text("on how this was read").click()
    expect(page.get_by_text("Placed at the centre of Nanning, Guangxi")).to_be_visible()
    expect(total(page, "Units ordered")).to_have_text("5")

    later = server.visit(new_page(locale="zh-CN"))
    upload(later, "erp.csv", "Beleg,town,product,quantity\nB,长沙,P01,7\n")
    expect(total(later, "订购件数")).to_have_text("7")


def test_the_plant_is_uploaded_checked_edited_kept_and_downloaded(page, new_page, server):
    go_to(page, "Plant")
    upload(page, "plant.xlsx", plant_workbook(tiny_problem().plant))
    expect(page.get_by_text("This is your saved plant.")).to_be_visible()
    type_in_cell(page, 2, 6, "0")
    expect(page.get_by_text("This must be more than zero.")).to_be_visible()
    expect(page.get_by_role("button", name="Save", exact=False).last).to_be_disabled()
    type_in_cell(page, 2, 6, "4")
    expect(page.get_by_text("Press Save to keep them")).to_be_visible()
    press(page, "Save")
    expect(page.get_by_text("This is your saved plant.")).to_be_visible()

    later = server.visit(new_page(), "plant")
    with later.expect_download() as download:
        press(later, "Workbook")
    plant = read_plant(Upload("plant.xlsx", Path(download.value.path()).read_bytes())).value
    assert [factory.machines for factory in plant.factories] == [(1, 1), (4, 1)]
    assert plant.distances == tiny_problem().plant.distances
    press(later, "More")
    press(later, "Reset to the sample")
    expect(later.get_by_text("This is a sample plant")).to_be_visible()
