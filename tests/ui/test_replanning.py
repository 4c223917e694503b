"""The Re-plan page with today's plant, without a browser."""

from datetime import datetime, timedelta

from msgspec.structs import replace

from dffs.model import Downtime
from dffs.workspace.drafts import Draft, keep_plant, kept_plant, save_draft
from dffs.workspace.store import run_store
from tests.advice.examples import SEARCH, baseline_result, changed
from tests.problems import tiny_problem
from tests.ui.visiting import SHORT_SEARCH, finish, said, visit, widget


def replan_page(problem, today):
    run_id = run_store().add_result("Monday", replace(baseline_result(problem), search=SEARCH))
    return visit("replan", run=run_id, draft=save_draft(Draft(problem.orders, "monday.csv", today, notes=SHORT_SEARCH)))


def test_todays_plant_is_named_and_used_and_keeps_a_breakdown():
    problem = tiny_problem()
    today = changed(problem, factories={"available_h": 40}).plant
    keep_plant(today)
    app = replan_page(problem, today)
    assert "differs from this run in: Factories." in said(app.caption)
    widget(app.button, "Enter the breakdown").click().run()
    assert "Down from 0.0 h until 4.0 h: River" in said(app.markdown)
    widget(app.button, "Re-plan from").click().run()
    result = finish(app)
    assert result.problem.plant == kept_plant() == replace(today, downtime=(Downtime("F1", 1, 1, 0, 4),))


def test_a_gentle_replan_offers_the_free_search():
    problem = tiny_problem()
    app = replan_page(problem, problem.plant)
    widget(app.button, "Re-plan from").click().run()
    assert finish(app).origin.free_search
    app.switch_page("pages/trade_off.py").run()
    widget(app.button, "Search freely").click().run()
    assert not finish(app).origin.gentle


def test_another_companys_plant_is_not_taken_for_todays():
    problem = tiny_problem()
    app = replan_page(problem, changed(problem, factories={"latitude": 40}).plant)
    assert "This run’s own plant is used" in said(app.caption)


def test_a_plan_that_is_being_followed_is_frozen_until_the_time_on_the_wall():
    problem = changed(tiny_problem(), plan_start=datetime.now().replace(second=0, microsecond=0) - timedelta(hours=2))
    app = replan_page(problem, problem.plant)
    assert abs(widget(app.datetime_input, "Frozen until").value - datetime.now()) < timedelta(minutes=10)
