import shutil
from datetime import datetime
from pathlib import Path

import pytest

import dffs
from dffs.files.results import write_result
from tests.advice.examples import baseline_result

WEEK = Path(__file__).parents[1] / "data" / "tiny_week"
REPLAN = "replan", "monday.json", "--plan", 1, "--evaluations", 500, "--gentle"


@pytest.fixture
def monday(run):
    shutil.copytree(WEEK / "plant", "plant")
    write_result(baseline_result(dffs.read_problem(WEEK / "orders.csv", "plant")), "monday.json")


def test_todays_plant_is_read_and_the_results_own_is_named(run, monday):
    assert "result’s own plant is used" in run(*REPLAN, "--orders", WEEK / "orders.csv")[2]
    trucks = Path("plant/trucks.csv")
    trucks.write_text(trucks.read_text().replace(",3000,", ",4000,"))
    code, out, _err = run(*REPLAN, "--orders", WEEK / "orders.csv", "--plant", "plant", "--now", "2027-01-11 07:30")
    result = dffs.read_result("replan.json")
    assert (code, result.origin.now_h, result.problem.plant.truck_types[0].payload_kg) == (0, 1.5, 4000)
    assert "changes as little as it can" in out


def test_carrying_on_takes_the_open_orders_only(run, monday):
    Path("open.csv").write_text(
        "order,customer,latitude,longitude,product,quantity,due_h,made_at\nC,East,23,115,roll,9,2027-01-20,F2\n"
    )
    code, _out, err = run(*REPLAN, "--orders", "open.csv", "--now", "2027-01-18 08:00")
    assert (code, "carry on to today" in err) == (2, True)
    code, _out, err = run(*REPLAN, "--orders", "open.csv", "--now", "2027-01-18 08:00", "--carry-on")
    problem = dffs.read_result("replan.json").problem
    assert (code, "left behind: A, B" in err) == (0, True)
    assert (problem.plant.settings.plan_start, problem.orders[0].due_h) == (datetime(2027, 1, 18, 8), 64)


@pytest.mark.parametrize(
    ("words", "said"),
    [(("--now", "soon"), "--now cannot read"), (("--now", "nan"), "cannot be nan"), (("--carry-on",), "which day")],
)
def test_an_unclear_time_is_refused(run, monday, words, said):
    code, _out, err = run(*REPLAN, "--orders", WEEK / "orders.csv", *words)
    assert (code, said in err) == (2, True)
