"""The first page, the set-up, and the Orders and Plant pages, without a browser."""

from dataclasses import replace as changed
from datetime import date, datetime, timedelta
from io import BytesIO

import pytest
from msgspec.structs import replace
from openpyxl import load_workbook

from dffs.files.reading import Upload, check_orders, find_order_table
from dffs.files.templates import plant_template
from dffs.files.writing import plant_workbook
from dffs.model import Downtime
from dffs.ui.inputs.samples import coming_monday
from dffs.workspace.drafts import Draft, keep_plant, kept_plant, load_draft, save_draft
from dffs.workspace.store import run_store
from tests.company import HEADER, company_plant, orders_file
from tests.problems import tiny_week_problem
from tests.ui.visiting import address, said, visit, widget

DAY = timedelta(days=1)


def draft(app):
    return load_draft(address(app, "draft"))


def refreshed(app, page):
    return visit(page, draft=address(app, "draft"))


def upload(app, name, data):
    data = data.encode() if isinstance(data, str) else data
    return app.main.file_uploader[0].upload(name, data).run()


def press(app, label):
    return widget(app.button, label).click().run()


def with_orders(plant, data=None):
    keep_plant(plant)
    return upload(visit("orders"), "monday.csv", data or orders_file())


def edit(app, table, change):
    """Change the rows of one of the plant's grids, which this kind of test cannot type into."""
    grid = app.session_state["dffs.plant-editor"].grids[table]
    grid.reset(changed(grid.edited, records=change(grid.edited.records)))
    return app.run()


def with_cells(records, number, **cells):
    return [row._replace(cells=row.cells | cells) if n == number else row for n, row in enumerate(records)]


def test_the_first_page_offers_the_sample_a_set_up_and_the_last_plan(result):
    assert [button.label for button in visit("orders").main.button] == [
        "Use the sample",
        "The paper's setting",
        "Set up my company",
    ]
    run_id = run_store().add_result("Monday", result)
    app = press(visit("orders"), "Open my last plan")
    assert (app.title[0].value, address(app, "run")) == ("Trade-off", run_id)


@pytest.mark.slow
def test_the_sample_is_the_week_from_the_coming_monday():
    app = press(visit("orders"), "Use the sample")
    plant = draft(app).plant
    assert (plant.settings.plan_start.date(), bool(plant.machines)) == (coming_monday(date.today()), True)
    assert [coming_monday(date(2027, 1, day)).day for day in (3, 4, 5)] == [4, 11, 11]
    assert "is past" not in said(app.warning)
    assert draft(press(app, "The paper's setting")).plant.settings.plan_start is None


def test_ones_own_orders_lead_to_the_set_up_and_not_to_faults():
    app = upload(visit("orders"), "monday.csv", orders_file())
    assert not app.error
    press(app, "Set up my company")
    app = refreshed(app, "setup")
    widget(app.text_input, "Factory 1").set_value("North").run()
    app.text_input[1].set_value("Nowhere at all").run()
    assert "not in the gazetteer" in said(press(app, "Next").markdown)
    app.text_input[1].set_value("Nanning").run()
    assert "still missing" in said(press(press(app, "Next"), "Next").markdown)
    for field in app.number_input:
        field.set_value(0.5)
    app = refreshed(press(app, "Fill the empty cells"), "setup")
    app = press(press(press(app, "Next"), "Next"), "Save and see the orders")

    plant = kept_plant()
    assert (list(plant.factory), len(plant.routings), len(plant.customers)) == (["North"], 6, 8)
    assert (plant.settings.roads, plant.product["JZ-01"].name, len(draft(app).orders)) == ("network", "卷纸", 24)
    assert "starting values (Factories, Trucks, Settings)" in said(app.caption)


def test_a_new_product_is_asked_about_alone():
    app = with_orders(company_plant(), f"{HEADER}\nA,桂林百货,桂林,NEW,新品,5,,\nB,北海百货,北海,JZ-01,卷纸,5,,\n")
    app = refreshed(press(app, "Add the new products"), "setup")
    for field in app.number_input:
        field.set_value(0.5)
    app = press(press(app, "Fill the empty cells"), "Save and see the orders")
    assert (kept_plant().products[:6], kept_plant().makers["NEW"]) == (company_plant().products, ("南宁厂", "柳州厂"))
    assert len(draft(app).orders) == 2


def test_tomorrows_orders_need_only_the_name_and_follow_a_corrected_customer():
    app = refreshed(with_orders(company_plant()), "plant")
    old_link = address(app, "draft")
    edit(app, "customers", lambda rows: with_cells(rows, 0, latitude=24.0, longitude=110.0))
    assert draft(app).orders[0].latitude == 24
    for towns, link in ((False, ""), (True, old_link)):
        order = draft(
            upload(visit("orders", draft=link), "tuesday.csv", orders_file(numbers=[32], towns=towns))
        ).orders[0]
        assert (order.customer, order.latitude, order.phone) == ("桂林百货", 24, "0770-0000000")


@pytest.mark.parametrize("page", ["orders", "optimise"])
def test_after_a_refresh_dates_stay_and_hours_move_with_the_start(page):
    start = datetime(2099, 12, 18, 8)
    plant = replace(company_plant(start), downtime=(Downtime("南宁厂", None, None, 30, 34),))
    book = (
        "order,town,product,quantity,due_h,earliest_h\nA,桂林,JZ-01,5,2099-12-20,2099-12-20 08:00\nB,北海,JZ-01,5,48,\n"
    )
    app = refreshed(with_orders(plant, book), page)
    app.datetime_input[0].set_value(start + DAY).run()
    assert [(order.due_h, order.earliest_h) for order in draft(app).orders] == [(40, 24), (48, None)]
    assert draft(app).book.table.records[0][1]["due_h"] == "2099-12-20"
    assert [moved.downtime[0].from_h for moved in (draft(app).plant, kept_plant())] == [6, 6]


def test_the_dates_of_a_saved_run_stay_when_the_start_is_changed_on_the_plant_page():
    problem = tiny_week_problem()
    app = visit("plant", draft=save_draft(Draft(problem.orders, "week", problem.plant)))
    app.session_state["plant-table"] = "settings"
    app.run().datetime_input[0].set_value(problem.plant.settings.plan_start - DAY).run()
    assert [order.due_h for order in draft(app).orders] == [o.due_h and o.due_h + 24 for o in problem.orders]
    assert draft(app).plant.downtime[0].to_h == problem.plant.downtime[0].to_h + 24


def test_a_past_start_and_free_lateness_are_told_with_their_remedies():
    app = refreshed(
        with_orders(company_plant(datetime.now().replace(microsecond=0) - DAY, late_cost_per_h=0)), "optimise"
    )
    assert "which is past" in said(app.warning)
    assert "24 orders have due times" in said(app.warning)
    due_h = draft(app).orders[0].due_h
    press(press(app, "Start at"), "Use this price")
    assert not app.warning
    assert draft(app).orders[0].due_h == pytest.approx(due_h - 24, abs=0.3)
    assert kept_plant().settings.late_cost_per_h == 100


def test_a_half_mended_book_outlasts_a_refresh():
    app = refreshed(with_orders(company_plant(), "order,town,product,quantity\nA,桂林,JZ-01,-5\n"), "orders")
    assert "This number is negative" in said(app.error)
    assert press(app, "Discard this file").subheader[0].value == "Today's orders"


def test_a_run_on_earlier_orders_is_told_while_an_upload_has_faults():
    app = upload(with_orders(company_plant()), "tuesday.csv", "order,town,product,quantity\nA,桂林,JZ-01,-5\n")
    assert "tuesday.csv still has faults" in said(refreshed(app, "optimise").warning)


def test_a_deleted_customer_stays_deleted():
    app = edit(refreshed(with_orders(company_plant()), "plant"), "customers", lambda rows: rows[1:])
    assert len(draft(refreshed(app, "orders")).plant.customers) == 7


def test_a_stored_book_reads_as_the_file_did():
    app = with_orders(company_plant())
    table = find_order_table(Upload("monday.csv", orders_file()))
    assert check_orders(draft(app).book.table.table(table.schema), company_plant()).value == draft(app).orders


def test_removing_a_factory_offers_to_remove_its_rows_and_renaming_to_move_them():
    keep_plant(tiny_week_problem().plant)
    app = edit(visit("plant"), "factories", lambda rows: with_cells(rows, 0, factory="Mill"))
    assert not app.error
    plant = draft(press(app, "Give them to Mill")).plant
    assert {row.factory for row in (*plant.routings, *plant.downtime)} == {"Mill", "F2"}

    plant = draft(press(edit(app, "factories", lambda rows: rows[1:]), "Remove those rows")).plant
    assert ({row.factory for row in plant.routings}, plant.downtime) == ({"F2"}, ())
    assert "Mill" not in {end for row in plant.distances for end in (row.origin, row.destination)}


def test_a_new_factory_can_copy_routings():
    keep_plant(company_plant())
    app = edit(
        visit("plant"),
        "factories",
        lambda rows: with_cells([*rows, rows[0]._replace(row=9)], 2, factory="New", name="New"),
    )
    assert draft(press(app, "Copy the routings")).plant.makers["JZ-01"] == ("南宁厂", "柳州厂", "New")


def test_optional_tables_and_columns_wait_until_wanted_and_hours_are_said_back():
    keep_plant(company_plant())
    app = visit("plant")
    assert "shifts_1" not in app.session_state["dffs.plant-editor"].grids["factories"].edited.headers
    edit(press(app, "Shifts"), "factories", lambda rows: with_cells(rows, 0, shifts_1="周一至周五 8:00~18:00"))
    assert "means Mon" in said(app.caption)
    assert draft(press(app, "Add a stage")).plant.factories[0].shifts == ("Mo-Fr 08:00-18:00", "")
    assert draft(press(app, "Remove the last stage")).plant.factories[0].shifts == ("Mo-Fr 08:00-18:00",)
    assert "Downtime" not in app.main.segmented_control[0].options
    assert press(app, "Downtime").main.segmented_control[0].value == "downtime"


def test_a_faulty_upload_is_mended_on_the_page_and_then_saved():
    plant = company_plant()
    faulty = replace(plant, products=(replace(plant.products[0], weight_kg=-1), *plant.products[1:]))
    app = upload(visit("plant"), "plant.xlsx", plant_workbook(faulty))
    assert ("negative" in said(app.error), app.main.segmented_control[0].value, kept_plant()) == (
        True,
        "products",
        None,
    )
    edit(app, "products", lambda rows: with_cells(rows, 0, weight_kg=10))
    assert (kept_plant(), "is saved" in said(app.success)) == (plant, True)


def test_an_uploaded_header_may_call_a_stage_by_its_name():
    plant = company_plant()
    plant = replace(plant, settings=replace(plant.settings, stage_names="Reeling; Packing"))
    workbook, data = load_workbook(BytesIO(plant_workbook(plant))), BytesIO()
    (header,) = (cell for cell in workbook["factories"][1] if cell.value == "machines_1")
    header.value = "Reeling machines"
    workbook.save(data)
    upload(visit("plant"), "plant.xlsx", data.getvalue())
    assert kept_plant() == plant


def test_one_table_is_uploaded_alone_with_its_columns_asked_for():
    keep_plant(company_plant())
    rows = "".join(f"{product},7\n" for product in company_plant().product)
    app = press(press(upload(visit("plant"), "products.csv", f"product,Gewicht\n{rows}"), "Gewicht"), "None")
    edit(app, "products", lambda rows: [row._replace(cells=row.cells | {"volume_m3": 0.1}) for row in rows])
    assert {(product.weight_kg, product.volume_m3) for product in kept_plant().products} == {(7, 0.1)}
    assert kept_plant().routings == company_plant().routings


def test_the_plants_template_replaces_the_sample_whole():
    upload(refreshed(press(visit("orders"), "Use the sample"), "plant"), "plant.xlsx", plant_template())
    assert (list(kept_plant().factory), kept_plant().machines) == (["Example factory"], ())


def test_a_remedy_says_what_to_do_on_the_page_and_names_no_option():
    text = "order,town,product,quantity,Status\nA,桂林,JZ-01,5,open\nB,桂林,JZ-01,5,cancelled\n"
    warned = said(with_orders(company_plant(), text).warning)
    assert "upload the file without the column “Status”" in warned
    assert 'column "' not in warned
