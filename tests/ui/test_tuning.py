import json

import pytest
from msgspec.structs import replace

from dffs import Problem
from dffs.charts.convergence import history_chart
from dffs.model import Checkpoint
from dffs.search import ALGORITHMS
from dffs.workspace.comparable import comparable_runs
from dffs.workspace.store import run_store
from tests.advice.examples import as_replan, changed
from tests.results import infeasible_result, sample_problem, small_result
from tests.ui.visiting import address, finish, said, visit_orders, visit_run, widget


def variant(result, plans=slice(None), seed=1, **parameters):
    search = replace(result.search, seed=seed, parameters=result.search.parameters | parameters)
    return replace(result, search=search, plans=result.plans[plans])


def open_tuning(result):
    app = visit_run("trade_off", result)
    app.session_state[f"trade-off.{len(app.tabs)}.en"] = "Tuning"
    return app.run()


@pytest.mark.parametrize(
    ("label", "bad", "good"),
    [("Swarm size", 100, 4), ("Inertia", -0.5, 0.5), ("Seconds", 0, 1), ("Seed", -1, 2), ("Fill limit", 120, 95)],
)
def test_a_value_out_of_range_blocks_start_until_it_is_mended(label, bad, good):
    app = visit_orders("optimise", sample_problem())
    widget(app.number_input, label).set_value(bad)
    widget(app.button, "Start").click().run()
    assert f"cannot be {bad}. Give a" in said(app.error)
    assert (widget(app.button, "Start").disabled, address(app, "job")) == (True, "")
    assert widget(app.number_input, label).value == bad
    widget(app.number_input, label).set_value(good).run()
    assert (widget(app.button, "Start").disabled, said(app.error)) == (False, "")


def test_a_parameter_of_zero_or_one_is_a_checkbox_that_reaches_the_search():
    switch = next(parameter for parameter in ALGORITHMS["hybrid"].parameters if parameter.is_switch)
    app = visit_orders("optimise", sample_problem(orders=4))
    widget(app.checkbox, switch.label).set_value(not switch.default).run()
    widget(app.selectbox, "Budget").set_value("evaluations").run()
    widget(app.number_input, "Evaluations").set_value(500).run()
    widget(app.button, "Start").click().run()
    assert finish(app).search.parameters[switch.name] == 1 - switch.default


def test_comparable_runs_are_the_fresh_searches_of_the_same_orders():
    store, result = run_store(), small_result()
    orders = result.problem.orders
    other_book = (replace(orders[0], customer="Another"), *orders[1:])
    store.add_result("same", result)
    store.add_result("what if", replace(result, problem=changed(result.problem, orders=orders[::-1], road_factor=2)))
    store.add_result("other orders", replace(result, problem=Problem(other_book, result.problem.plant)))
    store.add_result("re-planned", as_replan(result, 0))
    (store.folder / store.add_result("damaged", result) / "result.json").write_text("{")
    assert [run.card.name for run in comparable_runs(store, orders)] == ["what if", "same"]


def test_runs_are_listed_with_the_settings_that_differ_and_a_verdict():
    result = small_result()
    run_store().add_result("small swarm", variant(result, slice(1), swarm_size=2))
    app = open_tuning(result)
    assert "may be luck" in said(app.markdown)
    assert list(app.dataframe[0].value.iloc[:, 2]) == ["Highest score, which may be luck", "Too few seeds to tell"]
    assert [len(json.loads(chart.proto.spec)["data"]) for chart in app.get("plotly_chart")[1:]] == [2, 2]

    run_store().add_result("again", variant(result, seed=2))
    listed = open_tuning(result).dataframe[0].value.set_index("Name")
    assert list(listed)[:4] == ["Front quality", "Against the other settings", "Swarm size", "Seed"]
    assert list(listed.loc["small swarm"])[1:4] == ["Worse, beyond the noise", "2", "1"]
    assert listed.index[-1] == "small swarm"


def test_a_run_is_repeated_with_an_unused_seed():
    result = small_result()
    run_store().add_result("second", variant(result, seed=2))
    app = open_tuning(result)
    widget(app.button, "Repeat").click()
    app.session_state[f"trade-off.{len(app.tabs)}.en"] = "Tuning"
    again = finish(app.run())
    assert (again.search.seed, again.search.evaluation_limit, again.problem) == (3, 6000, result.problem)


def test_a_run_without_a_feasible_plan_has_no_curve():
    assert "no convergence" in said(open_tuning(infeasible_result()).markdown)


def test_the_curve_follows_the_history_and_is_not_flattened_by_its_start():
    fronts = {0.1: (), 0.2: ((900, 50),), 3: ((110, 30), (150, 20)), 10: ((100, 25), (140, 10))}
    history = {"run": [Checkpoint(1, seconds, front) for seconds, front in fronts.items()]}
    cost, co2 = history_chart(history, "cost"), history_chart(history, "co2")
    assert (cost.data[0].x, cost.data[0].y, co2.data[0].y) == ((0.2, 3, 10), (900, 110, 100), (50, 20, 10))
    assert cost.layout.yaxis.range == (99, 111)


def test_the_curve_does_not_rise_when_the_search_gives_up_its_cheapest_plan():
    result = small_result()
    cost, co2_kg = result.plans[0].cost, result.plans[0].co2_kg
    costs = {1: cost + 50, 4: cost - 30, 7: cost + 10, 10: cost}
    history = tuple(Checkpoint(1, seconds, ((its, co2_kg),)) for seconds, its in costs.items())
    assert history_chart({"run": history}, "cost").data[0].y == (cost + 50, cost - 30, cost - 30, cost - 30)
    app = open_tuning(replace(result, search=replace(result.search, history=history)))
    assert "the lowest cost fell by 0.00%" in said(app.markdown)
    assert "The cheapest plan costs 30" in said(app.caption)
