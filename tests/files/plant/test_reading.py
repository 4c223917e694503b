import shutil
from datetime import datetime

import pytest

from dffs import Problem
from dffs.faults import InputError
from dffs.files.reading import Upload, read_orders, read_plant
from dffs.model import Settings
from tests.files.making import told
from tests.problems import TINY, tiny_problem

PLANT = tiny_problem().plant


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(TINY / "plant", tmp_path / "plant")


def change(folder, table, *pairs):
    path = folder / f"{table}.csv"
    text = path.read_text(encoding="utf-8")
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    path.write_text(text, encoding="utf-8")


def faults(source):
    with pytest.raises(InputError) as caught:
        read_plant(source)
    return caught.value.faults


def test_the_hand_costed_case_is_read_exactly():
    plant = read_plant(TINY / "plant")
    orders = read_orders(TINY / "orders.csv", plant.value)
    assert Problem(orders.value, plant.value) == tiny_problem()
    assert plant.notices == orders.notices == ()


def test_a_chinese_plant_in_other_units():
    tables = {
        "工厂": "工厂编号,名称,纬度,经度,工序1机器数,第2道工序机器数,可用时间(分钟),库容(立方米),仓储费(元/立方米·天)\n"
        "F1,River,23,113,1台,1,600,50,24\nF2,Hill,23,114,1,1,600,50,48",
        "产品表": "产品编码,品名,重量(吨),体积(升)\nroll,Roll,0.01,100\nbox,Box,0.02,200\n合计,,0.03,300",
        "工艺路线": "工厂,产品,单位成本(元/箱),工时1(秒),工时2(分钟/箱)\n"
        "River,Roll,¥50,60,1\nF2,roll,60,60,1\nf2,box,80,120,2",
        "车型": "车型,数量,载重(t),容积(m³),固定成本(万元),每公里成本,吨公里成本(元/吨公里),空载排放(g/km),"
        "满载排放(kg/100km),车速(公里/小时)\nvan,不限,3,20,0.01,2,0.1,300,60,50",
        "设置": "参数,值\n装载率上限(%),90\n返程,否\n每小时延误成本,40元",
        "距离": (TINY / "plant" / "distances.csv").read_text().replace("from,to,km", "起点,终点,里程(公里)"),
    }
    assert read_plant([Upload(f"{name}.CSV", text.encode("gb18030")) for name, text in tables.items()]).value == PLANT


@pytest.mark.parametrize(
    ("table", "pairs"),
    [
        ("trucks", ("payload_kg", "payload_t", "3000", "3")),
        ("trucks", ("payload_kg", "Payload (kg)", "3000", "3 t", "speed_kmh", "Speed km/h")),
        ("trucks", (",", ";", ".", ",", "3000", "3.000")),
        ("trucks", ("cost_per_km", "Cost per km (EUR)", "co2_full_kg_per_km", "CO₂ full (kg CO2e/km)")),
        ("factories", ("machines_1", "Machines (stage 1)", "machines_2", "Stage 2 machines")),
        ("products", ("volume_m3\n", "volume\n,,(kg),(l)\n", "0.1", "100", "0.2", "200")),
        ("settings", ("40", "40\nfill_limit,90%\nroad_factor,\nReturn trip,FALSE")),
        ("distances", ("F1,F2,100", "F1,F2,100\nF1,F2,100.0")),
    ],
)
def test_other_spellings_give_the_same_plant(folder, table, pairs):
    change(folder, table, *pairs)
    assert read_plant(folder).value == PLANT


@pytest.mark.parametrize(
    ("table", "pairs", "row", "cause"),
    [
        ("products", ("box,Box,20,0.2", "box,Box,20,0.2\nbox,Carton,1,1"), 4, "Row 3 already has this id"),
        ("products", ("10,", ","), 2, "empty"),
        ("products", ("weight_kg", "weight (m3)"), None, "does not measure"),
        ("factories", ("23.0,113.0", "113.0,23.0"), 2, "swapped"),
        ("factories", ("113.0,1,1", "113.0,0,1"), 2, "more than zero"),
        ("factories", ("113.0,1,1", "113.0,1.5,1"), 2, "whole"),
        ("routings", ("F1,roll", "F9,roll"), 2, "no such factory"),
        ("routings", ("F1,roll", "F2,roll"), 3, "Row 2 already has"),
        ("routings", ("minutes_2", "note"), None, "stage 2"),
        ("routings", ("minutes_2", "minutes_2,minutes_3"), None, "no machines for stage 3"),
        ("trucks", ("van,,3000,20,100,2,0.1,0.3,0.6,50", ""), None, "no rows"),
        ("trucks", ("speed_kmh", "pace"), 1, "Speed"),
        ("settings", ("40", "40\nfill_limit,90"), 3, "at most 1"),
        ("settings", ("40", "40\nfill_limt,0.8"), 3, "no such setting"),
        ("settings", ("40", "40\nreturn_trip,perhaps"), 3, "yes nor no"),
        ("settings", ("40", "40\nlate_cost_per_h,50"), 3, "already"),
        ("settings", ("40", "40\nplan_start,01/02/2027"), 3, "day-first"),
        ("distances", ("F1,F2,100", "F1,F2,100\nF1,F2,90"), 3, "same way"),
    ],
)
def test_faults(folder, table, pairs, row, cause):
    if "113.0,23.0" in pairs:
        (folder / "distances.csv").unlink()
    change(folder, table, *pairs)
    (found,) = faults(folder)
    assert (found.file, found.row) == (f"{table}.csv", row)
    assert cause in found.cause


def test_faults_in_several_tables_come_at_once(folder):
    change(folder, "products", "10,", "x,")
    change(folder, "routings", "50", "-50")
    (folder / "trucks.csv").unlink()
    assert [found.column or found.cause for found in faults(folder)] == [
        "The trucks table is missing.", "weight_kg", "unit_cost",
    ]  # fmt: skip


def test_zeros_and_absent_options_are_allowed(folder):
    change(folder, "products", "10,0.1", "0,0")
    change(folder, "routings", "50,1,1", "0,0,0")
    change(folder, "trucks", "van,,3000,20,100,2,0.1,0.3,0.6", "van,0,3000,20,0,0,0,0,0")
    change(folder, "factories", "23.0,113.0", "0,0", "23.0,114.0", "0,0", "50,1", "0,0")
    (folder / "settings.csv").write_text("")
    (folder / "distances.csv").write_text("from,to,km\n")
    plant = read_plant(folder).value
    assert (plant.routings[0].minutes, plant.truck_types[0].count, plant.settings) == ((0, 0), 0, Settings())


def test_what_matters_only_when_ordered_is_a_notice(folder):
    change(folder, "products", "box,Box,20,0.2", "box,Box,20000,0.2\nbag,Bag,1,1")
    change(folder, "distances", "F1,North", "f1,North")
    (folder / "setings.csv").write_text("setting,value\n")
    notices = told(read_plant(folder))
    assert all(
        part in notices for part in ["these products: bag", "larger than every truck", "“setings” is not", "“f1”"]
    )


def test_the_plans_start_and_currency(folder):
    change(folder, "settings", "40", "40\nplan_start,2027/1/4 8:00\ncurrency,¥")
    settings = read_plant(folder).value.settings
    assert (settings.plan_start, settings.currency) == (datetime(2027, 1, 4, 8), "¥")


def test_a_table_that_is_there_twice_is_not_guessed(folder):
    shutil.copy(folder / "trucks.csv", folder / "货车.csv")
    assert "more than once" in faults(folder)[0].cause


def test_one_csv_file_is_not_a_plant(folder):
    assert "whole plant" in faults(folder / "trucks.csv")[0].cause
