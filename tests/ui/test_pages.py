"""The pages without a browser. What needs a mouse, a refresh or a second process is in tests/browser."""

import errno
import os
import tomllib
from datetime import datetime, timedelta

import pytest
from msgspec.structs import replace

from dffs.advice import marks
from dffs.paths import APP_FOLDER
from dffs.replanning import replan
from dffs.search import ALGORITHMS
from dffs.ui.text import plain
from dffs.workspace.drafts import Draft, kept_plant, save_draft
from dffs.workspace.store import run_store
from tests.browser.driving import wait_until
from tests.results import infeasible_result, sample_problem, small_result
from tests.ui.visiting import address, finish, said, visit, visit_orders, visit_run, widget

RESULT_PAGES = ["trade_off", "production", "deliveries", "load", "replan"]


@pytest.mark.parametrize("page", [*RESULT_PAGES, "optimise"])
def test_a_page_opened_too_early_leads_to_the_orders(page):
    app = visit(page)
    assert "Upload" in said(app.info)
    assert [link.proto.label for link in app.main.get("page_link")] == ["Go to Orders"]


def test_the_first_page_answers_to_its_name():
    assert visit("orders").title[0].value == "Orders"


def test_with_orders_but_no_run_it_leads_to_the_optimiser():
    app = visit_orders("production", sample_problem())
    assert [link.proto.label for link in app.main.get("page_link")] == ["Go to Optimise"]


@pytest.mark.slow
@pytest.mark.parametrize("page", RESULT_PAGES)
def test_the_least_infeasible_plan_is_shown_and_marked(page):
    app = visit_run(page, infeasible_result())
    assert "least infeasible" in said(app.error)
    assert ("Proven impossible" in said(app.error)) == (page == "trade_off")
    assert "Breaks a limit" in said(app.markdown)


@pytest.mark.slow
@pytest.mark.parametrize("language", ["en", "zh"])
@pytest.mark.parametrize("page", RESULT_PAGES)
def test_a_front_of_one_point_works(page, language):
    rich = small_result("rich")
    app = visit_run(page, replace(rich, plans=rich.plans[:1]), lang=language)
    assert not app.error
    assert app.selectbox[0].options == [{"en": "Plan 1", "zh": "方案 1"}[language]]


@pytest.mark.parametrize("asked", ["", "0", "999", "two", "9" * 5000])
def test_a_link_without_a_usable_plan_opens_the_cheapest(result, asked):
    assert address(visit_run("load", result, plan=asked), "plan") == str(marks(result).cheapest)


def test_a_choice_is_saved_with_the_run(result):
    app = visit_run("trade_off", result)
    widget(app.button, "Greenest").click().run()
    assert widget(app.metric, "CO₂").value == f"{result.plans[-1].co2_kg:,.0f} kg"
    assert address(visit("load", run=address(app, "run")), "plan") == str(len(result.plans))


def test_a_plan_is_chosen_by_a_price_a_cap_or_a_budget(result):
    app, plans = visit_run("trade_off", result), result.plans
    for label, value, number in [
        ("Carbon price", 0.0, 1),
        ("Carbon price", 1e12, len(plans)),
        ("CO₂ cap", plans[1].co2_kg, 2),
        ("Cost budget", plans[2].cost, 3),
    ]:
        widget(app.number_input, label).set_value(value).run()
        assert address(app, "plan") == str(number)
    widget(app.number_input, "CO₂ cap").set_value(1.0).run()
    assert "No plan is within this cap" in said(app.warning)
    assert address(app, "plan") == "3"


@pytest.mark.parametrize(
    ("tab", "text"),
    [
        ("Compare two plans", "Trucks:"),
        ("Against the rule of thumb", "Against the rule of thumb, this plan"),
        ("About this run", "Seed: 1"),
    ],
)
def test_the_tabs_under_the_front(result, tab, text):
    app = visit_run("trade_off", result)
    app.session_state[f"trade-off.{len(app.tabs)}.en"] = tab
    assert text in said(app.run().markdown)


def test_another_run_is_laid_over_the_front(result):
    run_store().add_result("One machine fewer", infeasible_result())
    app = visit_run("trade_off", result)
    app.session_state[f"trade-off.{len(app.tabs)}.en"] = "Other runs"
    assert "One machine fewer" in app.run().get("plotly_chart")[-1].proto.spec


def test_the_load_page_says_pass_or_fail(result):
    assert said(visit_run("load", result).success).startswith("Pass")
    plant = replace(result.problem.plant, settings=replace(result.problem.plant.settings, max_load_std=0))
    strict = replace(result, problem=replace(result.problem, plant=plant), plans=result.plans[:1])
    assert "Fail: the load std" in said(visit_run("load", strict).error)


@pytest.mark.parametrize("name", ALGORITHMS)
def test_the_form_offers_every_parameter_with_its_default_and_help(name):
    app = visit_orders("optimise", sample_problem())
    widget(app.selectbox, "Algorithm").set_value(name).run()
    for parameter in ALGORITHMS[name].parameters:
        field = widget(app.checkbox if parameter.is_switch else app.number_input, parameter.label)
        explained = parameter.help if parameter.is_switch else f"{parameter.help} {parameter.remedy()}"
        assert (field.value, field.help) == (parameter.default, explained)


def test_every_setting_of_the_form_reaches_the_search_and_survives_a_refresh():
    app = visit_orders("optimise", sample_problem())
    widget(app.selectbox, "Budget").set_value("evaluations").run()
    settings = {"Evaluations": 700, "Seed": 5, "Load std limit": 0.15, "Fill limit": 85.0, "Swarm size": 4}
    for label, value in settings.items():
        widget(app.number_input, label).set_value(value).run()

    app = visit("optimise", draft=address(app, "draft"))
    widget(app.button, "Start the run").click().run()
    result = finish(app)
    search, limits = result.search, result.problem.plant.settings
    assert (search.evaluation_limit, search.seed, search.parameters["swarm_size"]) == (700, 5, 4)
    assert (limits.max_load_std, limits.fill_limit) == (0.15, 0.85)
    assert (app.title[0].value, run_store().listing()[0][0].name) == ("Trade-off", "monday")
    assert kept_plant() is None


def test_what_cannot_work_is_told_before_the_run():
    assert "Proven impossible" in said(visit_orders("optimise", infeasible_result().problem).error)


def test_orders_that_no_longer_fit_the_plant_are_refused():
    problem = sample_problem()
    app = visit_orders("optimise", replace(problem, plant=replace(problem.plant, routings=())))
    assert f"for order {problem.orders[0].id}" in said(app.error)
    assert not app.main.button


def test_a_run_is_renamed_reused_and_deleted(result):
    app = visit_run("runs", result)
    run_id = address(app, "run")
    widget(app.text_input, "Name").set_value("**Tuesday**").run()
    assert run_store().card(run_id).name == "**Tuesday**"
    assert any(plain("**Tuesday**") in text.value for text in app.markdown)

    other = visit("runs", draft=save_draft(Draft(result.problem.orders[:1])))
    widget(other.button, "Run again with changes").click().run()
    assert f"{len(result.problem.orders)} orders" in said(other.markdown)
    assert widget(other.number_input, "Evaluations").value == result.search.evaluation_limit

    widget(app.button, "Delete").click().run()
    assert run_store().has(run_id)
    widget(app.button, "Delete for good").click().run()
    assert (run_store().listing(), address(app, "run")) == (([], {}), "")


def test_a_link_to_what_is_gone_or_damaged_says_so(result):
    assert "no longer among the saved runs" in said(visit("load", run="20200101-000000-abcdef").warning)
    assert "no longer kept" in said(visit("optimise", draft="0" * 20).warning)
    run_id = run_store().add_result("Monday", result)
    (run_store().folder / run_id / "result.json").write_text("{")
    assert "damaged" in said(visit("load", run=run_id).warning)
    (run_store().folder / run_id / "card.json").write_text('{"format": 2}')
    assert "newer dffs" in said(visit("runs").error)


def test_on_a_full_disk_the_result_is_on_screen_and_can_be_downloaded(result, monkeypatch):
    app = visit_run("optimise", result)

    def refuse(_file):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as full:
        full.setattr(os, "fsync", refuse)
        widget(app.button, "Start the run").click().run()
        assert finish(app).plans == result.plans
        assert "No space left on device" in said(app.error)
        assert widget(app.metric, "Trucks").value
        assert "Download the run" in [button.proto.label for button in app.get("download_button")]
    widget(app.button, "Try saving again").click().run()
    assert not app.error
    assert (run_store().folder / address(app, "run") / "result.json").exists()


def test_the_page_says_that_it_waits_for_the_compiler(result, monkeypatch):
    compiled = []
    monkeypatch.setattr("dffs.workspace.jobs.is_prepared", lambda _algorithm: False)
    monkeypatch.setattr("dffs.workspace.jobs.prepare", lambda _algorithm: wait_until(lambda: compiled))
    app = visit_run("optimise", result)
    widget(app.button, "Start the run").click().run()
    wait_until(lambda: "to be compiled" in app.run().get("progress")[0].proto.text)
    compiled.append(True)
    assert finish(app).feasible


def test_an_unexpected_error_is_logged_and_explained(result, monkeypatch, data_folder):
    monkeypatch.setattr("dffs.charts.load_chart", lambda *_arguments, **_options: 1 / 0)
    app = visit_run("load", result)
    assert "Something went wrong" in said(app.error)
    assert "ZeroDivisionError" not in said(app.error)
    assert "ZeroDivisionError" in (data_folder / "errors.log").read_text()
    (data_folder / "errors.log").unlink()


def test_a_change_that_contradicts_the_past_is_refused_by_name(result):
    app = visit_run("replan", result, plan=1)
    first = min(result.plans[0].jobs, key=lambda job: job.operations[0].start_h)
    widget(app.number_input, "Frozen until").set_value(first.operations[0].start_h + 0.01).run()
    widget(app.multiselect, "Orders to cancel").select(first.order).run()
    widget(app.button, "Cancel these orders").click().run()
    assert first.order in said(app.error)
    assert widget(app.button, "Re-plan from").disabled

    app = visit("replan", **{key: address(app, key) for key in ("draft", "run", "plan")})
    assert first.order in said(app.error)
    widget(app.button, "Undo all").click().run()
    assert not app.error


def test_a_pinned_order_is_made_where_it_was_pinned(result):
    app = visit_run("replan", result, plan=1)
    job = result.plans[0].jobs[0]
    elsewhere = next(factory for factory in result.problem.plant.factory if factory != job.factory)
    widget(app.selectbox, "Order to pin").set_value(job.order).run()
    widget(app.selectbox, "Make it in").set_value(elsewhere).run()
    widget(app.button, "Pin the order").click().run()
    widget(app.button, "Re-plan from").click().run()
    assert {j.factory for plan in finish(app).plans for j in plan.jobs if j.order == job.order} == {elsewhere}


def test_a_move_is_tried_refused_or_kept(result):
    app, plan = visit_run("replan", result, plan=1), result.plans[0]
    parent = address(app, "run")
    fullest = max(range(len(plan.trips)), key=lambda index: plan.trips[index].fill)
    shared = [truck for index, truck in enumerate(plan.trucks) if index != fullest and len(truck.deliveries) > 1]
    order = shared[0].deliveries[0].order

    def on_the_tab():
        app.session_state["replan.2.en"] = "Try moving one order"
        app.run()

    on_the_tab()
    widget(app.selectbox, "Order to move").set_value(order)
    on_the_tab()
    widget(app.selectbox, "To truck").set_value(fullest + 1)
    on_the_tab()
    assert "This move is not possible" in said(app.error)
    widget(app.selectbox, "To truck").set_value(len(plan.trucks) + 1)
    on_the_tab()
    assert widget(app.metric, "Cost").delta.startswith("+")
    widget(app.button, "Keep as a new run").click()
    on_the_tab()

    kept = run_store().result(address(app, "run"))
    assert (kept.origin.parent, kept.origin.plan_number) == (parent, 1)
    assert [delivery.order for delivery in kept.plans[0].trucks[-1].deliveries] == [order]
    assert "1 on another truck" in said(app.markdown)


def test_with_a_plan_start_the_hour_of_a_replan_is_a_clock_time(result):
    plant, start = result.problem.plant, datetime(2026, 3, 2, 8)
    plant = replace(plant, settings=replace(plant.settings, plan_start=start, currency="$"))
    app = visit_run("replan", replace(result, problem=replace(result.problem, plant=plant)))
    app.datetime_input[0].set_value(start + timedelta(hours=1.5)).run()
    widget(app.button, "Re-plan from").click().run()
    assert finish(app).origin.now_h == 1.5


def test_trucks_locked_in_one_replan_start_locked_in_the_next(result):
    app = visit_run("replan", replan(result, 1, result.problem.orders, lock_trucks=[2], evaluations=500))
    assert widget(app.multiselect, "Locked trucks").value == [2]


def test_the_server_is_private_by_default():
    config = tomllib.loads((APP_FOLDER / ".streamlit" / "config.toml").read_text())
    assert (config["server"]["address"], config["browser"]["gatherUsageStats"]) == ("127.0.0.1", False)
