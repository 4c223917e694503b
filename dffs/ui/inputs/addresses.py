"""Asking for the place of each order whose address cannot be found, with its row in view."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import streamlit as st

from dffs.faults import Fault
from dffs.files.orders.customers import place_as_written
from dffs.files.orders.lines import open_lines
from dffs.files.parse.text import as_text, fold
from dffs.files.places.locating import PlaceReader
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.records import Record, Table
from dffs.files.table.report import Report, row_ranges
from dffs.i18n import _, ngettext, sentences, units
from dffs.model import Plant
from dffs.ui import state
from dffs.ui.inputs.grid import POSITION, Grid
from dffs.ui.inputs.order_editor import OrderEditor
from dffs.ui.text import plain

MOST_ASKED = 6
"""The others are asked about as these are answered."""


@dataclass(frozen=True)
class LostAddress:
    """A customer's place that cannot be found. `records` are the rows that give it, and `fault` says why."""

    customer: str
    records: list[Record]
    fault: Fault


def lost_addresses(editor: OrderEditor, plant: Plant | None) -> list[LostAddress]:
    """Return the places of open orders that cannot be found. A customer that the `plant` knows needs none."""
    if editor.grid is None or editor.lacks_columns:
        return []
    table = replace(editor.grid.table, faults=())
    known = {fold(customer.name) for customer in plant.customers} if plant else set()
    return state.memo("lost addresses", (table, editor.choices, known), lambda: _search(table, editor, known))


def ask_for_places(editor: OrderEditor, lost: Sequence[LostAddress]) -> None:
    """Show each lost address with its rows, beside a field for a town. The address itself stays, for the driver."""
    if not lost or editor.grid is None:
        return
    heading = ngettext("{n:,} address could not be found.", "{n:,} addresses could not be found.", len(lost))
    st.error(
        sentences(heading, _("Type a county or town near it. The driver still gets the address.")),
        icon=":material/wrong_location:",
    )
    for address in lost[:MOST_ASKED]:
        rows = _("row {row}", row=row_ranges(record.row for record in address.records))
        orders = dict.fromkeys(as_text(r.cells["order"]) for r in address.records if "order" in r.cells)
        parts = rows, units.listed(orders, 3), address.customer, place_as_written(address.records[0])
        key = f"place-{editor.name}-{address.records[0].row}"
        with st.container(border=True):
            row, answer = st.columns([3, 2], vertical_alignment="center")
            row.markdown(f"**{plain(' · '.join(filter(None, parts)))}**")
            row.caption(plain(sentences(address.fault.cause, address.fault.remedy)))
            answer.text_input(
                _("County, town or coordinates"), key=key, on_change=_place, args=(editor.grid, address, key)
            )


def ask_among_faults(editor: OrderEditor, plant: Plant, faults: Sequence[Fault]) -> list[Fault]:
    """Ask for the lost addresses if any of the faults is about one, and return the other faults."""
    lost = lost_addresses(editor, plant)
    rows = {(record.row, address.fault.column) for address in lost for record in address.records}
    others = [fault for fault in faults if (fault.row, fault.column) not in rows]
    if len(others) < len(faults):
        ask_for_places(editor, lost)
    return others


def _search(table: Table, editor: OrderEditor, known: set[str]) -> list[LostAddress]:
    report = Report()
    places, typed = PlaceReader(CellReader(table, editor.choices, report)), dict(table.records)
    orders = defaultdict(list)
    for order, line in open_lines(CellReader(table, editor.choices, Report())):
        orders[order].append(Record(line.row, typed[line.row]))
    alike = defaultdict(list)
    for records in orders.values():
        customer = next((as_text(record.cells["customer"]) for record in records if "customer" in record.cells), "")
        for record in list(filter(places.is_given, records)) or records[:1]:
            alike[customer, place_as_written(record)].append(record)
    return [
        LostAddress(customer, records, report.faults[-1])
        for (customer, _place), records in alike.items()
        if fold(customer) not in known and places.read(records[0]) is None
    ]


def _place(grid: Grid, address: LostAddress, key: str) -> None:
    """Write the typed town into an address's rows, in place of any faulty coordinates."""
    if town := st.session_state[key].strip():
        table, rows = grid.edited, {record.row for record in address.records}
        records = [
            Record(
                row, {f: c for f, c in cells.items() if f not in POSITION} | {"town": town} if row in rows else cells
            )
            for row, cells in table.records
        ]
        grid.reset(replace(table, records=records))
        grid.offer(["town"])
