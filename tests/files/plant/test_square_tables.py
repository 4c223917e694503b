"""Square tables, stages by name, "*" in changeovers, and the distances table that dffs writes."""

import csv

import pytest
from msgspec.structs import replace

from dffs import InputError, Problem
from dffs.files.distance_export import distances_csv
from dffs.model import Changeover, Distance
from tests.files.making import ORDERS, PLANT, told
from tests.files.orders.test_erp_exports import plant_with


@pytest.mark.parametrize(
    "table",
    [
        ",F1,North\nF1,0,140\nNorth,150,0",
        "Road distances\n\nfrom/to,F1,North\nF1,-,140\nNorth,150,-",
        "距离(米);F1;North\nF1;;140000\nNorth;150000;",
        "to\\from,F1,North\nF1,0,150\nNorth,140,0",
    ],
)
def test_a_square_table_of_distances(table):
    assert set(plant_with(distances=table).value.distances) == {
        Distance("F1", "North", 140),
        Distance("North", "F1", 150),
    }


def test_factories_may_stand_against_customers():
    assert plant_with(distances=",A,B\nF1,5,6").value.distances == (Distance("F1", "A", 5), Distance("F1", "B", 6))


def test_names_that_are_also_units():
    assert plant_with(distances="km,box,roll\nbox,0,5\nroll,,0").value.distances == (Distance("box", "roll", 5),)


def test_a_list_with_unknown_headers_is_not_taken_for_a_square():
    with pytest.raises(InputError, match="No column was recognised"):
        plant_with(distances="src,dst,len\n1,2,50\n2,3,60")


def test_a_bad_cell_of_a_square_is_pointed_at():
    with pytest.raises(InputError, match=r"row 3.*negative"):
        plant_with(distances=",F1,North\nF1,0,140\nNorth,-150,0")


def test_a_square_table_of_changeovers():
    reading = plant_with(changeovers="from/to,P01,P02\nP01,,20\nP02,200,")
    assert {(row.stage, row.before, row.minutes) for row in reading.value.changeovers} == {
        (stage, *change) for stage in (1, 2) for change in (("P01", 20), ("P02", 200))
    }
    assert "every stage" in told(reading)
    staged = plant_with(changeovers="stage,from,P01,P02\n2,P01,,20\n1,P02,200,").value
    assert staged.changeovers == (Changeover(None, 2, "P01", "P02", 20), Changeover(None, 1, "P02", "P01", 200))


def test_a_stage_by_name_and_any_product():
    plant = plant_with(
        settings="setting,value\nstage_names,Papermaking; Converting",
        downtime="factory,stage,from_h,to_h\nF1,converting,2,4",
        changeovers="stage,from,to,minutes\nPapermaking,*,*,6\n1,*,P02,30\n1,P03,P02,12",
    ).value
    assert plant.downtime[0].stage == 2
    changes = ("P01", "P02"), ("P03", "P02"), ("P02", "P01"), ("P02", "P02")
    assert [plant.floor["F1"][0].changeover_h(*change) for change in changes] == [0.5, 0.2, 0.1, 0]


def test_a_name_that_looks_like_a_formula_is_written_as_text_and_reads_back():
    names = ["=1+1", "'@home", '="x"', "-5 Shop"]
    orders = tuple(replace(order, customer=name) for order, name in zip(ORDERS, names, strict=True))
    written = distances_csv(Problem(orders, PLANT)).value
    assert not [cell for row in csv.reader(written.decode().splitlines()) for cell in row if cell[0] in "=+-@"]
    assert {row.destination for row in plant_with(distances=written).value.distances} >= set(names)


def test_a_table_too_long_to_read_back_says_so(monkeypatch):
    assert distances_csv(Problem(ORDERS, PLANT)).notices == ()
    monkeypatch.setattr("dffs.files.distance_export.MAX_PLANT_ROWS", 10)
    assert "more than dffs can read back" in told(distances_csv(Problem(ORDERS, PLANT)))
