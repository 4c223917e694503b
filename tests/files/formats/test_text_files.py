import codecs

import pytest

from dffs.files.reading import read_orders
from tests.files.making import CLEAN, HEADER, ORDERS, PLANT, ROWS, fault, one_line, read, text, told


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "gbk", "gb18030"]
)
def test_encodings(encoding):
    assert read(CLEAN.encode(encoding)).value == ORDERS


@pytest.mark.parametrize(
    ("customer", "encoding"),
    [
        *((name, "gbk") for name in ["甲", "廣州東區倉", "A店", "东莞（虎门）", "鑫淼商行"]),
        ("𠮷野家 m³", "gb18030"),
        *((name, "cp1252") for name in ["Müller", "São João", "Café “Léon”", "O’Neill – Cork", "Åkersberga", "Straße"]),
    ],
)
def test_one_short_name_tells_the_code_page(customer, encoding):
    reading = read(one_line(customer=customer).encode(encoding))
    assert reading.value[0].customer == customer
    assert "was read as" in told(reading)


@pytest.mark.parametrize(
    ("customer", "encoding"),
    [("Магазин Ромашка", "cp1251"), ("Рира Годаме", "cp1251"), ("東京ストア", "cp932"), ("서울물류센터", "cp949")],
)
def test_another_code_page_is_asked_about(customer, encoding):
    data = one_line(customer=customer).encode(encoding)
    assert customer in dict(fault(data).answers)[encoding]
    assert read(data, encoding=encoding).value[0].customer == customer


def test_a_stray_byte_is_refused_with_its_row():
    assert fault(codecs.BOM_UTF8 + CLEAN.encode() + b"9,Caf\xe9,23,113,P01,5\n").row == 7


def test_an_unknown_encoding_is_refused():
    assert "not an encoding" in fault(CLEAN, encoding="klingon").cause


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", "，", ", ", " ; "])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_separators_and_line_ends(separator, line_end):
    assert read(text([HEADER, *ROWS], separator, line_end)).value == ORDERS


def test_a_declared_separator_is_not_counted_as_a_row():
    declared = "sep=^\n" + text([HEADER, *ROWS], "^")
    assert read(declared).value == ORDERS
    assert fault(declared.replace("^80", "^x")).row == 2


def test_decimal_commas_between_semicolons():
    assert read(text([HEADER, *ROWS], ";").replace(".", ",")).value == ORDERS


def test_the_tricks_that_keep_ids_as_text_are_undone():
    assert read(CLEAN.replace("007", '="007"').replace("1E5", "1E5\t")).value == ORDERS


def test_a_quoted_line_break_stays_in_its_row():
    data = CLEAN.replace("长沙一号店", '"长沙\n一号店"')
    assert read(data).value[1].customer == "长沙\n一号店"
    assert fault(data.replace(",64", ",x")).row == 5


def test_an_unclosed_quotation_mark_does_not_swallow_orders():
    found = fault(text([[*HEADER, "note"], [*ROWS[0], '"urgent'], *ROWS[1:]]))
    assert (found.row, "quotation mark" in found.cause) == (2, True)


def test_a_row_that_has_slipped_is_refused():
    assert "more cells" in fault(CLEAN.replace(",120", ",1,200")).cause


def test_html_saved_as_xls():
    first = "".join(f"<td rowspan=2>{cell}</td>" for cell in ROWS[0][:4])
    rows = ["<td colspan=6>订单</td>", "<th>" + "<th>".join(HEADER), first + "<td>P01<td>80", "<td>P09<td>&nbsp;55"]
    rows += ["".join(f"<td><b>{cell}</b></td>" for cell in row) for row in ROWS[2:]]
    assert read(f"<html><body><table><tr>{'</tr><tr>'.join(rows)}</tr></table>".encode("gbk")).value == ORDERS


def test_excel_2003_xml():
    cells = ("".join(f"<Cell><Data>{cell}</Data></Cell>" for cell in row) for row in [HEADER, *ROWS])
    rows = "".join(f"<Row>{row}</Row>" for row in cells).replace("<Cell><Data>order", '<Cell ss:Index="1"><Data>order')
    xml = f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="订单"><Table>{rows}</Table></Worksheet></Workbook>'
    assert read(xml).value == ORDERS


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b",,,\n \n", "empty"),
        (b"%PDF-1.7 ...", "not a CSV"),
        (bytes(range(1, 256)) * 8, "not a CSV"),
        (text([HEADER]), "no orders"),
        (text(ROWS), "No header"),
    ],
)
def test_files_without_orders(data, cause):
    assert cause in fault(data).cause


def test_a_name_in_capitals_and_a_wrong_extension(tmp_path):
    (tmp_path / "订单.XLS").write_text(CLEAN, encoding="utf-8")
    assert read_orders(tmp_path / "订单.XLS", PLANT).value == ORDERS


@pytest.mark.parametrize(("name", "cause"), [("absent.csv", "no such file"), ("", "folder")])
def test_paths_that_are_not_files(tmp_path, name, cause):
    with pytest.raises(ValueError, match=cause):
        read_orders(tmp_path / name, PLANT)
