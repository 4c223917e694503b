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
from dffs.files.plant.factories import MAX_MACHINES, STARTING_WORK
from dffs.files.plant.illustrative import with_marks, with_marks_of, with_running_costs
from dffs.files.plant.settings import STARTING_SETTINGS, STARTING_TERMS
from dffs.files.plant.trucks import STARTING_PAUSES, STARTING_TURNAROUND
from dffs.files.reading import check_plant
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.records import Record, Table
from dffs.files.table.report import Report
from dffs.files.table.rows import currency_of
from dffs.i18n import _, ngettext, units
from dffs.model import Plant
from dffs.ui import current, navigation, state
from dffs.ui.inputs import addresses, holiday_filling, intake
from dffs.ui.inputs.grid import Grid, appended
from dffs.ui.inputs.order_editor import OrderEditor
from dffs.ui.inputs.plant_editor import PlantEditor, replace_plant
from dffs.ui.inputs.questions import ask_about_orders, pick_columns
from dffs.ui.optimising.readiness import next_start
from dffs.ui.setup import questions, tables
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
    lost = addresses.lost_addresses(editor, None if setup_answers().anew else state.plant())
    if editor.grid is None or editor.lacks_columns:
        show_faults(ask_about_orders(editor))
    elif products := tables.unknown_products(editor, None):
        note_names(editor)
        found = (
            ngettext("{n:,} order", "{n:,} orders", len(tables.texts_of(editor, "order"))),
            ngettext("{n:,} product", "{n:,} products", len(products)),
            ngettext("{n:,} customer", "{n:,} customers", len(tables.texts_of(editor, "customer"))),
        )
        summary = plain(_("{heading}: {text}", heading=editor.name, text=units.listed(found)))
        if lost:
            st.markdown(summary)
            addresses.ask_for_places(editor, lost)
        else:
            st.success(summary, icon=":material/check:")
    else:
        show_faults(editor.faults)
    pick_columns(editor)
    return not editor.lacks_columns and not lost and bool(tables.unknown_products(editor, None))


def factories() -> bool:
    st.markdown(_("Where are your factories? Stages and named machines can be added later, on the Plant page."))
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
            "one line takes to make it. Or copy your list from Excel, click the first cell and press Ctrl+V: its rows "
            "are matched by code or name, in any order."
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


def trucks() -> bool:
    asked = st.container()  # The questions are drawn after the grid, as they follow its sizes of truck.
    questions.pauses()
    st.caption(
        _("The sizes and costs below are illustrative, in CNY. Correct what you know, or add a size of your own.")
    )
    _draw("trucks", trucks_grid(), fixed_rows=False)
    with st.expander(_("Warehouses, and the time that a plan may take")):
        _draw("limits", limits_grid())
    with asked:
        return questions.fleet(_factory_ids(), _truck_sizes())


def products_grid(editor: OrderEditor) -> Grid:
    answers, plant = setup_answers(), state.plant()
    unknown = tables.unknown_products(editor, None if answers.anew else plant)
    fresh = tables.products_table(unknown, answers.product_names, 1 if answers.anew else plant.stages)
    return _grid("products", fresh, tables.with_typed)


def limits_grid() -> Grid:
    return _grid("limits", tables.limits_table(_factory_ids()), tables.with_typed)


def trucks_grid() -> Grid:
    return _grid("trucks", tables.trucks_table(), lambda _fresh, typed: typed)


def _factory_ids() -> list[str]:
    return [as_text(record.cells["factory"]) for record in tables.factories_table(setup_answers().factories).records]


def _truck_sizes() -> list[str]:
    rows = (record.cells for record in trucks_grid().edited.records)
    return list(dict.fromkeys(as_text(cells["truck_type"]) for cells in rows if "truck_type" in cells))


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


def finish(editor: OrderEditor) -> None:
    """Save the plant and read the orders with it, or raise InputError with what is wrong with the answers."""
    new_products = products_grid(editor).edited
    plant = _new_plant(new_products) if setup_answers().anew else _with_products(state.plant(), new_products)
    replace_plant(plant, keep=True)
    intake.adopt(editor)
    if setup_answers().anew:
        current.close_run()  # Else the top bar would offer to issue a plan of the sample, or of the replaced plant.
    forget()


def _new_plant(new_products: Table) -> Plant:
    answers, fleet = setup_answers(), _fleet()
    sites = tables.joined(tables.factories_table(answers.factories), limits_grid().edited)
    sites = tables.with_cells(sites, sites.records, answers.given(STARTING_WORK))
    settings = structs.replace(
        STARTING_SETTINGS,
        plan_start=answers.plan_start or next_start(datetime.now()),
        currency=currency_of(answers.currency.strip()),
        late_cost_per_h=answers.late_cost_per_h,
        **answers.given(STARTING_TERMS),
    )
    plant = check_plant(_titled([sites, *tables.split(new_products, _factory_ids()), fleet]), settings).value
    holidays = holiday_filling.coming_holidays(answers.country, settings.plan_start) if answers.country else ()
    plant = with_marks(structs.replace(plant, holidays=holidays), tables.starting_sizes(fleet))
    return with_running_costs(plant) if answers.fleet == "both" else plant


def _fleet() -> Table:
    """Return the trucks table: each factory's own trucks, which drive back and go again, and then the hired ones."""
    answers, sizes = setup_answers(), trucks_grid().edited
    counts = {
        (factory, size): answers.own_count(factory, size) for factory in _factory_ids() for size in _truck_sizes()
    }
    own = tables.with_cells(sizes, tables.own_trucks(sizes, counts), answers.given(STARTING_TURNAROUND))
    hired = [] if answers.fleet == "own" else sizes.records
    return tables.with_cells(own, own.records + hired, answers.given(STARTING_PAUSES))


def _with_products(plant: Plant, new_products: Table) -> Plant:
    found = {name: grid.edited for name, grid in PlantEditor(plant).grids.items()}
    for more in tables.split(new_products, list(plant.factory)):
        found[more.schema.name] = appended(found[more.schema.name], more)
    return with_marks_of(plant, check_plant(_titled(list(found.values())), plant.settings).value, {})


def _titled(found: list[Table]) -> dict[str, Table]:
    """Return tables by name, with translated headers and titles for fault messages."""
    return {table.schema.name: replace(Grid(table).table, sheet=_(table.schema.label)) for table in found}
