"""The list of plant tables covers the model, and each table's description agrees with itself."""

import pytest
from msgspec.structs import replace

from dffs.files.plant.definition import Elapsed
from dffs.files.plant.tables import PLANT_TABLES, display_order
from dffs.model import Plant
from tests.problems import tiny_week_problem

WEEK = tiny_week_problem().plant
NOT_A_TABLE = {"kept_legs", "illustrative"}
"""dffs works these out itself and stores them with a result. No planner enters them."""

each_table = pytest.mark.parametrize("table", PLANT_TABLES.values(), ids=list(PLANT_TABLES))


def test_every_field_of_a_plant_has_exactly_one_table():
    assert sorted(table.field for table in PLANT_TABLES.values()) == sorted(set(Plant.__struct_fields__) - NOT_A_TABLE)


@each_table
def test_a_table_writes_its_own_columns_and_all_that_it_requires(table):
    for header, *rows in [table.write(WEEK), *([table.template()] if table.template else [])]:
        written = {table.schema.column(field).field for field in header}
        assert written >= {column.field for column in table.schema.columns if column.required}
        assert all(len(row) == len(header) for row in rows)


@each_table
def test_a_description_names_only_columns_that_the_table_has(table):
    columns = table.schema.columns
    assert set(table.omit_if_blank) <= {column.field for column in columns if not column.required}
    assert set(table.new_stage) == {column.field for column in columns if column.staged}
    assert {field for fields in table.references.values() for field in fields} <= {column.field for column in columns}


@each_table
def test_a_table_is_read_after_those_that_it_needs(table):
    fields = [other.field for other in sorted(PLANT_TABLES.values(), key=lambda other: not other.read_first)]
    assert set(table.needs) <= set(fields[: fields.index(table.field)])


def test_the_tables_that_every_company_fills_in_are_shown_first():
    names = [table.name for table in display_order()]
    assert names[:6] == ["factories", "products", "routings", "trucks", "customers", "settings"]


def test_a_replan_compares_only_what_lies_ahead():
    factories, downtime = PLANT_TABLES["factories"], PLANT_TABLES["downtime"]
    later = replace(WEEK, factories=tuple(replace(f, available_h=f.available_h - 24) for f in WEEK.factories))
    assert factories.compared(WEEK, Elapsed(24, 0)) == factories.compared(later, Elapsed(0, 0))
    assert downtime.compared(WEEK, Elapsed(0, 0)) == set(WEEK.downtime) != set()
    assert downtime.compared(WEEK, Elapsed(0, max(stop.to_h for stop in WEEK.downtime))) == set()
