"""The pages of a plan with shifts, gates and second trips."""

import pytest

from tests.advice.examples import AWKWARD, shuttle_result, week_result
from tests.ui.visiting import said, visit_run, widget


@pytest.mark.parametrize("page", ["production", "trade_off"])
def test_changeovers_and_productions_co2_stand_with_the_figures(page):
    app = visit_run(page, week_result())
    text = said([*app.markdown, *app.caption])
    assert "Changeovers: 1, which take 0.5 h and cost 50." in text
    assert "240 kg is production’s and 324 kg the trucks’" in text


def test_a_chosen_truck_shows_its_drivers_sheet_with_text_as_text():
    app = visit_run("deliveries", shuttle_result(address=AWKWARD[1]))
    choice = widget(app.selectbox, "Show")
    assert choice.options[2] == "Truck 2 · van · Vehicle A, trip 2 of 3"
    choice.select(2).run()
    sheet, loading = (element.proto.body for element in app.get("html") if "<table>" in element.proto.body)
    assert "Address: &lt;b&gt;x&lt;/b&gt;" in sheet
    assert "For stop" in loading
