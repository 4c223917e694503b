"""What goes with a table being edited: the optional columns that it does not show yet, and its hours in words."""

from contextlib import suppress

import streamlit as st

from dffs.files.orders.schema import PLACE
from dffs.files.parse.text import DASHES, as_text
from dffs.files.parse.weekly_hours import HoursError, clean_hours
from dffs.files.plant.notes import note_on
from dffs.files.table.schema import Column
from dffs.i18n import _
from dffs.i18n.hours import hours_in_words
from dffs.ui.inputs.grid import Grid
from dffs.ui.text import plain

WEEKLY = ("shifts", "dock_hours", "receiving_hours")
TOGETHER = (
    ("latitude", "longitude"),
    ("break_after_h", "break_minutes"),
    ("rest_after_h", "rest_h"),
)
"""Columns that are of no use alone."""
MOST_IN_WORDS = 8


def more_columns(grid: Grid, stages: int = 1) -> None:
    """Draw the menu that adds an optional column."""
    table = grid.edited
    seconds = {second for first, second in TOGETHER if first not in table.headers}
    absent = {
        column: fields
        for column in sorted(table.schema.columns, key=lambda column: column in PLACE and column.field != "address")
        if column.offered and column.field not in seconds
        if (fields := [field for field in _fields(column, stages) if field not in table.headers])
    }
    if not absent:
        return
    # A new key closes the menu once it has added a column.
    with st.popover(_("Add a column"), icon=":material/add:", key=f"columns-{table.schema.name}-{len(absent)}"):
        for column, fields in absent.items():
            label = _(column.label, stage=f"1–{stages}" if stages > 1 else 1)
            text = f"{plain(label)} &ensp; :gray[:small[{plain(note_on(table.schema, fields[0]) or ' ')}]]"
            st.button(text, key=f"add-{column.field}", type="tertiary", on_click=grid.offer, args=(fields,))


def show_hours(grid: Grid) -> None:
    """Say each different text of weekly hours back in words. One that cannot be read is a fault, told elsewhere."""
    table = grid.edited
    fields = [field for field in table.headers if table.schema.column(field).field in WEEKLY]
    typed = dict.fromkeys(as_text(record.cells.get(field, "")) for record in table.records for field in fields)
    lines = [line for text in typed if text not in ("", *DASHES) and (line := in_words(text))]
    if len(lines) > MOST_IN_WORDS:
        with st.expander(_("The hours in words")):
            st.caption("  \n".join(lines))
    elif lines:
        st.caption("  \n".join(lines))


def in_words(typed: str) -> str:
    """Return Markdown that sets weekly hours beside their meaning, or nothing if they have none."""
    with suppress(HoursError):
        meaning = _("“{typed}” means {hours}.", typed=typed, hours=hours_in_words(clean_hours(typed)))
        return f":material/schedule: {plain(meaning)}"
    return ""


def _fields(column: Column, stages: int) -> list[str]:
    if column.staged:
        return [f"{column.field}_{stage}" for stage in range(1, stages + 1)]
    return next((list(pair) for pair in TOGETHER if pair[0] == column.field), [column.field])
