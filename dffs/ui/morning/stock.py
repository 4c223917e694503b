"""The stock on the pages: uploading a report, matching its warehouses, correcting it, and warning when it is old."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, datetime
from typing import Any

import pandas as pd
import streamlit as st
from msgspec import structs

from dffs.faults import Fault, InputError
from dffs.files.plant.references import PRODUCT_COLUMN
from dffs.files.reading import Choices, Upload, WarehouseQuestion, read_sheets, read_stock, with_warehouses
from dffs.files.stock.schema import MAX_STOCK_ROWS, STOCK_REPORT
from dffs.files.table.cell_reader import LARGEST_COUNT, CellReader
from dffs.files.table.headers import find_header
from dffs.files.table.layout import choose_sheet
from dffs.files.table.pasting import PastedRows, paste_rows
from dffs.files.table.records import Record, Table
from dffs.files.table.report import Report
from dffs.files.table.schema import Column, Schema
from dffs.i18n import _, sentences
from dffs.i18n.units import factory_name, moment, number, product_label
from dffs.model import Plant, Stock
from dffs.ui import state
from dffs.ui.guard import guarded
from dffs.ui.inputs import intake, questions, samples
from dffs.ui.inputs.clipboard import account_of, paste_box
from dffs.ui.inputs.order_editor import with_known_answers
from dffs.ui.morning.uploads import UploadBox, asks_for_column
from dffs.ui.text import notice_texts, plain, show_notice_texts
from dffs.workspace import counts
from dffs.workspace.counts import StockCount

TakeCount = Callable[[StockCount], None]

REPORT = UploadBox("stock")
_REVISION = "dffs.stock-revision"
"""Counts the changes made outside the table. It is part of the table's key, so raising it drops the table's edits."""


def plant_panel() -> None:
    """Draw the stock of the tab's plant, which a run from scratch uses."""
    count = counts.count_of(state.plant().stock)
    title = described(count) if count.rows else _("Stock: none. Upload a stock report if you have goods on hand.")
    hint = _("Finished goods on hand when the plan starts. They are shipped before any more are made.")
    panel(title, hint, count, _give_to_plant)


def warn_if_old() -> bool:
    """Warn if the stock of the tab's plant was not entered today, and offer the remedies. Return True if so."""
    plant = state.plant()
    if not plant.stock or samples.is_sample(plant):
        return False
    count = counts.count_of(plant.stock)
    if count.entered_at and count.entered_at.date() >= date.today():
        return False
    with st.container(horizontal=True, vertical_alignment="center"):
        text = _("This stock was not entered today, and some may be gone. Upload a new report on the Orders page.")
        st.warning(plain(sentences(described(count), text)), icon=":material/inventory_2:")
        confirmed = structs.replace(count, entered_at=datetime.now())
        st.button(_("It is still right"), on_click=_give_to_plant, args=(confirmed,))
        st.button(_("Plan without stock"), on_click=_replace, args=(_give_to_plant, StockCount()))
    return True


def described(count: StockCount) -> str:
    """Say in a sentence how much a count holds, and when it was entered."""
    if count.entered_at is None:
        return _("Stock: {units} units.", units=number(count.units))
    source = " · ".join(filter(None, [moment(0, count.entered_at), count.file]))
    return _("Stock: {units} units ({source}).", units=number(count.units), source=source)


def panel(title: str, hint: str, count: StockCount, take: TakeCount, reset: Callable[[], None] | None = None) -> None:
    """Draw a folded panel that shows some stock, and passes each new or corrected count to `take`.

    `reset` adds a button that goes back to the stock as it is without a count.
    """
    is_open, widget = state.view_setting("stock-panel", REPORT.waiting() is not None)
    state.set_view_setting("stock-panel", is_open)  # A panel that a waiting file has opened stays open once it is read.
    widget.pop("persist_state")  # An expander does not take it.
    with st.expander(plain(title), is_open, icon=":material/inventory_2:", **widget), guarded():
        if not is_open:
            return
        st.caption(hint)
        report, table = st.columns(2, gap="medium")
        with report:
            REPORT.draw(_("The ERP’s stock report, as Excel or CSV"), _earlier_picks)
            if waiting := REPORT.waiting():
                _read(*waiting, take)
            else:
                show_notice_texts(count.notices, count.routine_notices)
        with table:
            _table(count, take)
            with st.container(horizontal=True):
                cleared = StockCount(entered_at=datetime.now())
                st.button(_("Clear the stock"), disabled=not count.rows, on_click=_replace, args=(take, cleared))
                if reset and st.button(_("Discard this count"), icon=":material/undo:"):
                    _forget_edits()
                    reset()
                    st.rerun()


def _earlier_picks() -> dict[str, str]:
    return next((count.columns for count in counts.kept_counts() if count.file), {})


def _read(upload: Upload, choices: Choices, take: TakeCount) -> None:
    """Take the count in a report and rerun the page, or else draw what must be answered or mended first."""
    plant = state.plant()
    if saved := intake.saved_counterpart():  # The tab's plant may be an old run's, from before the warehouses were met.
        known = tuple(w for w in saved.warehouses if w.factory in (None, *plant.factory) and w not in plant.warehouses)
        plant = structs.replace(plant, warehouses=(*known, *plant.warehouses))
    answers = with_known_answers(choices, STOCK_REPORT)
    try:
        rows, notices = (reading := read_stock(upload, plant, answers)).value, reading.notices
    except InputError as error:
        if asked := [fault for fault in error.faults if isinstance(fault, WarehouseQuestion)]:
            _ask_warehouses(asked)
        if fields := [fault.column for fault in error.faults if asks_for_column(fault)]:
            _pick_columns(upload, choices, fields)
        REPORT.draw_faults([fault for fault in error.faults if fault not in asked], choices)
        return
    if questions.ask_about_columns(notices):
        REPORT.draw_discard()
        return
    told, routine = notice_texts(notices)
    REPORT.clear()
    _replace(take, StockCount(rows, datetime.now(), upload.name, told, dict(choices.columns), routine))
    st.rerun()


def _ask_warehouses(asked: Sequence[WarehouseQuestion]) -> None:
    with st.form("warehouses"):
        st.markdown(f":material/help: {_('Which factory does each warehouse belong to?')}")
        answers = {}
        for question in asked:
            names = {str(factory): name for factory, name in question.answers}
            answers[question.warehouse] = st.selectbox(
                plain(question.warehouse),
                list(names),
                None if question.suggested is None else list(names).index(question.suggested),
                names.__getitem__,
                placeholder=_("Factory"),
            )
        is_given = st.form_submit_button(_("Remember these"), type="primary")
        st.caption(_("You are asked once. To change an answer later, open Warehouses on the Plant page."))
    if is_given:
        given = {warehouse: factory for warehouse, factory in answers.items() if factory is not None}
        intake.amend_plant(lambda plant: with_warehouses(plant, given))
        st.rerun()


def _pick_columns(upload: Upload, choices: Choices, fields: Sequence[str]) -> None:
    sheet = choose_sheet(read_sheets(upload, choices, MAX_STOCK_ROWS), STOCK_REPORT, choices)
    titles = [title for title in find_header(sheet, STOCK_REPORT, choices).titles if title]
    with st.form("stock-columns"):
        picked = {
            st.selectbox(STOCK_REPORT.label_of(field), titles, None, placeholder=_("Columns of the file")): field
            for field in dict.fromkeys(fields)
        }
        if st.form_submit_button(_("Use these columns"), type="primary"):
            kept = {title: field for title, field in choices.columns.items() if field not in fields}
            REPORT.answer(replace(choices, columns=kept | {title: f for title, f in picked.items() if title}))


def _table(count: StockCount, take: TakeCount) -> None:
    """Draw the units with a row for each product and a column for each factory. Any cell can be corrected."""
    plant = state.plant()
    units = Counter(structs.replace(plant, stock=count.rows).on_hand)
    key = f"stock-table.{st.session_state.get(_REVISION, 0)}.{hash((*plant.product, *plant.factory))}"
    columns = {f"factory {index}": factory for index, factory in enumerate(plant.factory)}

    @guarded()
    def corrected() -> None:
        for row, cells in st.session_state[key]["edited_rows"].items():
            for column, quantity in cells.items():
                units[columns[column], plant.products[int(row)].id] = round(quantity or 0)
        keep_units()

    def keep_units() -> None:
        rows = tuple(Stock(*place, quantity) for place, quantity in units.items() if quantity > 0)
        # One corrected cell does not make an old count new.
        take(structs.replace(count, rows=rows, entered_at=count.entered_at if count.rows else datetime.now()))

    listing, names = _as_table(plant, columns), {"product": {product.id: product.name for product in plant.products}}
    box, caught = paste_box("stock", listing, names, fixed_rows=True)
    if caught:
        text, cursor = caught
        for (column, product), quantity in _pasted_units(
            paste_rows(listing, text, names, cursor, may_add=False)
        ).items():
            units[columns[column], product] = quantity
        _forget_edits()
        keep_units()
        st.rerun()
    frame = {"product": [product_label(plant, product) for product in plant.product]}
    figures = {column: [units[factory, p] for p in plant.product] for column, factory in columns.items()}
    box.data_editor(
        pd.DataFrame({**frame, **figures}),
        key=key,
        on_change=corrected,
        hide_index=True,
        column_config={"product": st.column_config.TextColumn(_("Product"), disabled=True)}
        | {column: _units_column(plant, factory) for column, factory in columns.items()},
    )


def _as_table(plant: Plant, columns: dict[str, str]) -> Table:
    """Return the grid's rows and columns without their figures, for pasted rows to be matched to."""
    titles = {column: factory_name(plant, factory) for column, factory in columns.items()}
    figures = (Column(column, "", f"{factory}, {titles[column]}", unit="") for column, factory in columns.items())
    schema = Schema("stock", "", "", ("product",), (PRODUCT_COLUMN, *figures), key=("product",))
    records = [Record(row, {"product": product}) for row, product in enumerate(plant.product, start=1)]
    return Table(schema, {"product": _("Product"), **titles}, records, decimal=".")


def _pasted_units(pasted: PastedRows) -> dict[tuple[str, str], int]:
    """Return pasted quantities by column and product, and say what was done with them. A bad cell refuses all."""
    reader = CellReader(pasted.table, Choices(), report := Report())
    cells = ((record, column) for record in pasted.table.records for column in record.cells if column != "product")
    units = {(column, str(r.cells["product"])): reader.count(r, column, zero=True) or 0 for r, column in cells}
    state.warn(*report.faults or [Fault(account_of(pasted))])
    return {} if report.faults else units


def _units_column(plant: Plant, factory: str) -> Any:
    return st.column_config.NumberColumn(factory_name(plant, factory), min_value=0, max_value=LARGEST_COUNT, step=1)


@guarded()
def _replace(take: TakeCount, count: StockCount) -> None:
    _forget_edits()
    take(count)


def _forget_edits() -> None:
    st.session_state[_REVISION] = st.session_state.get(_REVISION, 0) + 1


@guarded()
def _give_to_plant(count: StockCount) -> None:
    """Make a count the stock of the tab's plant and of the saved one."""

    def stocked(plant: Plant) -> Plant:
        rows = (row for row in count.rows if row.factory in plant.factory and row.product in plant.product)
        return structs.replace(plant, stock=tuple(rows))

    intake.amend_plant(stocked)
    keep(count)


def keep(count: StockCount) -> None:
    """Note a count's date and its picks of columns in the data folder."""
    try:
        counts.keep_count(count)
    except OSError as error:
        state.warn(state.disk_fault(_("The date of this stock could not be remembered."), error))
