"""An order book while it is being read and corrected."""

from dataclasses import dataclass, field, replace

import streamlit as st

from dffs.faults import Fault, InputError
from dffs.files.orders.schema import ORDERS
from dffs.files.reading import Choices, Question, Upload, check_orders, find_order_table
from dffs.files.table.records import Table
from dffs.files.table.rows import dated
from dffs.files.writing import order_rows
from dffs.i18n import _
from dffs.model import Order, Plant
from dffs.ui.inputs import columns
from dffs.ui.inputs.grid import POSITION, Grid, table_of
from dffs.ui.text import show_faults, show_notices
from dffs.workspace.typed import TypedBook, TypedTable

ALWAYS_OFFERED = ("due_h", "made_at")


@dataclass
class Book:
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
    def of_orders(cls, name: str, orders: tuple[Order, ...], plant: Plant) -> "Book":
        """Orders at their customer's kept place get no coordinates, so that they follow a correction of it."""
        table = table_of(ORDERS, dated(ORDERS, order_rows(orders), plant.settings.plan_start))
        kept = {(c.name, c.latitude, c.longitude, address) for c in plant.customers for address in ("", c.address)}
        placed = {
            order.id for order in orders if (order.customer, order.latitude, order.longitude, order.address) in kept
        }
        for record in table.records:
            for name_of_field in POSITION if record.cells["order"] in placed else ():
                record.cells.pop(name_of_field, None)
        return cls(name, grid=_grid(table))

    @classmethod
    def of_typed(cls, typed: TypedBook) -> "Book":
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
                columns.more_columns(self.grid)
            columns.show_hours(self.grid)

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


def orders_editor(orders: tuple[Order, ...], plant: Plant, key: str) -> tuple[Order, ...] | None:
    """Draw orders as a checked table and return them as edited, or None while there are faults.

    The edits stay for as long as the same `orders` are passed with the same `key`.
    """
    original, book = st.session_state.get(f"dffs.editor.{key}", (None, None))
    if original != orders:
        book = Book.of_orders("", orders, plant)
        st.session_state[f"dffs.editor.{key}"] = orders, book
    book.draw(plant)
    edited = book.check(plant)
    show_faults(book.faults)
    show_notices(book.notices)
    return edited
