"""The morning's path, without a browser."""

from datetime import datetime, timedelta
from io import BytesIO

import openpyxl
import pytest
from msgspec.structs import replace

from dffs.exports import plan_workbook
from dffs.files.reading import Upload, read_orders
from dffs.roads import MeasuredProblem
from dffs.ui.navigation import PAGES
from dffs.workspace import issues
from dffs.workspace.drafts import Draft, keep_plant, load_draft, save_draft
from dffs.workspace.store import run_store
from tests.advice.examples import SEARCH, baseline_result
from tests.company import company_plant, orders_file
from tests.problems import tiny_problem
from tests.ui.visiting import SHORT_SEARCH, address, finish, said, upload, visit, widget

pytestmark = pytest.mark.slow


def issue_plan(days_ago=3):
    """Issue a plan of three orders, all of which have been delivered after three days."""
    start = datetime.now().replace(second=0, microsecond=0) - timedelta(days=days_ago)
    plant = company_plant(start)
    keep_plant(plant)
    orders = read_orders(Upload("monday.csv", orders_file(numbers=range(3))), plant).value
    run_id = run_store().add_result("Monday", replace(baseline_result(MeasuredProblem(orders, plant)), search=SEARCH))
    return issues.issue_plan(run_id, 1, replacing=issues.current_issue())


def with_book(book, page="morning"):
    app = upload(visit(page, draft=save_draft(Draft(notes=SHORT_SEARCH))), "Upload orders", "today.csv", book)
    assert not app.exception
    return app


def refreshed(app):
    return visit("morning", **{key: address(app, key) for key in ("draft", "run", "job") if address(app, key)})


def new_plan(app):
    widget(app.button, "Make the new plan").click().run()
    return finish(app)


def test_an_order_that_is_still_listed_is_asked_about_and_a_short_load_needs_its_quantity():
    issue_plan(days_ago=12)
    app = refreshed(with_book(orders_file(numbers=[0, 5]), "orders"))
    assert widget(app.button, "Make the new plan").disabled
    widget(app.button_group, "The plan has shipped order XS001").set_value("short").run()
    assert "1 question has no answer yet" in said(app.markdown)
    widget(app.number_input, "卷纸").set_value(45).run()
    app = refreshed(app)
    result = new_plan(app)
    assert {order.id: order.lines[0].quantity for order in result.problem.orders} == {"XS001": 15, "XS006": 110}
    widget(app.button, "Back to what happened").click().run()
    assert widget(app.number_input, "卷纸").value == 45


def with_a_cross(entry, order):
    """Return an issued plan's workbook, with the first line of an order marked as not done."""
    workbook, data = openpyxl.load_workbook(BytesIO(plan_workbook(run_store().result(entry.run_id), 1))), BytesIO()
    rows = list(workbook["Work lists"].iter_rows())
    done = next(cell.column for row in rows for cell in row if cell.value == "Done")
    next(row for row in rows if order in [cell.value for cell in row])[done - 1].value = "×"
    workbook.save(data)
    return data.getvalue()


def test_a_filled_work_list_unticks_the_list_and_settles_the_question():
    entry = issue_plan()
    app = with_book(orders_file(numbers=[0]))
    upload(app, "The workbook of the issued plan", "done.csv", b"order,product,step,quantity\nXS999,,1,0\n")
    assert "no such order" in said(app.error)
    upload(app, "The workbook of the issued plan", "plan.xlsx", with_a_cross(entry, "XS001"))
    (machine,) = (box for box in app.checkbox if not box.value)
    assert any(box.label.startswith("Truck") and "not as planned" in box.label for box in app.checkbox)
    assert not widget(app.button, "Make the new plan").disabled
    machine.check().run()
    assert all(box.value for box in app.checkbox)
    assert widget(app.button, "Make the new plan").disabled


def test_a_day_with_nothing_open_gives_an_empty_plan_that_every_page_shows():
    issue_plan()
    app = refreshed(with_book(orders_file(numbers=[]), "orders"))
    assert not new_plan(app).problem.orders
    app.button(key="issue-morning").click().run()
    assert issues.current_issue().run_id == address(app, "run")
    for page in PAGES.keys() - {"setup", "study", "plant"}:
        assert not app.switch_page(f"pages/{page}.py").run().exception
    assert list(new_plan(with_book(orders_file(numbers=[7]))).problem.order) == ["XS008"]


def test_starting_afresh_is_chosen_for_one_book_only():
    issue_plan()
    app = with_book(orders_file(numbers=[0]))
    app.switch_page("pages/optimise.py").run()
    assert "Start the run" not in [button.label for button in app.button]
    widget(app.button, "Plan from scratch").click().run()
    assert "which is past" in said(app.warning)
    app.switch_page("pages/orders.py").run()
    assert widget(app.button, "Optimise now")
    upload(app, "Upload orders", "tomorrow.csv", orders_file(numbers=[1]))
    assert widget(app.button, "Make the new plan")


def test_a_new_product_is_added_on_the_way():
    issue_plan()
    app = with_book(orders_file(numbers=[6, 7]).replace(b"JZ-01", b"XP-09"))
    draft = address(app, "draft")
    assert widget(app.button, "Add the new products")
    plant = company_plant()
    more = [replace(routing, product="XP-09") for routing in plant.routings if routing.product == "JZ-01"]
    stored = load_draft(draft)
    products = (*plant.products, replace(plant.products[0], id="XP-09", name="XP"))
    added = replace(stored.plant, products=products, routings=(*plant.routings, *more))
    app = visit("orders", draft=save_draft(replace(stored, plant=added)))
    assert "Added: XS007" in said(app.markdown)


def test_a_colleagues_issue_in_the_middle_of_the_morning_is_told():
    issue_plan()
    app = visit("morning")
    widget(app.button, "No order has changed").click().run()
    widget(app.checkbox, "Truck 1").uncheck().run()
    assert not widget(app.button, "Make the new plan").disabled
    issue_plan()
    assert "Your ticks were about the other plan" in said(app.run().warning)
    assert all(box.value for box in app.checkbox)


def test_a_plan_that_has_not_begun_offers_the_next_day_and_takes_a_breakdown():
    issue_plan(days_ago=-1)
    app = with_book(orders_file(numbers=range(3)))
    assert not app.checkbox
    widget(app.button, "Carry on to ").click().run()
    assert app.checkbox
    widget(app.button, "For all 3: It was shipped, and the ERP lags").click().run()
    widget(app.button, "Enter the breakdown").click().run()
    result = new_plan(app)
    assert result.problem.plant.downtime[0].from_h == result.origin.now_h


def test_a_breakdown_unticks_the_work_that_it_held_up_and_can_be_undone():
    issue_plan()
    app = with_book(orders_file(numbers=range(3)))
    widget(app.selectbox, "Machine").set_value("0.0").run()
    widget(app.datetime_input, "Down from").set_value(datetime.now() - timedelta(days=3)).run()
    widget(app.datetime_input, "Until").set_value(datetime.now() + timedelta(hours=1)).run()
    widget(app.button, "Enter the breakdown").click().run()
    assert any("Not made" in box.label and not box.value for box in app.checkbox)
    widget(app.button, "Undo all").click().run()
    assert all(box.value for box in app.checkbox)
    widget(app.button, "For all 3: It was shipped, and the ERP lags").click().run()
    assert "Down from" not in said(app.markdown)


def test_an_order_that_has_left_the_book_before_it_was_shipped_is_asked_about():
    issue_plan(days_ago=0)
    app = with_book(orders_file(numbers=[0, 1]))
    assert widget(app.button, "Make the new plan").disabled
    widget(app.button_group, "Order XS003 is no longer in the book").set_value("cancelled").run()
    assert list(new_plan(app).problem.order) == ["XS001", "XS002"]


def test_a_plan_without_dates_is_carried_on_by_a_day():
    problem = tiny_problem()
    keep_plant(problem.plant)
    issues.issue_plan(run_store().add_result("Monday", baseline_result(problem)), 1, replacing=None)
    app = visit("morning")
    widget(app.button, "No order has changed").click().run()
    assert widget(app.number_input, "Carry on to hour").value == 24
    assert not widget(app.button, "Make the new plan").disabled
