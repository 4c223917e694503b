"""An editable table whose edits survive a change of page, with the menu and the captions that go under it."""

import re
import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count, takewhile
from typing import Any

import pandas as pd
import streamlit as st

from dffs.files.parse.text import DASHES, Cell, as_text
from dffs.files.parse.time_words import TimeError
from dffs.files.parse.weekly_hours import clean_hours
from dffs.files.places.columns import PLACE_COLUMNS
from dffs.files.plant.holidays import OFF
from dffs.files.table.pasting import Cursor, Names, PastedRows, paste_rows
from dffs.files.table.records import Record, Table
from dffs.files.table.rows import worded
from dffs.files.table.schema import Column, Schema
from dffs.i18n import _, current_language
from dffs.i18n.hours import hours_in_words, weekday_names
from dffs.ui.inputs.clipboard import account_of, paste_box
from dffs.ui.text import plain

ROW = "row"
ROW_HEIGHT_PX = 35
TALLEST_PX = 390
SCROLLBAR_PX = 12
NAMING = ("order", "customer", "factory", "name", "truck_type")
"""A column that is added goes after these, where it is seen without scrolling."""
POSITION = ("latitude", "longitude", "approximate")

LISTS = ("truck_types",)
"""The fields that list several ids, separated by semicolons."""
TOGETHER = (
    ("latitude", "longitude"),
    ("break_after_h", "break_minutes"),
    ("rest_after_h", "rest_h"),
)
"""Columns that are of no use alone."""
MOST_IN_WORDS = 8


def table_of(schema: Schema, rows: Sequence[Sequence[Any]]) -> Table:
    """Return a table that is made from rows rather than read from a file. The first row holds the field names."""
    fields, *body = rows
    cells = ({field: cell for field, cell in zip(fields, row, strict=True) if cell not in (None, "")} for row in body)
    records = [Record(number, row) for number, row in enumerate(cells, start=1)]
    return Table(schema, dict.fromkeys(fields, ""), records, decimal=".")


def appended(table: Table, more: Table) -> Table:
    """Return a table with more rows, numbered on from its last."""
    rows = enumerate(more.records, start=max((record.row for record in table.records), default=0) + 1)
    records = table.records + [Record(number, record.cells) for number, record in rows]
    return replace(table, headers=more.headers | table.headers, records=records)


class Grid:
    """A `Table` in Streamlit's data editor. `edited` always holds its present contents.

    Streamlit stores edits as changes to the data that the widget was first given (`_base`), and forgets them in any run
    that does not draw it. When that has happened, `draw` starts a new widget from `edited`.
    """

    def __init__(self, table: Table) -> None:
        self._id = uuid.uuid4().hex
        self._pasted: tuple[Table, Table, PastedRows] | None = None
        self.reset(table)

    def reset(self, table: Table) -> None:
        """Replace the contents. A new widget key makes Streamlit drop the edits that it holds."""
        self.edited = self._base = table
        self._key = f"grid-{uuid.uuid4().hex}"

    @property
    def table(self) -> Table:
        """The table as it now stands, with a translated header for each column that no file has named."""
        table = self.edited
        return replace(
            table, headers={field: text or table.schema.label_of(field) for field, text in table.headers.items()}
        )

    def offer(self, fields: Sequence[str]) -> None:
        """Add empty columns, unless they are there."""
        headers = self.edited.headers
        first = list(takewhile(lambda field: field in (*NAMING, *self.edited.schema.anchors), headers))
        order = [*first, *(field for field in fields if field not in headers), *headers]
        self.reset(replace(self.edited, headers={field: headers.get(field, "") for field in order}))

    def paste(self, text: str, cursor: Cursor, options: Names, *, fixed_rows: bool = False) -> None:
        """Merge copied rows into the table, each into the row with its code or name."""
        before, pasted = self.edited, paste_rows(self.table, text, options, cursor, may_add=not fixed_rows)
        after = replace(pasted.table, headers=pasted.table.headers | before.headers)
        self.reset(_without_old_positions(before, after) or after)
        self._pasted = before, self.edited, pasted

    def draw(self, options: Names, *, fixed_rows: bool = False) -> None:
        """Draw the table. With `fixed_rows`, no row can be added, deleted or given another id.

        A field that has `options` is chosen from a list, unless it holds a text that is not among them.
        """
        box, caught = paste_box(self._id, self.edited, options, fixed_rows=fixed_rows)
        if caught:
            self.paste(*caught, options, fixed_rows=fixed_rows)
        if f"{self._key}-{current_language()}" not in st.session_state:
            self.reset(self.edited)
        frame = _frame(self._base, options)
        config = {field: self._column(field, label, frame, options) for field, label in self.table.headers.items()}
        config[ROW] = st.column_config.NumberColumn(_("Row"), disabled=True, pinned=True, width=56, format="plain")
        edited = box.data_editor(
            frame,
            key=f"{self._key}-{current_language()}",
            column_config=config,
            num_rows="fixed" if fixed_rows else "dynamic",
            disabled=self.edited.schema.anchors[:1] if fixed_rows else False,
            hide_index=True,
            placeholder="",
            height=min(TALLEST_PX, ROW_HEIGHT_PX * (len(self.edited.records) + 2 - fixed_rows) + SCROLLBAR_PX),
        )
        before, self.edited = self.edited, self._base if edited.equals(frame) else with_edits(self._base, edited)
        if moved := _without_old_positions(before, self.edited):
            self.reset(moved)
            st.rerun()
        self._tell_of_paste()

    def _tell_of_paste(self) -> None:
        """Say where pasted rows went and offer to undo that, until the table changes again."""
        if self._pasted and self._pasted[1] == self.edited:
            before, _after, pasted = self._pasted
            with st.container(horizontal=True, vertical_alignment="center"):
                show = st.warning if pasted.left_out or pasted.unused else st.success
                show(plain(account_of(pasted)), icon=":material/content_paste:")
                if before != self.edited:
                    st.button(_("Undo the paste"), key=f"undo-{self._id}", on_click=self.reset, args=(before,))

    def _column(self, field: str, label: str, frame: pd.DataFrame, options: Names) -> Any:
        note = self.edited.schema.help_of(field) or None
        if frame[field].dtype.kind == "f":
            is_large = frame[field].max() >= 1000 and frame[field].equals(frame[field].round(3))
            return st.column_config.NumberColumn(label, help=note, format="localized" if is_large else "%.10g")
        if field in LISTS and frame[field].dtype == object:
            return st.column_config.MultiselectColumn(label, help=note, width="medium", options=list(options[field]))
        names = options.get(field, {})
        labels = _words(field) or {key: key if name == key else f"{key} · {name}" for key, name in names.items()}
        if labels and set(frame[field].dropna()) <= labels.keys():
            return st.column_config.SelectboxColumn(
                label,
                help=note,
                width="medium" if field == "product" else None,
                options=list(labels),
                format_func=lambda key: labels[str(key)],
            )
        return st.column_config.TextColumn(label, help=note)


def _words(field: str) -> dict[str, str]:
    """Return the label of each word that a field takes, if it takes only a few."""
    if field == "return_trip":
        return {word: word for word in (_shown(field, "yes"), _shown(field, "no"))}
    return weekday_names() | {OFF: _("Day off")} if field == "works_as" else {}


def listed_in(cell: Cell) -> list[str]:
    """Return the ids in a cell of one of the `LISTS`."""
    return list(filter(None, map(str.strip, re.split("[;；]", as_text(cell)))))


def with_edits(base: Table, edited: pd.DataFrame) -> Table:
    """Return a table with the contents of the edited frame. An unchanged cell keeps its type, such as a date."""
    before = {record.row: record.cells for record in base.records}
    new_rows = count(max(before, default=base.header_row or 0) + 1)
    records = []
    for shown in edited.to_dict("records"):
        number = shown.pop(ROW)
        row = next(new_rows) if pd.isna(number) else int(number)
        old = before.get(row, {})
        shown |= {f: ";".join(cell) for f in LISTS if pd.api.types.is_list_like(cell := shown.get(f))}
        cells: dict[str, Cell] = {
            str(field): old[field] if field in old and _shown(field, old[field]) == as_text(cell) else cell
            for field, cell in shown.items()
            if not pd.isna(cell) and as_text(cell)
        }
        if cells:
            records.append(Record(row, cells))
    untouched = {record.row for record in records if record.cells == before.get(record.row)}
    faults = tuple(fault for fault in base.faults if fault.row in untouched)
    merged = frozenset(cell for cell in base.merged if cell[0] in untouched)
    return replace(base, records=records, faults=faults, merged=merged)


def _without_old_positions(before: Table, after: Table) -> Table | None:
    """Clear the coordinates of rows whose town was just changed, or return None if there are no such rows.

    The reader prefers coordinates to a town, so the old coordinates would override the new town.
    """
    earlier, records = dict(before.records), []
    for row, cells in after.records:
        old = earlier.get(row, {})
        is_moved = "town" in cells and cells["town"] != old.get("town")
        is_stale = is_moved and all(cells.get(field) == old.get(field) for field in POSITION)
        records.append(Record(row, {f: cell for f, cell in cells.items() if f not in POSITION} if is_stale else cells))
    return None if records == after.records else replace(after, records=records)


def _frame(table: Table, options: Names) -> pd.DataFrame:
    """Return the data frame to edit. A numeric column with any text in it is edited as text, to show the bad cell."""
    columns = {ROW: pd.Series([record.row for record in table.records], dtype="float64")}
    for field in table.headers:
        cells = [record.cells.get(field) for record in table.records]
        column = table.schema.column(field)
        is_figure = column.unit is not None and not column.moment and field not in ("machine", "value")
        if is_figure and all(cell is None or type(cell) in (int, float) for cell in cells):
            columns[field] = pd.Series(cells, dtype="float64")
        elif field in LISTS and options.get(field) and _are_among(cells, options[field]):
            columns[field] = pd.Series([listed_in(cell or "") for cell in cells], dtype=object)
        else:
            columns[field] = pd.Series(
                [None if cell is None else _shown(field, cell) for cell in cells], dtype="string"
            )
    return pd.DataFrame(columns)


def _are_among(cells: Sequence[Cell | None], ids: Mapping[str, str]) -> bool:
    return all(key in ids for cell in cells for key in listed_in(cell or ""))


def _shown(field: str, cell: Cell) -> str:
    return str(worded(field, as_text(cell)))


def more_columns(grid: Grid, stages: int = 1) -> None:
    """Draw the menu that adds an optional column."""
    table = grid.edited
    seconds = {second for first, second in TOGETHER if first not in table.headers}
    absent = {
        column: fields
        for column in sorted(
            table.schema.columns, key=lambda column: column in PLACE_COLUMNS and column.field != "address"
        )
        if column.offered and column.field not in seconds
        if (fields := [field for field in _fields(column, stages) if field not in table.headers])
    }
    if not absent:
        return
    # A new key closes the menu once it has added a column.
    with st.popover(_("Add a column"), icon=":material/add:", key=f"columns-{table.schema.name}-{len(absent)}"):
        for column, fields in absent.items():
            label = _(column.label, stage=f"1–{stages}" if stages > 1 else 1)
            text = f"{plain(label)} &ensp; :gray[:small[{plain(table.schema.help_of(fields[0]) or ' ')}]]"
            st.button(text, key=f"add-{column.field}", type="tertiary", on_click=grid.offer, args=(fields,))


def show_hours(grid: Grid) -> None:
    """Spell out each distinct text of weekly hours in the table. Unreadable ones are left to the table's faults."""
    table = grid.edited
    fields = [field for field in table.headers if table.schema.column(field).weekly]
    typed = dict.fromkeys(as_text(record.cells.get(field, "")) for record in table.records for field in fields)
    lines = [line for text in typed if text not in ("", *DASHES) and (line := in_words(text))]
    if len(lines) > MOST_IN_WORDS:
        with st.expander(_("The hours in words")):
            st.caption("  \n".join(lines))
    elif lines:
        st.caption("  \n".join(lines))


def in_words(typed: str) -> str:
    """Return Markdown that shows weekly hours as typed and spelt out, or nothing if they cannot be read."""
    with suppress(TimeError):
        meaning = _("“{typed}” means {hours}.", typed=typed, hours=hours_in_words(clean_hours(typed)))
        return f":material/schedule: {plain(meaning)}"
    return ""


def _fields(column: Column, stages: int) -> list[str]:
    """Return the fields that adding a column brings: one for each stage, a pair that belongs together, or its own."""
    if column.staged:
        return [f"{column.field}_{stage}" for stage in range(1, stages + 1)]
    return next((list(pair) for pair in TOGETHER if pair[0] == column.field), [column.field])
