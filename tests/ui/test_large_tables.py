import json

from streamlit.testing.v1 import AppTest


def draw():
    from datetime import datetime

    from dffs.exports.table import ReportColumn, ReportTable, numeric
    from dffs.ui.plans.parts import table

    columns = (
        ReportColumn("Job"),
        numeric("Hours", digits=2),
        ReportColumn("Fill", "share"),
        ReportColumn("Start", "moment"),
        ReportColumn("Mixed"),
    )
    rows = [["J", 1234.5, 0.25, datetime(2027, 1, 2, 3, 4), 7], [None, None, None, None, "x"]] * 27_000
    table(ReportTable("Work list", columns, rows), "work")


def test_a_table_past_streamlits_limit_on_styled_cells_is_shown_whole_and_formatted():
    app = AppTest.from_function(draw, default_timeout=120).run()
    assert not app.exception
    (shown,) = app.dataframe
    assert shown.value.shape == (54_000, 5)
    assert list(shown.value.loc[0, ["Hours", "Fill", "Mixed"]]) == [1234.5, 25, "7"]
    formats = {
        title: its.get("type_config", {}).get("format") for title, its in json.loads(shown.proto.columns).items()
    }
    assert [formats[title] for title in ("Hours", "Fill", "Start")] == ["%,.2f", "%.0f%%", "YYYY-MM-DD HH:mm"]
