import io
from datetime import datetime

import openpyxl
import pytest
from msgspec.structs import replace

from dffs.files.reading import Upload, read_plant
from dffs.files.templates import orders_template
from dffs.files.writing import (
    csv_download,
    orders_csv,
    orders_workbook,
    plant_workbook,
    write_plant_folder,
)
from tests.files.making import CLEAN, DATED_PLANT, ORDERS, PLANT, read
from tests.problems import random_problem, random_week

AWKWARD = ["=1+1", "{=1+1}", "<b>x</b>", 'a "b", c', "http://example.com", "007", "-", "Total"]


def test_clean_orders_are_written_as_they_came():
    assert orders_csv(ORDERS) == CLEAN


@pytest.mark.parametrize("seed", range(8))
def test_everything_reads_back_the_same(seed, tmp_path):
    problem = random_problem(seed)
    plant = replace(
        problem.plant, settings=replace(problem.plant.settings, currency="元", plan_start=datetime(2027, 1, 4))
    )
    write_plant_folder(plant, tmp_path / "plant")
    assert read_plant(tmp_path / "plant").value == plant
    assert read_plant(Upload("plant.xlsx", plant_workbook(plant))).value == plant
    assert read(orders_csv(problem.orders), plant).value == problem.orders
    assert read(orders_workbook(problem.orders), plant).value == problem.orders


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_a_working_week_reads_back_the_same(seed, tmp_path):
    problem = random_week(seed)
    factories = tuple(f if any(f.shifts) else replace(f, shifts=()) for f in problem.plant.factories)
    problem = replace(problem, plant=replace(problem.plant, factories=factories))
    write_plant_folder(problem.plant, tmp_path)
    assert read_plant(tmp_path).value == problem.plant
    assert read_plant(Upload("plant.xlsx", plant_workbook(problem.plant))).value == problem.plant
    assert read(orders_csv(problem.orders), problem.plant).value == problem.orders
    assert read(orders_workbook(problem.orders), problem.plant).value == problem.orders


@pytest.mark.parametrize("write", [orders_csv, orders_workbook])
def test_text_stays_text(write):
    orders = tuple(replace(ORDERS[0], id=name, customer=name) for name in AWKWARD)
    assert read(write(orders)).value == orders


def test_a_workbook_has_no_formulas():
    orders = tuple(replace(ORDERS[0], customer=name) for name in AWKWARD)
    sheet = openpyxl.load_workbook(io.BytesIO(orders_workbook(orders))).active
    assert {cell.data_type for cell in sheet["B"]} == {"s"}


def test_a_download_is_marked_and_runs_no_formula():
    assert (
        csv_download(["客户", "kg"], [["=1+1", -2], ["@x", None]]) == "\ufeff客户,kg\r\n'=1+1,-2\r\n'@x,\r\n".encode()
    )


def test_the_template_is_a_valid_order_book():
    reading = read(orders_template(PLANT), DATED_PLANT)
    assert [line.product for line in reading.value[0].lines] == ["P01", "P02"]
    assert not [notice for notice in reading.notices if "not used" in notice.cause]
