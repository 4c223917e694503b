"""The likely figures on the pages, in the exports and on the command line. Without a variation there are none."""

import pytest

from dffs.cli.searching import _sum_up
from dffs.exports import plan_report
from dffs.exports.comparisons import front_table
from tests.advice.examples import as_replan, boxes_result
from tests.exports.test_workbook import opened
from tests.ui.visiting import said, visit_run

GATE = "The gate at East closes 0.2 h after the planned delivery."


def tight(**variations):
    return boxes_result(start_h=5, gate="08:00-15:12", due_h=12, **variations)


def test_the_trade_off_page_sets_the_likely_figures_beside_the_promised():
    app = visit_run("trade_off", tight())
    figures = {metric.label: metric.value for metric in app.metric}
    assert (figures["Late orders"], figures["Likely late orders"]) == ("0", "0.2")
    assert "Likely cost" in app.dataframe[0].value.columns
    tabs = f"trade-off.{len(app.tabs)}.en"
    app.session_state[tabs] = "Orders at risk"
    assert any(GATE in element.proto.body for element in app.run().get("html"))
    app.session_state[tabs] = "Against the rule of thumb"
    assert "Likely hours late" in list(app.run().dataframe[0].value["Figure"])


def test_the_deliveries_page_names_a_truck_that_stands_loaded():
    app = visit_run("deliveries", boxes_result(earliest_h=40, factories={"warehouse_m3": 5}))
    assert "stands loaded for 34.7 h at East" in said(app.info)


@pytest.mark.parametrize("replanned", [False, True])
def test_the_workbook_the_report_and_the_command_line(replanned, capsys, tmp_path):
    result = as_replan(tight(), now_h=1) if replanned else tight()
    book, extra_cost = opened(result), 0.24 * 12 * 40
    _sum_up(result, tmp_path)
    summary = " ".join(str(cell) for row in book["Summary"].values for cell in row)
    for text in summary, capsys.readouterr().out:
        assert "Late orders: 0 as planned, and likely 0.2 with ordinary delays" in text
        assert GATE in text
    assert GATE in str(list(book["Orders at risk"].values))
    front = front_table(result)
    assert front.rows[0][front.header.index("Likely cost")] == pytest.approx(result.plans[0].cost + extra_cost, abs=2)


@pytest.mark.slow
def test_the_report_has_likely_figures_only_with_a_variation():
    assert all(text in plan_report(tight(), 1) for text in ("<dt>Likely late orders</dt>", GATE))
    assert "Likely" not in plan_report(tight(floor=0, road=0), 1)


def test_no_variation_shows_nothing_likely():
    app = visit_run("trade_off", tight(floor=0, road=0))
    shown = [*(m.label for m in app.metric), *(tab.label for tab in app.tabs), *app.dataframe[0].value.columns]
    assert not [label for label in shown if "Likely" in label or "at risk" in label]
