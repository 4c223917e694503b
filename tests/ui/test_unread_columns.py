from tests.files.making import HEADER, ROWS, text
from tests.ui.visiting import said, visit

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
