import io
import re
import zipfile
from datetime import date, datetime
from pathlib import Path

import openpyxl
import pytest

from tests.files.making import DATED_PLANT, HEADER, ORDERS, ROWS, fault, faults, read, told, workbook

TABLE = [HEADER, *ROWS]


def rewritten(data, change):
    """Return a workbook with the XML of its first sheet changed."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()) if name.endswith("sheet1.xml") else old.read(name))
    return result.getvalue()


def test_a_later_sheet_with_a_title_an_offset_merged_cells_and_a_total():
    def merge(_book, sheet):
        for column, cell in enumerate(ROWS[0][:4], start=2):
            sheet.merge_range(3, column, 4, column, "")
            sheet.write(3, column, cell)

    rows = [["十二月发货计划"], [], *(["", "", *row] for row in TABLE), [], ["", "", "合计", "", "", "", "", 409]]
    reading = read(workbook([["See the next sheet"]], rows, then=merge))
    assert reading.value == ORDERS
    assert "sheet Sheet2, row 10: A total was skipped" in told(reading)


def test_the_old_binary_format():
    assert read((Path(__file__).parents[2] / "data" / "orders.xls").read_bytes()).value == ORDERS


def test_faults_have_the_sheet_and_excels_row():
    found = fault(workbook([[], [], ["", *HEADER], [], ["", *ROWS[0][:5], -1]]))
    assert (found.sheet, found.row, found.column, found.value) == ("Sheet1", 5, "quantity", "-1")


def test_numeric_ids_read_as_they_are_shown():
    def pad(book, sheet):
        sheet.write(1, 0, 7, book.add_format({"num_format": "000"}))

    rows = [HEADER, ROWS[0], [7, *ROWS[2][1:]], [202612180001, *ROWS[3][1:]]]
    assert [order.id for order in read(workbook(rows, then=pad)).value] == ["007", "7", "202612180001"]


def test_numbers_stored_as_text():
    assert read(workbook([list(map(str, row)) for row in TABLE])).value == ORDERS


def test_two_sheets_of_orders_are_asked_about():
    data = workbook([HEADER, ROWS[2]], TABLE)
    assert [value for value, _label in fault(data).answers] == ["Sheet1", "Sheet2"]
    assert read(data, sheet="sheet2").value == ORDERS
    assert "no sheet" in fault(data, sheet="May").cause


def test_a_hidden_sheet_gives_way():
    assert read(workbook(TABLE, [HEADER, ROWS[2]], then=lambda _book, sheet: sheet.hide())).value == ORDERS


def test_hidden_rows_and_columns_are_read_and_the_rows_told_of():
    def hide(_book, sheet):
        sheet.set_row(3, options={"hidden": True})
        sheet.set_column(2, 3, options={"hidden": True})

    reading = read(workbook(TABLE, then=hide))
    assert reading.value == ORDERS
    assert "filtered rows were read too: 4." in told(reading)


def test_an_error_in_an_optional_cell_is_not_taken_for_blank():
    def formulas(_book, sheet):
        sheet.write_formula(1, 5, "=40*2", value=80)
        sheet.write_formula(3, 6, "=NA()", value="#N/A")

    found = fault(workbook([[*HEADER, "due_h"], *ROWS], then=formulas))
    assert (found.row, found.column, found.value) == (4, "due_h", "#N/A")


def test_a_formula_that_was_never_calculated():
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append([*HEADER, "due_h"])
    book.active.append([*ROWS[0], "=24*2"])
    book.save(data)
    assert "no saved result" in fault(data.getvalue()).cause


def test_a_merged_quantity_is_not_counted_twice():
    def merge(_book, sheet):
        sheet.merge_range(1, 5, 2, 5, 80)

    assert "merged" in fault(workbook(TABLE, then=merge)).cause


@pytest.mark.parametrize(
    ("cell", "shown_as", "due_h"),
    [
        (datetime(2027, 1, 6, 17, 30), "dd/mm/yyyy hh:mm", 57.5),
        (datetime(2027, 1, 6), "yyyy-mm-dd hh:mm", 64),
        (date(2027, 1, 6), "mm/dd/yy", 64),
        (date(2027, 1, 6), "General", 64),
        (1.5, "[h]:mm", 36),
    ],
)
def test_date_cells(cell, shown_as, due_h):
    def write(book, sheet):
        sheet.write(1, 6, cell, book.add_format({"num_format": shown_as}))

    assert read(workbook([[*HEADER, "交期"], ROWS[0]], then=write), DATED_PLANT).value[0].due_h == due_h


def test_a_huge_declared_range_and_far_away_formatting_do_no_harm():
    def colour(book, sheet):
        sheet.write_blank(1_048_575, 16_383, None, book.add_format({"bg_color": "red"}))

    assert read(workbook(TABLE, then=colour)).value == ORDERS


def test_a_lone_far_away_cell_is_named():
    found = fault(workbook(TABLE, then=lambda _book, sheet: sheet.write(1_048_575, 16_383, "x")))
    assert (found.row, found.column) == (1_048_576, "XFD")


def test_a_sprawling_sheet_does_not_block_another():
    reading = read(workbook(TABLE, [["notes"]], then=lambda _book, sheet: sheet.write(1_048_575, 16_383, "x")))
    assert reading.value == ORDERS
    assert "Sheet2: This sheet is too large" in told(reading)


def test_cells_without_addresses():
    assert read(rewritten(workbook(TABLE), lambda xml: re.sub(r' r="\w+"', "", xml))).value == ORDERS


def test_the_unpacked_size_is_capped(monkeypatch):
    monkeypatch.setattr("dffs.files.formats.workbooks.MAX_UNPACKED_MB", 1)
    assert "Unpacked" in fault(rewritten(workbook(TABLE), lambda xml: xml + " " * 1_000_000)).cause


@pytest.mark.parametrize("kept", [10, 1000, -30])
def test_a_truncated_workbook(kept):
    assert "damaged" in fault(workbook(TABLE)[:kept]).cause


def test_a_broken_sheet():
    assert "damaged" in fault(rewritten(workbook(TABLE), lambda xml: xml[: len(xml) // 2])).cause


def test_a_workbook_with_a_password():
    data = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600) + "EncryptedPackage".encode("utf-16-le")
    assert "password" in fault(data).cause


def test_another_kind_of_archive():
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("word/document.xml", "<w/>")
    assert "not a CSV" in faults(data.getvalue())[0].cause
