from pathlib import Path

import pytest

from dffs import Problem, charts
from dffs.charts.panels import SCREEN_PX, TICKS_PX
from dffs.files.reading import read_orders, read_plant
from dffs.i18n import speaking
from tests.advice.examples import as_replan, baseline_result, changed, shuttle_result, week_result
from tests.charts.test_figures import every_figure, job_traces
from tests.problems import random_week, tiny_week_problem

HOUR_MS = 3_600_000


def named(figure, name):
    (trace,) = [trace for trace in figure.data if trace.name == name]
    return trace


def spans(trace):
    return [(start[8:16], round(length / HOUR_MS, 2)) for start, length in zip(trace.base, trace.x, strict=True)]


@pytest.mark.parametrize("seed", range(2))
def test_every_figure_draws_any_week(seed):
    with speaking(("en", "zh")[seed]):
        assert all(figure.data for figure in every_figure(as_replan(baseline_result(random_week(seed)), now_h=2)))


def test_a_bar_breaks_for_downtime_and_for_lunch():
    result = week_result()
    figure = charts.gantt_chart(result.problem, result.plans[0])
    assert figure.layout.yaxis.ticktext == ("Stage 1, machine 1", "Stage 2 · Rewinder", "Stage 2 · Folder")
    papermaking, converting = job_traces(figure)
    assert spans(papermaking) == [("11 06:00", 1), ("11 08:00", 1), ("11 09:30", 2)]
    assert spans(converting)[:2] == [("11 09:00", 3), ("11 13:00", 2)]
    assert len(set(converting.ids)) == 4
    assert (spans(named(figure, "downtime")), named(figure, "downtime").text) == ([("11 07:00", 1)], ("Felt change",))
    closed = [(s.x0[11:16], s.x1[11:16], s.y0, s.y1) for s in figure.layout.shapes if s.type == "rect"]
    assert closed == [("06:00", "08:00", 0.5, 2.5), ("12:00", "13:00", 0.5, 2.5)]


@pytest.mark.parametrize(
    ("typed", "rows"),
    [
        ("造纸；后加工", ("造纸, machine 1", "后加工 · Rewinder")),
        ("; Converting; Spare", ("Stage 1, machine 1", "Converting · Rewinder")),
        ("Line, Line", ("Line (1), machine 1", "Line (2) · Rewinder")),
    ],
)
def test_stages_have_the_names_that_the_settings_give(typed, rows):
    result = week_result()
    figure = charts.gantt_chart(changed(result.problem, stage_names=typed), result.plans[0])
    assert figure.layout.yaxis.ticktext[:2] == rows


def test_the_timeline_has_all_that_the_driver_does():
    result = week_result()
    figure = charts.timeline_chart(result.problem, result.plans[0])
    assert spans(named(figure, "loading")) == [("11 16:00", 0.5)]
    assert [hours for _start, hours in spans(named(figure, "driving"))] == [4, 1, 4, 4, 0.5]
    assert [len(named(figure, doing).x) for doing in ("break", "rest", "waiting", "unloading")] == [2, 1, 2, 2]
    assert "Wait for the gate (counts as a rest)" in named(figure, "waiting").hovertext[0]
    assert "Late by 2.0 h" in named(figure, "late").hovertext[0]


def test_each_trip_of_a_vehicle_has_a_row_that_names_it():
    result = shuttle_result()
    rows = charts.timeline_chart(result.problem, result.plans[0], truck=2).layout.yaxis.ticktext
    assert rows == tuple(f"Truck {n} · van · Vehicle A, trip {n} of 3" for n in (1, 2, 3))


def test_load_is_counted_against_open_hours():
    result = week_result()
    labels = charts.stage_chart(result.problem.plant, result.plans[0]).data[0].text
    assert labels[:2] == ("17% · 4.0 of 23.0 h", "38% · 9.0 of 24.0 h")
    assert list(charts.demand_chart(result.problem).data[1].x) == [23, 24]


def test_a_factory_that_never_opens_is_drawn_as_closed():
    result = baseline_result(changed(tiny_week_problem(), factories={"shifts": ("Sa 08:00-12:00",) * 2}))
    assert every_figure(result)[-3].data[0].text == ("Closed, and not counted",) * 2


def test_the_three_factories_of_the_sample_week_fit_a_small_screen_and_share_their_ticks():
    sample = Path(__file__).parents[2] / "sample_data" / "week"
    plant = read_plant(sample / "plant").value
    orders = read_orders(sample / "orders.csv", plant).value[:8]
    result = baseline_result(changed(Problem(orders, plant), roads="straight"))
    layout = charts.gantt_chart(result.problem, result.plans[0]).layout
    assert layout.height - layout.margin.b + TICKS_PX <= SCREEN_PX + layout.margin.t
    assert [layout[axis].showticklabels for axis in ("xaxis", "xaxis2", "xaxis3")] == [False, False, True]


def test_the_timelines_legend_is_on_top():
    result = week_result()
    legend = charts.timeline_chart(result.problem, result.plans[0]).layout.legend
    assert (legend.y, legend.yanchor) == (1, "bottom")
