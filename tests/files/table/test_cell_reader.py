import pytest

from tests.files.making import DATED_PLANT, HEADER, ROWS, fault, one_line, read, text, told


def quantity(data, **choices):
    return read(data, **choices).value[0].lines[0].quantity


def due_h(cell, **choices):
    return read(one_line(due_h=cell), DATED_PLANT, **choices).value[0].due_h


@pytest.mark.parametrize(
    "cell",
    ["1200", " 1200 ", "1200.0", "1200.000", "1,200", "1,200.00", "1.200,00", "1 200", "1\u202f200", "1'200", "'1200",
     "１２００", "１，２００", "1.2E+03", "1.200E3", "0.12万", "1200箱", "1,200 pcs", "+1200", "1200.0000000001"],
)  # fmt: skip
def test_spellings_of_a_quantity(cell):
    assert quantity(one_line(quantity=cell)) == 1200


@pytest.mark.parametrize(
    "cell",
    ["", "0", "-5", "12.5", "1.200", "n/a", "NaN", "inf", "1e999", "about 80", "80-90", "8 0", "1,2,3", "1_000",
     "80 kg", "#REF!", "TRUE", "2000000000", "80/100", "(80)"],
)  # fmt: skip
def test_what_is_not_a_quantity(cell):
    found = fault(one_line(quantity=cell))
    assert (found.row, found.column, found.value) == (2, "quantity", cell)


def test_the_rest_of_the_table_shows_the_decimal_mark():
    assert quantity(one_line(";", latitude="23,1291", longitude="113,2644", quantity="1.200")) == 1200
    assert quantity(one_line(";", latitude="23,1291", longitude="113,2644", quantity="80,000")) == 80


def test_a_number_that_could_be_either_is_asked_about():
    data = one_line(";", latitude=23, longitude=113, due_h="1.250")
    assert fault(data).cause == "This could be 1.25 or 1250."
    assert [read(data, decimal=mark).value[0].due_h for mark in ".,"] == [1.25, 1250]
    assert "decimal mark" in fault(data, decimal="x").cause


def test_a_unit_in_the_header_changes_the_figures():
    reading = read(one_line(quantity=None, **{"数量（万箱）": 0.012, "交期(天)": 1.5}))
    assert (reading.value[0].lines[0].quantity, reading.value[0].due_h) == (120, 36)
    assert "multiplied by 10,000" in told(reading)


def test_a_quantity_in_tonnes_is_refused():
    assert "does not measure" in fault(one_line(quantity=None, **{"数量(吨)": 3})).cause


@pytest.mark.parametrize(
    "cell", ["23.125", "23,125", "２３．１２５", "23.125°N", "N 23.125", "23°07′30″", "北纬23度7.5分"]
)
def test_spellings_of_a_latitude(cell):
    assert read(one_line(latitude=cell)).value[0].latitude == pytest.approx(23.125)


@pytest.mark.parametrize(
    "cell",
    ["249.5", "249.5 h", "249.5小时", "2027-01-14 17:30", "2027-01-14T17:30:00", "2027/1/14 17:30", "2027.01.14 17:30",
     "14/01/2027 17:30", "1/14/2027 5:30 PM", "14.01.27 17:30", "14 Jan 2027 17:30", "14-Jan-27 17:30",
     "Thu, January 14th, 2027 at 5:30pm", "2027年1月14日 17时30分", "1月14日 下午5:30", "2027-01-14T17:30+08:00",
     "46401.7291667"],
)  # fmt: skip
def test_spellings_of_a_due_time(cell):
    assert due_h(cell) == 249.5


@pytest.mark.parametrize("cell", ["2027-01-14", "20270114", "Jan 14", "14/1", "2027年1月14日（周四）", "46401"])
def test_a_bare_date_means_the_end_of_the_day(cell):
    reading = read(one_line(due_h=cell), DATED_PLANT)
    assert reading.value[0].due_h == 256
    assert "end of that day" in told(reading)


@pytest.mark.parametrize(
    ("cell", "hours"), [("", None), ("-", None), ("0", 0), ("2 days", 48), ("-3", -3), ("1000", 1000)]
)
def test_other_due_times(cell, hours):
    assert due_h(cell) == hours


@pytest.mark.parametrize("cell", ["soon", "2027-02-30", "17:30", "2027-01-14 25:00", "27/01/14", "2027-00-00"])
def test_what_is_not_a_due_time(cell):
    assert fault(one_line(due_h=cell), DATED_PLANT).value == cell


def test_day_first_or_month_first_is_asked():
    question = fault(one_line(due_h="01/02/2027 08:00"), DATED_PLANT)
    assert question.answers == ((True, "Day first: 2027-02-01"), (False, "Month first: 2027-01-02"))
    assert [due_h("01/02/2027 08:00", day_first=first) for first in (True, False)] == [28 * 24, -48]
    assert due_h("02/02/2027 08:00") == 29 * 24


def test_another_date_in_the_column_settles_it():
    data = text([[*HEADER, "due"], [*ROWS[0], "01/02/2027 08:00"], [*ROWS[2], "13/01/2027 08:00"]])
    reading = read(data, DATED_PLANT)
    assert [order.due_h for order in reading.value] == [28 * 24, 9 * 24]
    assert "day first" in told(reading)


def test_dates_need_the_plans_start():
    assert "plan_start" in fault(one_line(due_h="2027-01-14")).remedy
