import pytest
from msgspec.structs import replace

from dffs import charts
from dffs.charts.style import SHADES, shade
from dffs.i18n import speaking
from dffs.model import OrderLine
from tests.advice.examples import (
    START,
    as_replan,
    awkward_result,
    baseline_result,
    changed,
    front_of,
    random_result,
    tiny_result,
    unbroken_work,
)


def every_figure(result, **look):
    problem, plant, plan = result.problem, result.problem.plant, result.plans[0]
    points, currency = [(plan.cost, plan.co2_kg)], plant.settings.currency
    return [
        charts.front_chart(result, 1, **look),
        charts.live_front_chart(points, currency, **look),
        charts.fronts_chart({plant.factories[0].name: points, "none": []}, currency, **look),
        charts.cost_chart(plant, {plant.factories[0].name: plan}, **look),
        charts.gantt_chart(problem, plan, "truck", problem.orders[0].id, **look),
        charts.gantt_chart(problem, plan, origin=result.origin, **look),
        charts.timeline_chart(problem, plan, origin=result.origin, **look),
        charts.timeline_chart(problem, plan, 1, **look),
        charts.demand_chart(problem, **look),
        *(chart(plant, plan, **look) for chart in (charts.load_chart, charts.stage_chart, charts.stock_chart)),
    ]


def job_traces(figure):
    return [trace for trace in figure.data if trace.ids]


@pytest.mark.parametrize("seed", range(4))
def test_every_figure_draws_any_plan(seed):
    with speaking(("en", "zh")[seed % 2]):
        result = as_replan(random_result(seed, plan_start=START if seed > 1 else None), now_h=2)
        figures = every_figure(result, dark=bool(seed % 2))
    assert all(figure.data and figure.layout.paper_bgcolor == "rgba(0,0,0,0)" for figure in figures)


def test_users_text_is_never_markup():
    for figure in every_figure(awkward_result()):
        shown = figure.to_dict()
        for trace in shown["data"]:
            trace.pop("ids", None)
        assert not any(markup in str(shown) for markup in ("<b>x</b>", "<i>", "<script>", "<r>"))


def test_the_front_carries_plan_numbers_and_marks():
    figure = charts.front_chart(front_of((100, 50), (102, 35), (120, 30)), chosen=3)
    front, ring = figure.data
    assert (front.customdata, front.x, front.y) == ((1, 2, 3), (50, 35, 30), (100, 102, 120))
    assert (ring.x, ring.y, ring.name) == ((30,), (120,), "Chosen: plan 3")
    assert {note.text: note.x for note in figure.layout.annotations} == {
        "Cheapest": 50,
        "Balanced": 35,
        "Greenest": 30,
    }


def test_a_front_of_one_point_or_none():
    layout = charts.front_chart(tiny_result(max_load_std=0)).layout
    assert layout.xaxis.range[0] < 189 < layout.xaxis.range[1]
    assert [note.text for note in layout.annotations] == ["Not feasible"]
    assert charts.live_front_chart([]).layout.annotations[0].text == "No feasible plan yet"


@pytest.mark.parametrize("seed", range(6))
def test_the_bars_are_the_plans_runs_on_their_machines(seed):
    result = random_result(seed)
    figure, drawn = charts.gantt_chart(result.problem, result.plans[0]), []
    for trace in job_traces(figure):
        rows = figure.layout[trace.yaxis.replace("y", "yaxis")].ticktext
        bars = zip(trace.ids, trace.y, trace.base, trace.x, strict=True)
        drawn += [(job.partition(" #")[0].split("/")[1], rows[y], at, at + h) for job, y, at, h in bars]
    expected = [(job.product, f"Stage {s}, machine {m}", *span) for job, s, m, *span in unbroken_work(result.plans[0])]
    assert len(drawn) == len(expected)
    assert all(pytest.approx(bar, abs=1e-4) in drawn for bar in expected)


def test_idle_machines_have_rows_and_the_time_axis_is_shared():
    result = baseline_result(changed(tiny_result().problem, factories={"machines": (3, 8)}))
    layout = charts.gantt_chart(result.problem, result.plans[0]).layout
    assert (len(layout.yaxis.ticktext), len(layout.yaxis2.ticktext), layout.xaxis2.matches) == (11, 11, "x")
    assert "No work" in layout.annotations[0].text


def test_one_order_stands_out_and_frozen_work_is_hatched():
    result = as_replan(tiny_result(), now_h=1)
    figure = charts.gantt_chart(result.problem, result.plans[0], order="B", origin=result.origin)
    orders = {job.job: job.order for job in result.plans[0].jobs}
    for trace in job_traces(figure):
        assert [opacity == 1 for opacity in trace.marker.opacity] == [orders[job] == "B" for job in trace.ids]
        assert [bool(shape) for shape in trace.marker.pattern.shape] == [start_h < 1 for start_h in trace.base]
    assert sum(shape.type == "rect" and (shape.x0, shape.x1) == (0, 1) for shape in figure.layout.shapes) == 2


def test_a_changeover_is_drawn_between_products_in_clock_time():
    problem = tiny_result().problem
    order = replace(problem.orders[0], lines=(OrderLine("roll", 60), OrderLine("box", 30)))
    result = baseline_result(
        changed(problem, orders=[order], factories={"changeover_minutes": (30, 0)}, plan_start=START)
    )
    figure = charts.gantt_chart(result.problem, result.plans[0])
    (changeover,) = [trace for trace in figure.data if trace.hovertext and "Changeover" in trace.hovertext[0]]
    assert (changeover.base, changeover.x) == (("2026-03-02 09:00:00.000",), (30 * 60_000,))


def test_the_load_chart_passes_or_fails_plainly():
    for limit, verdict in (0.2, "✓ 0.0250 is within the limit of 0.2000"), (0.01, "✗ 0.0250 is over"):
        result = tiny_result(max_load_std=limit)
        figure = charts.load_chart(result.problem.plant, result.plans[0])
        assert figure.data[0].x == pytest.approx((0.15, 0.10))
        assert figure.layout.annotations[0].text.startswith(verdict)


def test_a_factory_has_one_colour_everywhere():
    result = tiny_result()
    plant, plan, hill = result.problem.plant, result.plans[0], charts.factory_colour(result.problem.plant, "F2")
    assert charts.load_chart(plant, plan).data[0].marker.color[1] == hill
    assert charts.stage_chart(plant, plan).data[0].marker.color[-1] == hill
    assert charts.stock_chart(plant, plan).data[1].line.color == hill
    assert charts.demand_chart(result.problem).data[-1].marker.color == hill
    assert hill in charts.gantt_chart(result.problem, plan, factories=["F2"]).layout.annotations[0].text
    assert len({shade(index) for index in range(SHADES)}) == SHADES


def test_stock_is_drawn_against_capacity():
    result = tiny_result()
    figure = charts.stock_chart(result.problem.plant, result.plans[0])
    assert [max(trace.y) for trace in figure.data] == pytest.approx([6, 6])
    assert [shape.y0 for shape in figure.layout.shapes] == [50, 50]
