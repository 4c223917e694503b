"""The papers with stock, own trucks, stop times and holidays, and as the floor fills them in."""

import base64
import json
from collections import Counter

import pytest
from msgspec.structs import replace

from dffs import charts
from dffs.exports import deliveries, production
from dffs.exports.drivers import DriverSheets
from dffs.i18n import speaking
from dffs.model import Distance, Order, OrderLine, Stock, cost_plan
from tests.advice.examples import START, baseline_result, changed, day_result, tiny_result
from tests.charts.test_figures import every_figure, job_traces
from tests.exports.test_workbook import opened, rows
from tests.problems import random_day, tiny_problem


def records(table):
    return [dict(zip(table.header, row, strict=True)) for row in table.rows]


def entries(sheet):
    """Return the rows of a sheet's lists that have a Done column, by their headers."""
    header, found = (), []
    for row in sheet.values:
        if "Done" in row:
            header = row
        elif header and row[header.index("job")]:
            found.append(dict(zip(header, row, strict=True)))
    return found


def test_the_loading_list_says_what_comes_from_stock_and_the_work_list_has_only_the_rest():
    book = opened(day_result())
    loaded = {
        (row["Order"], row["product"]): (row["Quantity"], row["Of it from stock"], row["Ready"] is not None)
        for row in entries(book["Truck sheets"])
    }
    assert loaded == {("A", "roll"): (150, 30, True), ("A", "box"): (30, 30, False), ("B", "roll"): (10, 10, False)}
    made = [(row["Order"], row["step"], row["Quantity"], row["Done"]) for row in entries(book["Work lists"])]
    assert made == [("A", 1, 120, None), ("A", 2, 120, None)]


def test_the_planner_sees_what_stock_is_used_and_left():
    book = opened(day_result())
    assert [row[2:] for row in rows(book["Stock"])[2:]] == [[40, 40, 0, 120], [50, 30, 20, 0]]
    assert ["Of 90 units in stock, 70 are used and 20 are left."] in rows(book["Summary"])


def test_the_gantt_chart_draws_only_what_is_made_and_names_the_holiday():
    result = day_result()
    figure = charts.gantt_chart(result.problem, result.plans[0])
    hovers = [text for trace in job_traces(figure) for text in trace.hovertext]
    assert all("× 120" in text and "120, and 30 from stock" in text for text in hovers)
    assert "Founders’ Day" in hovers[-1]
    assert "70 units from stock" in figure.layout.annotations[0].text
    assert "Founders’ Day" in [note.text for note in figure.layout.annotations]
    assert not any("box" in trace.name for trace in figure.data if trace.name)
    assert "Founders’ Day" in records(production.work_table(result.problem, result.plans[0]))[-1]["Pauses"]


def test_the_last_stop_is_a_customer_and_the_stop_time_ends_the_call():
    result = day_result()
    problem, plan = result.problem, result.plans[0]
    (truck,) = records(deliveries.trucks_table(problem, plan))
    times = [f"{truck[column]:%H:%M}" for column in ("Last stop", "Unloaded", "Back at the factory")]
    assert times == ["15:00", "15:30", "17:30"]
    calls = [row for row in records(DriverSheets(problem, plan).route(1)) if row["Purpose"] == "Delivery"]
    assert [row["Ends"] for row in calls] == [None, truck["Unloaded"]]
    assert ["Vehicle A · based at River"] in rows(opened(result)["Truck sheets"])


def test_a_plan_wholly_from_stock_has_no_work_and_still_draws():
    problem = tiny_problem()
    stock = tuple(Stock(factory, product, 500) for factory in problem.plant.factory for product in ("roll", "box"))
    result = baseline_result(replace(problem, plant=replace(problem.plant, stock=stock)))
    assert not entries(opened(result)["Work lists"])
    assert all(figure.data for figure in every_figure(result)[6:])
    assert not job_traces(charts.gantt_chart(result.problem, result.plans[0]))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_each_operation_and_each_job_has_one_row_to_fill_in(seed):
    result = baseline_result(random_day(seed))
    book, jobs = opened(result), result.plans[0].jobs
    listed = entries(book["Work lists"]) + entries(book["Truck sheets"])
    worked = [(job, n) for job in jobs for n, step in enumerate(job.operations, start=1) if step.end_h > step.start_h]
    assert Counter(
        (row["job"], row["Order"], row["product"], row["step"], row["Quantity"]) for row in listed
    ) == Counter(
        [(job.job, job.order, job.product, stage, job.to_make) for job, stage in worked]
        + [(job.job, job.order, job.product, "shipped", job.quantity) for job in jobs]
    )


def test_a_run_has_one_number_and_one_bar_with_its_orders():
    orders = [Order(name, "East", 23, 115, (OrderLine("box", 10, "F2", "箱", "3层"),)) for name in "ABC"]
    result = baseline_result(changed(tiny_problem(), orders=orders, factories={"machines": (1, 1)}))
    book = opened(result)
    first = [row for row in entries(book["Work lists"]) if row["step"] == 1]
    assert [(row["No."], row["Run total"], row["Quantity"], row["Unit"]) for row in first] == [(1, 30, 10, "箱")] * 3
    assert {(row["Specification"], row["Unit"]) for row in entries(book["Truck sheets"])} == {("3层", "箱")}
    (hover,) = job_traces(charts.gantt_chart(result.problem, result.plans[0]))[0].hovertext
    assert all(f"Order {name} · East · 10 箱" in hover for name in "ABC")
    found = job_traces(charts.gantt_chart(result.problem, result.plans[0], order=first[1]["Order"]))[0]
    assert found.marker.opacity == (0.2, 1, 0.2)


@pytest.mark.parametrize(
    ("driving_h", "start", "purposes"),
    [
        (8.02, START, ["Pickup", "Stay the night", "Delivery"]),
        (8.02, START.replace(hour=21), ["Pickup", "Stay the night", "Delivery"]),
        (9, START, ["Pickup", "Rest", "Wait for the gate", "Delivery"]),
    ],
)
def test_a_rest_near_a_stop_is_a_night_there(driving_h, start, purposes):
    order = Order("A", "East", 23, 115, (OrderLine("box", 10, "F2"),), receiving_hours="08:00-12:00")
    problem = changed(tiny_problem(), orders=[order], trucks={"rest_after_h": 8, "rest_h": 10}, plan_start=start)
    problem = replace(problem, plant=replace(problem.plant, distances=(Distance("F2", "East", 400, driving_h),)))
    plan = baseline_result(problem).plans[0]
    early = replace(plan.trucks[0], start_h=None)
    plan = cost_plan(problem, replace(plan, trucks=(early,)))
    route = records(DriverSheets(problem, plan).route(1))
    assert [row["Purpose"].partition(" (")[0] for row in route] == purposes
    assert route[-2]["Ends"] == route[-1]["Begins"]
    assert (route[-2]["Place"], route[-1]["Begins"].hour) == ("East", 8)


def test_a_map_has_a_key_for_returns_only_if_a_truck_returns():
    def legend(result):
        return scene_of(charts.route_map(result.problem, result.plans[0]))["legend"]

    assert ["return", "Empty return"] in legend(tiny_result(trucks={"return_trip": True}))
    assert ["return", "Empty return"] not in legend(tiny_result(trucks={"return_trip": False}, return_trip=True))


def scene_of(chart):
    (scene,) = [child for child in chart._children.values() if hasattr(child, "encoded")]
    return json.loads(base64.b64decode(scene.encoded))


def test_chinese_papers_have_no_english_currency():
    with speaking("zh"):
        texts = [str(cell) for sheet in opened(tiny_result(currency="CNY")) for row in sheet.values for cell in row]
    assert "成本（元）" in texts
    assert not any("CNY" in text for text in texts)
