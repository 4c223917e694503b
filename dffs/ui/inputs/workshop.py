"""The plant's tables while they are being edited."""

import uuid
from dataclasses import replace

import streamlit as st

from dffs.faults import Fault, InputError
from dffs.files.reading import check_plant
from dffs.files.tables.schemas import PLANT, SETTINGS
from dffs.files.tables.table import Record, as_text
from dffs.files.writing import plant_tables
from dffs.i18n import _, current_language
from dffs.model import Plant
from dffs.ui import state
from dffs.ui.inputs.grid import Grid, Options, table_of

SCHEMAS = {schema.name: schema for schema in PLANT}
STAGED = {"factories": {"machines": 1.0, "changeover_minutes": 0.0}, "routings": {"minutes": 0.0}}
"""The columns that each stage has, with what a new stage starts with."""


class Workshop:
    """Edits without faults become the tab's plant at once. `plant` is the last that did."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.settings = plant, plant.settings
        tables = {name: rows for name, rows in plant_tables(plant).items() if name != SETTINGS.name}
        self.grids = {name: Grid(table_of(SCHEMAS[name], rows)) for name, rows in tables.items()}
        self.faults: tuple[Fault, ...] = ()
        self.notices: tuple[Fault, ...] = ()
        self.key = uuid.uuid4().hex
        self._checked: object = None

    @property
    def stages(self) -> int:
        return self.grids["factories"].edited.stages("machines")

    def options(self, table: str) -> Options:
        """Return the ids that a table's cells may be chosen from."""

        def names(name: str, field: str) -> dict[str, str]:
            rows = (record.cells for record in self.grids[name].edited.records if field in record.cells)
            return {as_text(row[field]): as_text(row.get("name", row[field])) for row in rows}

        if table != "routings":
            return {}
        return {"factory": names("factories", "factory"), "product": names("products", "product")}

    def add_stage(self) -> None:
        stage = self.stages + 1
        for name, starts in STAGED.items():
            table, cells = self.grids[name].edited, {f"{base}_{stage}": start for base, start in starts.items()}
            fields = list(table.headers)
            for base in starts:
                fields.insert(fields.index(f"{base}_{stage - 1}") + 1, f"{base}_{stage}")
            records = [Record(record.row, record.cells | cells) for record in table.records]
            self.grids[name].reset(replace(table, headers=dict.fromkeys(fields, ""), records=records))

    def remove_stage(self) -> None:
        stage = self.stages
        for name, starts in STAGED.items():
            table = self.grids[name].edited
            kept = [field for field in table.headers if field not in [f"{base}_{stage}" for base in starts]]
            records = [Record(row, {f: cell for f, cell in cells.items() if f in kept}) for row, cells in table.records]
            self.grids[name].reset(replace(table, headers=dict.fromkeys(kept, ""), records=records))

    def adopt(self) -> None:
        """Check the tables, if they have changed, and make them the tab's plant unless they have faults."""
        contents = current_language(), self.settings, [grid.edited for grid in self.grids.values()]
        if contents == self._checked:
            return
        self._checked = contents
        tables = {name: replace(grid.table, sheet=_(SCHEMAS[name].label)) for name, grid in self.grids.items()}
        try:
            reading = check_plant(tables, self.settings)
        except InputError as error:
            self.faults, self.notices = error.faults, ()
            return
        self.faults, self.notices, self.plant = (), reading.notices, reading.value
        state.set_plant(self.plant)


def current_workshop() -> Workshop:
    """Return the tables being edited. When the tab's plant has been set elsewhere, they start again from it."""
    workshop = st.session_state.get("dffs.workshop")
    if workshop is None or workshop.plant != state.plant():
        workshop = st.session_state["dffs.workshop"] = Workshop(state.plant())
    return workshop


def replace_plant(plant: Plant, *, keep: bool = False) -> None:
    """Set the tab's plant, and drop any edits."""
    st.session_state.pop("dffs.workshop", None)
    state.set_plant(plant, keep=keep)
