import pytest
from msgspec.structs import replace

from dffs.files.reading import with_answers
from dffs.model import Customer
from dffs.workspace.drafts import keep_plant
from tests.files.making import DATED_PLANT, HEADER, ROWS, text
from tests.ui.visiting import said, visit

pytestmark = pytest.mark.slow

EXPORT = text([[*HEADER, "Cancelled at", "Rebate"], [*ROWS[2], "", "Y"], [*ROWS[3], "2027-01-08", "N"]]).encode()


def press(app, label, number=0):
    return [button for button in app.button if button.label == label][number].click().run()


def test_an_unread_column_is_asked_about_once():
    app = visit("orders").main.file_uploader[0].upload("monday.csv", EXPORT).run()
    assert said(app.markdown).count("This column was not read") == 2
    app = press(press(app, "It changes nothing", 1), "Leave those rows out")
    assert "were left out: order 1E5" in said(app.warning)
    app = app.main.file_uploader[0].upload("tuesday.csv", EXPORT).run()
    assert "This column was not read" not in said(app.markdown)
    assert "were left out: order 1E5" in said(app.warning)


def test_the_plant_page_opens_with_answers_and_with_doubtful_hours():
    shop = Customer("Shop", 23.2, 113.4, receiving_hours="Mo-Sa 08:00-18:00; Sa 07:00-12:00")
    plant = replace(
        DATED_PLANT, customers=(shop,), settings=replace(DATED_PLANT.settings, receiving_hours="14:00-14:00")
    )
    keep_plant(with_answers(plant, "orders", {"Cancelled at": "leave_out", "Rebate": ""}))
    app = visit("plant")
    assert not app.error and not app.exception
    assert "read as 24 hours" in said(app.info)
