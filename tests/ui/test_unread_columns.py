import pytest
from msgspec.structs import replace

from dffs.files.reading import with_answers
from dffs.model import Customer
from dffs.workspace.drafts import keep_plant
from tests.files.making import DATED_PLANT, HEADER, ROWS, text
from tests.problems import tiny_problem
from tests.ui.visiting import open_stock, said, upload, visit, visit_orders

pytestmark = pytest.mark.slow

EXPORT = text([[*HEADER, "Cancelled at", "Rebate"], [*ROWS[2], "", "Y"], [*ROWS[3], "2027-01-08", "N"]]).encode()


def press(app, label, number=0):
    return [button for button in app.button if button.label == label][number].click().run()


def test_an_unread_column_is_asked_about_once():
    app = visit("orders").main.file_uploader[0].upload("monday.csv", EXPORT).run()
    assert said(app.markdown).count("This column was not read") == 2
    app = press(press(app, "It changes nothing", 1), "Leave those rows out")
    assert "were left out: order 1E5" in said(app.warning)
    assert said(app.warning).count("row 3") == 1
    app = app.main.file_uploader[0].upload("tuesday.csv", EXPORT).run()
    assert "This column was not read" not in said(app.markdown)
    assert "were left out: order 1E5" in said(app.warning)


def test_a_stock_report_can_be_discarded_instead_of_answering_about_its_columns():
    problem = tiny_problem()
    factory, product = problem.plant.factories[0].id, problem.plant.products[0].id
    stock = f"factory,product,quantity,Inspection\n{factory},{product},5,不合格\n"
    app = upload(open_stock(visit_orders("orders", problem)), "The ERP’s stock report", "stock.csv", stock.encode())
    assert "This column was not read" in said(app.markdown)
    assert "This column was not read" not in said(press(app, "Discard this file").markdown)


def test_the_column_that_is_wanting_is_the_first_to_be_picked():
    book = b"order,customer,town,product,Wanted\nA,Shop,Foshan,P,5\n"
    assert visit("orders").main.file_uploader[0].upload("monday.csv", book).run().main.selectbox[0].label == "Quantity"


def test_the_plant_page_opens_with_answers_and_with_doubtful_hours():
    shop = Customer("Shop", 23.2, 113.4, receiving_hours="Mo-Sa 08:00-18:00; Sa 07:00-12:00")
    plant = replace(
        DATED_PLANT, customers=(shop,), settings=replace(DATED_PLANT.settings, receiving_hours="14:00-14:00")
    )
    keep_plant(with_answers(plant, "orders", {"Cancelled at": "leave_out", "Rebate": ""}))
    app = visit("plant")
    assert not app.error and not app.exception
    assert "read as 24 hours" in said(app.info)
