import io
from datetime import datetime

import openpyxl
import pytest
from msgspec.structs import replace

from dffs.exports import plan_report, plan_workbook
from dffs.faults import InputError
from dffs.i18n import speaking
from tests.advice.examples import AWKWARD, START, as_replan, awkward_result, front_of, random_result, tiny_result


def opened(result, plan_number=1):
    return openpyxl.load_workbook(io.BytesIO(plan_workbook(result, plan_number)))


def rows(sheet):
    return [[value for value in row if value is not None] for row in sheet.values if any(row)]


def test_the_hand_costed_plan():
    book = opened(tiny_result())
    assert book.sheetnames == [
        *("Summary", "Factories", "Work lists", "Trucks", "Truck sheets"),
        *("Orders", "Late orders", "CO2 per order", "Front"),
    ]
    assert next(row for row in rows(book["Summary"]) if row[0] == "Cost")[2] == "8,007"
    assert rows(book["Orders"])[-1] == ["B", "East", "River", 1, 6.5, 6, 0.5, "Late"]
    assert rows(book["Trucks"])[-1][-3:] == pytest.approx([450, 1054, 189])
    route = [row[1:3] for row in rows(book["Truck sheets"])[4:8]]
    assert route == [["Pickup", "River"], ["Pickup", "Hill"], ["Delivery", "East"], ["Delivery", "North"]]
    assert [row[0] for row in rows(book["Truck sheets"]) if row[1:2] == ["River"]] == [4, 3]  # Last out, first in.


@pytest.mark.parametrize(
    ("algorithm", "evaluations", "note"),
    [("hybrid", 900, "Found by Hybrid swarm"), ("manual", 0, "Made by moving one order by hand")],
)
def test_the_summary_says_in_words_how_the_plan_came_about(algorithm, evaluations, note):
    result = tiny_result()
    result = replace(result, search=replace(result.search, algorithm=algorithm, evaluations=evaluations))
    assert rows(opened(result)["Summary"])[-1][0].startswith(note)


def test_clock_times_are_real_dates():
    assert rows(opened(tiny_result(plan_start=START))["Orders"])[-1][4:6] == [
        datetime(2026, 3, 2, 14, 30),
        datetime(2026, 3, 2, 14),
    ]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_nothing_is_left_out(seed):
    result = random_result(seed)
    plan, book = result.plans[0], opened(result)
    *shares, total = rows(book["CO2 per order"])[3:]
    assert [sum(row[-1] for row in shares), total[-1]] == pytest.approx([plan.co2_kg] * 2)
    work = rows(book["Work lists"])
    assert sum(" · " in str(row[0]) for row in work) == sum(sum(f.machines) for f in result.problem.plant.factories)
    operations = [op for job in plan.jobs for op in job.operations if op.end_h > op.start_h]
    assert sum(isinstance(row[0], int) for row in work) == len(operations)
    handed_over = sum(row[5] for row in rows(book["Truck sheets"]) if row[1:2] == ["Delivery"])
    assert handed_over == sum(job.quantity for job in plan.jobs)


@pytest.mark.slow
def test_every_sheet_is_ready_to_print_and_each_truck_has_a_page():
    result = random_result(1, 30)
    book = opened(result)
    for sheet in book:
        assert (sheet.page_setup.paperSize, sheet.page_setup.fitToHeight) == (9, 0)
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert len(book["Truck sheets"].row_breaks) == len(result.plans[0].trucks) - 1
    assert book["Orders"].print_title_rows == "$2:$2"


@pytest.mark.parametrize("language", ["en", "zh"])
def test_users_text_stays_text(language):
    with speaking(language):
        book = opened(awkward_result())
    cells = {sheet.title: [cell for row in sheet.iter_rows() for cell in row] for sheet in book}
    assert not any(cell.data_type == "f" or cell.hyperlink for sheet in cells.values() for cell in sheet)
    naming = [title for title, sheet in cells.items() if set(AWKWARD) <= {cell.value for cell in sheet}]
    assert len(naming) == 5
    assert ("派工单" in naming) == (language == "zh")


def test_the_chosen_plan_is_the_one_exported():
    book = opened(front_of((100, 50), (102, 35), (120, 30)), 2)
    assert book["Summary"]["A1"].value == "Plan 2 · Balanced"
    assert [row[0].value for row in book["Front"].iter_rows(min_row=3) if row[0].font.bold] == [2]


def test_a_plan_that_is_not_feasible_says_so_first():
    title, _subtitle, *warnings = (
        row[0] for row in rows(opened(tiny_result(factories={"warehouse_m3": 1}))["Summary"])
    )
    assert title == "Plan 1 · Not feasible"
    assert "warehouse_m3" in warnings[1]


def test_a_replan_is_set_against_the_earlier_plan():
    book = opened(as_replan(tiny_result(), now_h=2))
    assert "Changes" in book.sheetnames
    assert ["Figure", "Earlier plan", "Plan 1", "Difference"] in rows(book["Summary"])


@pytest.mark.parametrize("export", [plan_workbook, plan_report])
@pytest.mark.parametrize("plan_number", [0, -1, 2])
def test_a_plan_that_does_not_exist_is_refused(export, plan_number):
    with pytest.raises(InputError, match="Choose a plan from 1 to 1"):
        export(tiny_result(), plan_number)
