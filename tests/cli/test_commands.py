import csv
import io
import shutil

import openpyxl
import pytest

import dffs
from tests.advice.examples import day_result
from tests.problems import TINY, tiny_problem

SOLVE_TINY = "solve", TINY / "orders.csv", "--plant", TINY / "plant", "--evaluations", 2000


@pytest.mark.parametrize("day", ["2027-01-13", "2027/1/13", "3"])
def test_export_prints_one_day_of_one_factory_or_truck(run, day):
    dffs.write_result(day_result(), "result.json")
    export = "export", "result.json", "--out", "plan.xlsx", "--day"
    assert run(*export, day, "--factory", "River", "--truck", 1)[0] == 0
    assert openpyxl.load_workbook("plan.xlsx").sheetnames == ["Truck sheets"]
    code, _out, err = run(*export, f"{day} or so")
    assert (code, "Give a date like 2027-01-11" in err) == (2, True)


def test_solve_then_export_then_replan(run, tmp_path):
    code, out, _err = run(*SOLVE_TINY)
    assert (code, "Cheapest" in out) == (0, True)
    result = dffs.read_result("result.json")
    assert result.problem == tiny_problem()
    assert result.plans[0].cost < 8007

    for name, start in ("plan.xlsx", b"PK"), ("plan.html", b"<!"):
        assert run("export", "result.json", "--plan", 1, "--out", name)[0] == 0
        assert (tmp_path / name).read_bytes().startswith(start)

    (tmp_path / "new.csv").write_text((TINY / "orders.csv").read_text() + "C,West,23.1,112.5,roll,10,\n")
    options = "--now", 0.1, "--keep-assignments", "--lock-trucks", 1, "--evaluations", 2000
    assert run("replan", "result.json", "--plan", 1, "--orders", "new.csv", *options)[0] == 0
    new = dffs.read_result("replan.json")
    assert (new.origin.parent, new.origin.locked_trucks, len(new.problem.orders)) == ("result.json", (1,), 3)


def test_generated_orders_check_against_the_sample_plant(run):
    assert run("generate", "--orders", 7, "--seed", 3, "--out", "made.csv")[0] == 0
    code, out, err = run("check", "made.csv")
    assert (code, "sample plant" in err) == (0, True)
    assert len({row["order"] for row in csv.DictReader(io.StringIO(out))}) == 7


def test_no_feasible_plan_exits_3_with_the_cause_and_still_writes(run, tmp_path):
    shutil.copytree(TINY / "plant", "plant")
    factories = tmp_path / "plant" / "factories.csv"
    factories.write_text(factories.read_text().replace(",10,50,", ",1,50,"))
    code, _out, err = run("solve", TINY / "orders.csv", "--plant", "plant", "--evaluations", 2000)
    assert (code, "available_h" in err) == (3, True)
    assert not dffs.read_result("result.json").feasible


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("solve", "missing.csv"), "missing.csv"),
        ((*SOLVE_TINY, "--algorithm", "magic"), "no algorithm magic"),
        ((*SOLVE_TINY, "--time-limit", 1), "only one"),
        ((*SOLVE_TINY, "--set", "c1=lots"), "c1 cannot be lots"),
        ((*SOLVE_TINY, "--out", TINY / "orders.csv"), "cannot replace"),
        ((*SOLVE_TINY, "--out", TINY / "orders.csv" / "result.json"), "cannot be used"),
        (("export", TINY / "orders.csv", "--out", "plan.xlsx"), "not a dffs result"),
        (("--language", "zh", "solve", TINY / "orders.csv"), "第 2 行"),
    ],
)
def test_bad_input_exits_2_with_a_message(run, tmp_path, words, message):
    code, _out, err = run(*words)
    assert (code, message in err, "Traceback" in err) == (2, True, False)
    assert not (tmp_path / "result.json").exists()
