"""The tables and columns of the working week."""

import csv
import io
from collections import Counter
from datetime import datetime
from pathlib import Path

import pytest
from msgspec.structs import replace

from dffs.faults import InputError
from dffs.files.orders.schema import ORDERS
from dffs.files.parse.text import name_key
from dffs.files.plant.settings import SETTING_NAMES
from dffs.files.plant.tables import PLANT_TABLES
from dffs.files.reading import Upload, check_plant, read_orders, read_plant
from dffs.files.writing import orders_csv, orders_workbook, plant_workbook, write_plant_folder
from dffs.model import Changeover, Distance, Downtime, MachineRow, Settings
from dffs.paths import SAMPLE_FOLDER
from tests.files.making import DATED_PLANT, HEADER, ROWS, fault, one_line, read, text, told, workbook

TINY = Path(__file__).parents[2] / "data" / "tiny_week"
WEEK = read_plant(TINY / "plant").value
STOPS = "factory,stage,machine,from_h,to_h\n"
MACHINES = "factory,stage,machine,speed,makes\n"
CHANGES = "factory,stage,from,to,minutes\n"


def table(name):
    return (TINY / "plant" / f"{name}.csv").read_text(encoding="utf-8")


def changed(name, **cells):
    """Return one of the case's tables with some cells of its first row changed."""
    first, *others = csv.DictReader(io.StringIO(table(name)))
    data = io.StringIO()
    writer = csv.DictWriter(data, [*(first | cells)])
    writer.writeheader()
    writer.writerows([first | cells, *others])
    return data.getvalue()


def plant_with(**tables):
    tables = {path.stem: table(path.stem) for path in (TINY / "plant").iterdir()} | tables
    return read_plant([Upload(f"{name}.csv", data.encode()) for name, data in tables.items() if data is not None])


def test_the_hand_costed_case_is_read():
    river, van = WEEK.factories[0], WEEK.truck_types[0]
    assert river.shifts == ("", "Mo-Fr 08:00-12:00,13:00-17:00")
    assert (river.dock_hours, river.load_minutes, WEEK.factories[1].shifts) == ("08:00-18:00", 30, ())
    assert (van.cost_per_h, van.break_after_h, van.break_minutes, van.rest_after_h, van.rest_h) == (10, 4, 20, 8, 10)
    assert (van.max_km, van.turnaround_h) == (None, None)
    assert (WEEK.products[1].family, WEEK.routings[1].unit_co2_kg) == ("hard", 2)
    assert WEEK.machines[1] == MachineRow("F1", 2, 2, "Folder", 2, ("hard",))
    assert WEEK.downtime == (Downtime("F1", 1, 1, 1, 2, "Felt change"),)
    assert WEEK.changeovers == (Changeover(None, 1, "soft", "hard", 30),)
    assert WEEK.distances[-2:] == (Distance("F2", "East", 150), Distance("North", "East", 450, 8.5))
    assert (WEEK.settings.unload_minutes, WEEK.settings.changeover_cost_per_h) == (30, 100)
    a, b = read_orders(TINY / "orders.csv", WEEK).value
    assert (a.earliest_h, a.receiving_hours, b.due_h, b.receiving_hours) == (48, "", 24, "Mo-Fr 08:00-17:00")


@pytest.mark.parametrize("case", [TINY, SAMPLE_FOLDER / "week"])
def test_a_week_reads_back_the_same(case, tmp_path):
    plant = read_plant(case / "plant").value
    orders = read_orders(case / "orders.csv", plant).value
    driver = {"address": "珠江路 8 号\n3 仓", "contact": "=王", "phone": "0750-0123", "note": "-", "unload_minutes": 0}
    orders = (replace(orders[0], **driver), *orders[1:])
    write_plant_folder(plant, tmp_path)
    assert read_plant(tmp_path).value == read_plant(Upload("plant.xlsx", plant_workbook(plant))).value == plant
    assert read(orders_csv(orders), plant).value == read(orders_workbook(orders), plant).value == orders


def test_the_same_plant_as_a_chinese_planner_types_it():
    reading = plant_with(
        machines=None,
        downtime=None,
        changeovers=None,
        机台="工厂,工序,机台号,机台名称,相对速度,可生产产品\nRiver,工序二,1号机,Rewinder,100%,SOFT\nF1,2,2#,Folder,2,hard；\n",
        停机计划="工厂,工序,机台,开始时间,结束时间,停机原因\nF1,1,1,2027年1月11日 7:00,2027/1/11 8:00,Felt change\n",
        换产表="工厂,工序,换产前,换产后,换产时间(小时)\n全部,1,soft,hard,0.5\n",
        factories=table("factories")
        .replace("shifts_1,shifts_2,dock_hours,load_minutes", "工序1班次,工序二班次,装货时段,装车时长")
        .replace("Mo-Fr 08:00-12:00,13:00-17:00", "周一至周五 8:00~12:00 13:00~17:00")
        .replace("08:00-18:00", "早8晚6"),
        trucks=table("trucks").replace(
            "cost_per_h,break_after_h,break_minutes,rest_after_h,rest_h",
            "每小时成本,连续驾驶上限(小时),途中休息(分钟),每日驾驶上限,夜间休息",
        ),
    )
    assert reading.value == WEEK
    assert "Read as: Monday to Friday 08:00–12:00, 13:00–17:00." in told(reading)


@pytest.mark.parametrize(
    "schema",
    [ORDERS, *(table.schema for table in PLANT_TABLES.values()), SETTING_NAMES],
    ids=lambda schema: schema.name,
)
def test_no_name_means_two_columns(schema):
    uses = Counter(key for c in schema.columns for key in set(map(name_key, [c.field, *c.aliases.split(", ")])))
    assert [name for name, count in uses.items() if count > 1] == []


@pytest.mark.parametrize(
    ("name", "data", "column", "cause"),
    [
        ("machines", MACHINES + "F9,1,1,,", "factory", "no such factory"),
        ("machines", MACHINES + "F1,3,1,,", "stage", "no such stage"),
        ("machines", MACHINES + "F1,2,3,,", "machine", "no such machine"),
        ("machines", MACHINES + "F1,2,1,0,", "speed", "more than zero"),
        ("machines", MACHINES + "F1,2,1,,soft;sofft", "makes", "no such product or family"),
        ("machines", MACHINES + "F1,2,1,,soft\nF1,2,1,,hard", "machine", "Row 2 already"),
        ("downtime", STOPS + "F1,1,2,0,8", "machine", "no such machine"),
        ("downtime", STOPS + "F1,,Slitter,0,8", "machine", "no such machine"),
        ("downtime", STOPS + "F1,,,8,2", "to_h", "does not end after"),
        ("downtime", STOPS + "F1,,,8,", "to_h", "empty"),
        ("changeovers", CHANGES + ",1,soft,medium,5", "to", "no such product or family"),
        ("changeovers", CHANGES + ",,soft,hard,5", "stage", "empty"),
        ("changeovers", CHANGES + ",1,soft,hard,5\n,1,soft,hard,6", "minutes", "Row 2 gives 5"),
        ("trucks", changed("trucks", break_minutes=""), "break_after_h", "break_minutes does not say"),
        ("trucks", changed("trucks", rest_after_h=""), "rest_h", "rest_after_h does not say"),
        ("trucks", changed("trucks", break_after_h=0), "break_after_h", "cannot stop"),
        ("trucks", changed("trucks", turnaround_h=0), "turnaround_h", "return_trip is off"),
        ("trucks", changed("trucks", max_km=0), "max_km", "more than zero"),
        ("factories", changed("factories", shifts_2="9-5"), "shifts_2", "morning or the afternoon"),
        ("factories", changed("factories", dock_hours="休息"), "dock_hours", "never open"),
        ("factories", changed("factories", shifts_3="8-18"), "shifts_3", "no machines for stage 3"),
        ("settings", "setting,value\nunload_minutes,5", "shifts_2", "plan's start"),
        ("settings", "setting,value\nplan_start,Monday", "value", "not a date"),
        ("settings", table("settings") + "receiving_hours,mornings", "value", "unclear"),
        ("distances", table("distances") + "North,East,450,9", "hours", "another driving time"),
    ],
    ids=lambda part: part[-20:],
)
def test_each_fault_of_a_plant_is_named(name, data, column, cause):
    with pytest.raises(InputError) as caught:
        plant_with(**{name: data})
    (only,) = caught.value.faults
    assert (only.column, cause in only.cause, bool(only.remedy)) == (column, True, True)


def test_downtime_takes_whole_days_names_and_every_factory():
    data = "from,to,factory,machine\n2027-01-12 06:00,2027-01-12,F1,folder\n2027-01-13,2027-01-13 8:00,全部,\n"
    assert plant_with(downtime=data).value.downtime == (
        Downtime("F1", 2, 2, 24, 42),
        Downtime("F1", None, None, 42, 50),
        Downtime("F2", None, None, 42, 50),
    )


def test_what_a_machine_makes_is_listed_in_any_usual_way():
    assert plant_with(machines=MACHINES + "F1,2,1,,Roll、hard").value.machines[0].makes == ("roll", "hard")


def test_shifts_that_name_no_stage_hold_for_all():
    data = table("factories").replace("shifts_1,shifts_2", "spare,班次")
    assert plant_with(factories=data).value.factories[0].shifts == (WEEK.factories[0].shifts[1],) * 2


def test_a_product_that_no_machine_makes():
    reading = plant_with(machines=MACHINES + "F1,1,1,,soft\nF2,2,1,,hard")
    assert "No machine at stage 1 of F1 makes box" in told(reading)
    assert "No factory has a machine" in fault(one_line(product="box"), reading.value).cause
    assert "no machine that makes roll" in fault(one_line(product="roll", made_at="F2"), reading.value).cause


def test_hours_typed_into_the_settings_form_are_checked():
    with pytest.raises(InputError, match="plan's start"):
        check_plant({}, Settings(receiving_hours="8-18"))


def test_an_order_carries_its_terms_and_the_drivers_texts():
    cells = {"最早到货日期": "2027-01-05", "收货时间": "Mon–Sat 8am–6pm", "卸货时长(小时)": 0.5}
    texts = {"收货地址": "天河路 1 号", "收货人": "李", "收货人电话": "020-0123", "备注": "<b>后门</b>"}
    (order,) = read(one_line(**cells, **texts), DATED_PLANT).value
    assert (order.earliest_h, order.receiving_hours, order.unload_minutes) == (16, "Mo-Sa 08:00-18:00", 30)
    assert [order.address, order.contact, order.phone, order.note] == list(texts.values())


def test_the_rows_of_an_order_pool_their_terms():
    header = [*HEADER, "earliest_h", "unload_minutes", "note", "receiving_hours"]
    rows = [[*ROWS[0], 5, 40, "Back door", ""], [*ROWS[1], 9, 20, "Fragile", "8-18"]]
    (order,) = read(text([header, *rows]), DATED_PLANT).value
    assert (order.earliest_h, order.unload_minutes, order.note) == (9, 40, "Back door; Fragile")
    rows[0][-1] = "9-18"
    assert "other receiving hours in row 2" in fault(text([header, *rows]), DATED_PLANT).cause


def test_receiving_hours_need_a_start_unless_always_open():
    assert fault(one_line(receiving_hours="8-18")).topic == "plan_start"
    assert read(one_line(receiving_hours="全天")).value[0].receiving_hours == ""
    assert read(one_line(receiving_hours="全天"), DATED_PLANT).value[0].receiving_hours == "00:00-24:00"


def test_hours_that_excel_turned_into_a_date():
    def as_date(book, sheet):
        sheet.write_datetime(1, 6, datetime(2027, 8, 18), book.add_format({"num_format": "m-d"}))

    for data in workbook([[*HEADER, "receiving_hours"], ROWS[0]], then=as_date), one_line(receiving_hours="8月18日"):
        assert "Excel turns" in fault(data, DATED_PLANT).cause


def test_a_failed_lookup_of_a_phone_stops_no_plan():
    reading = read(one_line(phone="#N/A"))
    assert (reading.value[0].phone, "gives no text" in told(reading)) == ("", True)
