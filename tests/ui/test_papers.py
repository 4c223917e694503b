"""Stock on the plan's pages, and choosing what to print."""

import pytest

from tests.advice.examples import day_result
from tests.ui.visiting import said, visit_run, widget

pytestmark = pytest.mark.slow


def test_the_load_page_has_the_stock_and_a_holiday_has_nothing_to_print():
    app = visit_run("load", day_result())
    assert "70 are used and 20 are left" in said(app.markdown)
    assert list(app.dataframe[0].value["Left"]) == [0, 20]
    days = widget(app.selectbox, "Day to print")
    assert days.options == ["All days", "2027-01-11", "2027-01-12", "2027-01-13"]
    days.set_value(2).run()
    assert "nothing to make or to load for: 2027-01-12" in said(app.info)


def test_an_order_that_is_found_says_how_much_comes_from_stock():
    app = visit_run("production", day_result())
    widget(app.selectbox, "Find an order").set_value("A").run()
    assert "with 60 of its 180 units from stock" in said(app.info)
