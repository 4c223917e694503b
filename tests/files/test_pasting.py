import random

import pytest

from dffs.files.orders.schema import ORDERS
from dffs.files.plant.products import PRODUCTS
from dffs.files.plant.routings import ROUTINGS
from dffs.files.table.pasting import Cursor, paste_rows
from dffs.ui.inputs.grid import Grid, table_of

FIELDS = ["product", "name", "weight_kg", "volume_m3"]
NAMES = {"factory": {"F1": "North", "F2": "South"}, "product": {"A": "Rolls", "B": "Boxes"}}


def pasted(schema, rows, text, cursor=None, names=None, may_add=False):
    outcome = paste_rows(Grid(table_of(schema, rows)).table, text, names or {}, cursor or Cursor(), may_add=may_add)
    return [tuple(cells.get(field) for field in rows[0]) for _row, cells in outcome.table.records], outcome


def products(text, ids="AB", **options):
    return pasted(PRODUCTS, [FIELDS, [ids[0], "Rolls", 1, 1], [ids[1], "Boxes", 1, 1]], text, **options)


@pytest.mark.parametrize(
    "text",
    [
        "B\tBoxes\t5\t0.5\r\nA\tRolls\t2\t0.2\r\n",
        "ｂ\t5\t0.5\n a \t2\t0.2",
        "Boxes\t5\t0.5\nRolls\t2\t0.2",
        "Boxes\tB\t5\t0.5\nRolls\tA\t2\t0.2",
        "1\tB\tBoxes\t3层*24包\t5\t0.5\n2\tA\tRolls\t4层*6提\t2\t0.2",
        "X1\tBoxes\t5\t0.5\nX2\tRolls\t2\t0.2",
        "体积\t物料编码\t单位\t重量(kg)\n0.5\tB\t箱\t5\n0.2\tA\t件\t2",
        "B\t\t5\t0.5\n\tRolls\t2\t0.2\nB\t\t5\t0.5",
    ],
)
def test_figures_go_to_the_row_with_their_code_or_name(text):
    assert products(text)[0] == [("A", "Rolls", 2, 0.2), ("B", "Boxes", 5, 0.5)]


def test_codes_that_are_numbers_are_matched_too():
    assert [row[2] for row in products("2\t1\t0.5\n1\t2\t0.2", ids="12")[0]] == [2, 1]


def test_any_order_of_any_part_of_a_list_gives_each_product_its_own_figures():
    draw, listed = random.Random(1), [(f"1.0{n}.001", f"纸{n}", n + 0.5, n / 100) for n in range(1, 10)]
    for _trial in range(30):
        wanted = draw.sample(listed, draw.randint(1, 9))
        text = "\n".join("\t".join(map(str, row)) for row in draw.sample(listed, 9))
        rows, outcome = pasted(PRODUCTS, [FIELDS, *([row[0], None, None, None] for row in wanted)], text)
        assert (rows, len(outcome.left_out)) == (wanted, 9 - len(wanted))


def test_the_cursor_says_where_a_few_columns_begin_and_a_header_keeps_its_unit():
    assert products("B\t0.5", cursor=Cursor(1, "Unit volume (m³)"))[0][1] == ("B", "Boxes", 1, 0.5)
    assert products("code\tweight (g)\nB\t500")[0][1] == ("B", "Boxes", "500 g", 1)


def test_unknown_and_contradictory_rows_are_named_and_change_nothing():
    rows, outcome = products("A\tRolls\t2\t2\nA\tRolls\t3\t3\nC\tBoxes\t4\t4")
    assert (rows, outcome.left_out) == ([("A", "Rolls", 1, 1), ("B", "Boxes", 1, 1)], ("A", "A", "C"))
    assert products("X\t1\nY\t2")[1].matched == 0


def test_a_new_code_is_a_new_row_even_under_a_known_name():
    rows, outcome = products("C\tBoxes\t4\t4", may_add=True)
    assert (rows[1:], outcome.added) == ([("B", "Boxes", 1, 1), ("C", "Boxes", 4, 4)], 1)


def test_a_routing_is_found_by_factory_and_product_or_by_product_in_the_cursors_factory():
    rows = [["factory", "product", "unit_cost"], *([f, p, 0] for f in NAMES["factory"] for p in "AB")]

    def costs(text, cursor):
        return [row[2] for row in pasted(ROUTINGS, rows, text, cursor, NAMES, may_add=True)[0]]

    assert costs("South\tBoxes\t4\nF1\tA\t1", Cursor(1)) == [1, 0, 0, 4]
    assert costs("B\t4\nA\t3", Cursor(3)) == [0, 0, 3, 4]


def test_an_orders_further_lines_need_not_repeat_its_id():
    rows = [["order", "product", "quantity"], ["S1", "A", 1], [None, "B", 1], ["S2", "B", 1]]
    found, _outcome = pasted(ORDERS, rows, "S2\tB\t7\nS1\tB\t5\n\tA\t6", names=NAMES, may_add=True)
    assert [row[2] for row in found] == [6, 5, 7]
