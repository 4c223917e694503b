"""The steps of the set-up. Each draws its questions and returns True if they are answered. `finish` saves the plant."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from typing import Any

import streamlit as st
from msgspec import structs

from dffs.faults import Fault
from dffs.files.formats.source import Choices
from dffs.files.parse.text import as_text
from dffs.files.places.locating import PlaceReader
from dffs.files.plant.factories import MAX_MACHINES
from dffs.files.plant.settings import SETTING_NAMES, STARTING_SETTINGS
from dffs.files.reading import check_plant
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.records import Record, Table
from dffs.files.table.report import Report
from dffs.files.table.rows import currency_of, worded
from dffs.i18n import _, ngettext, units
from dffs.model import Plant
from dffs.ui import navigation, state
from dffs.ui.inputs import intake, questions
from dffs.ui.inputs.grid import Grid
from dffs.ui.inputs.order_editor import OrderEditor
from dffs.ui.inputs.plant_editor import PlantEditor, replace_plant
from dffs.ui.optimising.readiness import next_start
from dffs.ui.setup import tables
from dffs.ui.setup.answers import change, forget, note_names, setup_answers
from dffs.ui.setup.tables import FactoryRow
from dffs.ui.text import plain, show_faults
from dffs.workspace.typed import TypedTable

ROW_WIDTHS = (3, 3, 2, 5)


def orders(editor: OrderEditor | None) -> bool:
    st.markdown(
        _("Upload a day's orders, as your system exports them. dffs takes the products and customers from them.")
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        intake.draw_upload(for_saved_plant=False)
        intake.draw_template()
    if editor is None:
        navigation.link("plant", _("I have my plant in a workbook already"))
        return False
    if editor.grid is None or editor.lacks_columns:
        show_faults(questions.ask_about_orders(editor))
    elif products := tables.unknown_products(editor, None):
        note_names(editor)
        found = (
            ngettext("{n:,} order", "{n:,} orders", len(tables.texts_of(editor, "order"))),
            ngettext("{n:,} product", "{n:,} products", len(products)),
            ngettext("{n:,} customer", "{n:,} customers", len(tables.texts_of(editor, "customer"))),
        )
        st.success(
            plain(_("{heading}: {text}", heading=editor.name, text=units.listed(found))), icon=":material/check:"
        )
    else:
        show_faults(editor.faults)
    questions.pick_columns(editor)
    return not editor.lacks_columns and bool(tables.unknown_products(editor, None))


def factories() -> bool:
    st.markdown(_("Where are your factories? Shifts, stages and named machines can be added later, on the Plant page."))
    rows, is_valid = setup_answers().factories, True
    named: set[str] = set()
    for number, row in enumerate(rows):
        name, town, machines, found = st.columns(ROW_WIDTHS, vertical_alignment="bottom")
        name.text_input(_("Factory {number}", number=number + 1), placeholder=_("Name"), **_field(number, "name"))
        town.text_input(_("Town or address"), placeholder=_("Foshan"), **_field(number, "town"))
        machines.number_input(_("Production lines"), 1, MAX_MACHINES, **_field(number, "machines"))
        if key := row.name or row.town:
            is_found, message = (False, _("Give each row its own.")) if key in named else _locate(row)
            found.markdown(f":{'gray' if is_found else 'red'}[{plain(message)}]")
            named, is_valid = named | {key}, is_valid and is_found
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(_("Add a factory"), icon=":material/add:", on_click=lambda: change(factories=(*rows, FactoryRow())))
        st.caption(_("A row that is left empty is ignored."))
    return is_valid and bool(named)


def products(editor: OrderEditor) -> bool:
    st.markdown(
        _(
            "These products are in the orders. For one unit of each, give its weight, its volume and the minutes that "
            "one line takes to make it. You can paste from Excel."
        )
    )
    grid = products_grid(editor)
    _draw("products", grid)
    table = grid.table
    figures = [field for field in table.headers if table.schema.column(field).unit is not None]
    blank = [field for field in figures if any(field not in record.cells for record in table.records)]
    if blank:
        _fill_blanks(grid, blank)
    report = Report()
    values = CellReader(table, Choices(), report)
    for record, field in ((record, field) for record in table.records for field in figures if field in record.cells):
        values.number(record, field)
    show_faults(report.faults)
    st.caption(
        _(
            "At first every factory makes every product, at the same speed and cost, and a cost may stay 0. Change "
            "that under Plant, Routings."
        )
    )
    return not blank and not report.faults


def values() -> bool:
    st.info(
        _("These are illustrative starting values, in CNY. Correct what you know now, and the rest later under Plant."),
        icon=":material/edit_note:",
    )
    answers = setup_answers()
    if answers.plan_start is None:
        change(plan_start=next_start(datetime.now()))
    start, currency, late = st.columns(3)
    start.datetime_input(value=None, format="YYYY-MM-DD", **_setting("plan_start"))
    currency.text_input(**_setting("currency"))
    late.number_input(min_value=0.0, step=10.0, format="%g", **_setting("late_cost_per_h"))
    _draw("trucks", trucks_grid(), fixed_rows=False)
    _draw("limits", limits_grid())
    return True


def products_grid(editor: OrderEditor) -> Grid:
    answers, plant = setup_answers(), state.plant()
    unknown = tables.unknown_products(editor, None if answers.anew else plant)
    fresh = tables.products_table(unknown, answers.product_names, 1 if answers.anew else plant.stages)
    return _grid("products", fresh, tables.with_typed)


def limits_grid() -> Grid:
    named = (as_text(record.cells["factory"]) for record in tables.factories_table(setup_answers().factories).records)
    return _grid("limits", tables.limits_table(named), tables.with_typed)


def trucks_grid() -> Grid:
    return _grid("trucks", tables.trucks_table(), lambda _fresh, typed: typed)


def _grid(name: str, fresh: Table, merge: Callable[[Table, Table], Table]) -> Grid:
    """Return a step's grid. If earlier answers have changed its `fresh` rows, `merge` carries over what was typed."""
    grids = st.session_state.setdefault("dffs.setup-grids", {})
    if name not in grids or grids[name][0] != fresh:
        typed = setup_answers().tables.get(name)
        grids[name] = fresh, Grid(merge(fresh, typed.table(fresh.schema)) if typed else fresh)
    return grids[name][1]


def _draw(name: str, grid: Grid, *, fixed_rows: bool = True) -> None:
    grid.draw({}, fixed_rows=fixed_rows)
    change(tables=setup_answers().tables | {name: TypedTable.of(grid.edited)})


def _fill_blanks(grid: Grid, fields: list[str]) -> None:
    schema = grid.edited.schema
    with st.form(f"blanks-{len(fields)}"), st.container(horizontal=True, vertical_alignment="bottom"):
        typed = {
            field: st.number_input(schema.label_of(field), 0.0, value=None, format="%g", placeholder="", width=200)
            for field in fields
        }
        if st.form_submit_button(_("Fill the empty cells")):
            given: dict[str, Any] = {field: value for field, value in typed.items() if value is not None}
            grid.reset(replace(grid.edited, records=[Record(n, given | cells) for n, cells in grid.edited.records]))
            st.rerun()


def _locate(row: FactoryRow) -> tuple[bool, str]:
    """Tell whether a factory's town was found, and say where it is or why not."""
    table, report = tables.factories_table([row]), Report()
    place = PlaceReader(CellReader(table, Choices(), report)).read(table.records[0])
    messages = [str(Fault(fault.cause, fault.remedy)) for fault in report.faults or report.notices]
    return place is not None, " ".join(messages)


def _field(number: int, name: str) -> dict[str, Any]:
    def edit(value: object) -> None:
        rows = list(setup_answers().factories)
        rows[number] = structs.replace(rows[number], **{name: value.strip() if isinstance(value, str) else value})
        change(factories=rows)

    return state.bind(f"setup-{name}-{number}", getattr(setup_answers().factories[number], name), edit)


def _setting(name: str) -> dict[str, Any]:
    widget = state.bind(
        f"setup-{name}", worded(name, getattr(setup_answers(), name)), lambda value: change(**{name: value})
    )
    return widget | {"label": SETTING_NAMES.label_of(name), "help": SETTING_NAMES.help_of(name)}


def finish(editor: OrderEditor) -> None:
    """Save the plant and read the orders with it, or raise InputError with what is wrong with the answers."""
    new_products = products_grid(editor).edited
    plant = _new_plant(new_products) if setup_answers().anew else _with_products(state.plant(), new_products)
    replace_plant(plant, keep=True)
    intake.adopt(editor)
    forget()


def _new_plant(new_products: Table) -> Plant:
    answers = setup_answers()
    factories = tables.joined(tables.factories_table(answers.factories), limits_grid().edited)
    products, routings = tables.split(new_products, [as_text(row.cells["factory"]) for row in factories.records])
    settings = structs.replace(
        STARTING_SETTINGS,
        plan_start=answers.plan_start,
        currency=currency_of(answers.currency.strip()),
        late_cost_per_h=answers.late_cost_per_h,
    )
    return check_plant(_titled([factories, products, routings, trucks_grid().edited]), settings).value


def _with_products(plant: Plant, new_products: Table) -> Plant:
    found = {name: grid.edited for name, grid in PlantEditor(plant).grids.items()}
    for more in tables.split(new_products, list(plant.factory)):
        found[more.schema.name] = tables.appended(found[more.schema.name], more)
    return check_plant(_titled(list(found.values())), plant.settings).value


def _titled(found: list[Table]) -> dict[str, Table]:
    """Return tables by name, with translated headers and titles for fault messages."""
    return {table.schema.name: replace(Grid(table).table, sheet=_(table.schema.label)) for table in found}
