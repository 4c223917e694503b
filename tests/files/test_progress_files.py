"""Reading a progress table, and a plan's workbook with its "Done" columns filled in."""

import io

import openpyxl
import pytest
from msgspec.structs import replace

from dffs import InputError, ProgressRow
from dffs.exports import plan_workbook
from dffs.files.reading import Upload, read_progress
from dffs.i18n import _, speaking
from dffs.model import OrderLine
from tests.advice.examples import baseline_result, changed
from tests.replanning.reports import expected_progress
from tests.replanning.test_second_day import WEEK, monday, new_order

MONDAY = replace(monday(), problem=changed(WEEK, stage_names="造纸; 加工"))


def read(text, encoding="utf-8"):
    return read_progress(Upload("done.csv", text.encode(encoding)), MONDAY, MONDAY.plans[0], 11)


def test_a_step_is_a_number_a_name_or_shipped_and_a_quantity_may_be_all():
    rows = read("order,product,step,quantity\nA,roll,1,100\nA,Roll,Stage 2,all\nB,,Shipped,0\nB,box,加工,60\n").value
    assert rows == (
        ProgressRow("A", "roll", 1, 100),
        ProgressRow("A", "roll", 2, None),
        ProgressRow("B", "", "shipped", 0),
        ProgressRow("B", "box", 2, 60),
    )
    assert [(row.file, row.row) for row in rows[:2]] == [("done.csv", 2), ("done.csv", 3)]


def test_a_chinese_table_needs_no_product_column():
    text = "今日进度\n订单号;工序;完成数量\nA;已发货;全部\nB;造纸;0\n"
    assert read(text, "gbk").value == (ProgressRow("A", "", "shipped", None), ProgressRow("B", "", 1, 0))


def test_a_workbook_holds_a_table_too():
    workbook, data = openpyxl.Workbook(), io.BytesIO()
    for row in ["订单", "产品", "步骤", "数量"], ["A", "roll", 2, 40.0]:
        workbook.active.append(row)
    workbook.save(data)
    reading = read_progress(Upload("done.xlsx", data.getvalue()), MONDAY, MONDAY.plans[0], 11)
    assert reading.value == (ProgressRow("A", "roll", 2, 40),)


def test_a_file_without_rows_says_that_all_went_as_planned():
    assert read("order,product,step,quantity\n").value == read("").value == ()


def test_every_bad_cell_is_named_at_once():
    with pytest.raises(InputError) as refused:
        read("order,product,step,quantity\nZ,roll,1,5\nA,rol,1,5\nA,roll,3,5\nA,roll,1,-2\nA,roll,1,\nA,roll,1,2.5\n")
    faults = refused.value.faults
    assert [fault.row for fault in faults] == [2, 3, 4, 5, 6, 7]
    assert [fault.column for fault in faults[:4]] == ["order", "product", "step", "quantity"]
    assert "造纸, 加工" in faults[2].remedy
    assert all(fault.file == "done.csv" and fault.remedy for fault in faults)


def filled_in(result, marks, language="en"):
    """Export a plan, and write in the "Done" cell of each (job, step)."""
    with speaking(language):
        workbook, title = openpyxl.load_workbook(io.BytesIO(plan_workbook(result, 1))), _("Done")
    for sheet in workbook:
        header = []
        for row in sheet.iter_rows():
            values = [cell.value for cell in row]
            if "job" in values:
                header = values
            elif header and (key := (values[header.index("job")], values[header.index("step")])) in marks:
                row[header.index(title)].value = marks[key]
    workbook.save(data := io.BytesIO())
    return Upload("plan.xlsx", data.getvalue())


@pytest.mark.parametrize(("language", "yes", "no"), [("en", "yes", "no"), ("zh", "是", "否"), ("zh", "√", "×")])
def test_the_exported_lists_are_read_back_with_their_ticks(language, yes, no):
    marks = {("A/roll", 1): yes, ("A/roll", 2): 80, ("A/roll", "shipped"): 80, ("B/box", "shipped"): no}
    reading = read_progress(filled_in(MONDAY, marks, language), MONDAY, MONDAY.plans[0], 11)
    assert set(reading.value) == {
        ProgressRow("A", "roll", 1, 120, "A/roll"),
        ProgressRow("A", "roll", 2, 80, "A/roll"),
        ProgressRow("A", "roll", "shipped", 80, "A/roll"),
        ProgressRow("B", "box", "shipped", 0, "B/box"),
    }
    (notice,) = reading.notices  # B's two operations were due, and are blank.
    assert "were due and are blank, so they are taken as done" in notice.cause


def test_every_line_of_split_orders_finds_its_own_job():
    orders = [replace(new_order(name), lines=(OrderLine("box", 300), OrderLine("roll", 40))) for name in ("007", "7")]
    result = baseline_result(changed(WEEK, orders=orders, factories={"available_h": 400}))
    by_truck, by_machine = expected_progress(result, 1, 1000)
    rows = {step.row for steps in (*by_truck.values(), *by_machine.values()) for step in steps}
    upload = filled_in(result, {(row.job, row.step): "✓" for row in rows})
    reading = read_progress(upload, result, result.plans[0], 1000)
    assert (set(reading.value), reading.notices) == (rows, ())


@pytest.mark.slow
def test_a_doubtful_mark_is_never_guessed_silently():
    def marked(mark, now_h=11):
        return read_progress(filled_in(MONDAY, {("A/roll", 2): mark}), MONDAY, MONDAY.plans[0], now_h)

    with pytest.raises(InputError, match=r"plan.xlsx, sheet Work lists, row \d+, column Done.*done or not done"):
        marked("x")
    assert any("read as one unit" in notice.cause for notice in marked(1).notices)
    assert any("should be running" in notice.cause for notice in marked("no", now_h=4).notices)


def test_the_workbook_of_another_plan_is_refused():
    other = baseline_result(changed(WEEK, orders=[replace(WEEK.orders[0], lines=(OrderLine("roll", 99),))]))
    with pytest.raises(InputError, match="has no such line"):
        read_progress(filled_in(other, {}), MONDAY, MONDAY.plans[0], 11)


def test_a_list_without_its_done_column_is_not_taken_for_a_table_of_finished_work():
    with pytest.raises(InputError, match="row 1: A column of this list has been removed"):
        read("Order,Quantity,product,step,job\nA,120,roll,1,A/roll\n")
