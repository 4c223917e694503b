import pytest

import dffs
from dffs.model import Stock
from tests.problems import TINY

ORDERS = "order,customer,latitude,longitude,product,quantity,made_at\nA,East,23,115,box,30,F1\n"


@pytest.fixture
def check(run, tmp_path):
    (tmp_path / "orders.csv").write_text(ORDERS, encoding="utf-8")

    def command(report, *options):
        (tmp_path / "stock.csv").write_text(report, encoding="utf-8")
        return run("check", "orders.csv", "--plant", TINY / "plant", "--stock", "stock.csv", *options)

    return command


def test_an_unknown_warehouse_is_a_fault_that_says_how_to_answer(check):
    report = "Warehouse,Item code,On hand\nRiver FG,box,30\n"
    code, _out, err = check(report)
    assert code == 2
    assert '--warehouse "River FG=F1"' in err
    assert check(report, "--warehouse", "River FG=F1")[0] == 0
    assert check(report, "--warehouse", "River FG=")[0] == 2


def test_a_remedy_names_the_stock_file_s_own_option(check):
    report = "factory,product,Menge\nF1,box,30\n"
    assert "--stock-column HEADER=quantity" in check(report)[2]
    assert check(report, "--stock-column", "Menge=quantity")[0] == 0


def test_the_library_replaces_the_plant_s_stock(tmp_path):
    (tmp_path / "stock.csv").write_text("factory,product,quantity\nF2,roll,7\n", encoding="utf-8")
    day = TINY.with_name("tiny_day")
    problem = dffs.read_problem(day / "orders.csv", day / "plant", stock=tmp_path / "stock.csv")
    assert problem.plant.stock == (Stock("F2", "roll", 7),)
