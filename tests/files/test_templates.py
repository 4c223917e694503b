import io
from datetime import timedelta

import openpyxl
import pytest

from dffs.files.orders.schema import ORDERS
from dffs.files.plant.settings import SETTING_NAMES
from dffs.files.plant.tables import PLANT_TABLES
from dffs.files.reading import Upload, read_plant
from dffs.files.templates import orders_template, plant_template
from dffs.files.writing import orders_workbook, plant_workbook
from dffs.i18n import LANGUAGES, speaking
from dffs.model.dates import on_same_dates, with_start
from tests.files.making import read
from tests.problems import tiny_week_problem

COLUMNS = [
    (schema, f"{column.field}_2" if column.staged else column.field)
    for schema in (ORDERS, *(table.schema for table in PLANT_TABLES.values()), SETTING_NAMES)
    for column in schema.columns
    if column.offered
]


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_templates_read_as_they_are_and_fit_each_other(language):
    with speaking(language):
        plant = read_plant(Upload("plant.xlsx", plant_template())).value
        books = [orders_template(), orders_template(plant)]
    for book in books:
        (order,) = read(book, plant).value
        assert (order.lines[0].product, order.due_h) == (plant.products[0].id, 64)


def test_a_chinese_template_has_chinese_headers_with_notes_and_a_town():
    with speaking("zh"):
        sheets = [
            *openpyxl.load_workbook(io.BytesIO(orders_template())),
            *openpyxl.load_workbook(io.BytesIO(plant_template())),
        ]
    for sheet in sheets:
        assert not any(cell.value.isascii() or cell.comment is None for cell in sheet[1])
        assert (sheet.title.isascii(), sheet.max_row > 1) == (False, True)
    assert all("城市" in [cell.value for cell in sheet[1]] for sheet in sheets[:2])


def test_every_column_has_a_note_and_a_chinese_header_that_reads_back():
    with speaking("zh"):
        assert [
            field for schema, field in COLUMNS if not schema.help_of(field) or schema.title_of(field) == field
        ] == []


@pytest.mark.parametrize("language", LANGUAGES)
def test_downloaded_workbooks_read_back_and_keep_their_dates(language):
    problem = tiny_week_problem()
    start = problem.plant.settings.plan_start
    with speaking(language):
        plant, book = (
            plant_workbook(problem.plant, explained=True),
            orders_workbook(problem.orders, start, explained=True),
        )
    assert read_plant(Upload("plant.xlsx", plant)).value == problem.plant
    assert read(book, problem.plant).value == problem.orders

    later = with_start(problem.plant, start + timedelta(days=1))
    assert later.downtime[0].from_h == problem.plant.downtime[0].from_h - 24
    assert read(book, later).value == on_same_dates(problem.orders, start, later.settings.plan_start) != problem.orders
