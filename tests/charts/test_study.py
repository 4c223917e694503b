from dffs.charts.study import convergence_chart, plans_chart, spread_chart, study_files
from dffs.study.statistics import tabulate
from tests.study.studies import made_up

FRONTS = {"cmopso": [[(100, 30), (200, 10)], [(150, 40)]], "nmpso": [[(300, 50)], []]}


def test_each_contender_is_drawn_with_its_own_figures_in_one_colour():
    study = made_up(FRONTS)
    tables = tabulate(study)
    spread, curves, plans = (
        draw(study.design, tables, "case") for draw in (spread_chart, convergence_chart, plans_chart)
    )

    assert [(trace.name, trace.y, trace.x) for trace in plans.data] == [
        ("CMOPSO", (100, 200, 150), (30, 10, 40)),
        ("NMPSO", (300,), (50,)),
    ]
    assert [value for box in spread.data for value in box.x] == tables.runs["hv_normalised"].tolist()
    assert [curve.y[-1] for curve in curves.data] == tables.summary["hv_normalised_mean"].tolist()
    assert len({tuple(trace.marker.color for trace in chart.data) for chart in (spread, curves, plans)}) == 1


def test_the_page_of_plots_keeps_a_name_as_text_and_loads_nothing():
    study = made_up(FRONTS, case="<b>x</b>")
    page = study_files(study.design, tabulate(study))["plots.html"].decode()
    assert "<h2>&lt;b&gt;x&lt;/b&gt;</h2>" in page
    assert page.count('class="plotly-graph-div"') == 3
    assert "<script src" not in page
