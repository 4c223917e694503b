"""A new company's first plant, its illustrative values, and the Plant page's own trucks and holidays."""

from datetime import date, datetime
from io import BytesIO

import openpyxl
import pytest
import streamlit as st
from msgspec.structs import replace

from dffs import Problem
from dffs.advice import precheck
from dffs.exports import plan_report, plan_workbook
from dffs.files.plant.illustrative import illustrative_values, with_marks
from dffs.files.reading import Upload, read_plant
from dffs.files.results import decode_result, encode_result
from dffs.files.table.pasting import Cursor
from dffs.files.templates import plant_template
from dffs.model import Customer, Holiday
from dffs.workspace.drafts import keep_plant, kept_plant
from tests.company import HEADER, company_plant, orders_file
from tests.ui.test_inputs import draft, edit, press, refreshed, upload, with_cells, with_orders
from tests.ui.visiting import address, open_stock, said, visit, visit_run, widget

pytestmark = pytest.mark.slow

LOST = f"{HEADER}\nA,桂林百货,桂林,JZ-01,卷纸,5,,\nB,远方商行,乌有乡子虚路1号,JZ-01,卷纸,5,,\n"


def marked(plant):
    return {(mark.row, mark.field) for mark in illustrative_values(plant)}


def own_fleet():
    """Return the company with one factory's own trucks, which are all that one of its customers takes."""
    plant = company_plant(datetime(2026, 12, 21, 8))
    own = replace(plant.truck_types[0], id="Van", count=2, factory="南宁厂", return_trip=True, turnaround_h=1)
    customer = Customer("桂林百货", 25.28, 110.29, truck_types=("Van", "6.8m"))
    plant = replace(plant, truck_types=(own, *plant.truck_types[1:]), customers=(customer,))
    return with_marks(plant, {"Van": "4.2m", "6.8m": "6.8m"})


def test_a_small_own_fleet_and_ordinary_hours_give_a_plant_that_can_be_planned():
    app = refreshed(press(upload(visit("orders"), "monday.csv", orders_file()), "Set up my company"), "setup")
    app.text_input[1].set_value("Nanning").run()
    for field in press(app, "Next").number_input:
        field.set_value(0.5)
    press(press(app, "Fill the empty cells"), "Next")
    widget(app.text_input, "When do customers").set_value("whenever").run()
    assert "still missing" in said(press(app, "Next").markdown)
    widget(app.text_input, "When do customers").set_value("周一至周五 9点到17点").run()
    widget(app.number_input, "Minutes to load").set_value(60.0).run()
    widget(app.selectbox, "Whose public holidays").set_value("CN").run()
    widget(press(app, "Next").radio, "Own trucks, or hired?").set_value("own").run()
    assert "still missing" in said(press(app, "Save and see").markdown)
    widget(app.number_input, "9").set_value(2).run()
    app = press(refreshed(app, "setup"), "Save and see")

    plant = kept_plant()
    (truck,), (factory,) = plant.truck_types, plant.factories
    assert (truck.count, truck.factory, plant.returns(truck), truck.turnaround_h) == (2, "Nanning", True, 1)
    assert (factory.shifts, factory.load_minutes, truck.rest_h) == (("Mo-Sa 08:00-24:00",), 60, 10)
    assert (plant.settings.receiving_hours, bool(plant.holidays)) == ("Mo-Fr 09:00-17:00", True)
    assert [found for found in precheck(Problem(draft(app).orders, plant)) if found.kind == "impossible"] == []
    assert {("Nanning", "shifts_1"), (truck.id, "cost_per_km"), ("", "stop_minutes")} < marked(plant)
    assert not {("Nanning", "load_minutes"), ("", "receiving_hours"), (truck.id, "count")} & marked(plant)


def test_own_trucks_beside_hired_ones_start_cheaper_nearby_and_the_set_up_closes_the_run_that_was_open(result):
    app = press(upload(visit_run("orders", result), "monday.csv", orders_file()), "Set up my company")
    app = visit("setup", draft=address(app, "draft"), run=address(app, "run"))
    app.text_input[1].set_value("Nanning").run()
    for field in press(app, "Next").number_input:
        field.set_value(0.5)
    press(press(press(app, "Fill the empty cells"), "Next"), "Next")
    widget(app.radio, "Own trucks, or hired?").set_value("both").run()
    assert "give their real costs" in said(app.info)
    widget(app.number_input, "9").set_value(2).run()
    assert address(app, "run")
    assert not address(press(app, "Save and see"), "run")

    plant = kept_plant()
    own, hired = plant.truck_type["Nanning 9.6m"], plant.truck_type["9.6m"]
    for km, is_cheaper in (150, True), (400, False):
        assert (own.fixed_cost + 2 * km * own.cost_per_km < hired.fixed_cost + km * hired.cost_per_km) == is_cheaper
    assert {(kind.id, rate) for kind in (own, hired) for rate in ("fixed_cost", "cost_per_km")} < marked(plant)


def test_an_address_that_fails_stops_the_orders_step_with_its_row_and_no_tick():
    app = refreshed(press(upload(visit("orders"), "monday.csv", LOST), "Set up my company"), "setup")
    assert "row 3 · B · 远方商行 · 乌有乡子虚路1号" in said(app.markdown)
    assert ("still missing" in said(press(app, "Next").markdown), len(app.success)) == (True, 0)
    widget(app.text_input, "County").set_value("阳朔").run()
    assert (len(app.error), len(app.success)) == (0, 1)
    assert widget(press(app, "Next").text_input, "Factory 1")


def test_on_the_orders_page_a_lost_address_is_asked_about_once():
    app = with_orders(company_plant(), LOST)
    assert [error.value[:9] for error in app.error] == ["1 address"]
    widget(app.text_input, "County").set_value("阳朔").run()
    tomorrow = upload(visit("orders"), "tuesday.csv", LOST)
    assert draft(tomorrow).orders[1].latitude == draft(app).orders[1].latitude == pytest.approx(24.78, abs=0.1)


def test_a_value_stays_illustrative_until_it_is_changed_or_vouched_for():
    keep_plant(plant := own_fleet())
    app = edit(visit("plant"), "trucks", lambda rows: with_cells(rows, 1, cost_per_km=9.0))
    edit(app, "factories", lambda rows: with_cells(rows, 1, available_h=99.0, warehouse_m3=9.0))
    press(app, "Save")
    changed = {("6.8m", "cost_per_km"), ("柳州厂", "available_h"), ("柳州厂", "warehouse_m3")}
    assert marked(plant) - marked(kept_plant()) == changed & marked(plant)
    assert "Still illustrative for 柳州厂: Storage cost" in said(visit("plant").caption)
    press(app, "Warehouse \\(m³")
    assert marked(plant) - marked(kept_plant()) == (changed & marked(plant)) | {("南宁厂", "warehouse_m3")}


def test_the_template_is_recognised_and_the_sample_is_not(result):
    plant = read_plant(Upload("plant.xlsx", plant_template())).value
    assert {("Example factory", "dock_hours"), ("13m", "rest_h"), ("", "receiving_hours")} < marked(plant)
    assert marked(result.problem.plant) == set()


def test_a_result_carries_the_marks_into_its_exports(result):
    plant = with_marks(result.problem.plant, {"9.6m": "9.6m"})
    stored = decode_result(encode_result(replace(result, problem=replace(result.problem, plant=plant))))
    summary = openpyxl.load_workbook(BytesIO(plan_workbook(stored, 1))).worksheets[0]
    for text in (str(list(summary.values)), str(plan_report(stored, 1))):
        assert "still illustrative starting values" in text
        assert "Still illustrative for 9.6m: Payload" in text


def test_renames_and_deletions_reach_own_trucks_and_the_customers_lists():
    keep_plant(own_fleet())
    app = edit(visit("plant"), "trucks", lambda rows: with_cells(rows, 0, truck_type="Lorry"))
    plant = draft(press(app, "Give them to Lorry")).plant
    assert (plant.customers[0].truck_types, ("Lorry", "payload_kg") in marked(plant)) == (("Lorry", "6.8m"), True)

    edit(app, "factories", lambda rows: with_cells(rows, 0, factory="NN"))
    plant = draft(edit(app, "factories", lambda rows: with_cells(rows, 0, name="Nanning"))).plant
    assert (plant.truck_types[0].factory, plant.factory["NN"].name) == ("NN", "Nanning")

    press(edit(app, "factories", lambda rows: rows[1:]), "Remove those rows")
    plant = draft(press(app, "Take it off")).plant
    assert ("Lorry" in plant.truck_type, plant.customers[0].truck_types) == (False, ("6.8m",))
    assert kept_plant() == own_fleet()


def open_table(name):
    app = visit("plant")
    app.session_state["plant-table"] = name
    return app.run()


def test_counted_trucks_are_offered_second_trips():
    keep_plant(company_plant())
    app = edit(open_table("trucks"), "trucks", lambda rows: with_cells(rows, 1, count=2.0))
    kinds = draft(press(app, "Let them come back")).plant.truck_types
    assert [(kind.return_trip, kind.turnaround_h) for kind in kinds[:2]] == [(None, None), (True, 1)]


def test_one_button_adds_the_public_holidays_around_the_planners_own():
    own = (Holiday(date(2027, 2, 5), "Half day", "Sa"), Holiday(date(2027, 2, 14), "Resting"))
    keep_plant(replace(own_fleet(), holidays=own))
    app = open_table("holidays")
    widget(app.selectbox, "Country").set_value("CN").run()
    days = draft(press(app, "Fill in the public holidays")).plant.holidays
    assert (days[:2], date(2027, 2, 13) in {day.date for day in days}) == (own, True)
    assert "2027-01-31 as Thursday" in said(app.success)
    assert draft(press(app, "Fill in the public holidays")).plant.holidays == days


def test_a_paste_on_the_plant_page_is_told_and_can_be_undone():
    keep_plant(company_plant())
    app = open_table("products")
    app.session_state["dffs.plant-editor"].grids["products"].paste("SJ-01\t3\t0.1\nJZ-01\t4\t0.2", Cursor(), {})
    assert [product.weight_kg for product in draft(app.run()).plant.products] == [4, 10, 10, 10, 10, 3]
    assert "2 rows were matched" in said(app.success)
    press(app, "Undo the paste")
    assert app.session_state["dffs.plant-editor"].plant.products == company_plant().products


def test_pasted_stock_goes_to_its_products_and_a_bad_cell_refuses_it(monkeypatch):
    pastes = []
    monkeypatch.setattr("dffs.ui.morning.stock.paste_box", lambda *_, **__: (st, pastes.pop() if pastes else None))
    app = open_stock(with_orders(company_plant()))
    pastes.append(("SJ-01\t7\nJZ-01\t-1", Cursor()))
    assert ("negative" in said(app.run().warning), kept_plant().stock) == (True, ())
    pastes.append(("SJ-01\t湿巾\t7\nJZ-01\t卷纸\t9", Cursor(None, "柳州厂")))
    assert draft(app.run()).plant.on_hand == {("柳州厂", "SJ-01"): 7, ("柳州厂", "JZ-01"): 9}


def test_adding_a_product_keeps_the_marks():
    app = with_orders(plant := own_fleet(), f"{HEADER}\nA,北海百货,北海,NEW,新品,5,,\n")
    app = refreshed(press(app, "Add the new products"), "setup")
    for field in app.number_input:
        field.set_value(0.5)
    press(press(app, "Fill the empty cells"), "Save and see")
    assert ("NEW" in kept_plant().product, kept_plant().illustrative) == (True, plant.illustrative)
