import csv

from msgspec.structs import replace

from dffs import Problem, write_result
from tests.bounds.test_front import tiny_result
from tests.problems import tiny_problem


def test_bounds_are_csv_and_their_meaning_goes_to_standard_error(run):
    write_result(tiny_result(), "result.json")
    code, out, err = run("bound", "result.json")
    header, *rows = csv.reader(out.splitlines())
    assert (code, header) == (0, ["weight_cost", "weight_co2", "bound", "best"])
    assert (len(rows), rows[0][:2], rows[-1][:2]) == (7, ["1", "0"], ["0", "1"])
    for weight_cost, weight_co2, bound, best in (map(float, row) for row in rows):
        assert bound <= best and abs(weight_cost * 8007 + weight_co2 * 189 - best) < 1e-6
    assert "Further search could save at most" in err


def test_a_result_with_no_feasible_plan_has_bounds_but_no_best(run):
    orders, plant = tiny_problem().orders, tiny_problem().plant
    cramped = replace(plant, factories=tuple(replace(factory, warehouse_m3=1) for factory in plant.factories))
    write_result(tiny_result(Problem(orders, cramped)), "result.json")
    code, out, err = run("bound", "result.json")
    assert code == 3 and "no feasible plan" in err
    assert [row["best"] for row in csv.DictReader(out.splitlines())] == [""] * 7


def test_bad_input_is_named(run):
    write_result(tiny_result(), "result.json")
    assert run("bound", "missing.json")[0] == run("bound", "result.json", "--time-limit", 0)[0] == 2
