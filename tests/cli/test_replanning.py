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


def test_trucks_are_locked_by_position_or_by_label_and_the_output_links_the_two(run, monday):
    Path("open.csv").write_text("order,customer,latitude,longitude,product,quantity\nC,East,23,115,roll,9\n")
    last = len(dffs.read_result("monday.json").plans[0].trucks)
    out = run(*REPLAN, "--orders", "open.csv", "--now", "2027-01-18 08:00", "--carry-on")[1]
    assert f"T{last + 1} = 1" in out
    again = "replan", "replan.json", *REPLAN[2:], "--orders", "open.csv", "--out", "again.json", "--lock-trucks"
    for truck in "1", f"t{last + 1}":
        assert f"Truck {last + 1}, at position 1 in the result, is locked." in run(*again, truck)[2]
        assert dffs.read_result("again.json").origin.locked_trucks == (1,)
    code, _out, err = run(*again, "T1")
    assert (code, f"Or give labels: T{last + 1}." in err) == (2, True)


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


HEADER = "order,customer,latitude,longitude,product,quantity\n"
NEXT_WEEK = "--orders", "open.csv", "--now", "2027-01-18 08:00", "--carry-on", "--threads", 1


@pytest.mark.slow
def test_progress_and_a_count_say_what_is_left_to_do(run, monday):
    Path("open.csv").write_text(f"{HEADER}A,North,26,113,roll,120\n")
    Path("done.csv").write_text("order,product,step,quantity\nA,roll,shipped,70\n")
    factory = next(job.factory for job in dffs.read_result("monday.json").plans[0].jobs if job.order == "A")
    Path("count.csv").write_text(f"factory,product,quantity\n{factory},roll,45\n")
    code, _out, err = run(*REPLAN, *NEXT_WEEK, "--progress", "done.csv", "--stock", "count.csv")
    (job,) = dffs.read_result("replan.json").plans[0].jobs
    assert (code, job.order, job.quantity, job.from_stock) == (0, "A", 50, 45)
    assert "stays open for Roll × 50" in err

    earlier = dffs.read_result("monday.json")
    reports = {"now_h": 170, "carry_on": True, "progress": "done.csv", "stock": Path("count.csv")}
    with pytest.warns(dffs.InputNotice) as notices:
        result = dffs.replan(earlier, 1, earlier.problem.orders[:1], evaluations=200, threads=1, **reports)
    assert result.plans[0].jobs[0].from_stock == 45
    assert any("count differs" in str(notice.message) for notice in notices)


def test_contradictory_progress_is_refused_with_its_file_and_row(run, monday):
    Path("open.csv").write_text(f"{HEADER}A,North,26,113,roll,120\n")
    Path("done.csv").write_text("order,product,step,quantity\nA,roll,1,0\nA,roll,shipped,70\n")
    code, _out, err = run(*REPLAN, *NEXT_WEEK, "--progress", "done.csv")
    assert (code, "done.csv, row 3" in err, "But row 2 says" in err) == (2, True, True)


@pytest.mark.slow
@pytest.mark.parametrize("lines", ["C,East,23,115,roll,9\n", ""])
def test_a_plan_exports_when_nothing_is_left_of_the_earlier_one_or_nothing_is_open(run, monday, lines):
    Path("open.csv").write_text(HEADER + lines)
    Path("done.csv").write_text("order,product,step,quantity\n")
    assert run(*REPLAN, *NEXT_WEEK, *(() if lines else ("--progress", "done.csv")))[0] == 0
    for name in "plan.xlsx", "plan.html":
        assert run("export", "replan.json", "--out", name)[0] == 0
    Path("open.csv").write_text(f"{HEADER}D,East,23,115,roll,5\n")
    later = "--orders", "open.csv", "--now", 200, "--carry-on", "--evaluations", 200, "--out", "later.json"
    assert run("replan", "replan.json", "--plan", 1, *later)[0] == 0
    assert list(dffs.read_result("later.json").problem.order) == ["D"]
