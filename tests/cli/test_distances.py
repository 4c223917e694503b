import pytest
from msgspec.structs import replace

import dffs
from dffs import Problem
from dffs.files.writing import orders_csv, plant_workbook, write_plant_folder
from dffs.model import Distance, Order, OrderLine
from dffs.roads import roads_of
from tests.roads.examples import company, serving

CUSTOMERS = "Shenzhen", "Shaoguan", "Zhanjiang"


def write(problem, folder):
    (folder / "orders.csv").write_text(orders_csv(problem.orders))
    write_plant_folder(problem.plant, folder / "plant")


@pytest.mark.filterwarnings("ignore::dffs.InputNotice")
@pytest.mark.parametrize("roads", ["straight", "network", "server"])
def test_the_table_gives_the_same_legs_without_the_roads(run, tmp_path, monkeypatch, roads):
    monkeypatch.setenv("DFFS_ROUTING_SERVER", "")
    problem = company(*CUSTOMERS, roads=roads, distances=[Distance("F1", "Shenzhen", 130)])
    write(problem, tmp_path)
    with serving() as server:
        options = "--routing-server", server.address
        code, _out, told = run(*options, "distances", "orders.csv", "--plant", "plant", "--out", "plant/distances.csv")
        sites = roads_of(problem).sites
        legs = [problem.leg(a, b) for a in sites for b in sites]
    assert code == 0
    assert "Measuring the roads" in told or roads != "network"
    rows = (tmp_path / "plant" / "distances.csv").read_text(encoding="utf-8-sig").splitlines()
    assert (rows[0], len(rows)) == (("from,to,km,hours", 20) if roads == "server" else ("from,to,km", 11))

    monkeypatch.delenv("DFFS_ROUTING_SERVER")
    again = dffs.read_problem("orders.csv", "plant")
    assert len(again.plant.known_legs) == 20
    assert [again.leg(a, b).km for a in sites for b in sites] == pytest.approx([leg.km for leg in legs], rel=1e-12)
    assert [again.leg(a, b).hours for a in sites for b in sites] == [leg.hours for leg in legs]


def test_one_name_at_two_places_is_left_out_with_a_notice(run, tmp_path):
    orders = [Order(f"O{n}", "Mart", *at, (OrderLine("roll", 1),)) for n, at in enumerate([(24, 113), (23, 111)])]
    write(Problem(tuple(orders), company().plant), tmp_path)
    code, _out, told = run("distances", "orders.csv", "--plant", "plant", "--out", "d.csv")
    assert (code, "one name at two places: Mart" in told) == (0, True)
    assert "Mart" not in (tmp_path / "d.csv").read_text()


def test_a_server_that_is_down_is_bad_input_and_spoils_no_file(run, tmp_path, monkeypatch):
    problem = company(*CUSTOMERS, roads="server")
    write(replace(problem, orders=tuple(replace(order, due_h=50) for order in problem.orders)), tmp_path)
    (tmp_path / "out").write_text("yesterday's")
    with serving() as server:
        monkeypatch.setenv("DFFS_ROUTING_SERVER", server.address)
        server.misbehave = lambda _request: None
        for command in "distances", "solve":
            code, _out, told = run(command, "orders.csv", "--plant", "plant", "--out", "out")
            assert (code, "cannot be reached" in told) == (2, True)
        assert run("check", "orders.csv", "--plant", "plant")[0] == 0
    assert (tmp_path / "out").read_text() == "yesterday's"


def test_a_doubtful_table_is_told_by_the_command_and_the_library(run, tmp_path):
    write(company(*CUSTOMERS, roads="straight", distances=[Distance("F1", "Shenzhen", 125_000)]), tmp_path)
    assert "seems to be in metres" in run("check", "orders.csv", "--plant", "plant")[2]
    with pytest.warns(dffs.InputNotice, match="seems to be in metres"):
        dffs.read_problem("orders.csv", "plant")


@pytest.mark.parametrize("command", ["distances orders.csv", "solve orders.csv", "generate --orders 3"])
def test_no_command_writes_over_the_plant_that_it_reads(run, tmp_path, command):
    problem = company(*CUSTOMERS, roads="straight")
    write(problem, tmp_path)
    (tmp_path / "plant.xlsx").write_bytes(workbook := plant_workbook(problem.plant))
    code, _out, told = run(*command.split(), "--plant", "plant.xlsx", "--out", "plant.xlsx")
    assert (code, "cannot replace a folder or an input file" in told) == (2, True)
    assert (tmp_path / "plant.xlsx").read_bytes() == workbook
