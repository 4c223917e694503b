"""The plant's tables while they are being edited."""

import uuid
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

import streamlit as st
from msgspec import structs

from dffs.faults import Fault, InputError
from dffs.files.parse.text import Cell, as_text, fold
from dffs.files.plant.definition import Use
from dffs.files.plant.settings import SETTINGS
from dffs.files.plant.tables import PLANT_TABLES, plant_tables
from dffs.files.reading import NO_CHOICES, Choices, check_plant
from dffs.files.table.records import Record, Table
from dffs.files.table.rows import Rows, dated, in_wgs84
from dffs.i18n import _, current_language
from dffs.model import Plant
from dffs.ui import state
from dffs.ui.inputs import intake
from dffs.ui.inputs.grid import Grid, Options, table_of

STAGED = {name: table.new_stage for name, table in PLANT_TABLES.items() if table.new_stage}
"""By table, the columns that each stage has, with the value that a new stage starts with."""
LOCATED = tuple(name for name, table in PLANT_TABLES.items() if table.schema.has_place)


class PlantEditor:
    """A grid for each of the plant's tables, and its settings.

    `adopt` makes the edits the tab's plant whenever they have no faults, and `plant` is the last such plant. Any
    `uploaded` tables replace the plant's own in the grids. `shown` names the tables that the page lists.
    """

    def __init__(self, plant: Plant, uploaded: Mapping[str, Table] = {}, choices: Choices = NO_CHOICES) -> None:
        self.plant, self.settings, self.choices = plant, plant.settings, choices
        self.is_upload = bool(uploaded)
        tables = {
            name: table_of(schema, dated(schema, rows, plant.settings.plan_start))
            for name, rows in _own_tables(plant, choices).items()
            for schema in [PLANT_TABLES[name].schema]
        }
        self.grids = {name: Grid(table) for name, table in (tables | dict(uploaded)).items()}
        for name in LOCATED:
            self.grids[name].offer(["town"])
        self.shown = {name for name, table in PLANT_TABLES.items() if table.use is not Use.RARE}
        self.shown |= {name for name, grid in self.grids.items() if grid.edited.records}
        self.faults: tuple[Fault, ...] = ()
        self.notices: tuple[Fault, ...] = ()
        self.key = uuid.uuid4().hex
        self._checked: object = None

    @property
    def stages(self) -> int:
        return max(self.grids["factories"].edited.stages("machines"), 1)

    def names(self, table: str) -> dict[str, str]:
        """Return the name of each id in the factories or the products."""
        field = PLANT_TABLES[table].schema.anchors[0]
        rows = (record.cells for record in self.grids[table].edited.records if field in record.cells)
        return {as_text(row[field]): as_text(row.get("name", row[field])) for row in rows}

    def options(self, table: str) -> Options:
        """Return the ids that a table's cells may be chosen from."""
        if table in ("factories", "products"):
            return {}
        return {"factory": self.names("factories"), "product": self.names("products")}

    def faulty_table(self) -> str | None:
        """Return the name of the first table that has a fault."""
        sources = {(fault.file, fault.sheet) for fault in self.faults}
        return next((name for name, table in self._tables().items() if (table.file, table.sheet) in sources), None)

    def set_start(self, start: datetime) -> None:
        self.settings, self.key = structs.replace(self.settings, plan_start=start), uuid.uuid4().hex
        if grid := self.grids.get(SETTINGS.name):
            rows = [row for row in grid.edited.records if "value" in row.cells]
            number = max((row.row for row in grid.edited.records), default=0) + 1
            grid.reset(replace(grid.edited, records=[*rows, Record(number, {"setting": "plan_start", "value": start})]))

    def add_stage(self) -> None:
        stage = self.stages + 1
        for name, starts in STAGED.items():
            table = self.grids[name].edited
            fields = list(table.headers)
            cells: dict[str, Cell] = {}
            for base, start in starts.items():
                if f"{base}_{stage - 1}" in fields:
                    fields.insert(fields.index(f"{base}_{stage - 1}") + 1, f"{base}_{stage}")
                    cells |= {} if start is None else {f"{base}_{stage}": start}
            headers = {field: table.headers.get(field, "") for field in fields}
            records = [Record(record.row, cells | record.cells) for record in table.records]
            self.grids[name].reset(replace(table, headers=headers, records=records))

    def remove_stage(self) -> None:
        stage = self.stages
        for name, starts in STAGED.items():
            table, gone = self.grids[name].edited, [f"{base}_{stage}" for base in starts]
            headers = {field: text for field, text in table.headers.items() if field not in gone}
            records = [Record(row, {f: c for f, c in cells.items() if f in headers}) for row, cells in table.records]
            self.grids[name].reset(replace(table, headers=headers, records=records))

    def rows_naming(self, field: str, key: str) -> dict[str, list[Record]]:
        """Return, by table, the rows of other tables that belong to a factory or a product."""
        found = {
            name: [row for row in grid.edited.records if _naming(name, row, field, key)]
            for name, grid in self.grids.items()
        }
        return {name: rows for name, rows in found.items() if rows}

    def rename(self, field: str, key: str, new: str | None) -> None:
        """Make the rows that refer to a factory or product refer to `new`, or remove them if `new` is None."""
        for name, rows in self.rows_naming(field, key).items():
            table, numbers = self.grids[name].edited, {row.row for row in rows}
            records = [
                Record(row.row, row.cells | dict.fromkeys(_naming(name, row, field, key), new or ""))
                for row in table.records
                if new or row.row not in numbers
            ]
            self.grids[name].reset(replace(table, records=records))

    def copy_routings(self, field: str, source: str, key: str) -> None:
        """Give a factory or a product the routings of another."""
        table = self.grids["routings"].edited
        rows = enumerate(self.rows_naming(field, source)["routings"], start=table.records[-1].row + 1)
        copies = [Record(number, row.cells | {field: key}) for number, row in rows]
        self.grids["routings"].reset(replace(table, records=table.records + copies))

    def adopt(self) -> None:
        """Check the tables, if they have changed, and make them the tab's plant unless they have faults."""
        contents = current_language(), self.settings, self.choices, [grid.edited for grid in self.grids.values()]
        if contents == self._checked:
            return
        self._checked = contents
        try:
            reading = check_plant(self._tables(), self.settings, self.choices)
        except InputError as error:
            self.faults, self.notices = error.faults, ()
            return
        self.faults, self.notices = (), reading.notices
        before = set(self.plant.customers)
        self.plant = structs.replace(reading.value, kept_legs=self.plant.kept_legs)
        intake.change_plant(self.plant)
        if not self.is_upload:
            intake.keep_customers(tuple(customer for customer in self.plant.customers if customer not in before))

    def _tables(self) -> dict[str, Table]:
        """Return the tables to check. One that came from no file gets its title as its sheet, for fault messages."""
        tables = {name: grid.table for name, grid in self.grids.items()}
        return {name: t if t.file else replace(t, sheet=_(t.schema.label)) for name, t in tables.items()}


def _own_tables(plant: Plant, choices: Choices) -> dict[str, Rows]:
    """Return the plant's tables as rows, except the settings, which have a form.

    If an upload is in another coordinate system, the plant's own positions are marked as WGS-84 so that they are not
    converted with it.
    """
    tables = {name: rows for name, rows in plant_tables(plant).items() if name != SETTINGS.name}
    return tables | {name: in_wgs84(tables[name]) for name in LOCATED if choices.coordinates}


def _naming(table: str, row: Record, field: str, key: str) -> list[str]:
    """Return the fields in which a row refers to a factory or a product. The row that defines it has none."""
    return [f for f in PLANT_TABLES[table].columns_naming(field) if fold(as_text(row.cells.get(f, ""))) == fold(key)]


def current_plant_editor() -> PlantEditor:
    """Return the tab's plant editor. It is rebuilt if another page has changed the plant."""
    editor = st.session_state.get("dffs.plant-editor")
    if editor is None or editor.plant != state.plant():
        editor = open_plant_editor(PlantEditor(state.plant()))
    return editor


def open_plant_editor(editor: PlantEditor) -> PlantEditor:
    st.session_state["dffs.plant-editor"] = editor
    return editor


def replace_plant(plant: Plant, *, keep: bool = False) -> None:
    """Set the tab's plant, and drop any edits."""
    st.session_state.pop("dffs.plant-editor", None)
    intake.change_plant(plant, keep=keep)
