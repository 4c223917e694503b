"""The editor of an order book, and the column assignments that planners have picked for earlier files."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import msgspec
import streamlit as st

from dffs.faults import Fault, InputError
from dffs.files.atomic import write_atomically
from dffs.files.orders.schema import ORDERS
from dffs.files.reading import Choices, ColumnDoubt, Question, Upload, answered, check_orders, find_order_table
from dffs.files.table.records import Table
from dffs.files.table.rows import dated
from dffs.files.table.schema import Schema
from dffs.files.writing import order_rows
from dffs.i18n import _
from dffs.model import Order, Plant
from dffs.paths import data_folder
from dffs.ui import state
from dffs.ui.inputs.grid import POSITION, Grid, more_columns, show_hours, table_of
from dffs.ui.text import show_faults, show_notices
from dffs.workspace.drafts import kept_plant, read_stored
from dffs.workspace.typed import TypedBook, TypedTable

ALWAYS_OFFERED = ("due_h", "made_at")
PICKS_FORMAT = 1


@dataclass
class OrderEditor:
    """An order table while it is being read and corrected.

    The table is kept as it was typed, with its towns and dates, and `check` reads orders from it after every change.
    `grid` is None while no table is found in the upload. A refresh loses `upload`, the file itself, so `is_uploaded`
    records that there was one. `is_read` tells whether the last check found no faults.
    """

    name: str
    upload: Upload | None = None
    choices: Choices = field(default_factory=Choices)
    grid: Grid | None = None
    faults: tuple[Fault, ...] = ()
    notices: tuple[Fault, ...] = ()
    is_uploaded: bool = False
    is_read: bool = False

    @classmethod
    def of_orders(cls, name: str, orders: tuple[Order, ...], plant: Plant) -> "OrderEditor":
        """Return an editor for existing orders.

        An order at its customer's saved position gets no coordinates, so that it follows a correction of that position.
        """
        table = table_of(ORDERS, dated(ORDERS, order_rows(orders), plant.settings.plan_start))
        kept = {(c.name, c.latitude, c.longitude, address) for c in plant.customers for address in ("", c.address)}
        at_kept_position = {
            order.id for order in orders if (order.customer, order.latitude, order.longitude, order.address) in kept
        }
        for record in table.records:
            for name_of_field in POSITION if record.cells["order"] in at_kept_position else ():
                record.cells.pop(name_of_field, None)
        return cls(name, grid=_grid(table))

    @classmethod
    def of_upload(cls, name: str, data: bytes) -> "OrderEditor":
        """Return an editor for an uploaded file, read with the columns that were picked for earlier files."""
        editor = cls(name, Upload(name, data), Choices(columns=remembered_picks()))
        editor.open()
        return editor

    @classmethod
    def of_typed(cls, typed: TypedBook) -> "OrderEditor":
        """Restore an editor from a draft."""
        grid = Grid(typed.table.table(ORDERS))
        return cls(typed.name, None, typed.choices, grid, is_uploaded=typed.is_uploaded, is_read=typed.is_read)

    def typed(self) -> TypedBook | None:
        """Return the table as a draft stores it, or None while the table or a required column is not found."""
        if self.grid is None or self.lacks_columns:
            return None
        return TypedBook(self.name, TypedTable.of(self.grid.edited), self.choices, self.is_uploaded, self.is_read)

    @property
    def lacks_columns(self) -> bool:
        return any(isinstance(fault, Question) and fault.topic == "columns" for fault in self.faults)

    @property
    def doubts(self) -> list[ColumnDoubt]:
        """The unread columns that are still to be asked about. They are among neither the faults nor the notices."""
        return [n for n in self.grid.edited.notices if isinstance(n, ColumnDoubt)] if self.grid else []

    def dismiss(self, doubt: ColumnDoubt) -> None:
        """Forget a doubt without reading the file again, so that any edits stay."""
        if self.grid:
            notices = tuple(notice for notice in self.grid.edited.notices if notice != doubt)
            self.grid.reset(replace(self.grid.edited, notices=notices))

    def open(self) -> None:
        """Find the table in the upload again, using the present choices. Any edits are lost."""
        if self.upload:
            try:
                table = find_order_table(self.upload, with_known_answers(self.choices, ORDERS), by_name=True)
            except InputError as error:
                self.grid, self.faults = None, error.faults
            else:
                self.grid, self.faults, self.is_uploaded = _grid(table), table.faults, True

    def draw(self, plant: Plant) -> None:
        if self.grid and not self.lacks_columns:
            products = {product.id: product.name for product in plant.products}
            factories, trucks = {f.id: f.name for f in plant.factories}, {key: key for key in plant.truck_type}
            self.grid.draw({"product": products, "made_at": factories, "truck_types": trucks})
            with st.container(horizontal=True, vertical_alignment="center"):
                st.caption(
                    _(
                        "Double-click a cell to change it. Add a row at the bottom; to delete one, tick it and press "
                        "Delete. A due time is hours from the plan's start, or a date."
                    )
                )
                more_columns(self.grid)
            show_hours(self.grid)

    def check(self, plant: Plant) -> tuple[Order, ...] | None:
        """Return the orders as the table now has them, or None while it has faults."""
        self.is_read = False
        if self.upload and (self.grid is None or self.lacks_columns):
            self.open()  # This words its faults again, in case the language has changed.
        if self.grid is None:
            return None
        try:
            reading = check_orders(self.grid.table, plant, self.choices)
        except InputError as error:
            self.faults, self.notices = _without_doubts(error.faults), ()
            return None
        self.faults, self.notices, self.is_read = (), _without_doubts(reading.notices), True
        return reading.value


def _without_doubts(messages: Iterable[Fault]) -> tuple[Fault, ...]:
    return tuple(message for message in messages if not isinstance(message, ColumnDoubt))


def with_known_answers(choices: Choices, schema: Schema) -> Choices:
    """Return choices with the column answers of the tab's plant, which may be an old run's, and of the saved one."""
    choices = answered(choices, state.plant(), schema)
    with suppress(InputError):  # The shell reports a damaged file.
        if saved := kept_plant():
            return answered(choices, saved, schema)
    return choices


def _grid(table: Table) -> Grid:
    grid = Grid(replace(table, headers=table.headers | {f: "" for f in ALWAYS_OFFERED if f not in table.headers}))
    if table.records:
        grid.offer(["town"])
    return grid


def edit_orders(orders: tuple[Order, ...], plant: Plant, key: str) -> tuple[Order, ...] | None:
    """Draw orders as a checked table and return them as edited, or None while there are faults.

    The edits stay for as long as the same `orders` are passed with the same `key`.
    """
    original, editor = st.session_state.get(f"dffs.editor.{key}", (None, None))
    if original != orders:
        editor = OrderEditor.of_orders("", orders, plant)
        st.session_state[f"dffs.editor.{key}"] = orders, editor
    editor.draw(plant)
    edited = editor.check(plant)
    show_faults(editor.faults)
    show_notices(editor.notices)
    return edited


class _Picks(msgspec.Struct):
    """The stored file of columns picked by hand, which gives the field of each header."""

    columns: dict[str, str]
    format: int = PICKS_FORMAT


def remembered_picks() -> dict[str, str]:
    """Return the field picked earlier for each header. If their file is damaged, warn and return none."""
    try:
        return read_stored(_picks_path(), _Picks, PICKS_FORMAT).columns if _picks_path().exists() else {}
    except InputError as error:
        state.warn(*error.faults)
        return {}


def remember_picks(headers: tuple[str, ...], picks: Mapping[str, str]) -> None:
    """Store the picks for a file's headers, replacing any earlier picks for those headers."""
    others = {header: field for header, field in remembered_picks().items() if header not in headers}
    try:
        write_atomically(_picks_path(), msgspec.json.encode(_Picks(others | dict(picks))))
    except OSError as error:
        state.warn(state.disk_fault(_("Your choice of columns could not be remembered."), error))


def _picks_path() -> Path:
    return data_folder() / "columns.json"
