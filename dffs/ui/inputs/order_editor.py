"""An order book while it is being read and corrected."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import msgspec
import streamlit as st

from dffs.faults import Fault, InputError
from dffs.files.atomic import write_atomically
from dffs.files.orders.schema import ORDERS
from dffs.files.reading import Choices, Question, Upload, check_orders, find_order_table
from dffs.files.table.records import Table
from dffs.files.table.rows import dated
from dffs.files.writing import order_rows
from dffs.i18n import _
from dffs.model import Order, Plant
from dffs.paths import data_folder
from dffs.ui import state
from dffs.ui.inputs.grid import POSITION, Grid, more_columns, show_hours, table_of
from dffs.ui.text import show_faults, show_notices
from dffs.workspace.drafts import read_stored
from dffs.workspace.typed import TypedBook, TypedTable

ALWAYS_OFFERED = ("due_h", "made_at")
PICKS_FORMAT = 1


@dataclass
class OrderEditor:
    """The table is kept as it was typed, with its towns and dates, and is checked again whenever anything changes.

    `is_uploaded` outlasts a refresh, which `upload` does not. `is_read` tells whether the last check gave orders.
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
        """Orders at their customer's kept place get no coordinates, so that they follow a correction of it."""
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
        editor = cls(name, Upload(name, data), Choices(columns=remembered_picks()))
        editor.open()
        return editor

    @classmethod
    def of_typed(cls, typed: TypedBook) -> "OrderEditor":
        grid = Grid(typed.table.table(ORDERS))
        return cls(typed.name, None, typed.choices, grid, is_uploaded=typed.is_uploaded, is_read=typed.is_read)

    def typed(self) -> TypedBook | None:
        """Return the book as a draft keeps it, or None while its table is not found."""
        if self.grid is None or self.lacks_columns:
            return None
        return TypedBook(self.name, TypedTable.of(self.grid.edited), self.choices, self.is_uploaded, self.is_read)

    @property
    def lacks_columns(self) -> bool:
        return any(isinstance(fault, Question) and fault.topic == "columns" for fault in self.faults)

    def open(self) -> None:
        """Find the table in the upload afresh, by the present choices."""
        if self.upload:
            try:
                table = find_order_table(self.upload, self.choices, by_name=True)
            except InputError as error:
                self.grid, self.faults = None, error.faults
            else:
                self.grid, self.faults, self.is_uploaded = _grid(table), table.faults, True

    def draw(self, plant: Plant) -> None:
        if self.grid and not self.lacks_columns:
            products = {product.id: product.name for product in plant.products}
            self.grid.draw({"product": products, "made_at": {f.id: f.name for f in plant.factories}})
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
            self.open()  # Its faults may have been put in another language.
        if self.grid is None:
            return None
        try:
            reading = check_orders(self.grid.table, plant, self.choices)
        except InputError as error:
            self.faults, self.notices = error.faults, ()
            return None
        self.faults, self.notices, self.is_read = (), reading.notices, True
        return reading.value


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
    columns: dict[str, str]
    format: int = PICKS_FORMAT


def remembered_picks() -> dict[str, str]:
    """Return each picked header's field. A file that cannot be read is told of, and only costs a new pick."""
    try:
        return read_stored(_picks_path(), _Picks, PICKS_FORMAT).columns if _picks_path().exists() else {}
    except InputError as error:
        state.warn(*error.faults)
        return {}


def remember_picks(headers: tuple[str, ...], picks: Mapping[str, str]) -> None:
    """Replace what is remembered about some headers."""
    others = {header: field for header, field in remembered_picks().items() if header not in headers}
    try:
        write_atomically(_picks_path(), msgspec.json.encode(_Picks(others | dict(picks))))
    except OSError as error:
        state.warn(state.disk_fault(_("Your choice of columns could not be remembered."), error))


def _picks_path() -> Path:
    return data_folder() / "columns.json"
