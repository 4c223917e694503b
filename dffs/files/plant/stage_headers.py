"""Headers that call a stage by its name in the settings, such as "Converting machines"."""

from collections.abc import Sequence
from itertools import islice
from typing import cast

from dffs.files.formats.source import Choices, Sheet
from dffs.files.parse.text import as_text, normalise
from dffs.files.plant import settings
from dffs.files.plant.references import PartialPlant
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.headers import SEARCHED_COLUMNS, SEARCHED_ROWS
from dffs.files.table.records import Table
from dffs.files.table.report import Report
from dffs.files.table.schema import Schema, bracketed, recognise
from dffs.model import Settings


def stage_names_in(table: Table, choices: Choices) -> Sequence[str]:
    """Return the stage names in a table of settings. Its faults are left for the reading of the plant."""
    read = cast(Settings, settings.TABLE.read(CellReader(table, choices, Report()), PartialPlant(Settings())))
    return read.stage_name_list


def stage_columns(sheet: Sheet, schema: Schema, names: Sequence[str]) -> dict[str, str]:
    """Return the field of each text near a sheet's top that is a stage's column once its name is made a number."""
    if not any(column.staged for column in schema.columns):
        return {}
    rows = islice(sheet.rows.values(), SEARCHED_ROWS)
    titles = {" ".join(as_text(cell).split()) for row in rows for cell in row[:SEARCHED_COLUMNS]}
    columns = {}
    for stage, name in enumerate(map(normalise, names), 1):
        for title in titles:
            if name and name in normalise(title) and not recognise(schema, title):
                match = recognise(schema, normalise(title).replace(name, str(stage), 1))
                # A chosen column keeps only a unit in brackets, so one with a unit elsewhere must stay unread.
                if match and match.field.endswith(f"_{stage}") and match.unit == normalise(bracketed(title)):
                    columns[title] = match.field
    return columns
