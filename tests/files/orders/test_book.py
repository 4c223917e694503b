from itertools import combinations

import pytest
from msgspec.structs import replace

from dffs.files.formats.source import MAX_FILE_MB, SPARE_ROWS
from dffs.files.orders.schema import MAX_ORDER_ROWS, MAX_ORDERS
from dffs.model import Distance, OrderLine
from tests.files.making import CLEAN, HEADER, PLANT, ROWS, fault, faults, one_line, read, text, told, workbook


def plant_at(latitude, longitude):
    return replace(PLANT, factories=tuple(replace(f, latitude=latitude, longitude=longitude) for f in PLANT.factories))


def by_town(town, **cells):
    return one_line(latitude=None, longitude=None, town=town, **cells)


def test_every_fault_comes_at_once():
    rows = [
        ROWS[0],
        ["8", "甲", 23.1, 113.2, "P99", 50],
        ["9", "乙", "", 113.2, "P01", 50],
        ["10", "丙", 23.1, 113.2, "P01", -5],
        ["11", "丁", 0, 0, "P01", 50],
        ["007", "广州东区仓", 28.2, 113.0, "P02", 50],
        ["", "戊", 23.1, 413.2, "P01", 50],
    ]
    assert [(found.row, found.column) for found in faults(text([HEADER, *rows]))] == [
        (3, "product"), (4, "latitude"), (5, "quantity"), (6, "latitude"), (7, "latitude"),
        (8, "order"), (8, "longitude"),
    ]  # fmt: skip


@pytest.mark.parametrize("cell", ["p02", " P 02", "Ｐ０２", "Toilet roll family", "toilet  ROLL family"])
def test_products_match_by_id_or_name(cell):
    assert read(one_line(product=cell)).value[0].lines[0].product == "P02"


def test_an_unknown_product_gets_the_nearest():
    assert fault(one_line(product="P1")).remedy.startswith("The nearest are: P01 ")
    assert fault(one_line(product="Toilet rol famly")).remedy.startswith("The nearest are: P02 (Toilet roll family)")


def test_a_shared_product_name_is_not_guessed():
    plant = replace(PLANT, products=tuple(replace(product, name="Roll") for product in PLANT.products))
    assert "More than one" in fault(one_line(product="Roll"), plant).cause


def test_products_that_cannot_be_made_or_carried():
    assert "No factory makes" in fault(one_line(), replace(PLANT, routings=PLANT.routings[1:2])).cause
    assert "no routing" in fault(one_line(made_at="F1"), replace(PLANT, routings=PLANT.routings[1:])).cause
    heavy = replace(PLANT, products=(replace(PLANT.products[0], weight_kg=1e6),))
    assert "larger than every truck" in fault(one_line(), heavy).cause


def test_repeated_lines_add_up_and_keep_their_factory():
    reading = read(text([[*HEADER, "made_at"], ROWS[0], ROWS[2], [*ROWS[0], "chenzhou"]]))
    assert reading.value[0].lines == (OrderLine("P01", 160, "F2"),)
    assert "Rows 2, 4 repeat P01" in told(reading)


def test_rows_of_one_order_must_agree():
    assert fault(text([[*HEADER, "made_at"], [*ROWS[0], "F1"], [*ROWS[0], "F2"]])).column == "made_at"
    assert fault(text([HEADER, ROWS[0], ["007", "other", *ROWS[1][2:]]])).column == "customer"


def test_the_earliest_due_time_counts():
    reading = read(text([[*HEADER, "due_h"], [*ROWS[0], 48], [*ROWS[1], 24]]))
    assert reading.value[0].due_h == 24
    assert "earliest" in told(reading)


@pytest.mark.parametrize("customer", ["", "=1+1", "<b>x</b>", "{{x}}", "a  b", "Ｆｕｌｌ（宽）", "NA", "👨\u200d💻"])
def test_names_are_not_altered(customer):
    assert read(one_line(customer=customer)).value[0].customer == customer


def test_a_split_order_is_told_of():
    assert "split into 3 loads" in told(read(one_line(quantity=1200)))


def test_an_id_that_excel_has_rounded_is_told_of():
    assert "rounded" in told(read(one_line(order="2.02612E+15")))


def test_swapped_columns_are_one_fault():
    assert "columns look swapped" in fault(CLEAN.replace("latitude,longitude", "longitude,latitude")).cause


def test_a_swapped_row_is_found_even_where_both_readings_are_on_earth():
    data = text([HEADER, ["A", "", 48.1, 11.6, "P01", 5], ["B", "", 13.4, 52.5, "P01", 5]])
    found = fault(data, plant_at(50, 9))
    assert (found.row, "swapped" in found.cause) == (3, True)


def test_a_far_customer_is_only_a_notice():
    reading = read(CLEAN + "FAR,Ürümqi,43.8,87.6,P01,5\n")
    assert (len(reading.value), [notice.row for notice in reading.notices]) == (5, [7])


@pytest.mark.parametrize(("latitude", "longitude"), [(0, 0), (512, 730), ("", ""), (113, 23)])
def test_coordinates_do_not_matter_when_every_distance_is_known(latitude, longitude):
    distances = tuple(Distance(*pair, 10) for pair in combinations([*PLANT.factory, "007"], 2))
    data = one_line(customer="", latitude=latitude, longitude=longitude)
    assert read(data, replace(PLANT, distances=distances)).value[0].site.name == "007"
    assert faults(data, replace(PLANT, distances=distances[:-1]))


def test_a_problem_that_is_all_at_zero_is_read():
    assert read(one_line(latitude=0, longitude=0), plant_at(0, 0)).notices == ()


def test_a_near_miss_in_the_distances_is_told_of():
    plant = replace(PLANT, distances=(Distance("F1", "north depot", 5),))
    assert "spells this “north depot”" in told(read(one_line(customer="North Depot"), plant))


@pytest.mark.slow
def test_a_town_stands_in_for_coordinates_and_the_match_is_shown():
    reading = read(by_town("湖南省衡阳市"))
    assert (reading.value[0].latitude, reading.value[0].longitude) == pytest.approx((26.89, 112.62), abs=0.01)
    assert "Hengyang, Hunan" in told(reading)


def test_coordinates_count_before_a_town():
    assert read(one_line(town="Nanning")).value[0].latitude == 23.1291


def test_an_ambiguous_town_lists_its_candidates_and_a_province_settles_it():
    assert all(name in fault(by_town("Suzhou")).cause for name in ["Suzhou, Jiangsu", "Suzhou, Anhui"])
    assert read(by_town("Suzhou", province="安徽省")).value[0].latitude == pytest.approx(33.6, abs=0.1)


def test_a_misspelt_town_gets_the_nearest():
    assert "Guangzhou" in fault(by_town("Guangzhoo")).remedy


@pytest.mark.parametrize("pair", ["23.1291, 113.2644", "113.2644,23.1291"])
def test_both_coordinates_in_one_cell(pair):
    assert read(by_town(pair)).value[0].site == read(one_line()).value[0].site


def test_the_limit_on_orders():
    rows = [[n, *ROWS[0][1:]] for n in range(MAX_ORDERS + 1)]
    assert len(read(text([HEADER, *rows[1:]])).value) == MAX_ORDERS
    assert "5,000" in fault(text([HEADER, *rows])).cause


def test_the_limits_on_size(monkeypatch):
    assert "50 MB" in fault(bytes(MAX_FILE_MB * 1_000_000 + 1)).cause
    assert "50,000 rows" in fault(text([HEADER, *[ROWS[0]] * (MAX_ORDER_ROWS + SPARE_ROWS)])).cause
    assert "not a table" in fault("," * 200_000).cause
    assert "truckloads" in fault(one_line(quantity=999_999_999)).cause
    monkeypatch.setattr("dffs.files.reading.MAX_ORDER_ROWS", 3)
    assert "3 rows" in fault(workbook([HEADER, *ROWS])).cause


@pytest.mark.parametrize("saved", [text, workbook])
def test_a_file_of_exactly_the_most_rows_is_read(monkeypatch, saved):
    monkeypatch.setattr("dffs.files.reading.MAX_ORDER_ROWS", len(ROWS))
    assert len(read(saved([["Open orders"], HEADER, *ROWS, ["Total", "", "", "", "", 409]])).value) == 4
    assert "5 rows" in fault(saved([HEADER, *ROWS, ROWS[0]])).cause
