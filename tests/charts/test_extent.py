import io

import openpyxl

from dffs.charts import extent, gantt_chart, timeline_chart
from dffs.exports import plan_workbook
from tests.advice.examples import random_result, tiny_result


def bars(figure):
    return {
        (trace.yaxis, row, job)
        for trace in figure.data
        if trace.ids
        for row, job in zip(trace.y, trace.ids, strict=True)
    }


def test_very_many_idle_machines_are_counted_and_not_listed():
    few, many = (tiny_result(factories={"machines": (count, count)}) for count in (5, 1000))
    charts = [gantt_chart(result.problem, result.plans[0]) for result in (few, many)]
    assert len(charts[0].layout.yaxis.ticktext) == 10
    assert len(charts[1].layout.yaxis.ticktext) <= 6
    assert len(bars(charts[0])) == len(bars(charts[1]))
    hidden = f"{2000 - len(charts[1].layout.yaxis.ticktext):,} more machines have no work"
    assert hidden in charts[1].layout.annotations[0].text

    sheets = openpyxl.load_workbook(io.BytesIO(plan_workbook(many, 1)))
    assert max(sheet.max_row for sheet in sheets) < 100
    assert hidden in {cell for sheet in sheets for row in sheet.values for cell in row}


def test_a_plan_of_too_many_bars_is_drawn_in_stretches_that_leave_none_out(monkeypatch):
    result = random_result(3, orders=30)
    problem, plan = result.problem, result.plans[0]
    whole = bars(gantt_chart(problem, plan))
    operations = sum(step.end_h > step.start_h for job in plan.jobs for step in job.operations)
    monkeypatch.setattr(extent, "MOST_BARS", operations // 3 + 1)
    parts = [gantt_chart(problem, plan, stretch=n) for n in range(len(extent.chart_periods(plan)))]
    assert len(parts) == 3
    assert set().union(*map(bars, parts)) == whole
    assert all(len(bars(part)) < 0.6 * len(whole) and "only" in part.layout.annotations[0].text for part in parts)


def test_of_a_very_large_fleet_the_first_vehicles_are_drawn_and_any_other_on_request(monkeypatch):
    monkeypatch.setattr("dffs.charts.timeline.MOST_VEHICLES", 2)
    result = random_result(3, orders=30)
    problem, plan = result.problem, result.plans[0]
    figure = timeline_chart(problem, plan)
    assert sum(len(axis.ticktext) for axis in figure.select_yaxes()) == 2
    assert f"first 2 of all {len(plan.trucks)} vehicles" in figure.layout.annotations[0].text
    assert "only" not in timeline_chart(problem, plan, len(plan.trucks)).layout.annotations[0].text
