"""The tab's order editor, and keeping it, the tab's orders and the plant in step with each other.

The order table is read against the plant, so a change of the plant's start or customers reads it again. In the other
direction, new customers and corrected positions in the table are saved to the plant.
"""

from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

from dffs.faults import InputError
from dffs.files.formats.source import MAX_FILE_MB
from dffs.files.reading import Choices
from dffs.files.table.records import Table
from dffs.files.templates import orders_template
from dffs.i18n import _, ngettext, units
from dffs.model import Order, Plant
from dffs.model.dates import on_same_dates
from dffs.ui import state
from dffs.ui.guard import download, guarded
from dffs.ui.inputs import samples
from dffs.ui.inputs.grid import Grid
from dffs.ui.inputs.order_editor import OrderEditor
from dffs.ui.morning.entry import note_upload
from dffs.ui.text import plain
from dffs.workspace import customers
from dffs.workspace.drafts import keep_plant, kept_plant

FILE_TYPES = ["csv", "tsv", "txt", "xlsx", "xlsm", "xls"]


@dataclass
class _Intake:
    """The tab's order editor, and what is needed to notice changes around it."""

    editor: OrderEditor | None = None
    synced: object = None
    """The tab's orders and typed table when the editor was last set. If they differ, another page has changed them."""
    compared: tuple[Grid, Table, Choices] | None = None
    """The grid, its table and the reading choices when they were last searched for corrected positions."""
    learnt_from: Table | None = None
    """The table whose customers were last saved. It is not used twice, so a deleted customer stays deleted."""
    uploads: int = 0
    """Counts uploads. It is part of the upload box's key, so raising it empties the box."""


def current_order_editor() -> OrderEditor | None:
    """Return the tab's order editor, or None without orders. It is rebuilt after a refresh or a change elsewhere."""
    intake = _intake()
    if intake.editor is None or intake.synced != (state.orders(), state.typed_book()):
        if typed := state.typed_book():
            _set_editor(OrderEditor.of_typed(typed))
        else:
            _set_editor(
                OrderEditor.of_orders(state.orders_name(), state.orders(), state.plant()) if state.orders() else None
            )
    return intake.editor


def adopt(editor: OrderEditor) -> bool:
    """Save the editor's table to the draft. If it has no faults, make it the tab's orders and return True."""
    _keep_corrections(editor)
    if orders := editor.check(state.plant()):
        _keep_new_customers(editor, orders)
        state.set_orders(orders, editor.name, editor.typed())
    keep_typed(editor)
    return bool(orders)


def keep_typed(editor: OrderEditor) -> None:
    """Save the editor's table to the draft, even with faults, so that it survives a refresh."""
    if typed := editor.typed():
        state.set_typed_book(typed)
    _set_editor(editor)


@guarded()
def discard() -> None:
    """Go back to the last orders that had no faults."""
    state.set_typed_book(None)
    _set_editor(None)


def change_plant(new: Plant, *, keep: bool = False) -> None:
    """Set the tab's plant, and with `keep` save it for later visits.

    The orders keep their dates if the plan's start moves, and follow their customers to corrected positions.
    """
    editor, old = current_order_editor(), state.plant()
    state.set_plant(new)
    starts = old.settings.plan_start, new.settings.plan_start
    if editor and (starts[0] != starts[1] or old.customers != new.customers) and not adopt(editor):
        state.set_orders(on_same_dates(state.orders(), *starts), typed=state.typed_book())
        _set_editor(editor)
    if keep:
        state.set_plant(state.plant(), keep=True)


def amend_plant(change: Callable[[Plant], Plant]) -> None:
    """Make one change to the tab's plant and to the saved one, without saving the tab's other changes."""
    change_plant(change(state.plant()))
    _amend_saved(change)


def keep_customers(rows: customers.Customers) -> None:
    """Put customers into the tab's plant and the saved one."""
    if rows:
        state.set_plant(customers.with_customers(state.plant(), rows))
        _amend_saved(lambda plant: customers.with_customers(plant, rows))


def saved_plant() -> Plant | None:
    """Return the plant saved for later visits, or None if there is none or its file is damaged."""
    try:
        return kept_plant()
    except InputError:  # The shell has reported it, and saving sets the damaged file aside.
        return None


def draw_upload(*, for_saved_plant: bool = True) -> None:
    """Draw the upload box for orders. With `for_saved_plant`, an upload replaces a sample plant with the saved one."""
    st.file_uploader(
        _("Upload orders"),
        FILE_TYPES,
        key=f"orders-upload-{_intake().uploads}",
        on_change=_take_upload,
        args=(for_saved_plant,),
        max_upload_size=MAX_FILE_MB,
        label_visibility="collapsed",
        width=420,
    )


def draw_samples(*, primary: bool = False) -> None:
    help_text = _("Shifts, named machines, receiving hours and four truck types, from the coming Monday.")
    st.button(_("Use the sample"), help=help_text, type="primary" if primary else "secondary", on_click=_take_sample)
    help_text = _("The paper's three factories and an illustrative order book.")
    st.button(_("The paper's setting"), help=help_text, on_click=_take_sample, args=("paper",))


def draw_template() -> None:
    plant = None if samples.is_sample(state.plant()) else state.plant()
    download(_("Template"), lambda: orders_template(plant), "orders-template.xlsx", key="orders-template")


def _intake() -> _Intake:
    return st.session_state.setdefault("dffs.intake", _Intake())


def _set_editor(editor: OrderEditor | None) -> None:
    intake = _intake()
    if editor is not intake.editor:
        intake.compared = (editor.grid, editor.grid.edited, editor.choices) if editor and editor.grid else None
        intake.learnt_from = editor.grid.edited if editor and editor.grid and editor.is_read else None
    intake.editor, intake.synced = editor, (state.orders(), state.typed_book())


def _keep_corrections(editor: OrderEditor) -> None:
    """Save to the plant the customers' positions that were corrected in the table since the last call."""
    if editor.grid is None:
        return
    after = editor.grid.edited, editor.choices
    grid, table, choices = _intake().compared or (editor.grid, *after)
    before = table if grid is editor.grid else after[0], choices  # Reading the file again is no correction.
    _intake().compared = editor.grid, *after
    if before == after or samples.is_sample(state.plant()):
        return
    if corrected := customers.corrections(state.plant(), before, after):
        keep_customers(corrected)
        names = units.listed((customer.name for customer in corrected), most=3)
        st.toast(plain(_("The new place of {names} holds for all their orders, from now on.", names=names)))


def _keep_new_customers(editor: OrderEditor, orders: tuple[Order, ...]) -> None:
    """Save an uploaded table's new customers to the plant, unless that is a sample."""
    plant = state.plant()
    if (
        editor.grid
        and editor.is_uploaded
        and _intake().learnt_from != editor.grid.edited
        and not samples.is_sample(plant)
    ):
        _intake().learnt_from = editor.grid.edited
        keep_customers(customers.learnt(plant, editor.grid.edited, orders))
        if added := len(state.plant().customers) - len(plant.customers):
            text = ngettext(
                "{n:,} new customer is kept with the plant. Its next orders need only the name.",
                "{n:,} new customers are kept with the plant. Their next orders need only the name.",
                added,
            )
            st.toast(text, icon=":material/contacts:")


def _amend_saved(change: Callable[[Plant], Plant]) -> None:
    if saved := saved_counterpart():
        try:
            keep_plant(change(saved))
        except OSError as error:
            state.warn(state.disk_fault(_("The plant could not be saved for later visits."), error))


def saved_counterpart() -> Plant | None:
    """Return the saved plant if it is the same company as the tab's plant, and otherwise None."""
    saved, plant = saved_plant(), state.plant()
    shares_factories = saved and saved.factory.keys() & plant.factory.keys()
    return saved if saved and shares_factories and samples.is_sample(saved) == samples.is_sample(plant) else None


@guarded()
def _take_upload(for_saved_plant: bool) -> None:
    intake = _intake()
    if file := st.session_state[f"orders-upload-{intake.uploads}"]:
        saved = saved_plant()
        if for_saved_plant and saved and samples.is_sample(state.plant()):
            change_plant(saved)  # The planner's orders are for their own plant, not the sample's.
        elif own := saved_counterpart():  # The tab's plant may be an old run's, from before a correction.
            change_plant(customers.with_customers(state.plant(), own.customers))
        _set_editor(OrderEditor.of_upload(file.name, file.getvalue()))
        intake.uploads += 1
        note_upload()


@guarded()
def _take_sample(name: str = samples.FIRST) -> None:
    samples.take(name)
    _set_editor(None)
