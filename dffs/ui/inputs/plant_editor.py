"""The plant's tables while they are being edited."""

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

import streamlit as st
from msgspec import structs

from dffs.faults import Fault, InputError
from dffs.files.parse.text import Cell, as_text, fold
from dffs.files.plant.definition import Use
from dffs.files.plant.illustrative import with_marks_of
from dffs.files.plant.settings import SETTINGS
from dffs.files.plant.tables import PLANT_TABLES, plant_tables
from dffs.files.plant.trucks import STARTING_TURNAROUND, UNLIMITED
from dffs.files.reading import NO_CHOICES, Choices, check_plant
from dffs.files.table.pasting import Names
from dffs.files.table.records import Record, Table
from dffs.files.table.rows import Rows, dated, in_wgs84
from dffs.i18n import _, current_language
from dffs.model import Holiday, Plant
from dffs.ui import state
from dffs.ui.inputs import intake
from dffs.ui.inputs.grid import LISTS, Grid, appended, listed_in, table_of

STAGED = {name: table.new_stage for name, table in PLANT_TABLES.items() if table.new_stage}
"""By table, the columns that each stage has, with the value that a new stage starts with."""
LOCATED = tuple(name for name, table in PLANT_TABLES.items() if table.schema.has_place)
KINDS = {"factory": "factories", "product": "products", "truck_type": "trucks"}
"""The things that other tables refer to, with the table that defines each."""
OWN_TRUCKS = ("count", "factory", "return_trip", "turnaround_h")
"""The columns that tell own trucks from hired ones. They are always shown, and come first."""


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
        trucks = self.grids["trucks"].edited
        fields = ("truck_type", *OWN_TRUCKS, *trucks.headers)
        self.grids["trucks"].reset(replace(trucks, headers={field: trucks.headers.get(field, "") for field in fields}))
        self.shown = {name for name, table in PLANT_TABLES.items() if table.use is not Use.RARE}
        self.shown |= {name for name, grid in self.grids.items() if grid.edited.records}
        self.faults: tuple[Fault, ...] = ()
        self.notices: tuple[Fault, ...] = ()
        self.key = uuid.uuid4().hex
        self._checked: object = None
        self._adopted_ids = {} if uploaded else self._ids()

    @property
    def stages(self) -> int:
        return max(self.grids["factories"].edited.stages("machines"), 1)

    def names(self, table: str) -> dict[str, str]:
        """Return the name of each id in the factories, the products or the trucks."""
        field = PLANT_TABLES[table].schema.anchors[0]
        rows = (record.cells for record in self.grids[table].edited.records if field in record.cells)
        return {as_text(row[field]): as_text(row.get("name", row[field])) for row in rows}

    def options(self, table: str) -> Names:
        """Return the ids that a table's cells may be chosen from."""
        if table in ("factories", "products"):
            return {}
        return {
            "factory": self.names("factories"),
            "product": self.names("products"),
            "truck_types": self.names("trucks"),
        }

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
        """Return, by table, the rows of other tables that refer to a factory, a product or a truck type."""
        found = {
            name: [row for row in grid.edited.records if _naming(name, row, field, key)]
            for name, grid in self.grids.items()
        }
        return {name: rows for name, rows in found.items() if rows}

    def rename(self, field: str, key: str, new: str | None) -> None:
        """Make the rows that refer to a factory, a product or a truck type refer to `new`.

        If `new` is None they are removed, except that a list of several ids only loses that one.
        """
        for name in self.rows_naming(field, key):
            table, records = self.grids[name].edited, []
            for row in table.records:
                naming = _naming(name, row, field, key)
                if new or all(column in LISTS for column in naming):
                    cells = row.cells | {column: _renamed(row, column, key, new) for column in naming}
                    records.append(Record(row.row, {column: cell for column, cell in cells.items() if cell != ""}))
            self.grids[name].reset(replace(table, records=records))

    def copy_routings(self, field: str, source: str, key: str) -> None:
        """Give a factory or a product the routings of another."""
        table = self.grids["routings"].edited
        rows = enumerate(self.rows_naming(field, source)["routings"], start=table.records[-1].row + 1)
        copies = [Record(number, row.cells | {field: key}) for number, row in rows]
        self.grids["routings"].reset(replace(table, records=table.records + copies))

    def add_holidays(self, days: Sequence[Holiday]) -> None:
        grid, definition = self.grids["holidays"], PLANT_TABLES["holidays"]
        more = table_of(definition.schema, definition.write(structs.replace(self.plant, holidays=tuple(days))))
        grid.reset(appended(grid.edited, more))

    def one_trip_trucks(self) -> list[Record]:
        """Return the rows of the truck types that are limited in number, and make only one trip each."""
        rows = self.grids["trucks"].edited.records
        counted = (row for row in rows if as_text(row.cells.get("count", "")).casefold() not in ("", "0", *UNLIMITED))
        return [row for row in counted if "turnaround_h" not in row.cells]

    def allow_second_trips(self) -> None:
        """Let the `one_trip_trucks` drive back and go again."""
        table, rows = self.grids["trucks"].edited, self.one_trip_trucks()
        again: dict[str, Cell] = {"return_trip": "yes", **STARTING_TURNAROUND}
        records = [Record(row.row, row.cells | again) if row in rows else row for row in table.records]
        self.grids["trucks"].reset(replace(table, records=records))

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
        loses_trucks = not self.plant.truck_type.keys() <= reading.value.truck_type.keys()
        edited = with_marks_of(self.plant, reading.value, self._follow_renames())
        self.plant = structs.replace(edited, kept_legs=self.plant.kept_legs)
        intake.change_plant(self.plant)
        if not self.is_upload and not loses_trucks:  # The lists that lost a truck type are saved with the trucks.
            intake.keep_customers(tuple(customer for customer in self.plant.customers if customer not in before))

    def _ids(self) -> dict[tuple[str, int], str]:
        """Return the id of each factory, product and truck type, by its kind and its row's number."""
        rows = ((field, record) for field, table in KINDS.items() for record in self.grids[table].edited.records)
        return {(field, record.row): as_text(record.cells.get(field, "")) for field, record in rows}

    def _follow_renames(self) -> dict[tuple[str, str], str]:
        """Return the new id of each (table, id) that has changed since the last valid plant.

        Other rows may still hold the old id, if that is also the row's name. They are given the new one.
        """
        before, self._adopted_ids = self._adopted_ids, self._ids()
        present = {(field, key) for (field, _row), key in self._adopted_ids.items()}
        renamed = {}
        for (field, row), old in before.items():
            if (field, old) not in present and (new := self._adopted_ids.get((field, row))):
                renamed[KINDS[field], old] = new
                self.rename(field, old, new)
        return renamed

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
    """Return the fields in which a row refers to a factory, a product or a truck type. Its own row has none."""
    return [f for f in PLANT_TABLES[table].columns_naming(field) if fold(key) in map(fold, _ids_in(row, f))]


def _ids_in(row: Record, field: str) -> list[str]:
    cell = row.cells.get(field, "")
    return listed_in(cell) if field in LISTS else [as_text(cell)]


def _renamed(row: Record, field: str, key: str, new: str | None) -> str:
    return ";".join(filter(None, (new if fold(other) == fold(key) else other for other in _ids_in(row, field))))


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
