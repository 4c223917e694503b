"""Catching rows that are pasted into a grid, and telling the planner where they went."""

from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dffs.files.table.pasting import Cursor, Names, PastedRows, key_names
from dffs.files.table.records import Table
from dffs.i18n import _, ngettext, sentences, units

SCRIPT = Path(__file__).with_name("paste.js").read_text(encoding="utf-8")
MOST_NAMED = 8


def paste_box(
    key: str, table: Table, names: Names, *, fixed_rows: bool
) -> tuple[DeltaGenerator, tuple[str, Cursor] | None]:
    """Return a container to draw a table's grid in, and the text and the cursor of any paste just caught there."""
    box = st.container(key=f"pasting-{key}", gap=None)
    if not table.schema.key:
        return box, None
    keys = (ids for field, ids in key_names(table, names).items() if table.schema.column(field).unit is None)
    known = list(dict.fromkeys(text for ids in keys for pair in ids.items() for text in pair))
    with box:
        caught = st.components.v2.component("dffs_paste", js=SCRIPT, isolate_styles=False)(
            key=f"paste-{key}",
            data={"known": known, "rowCount": len(table.records), "fixedRows": fixed_rows},
            on_pasted_change=lambda: None,
        ).get("pasted")
    return box, (caught["text"], Cursor(caught["row"], caught["header"])) if caught else None


def account_of(pasted: PastedRows) -> str:
    """Say what was done with pasted rows, and what was not used."""
    if not (pasted.matched or pasted.added):
        return _("Nothing was pasted, since no row's code or name matches exactly one row here.")
    table = pasted.table
    headers = units.listed(table.headers[field] or table.schema.label_of(field) for field in pasted.fields)
    matched = ngettext(
        "{n:,} row was matched by code or name.", "{n:,} rows were matched by code or name.", pasted.matched
    )
    texts = [
        matched if pasted.matched else "",
        ngettext("{n:,} row is new.", "{n:,} rows are new.", pasted.added) if pasted.added else "",
        _("The pasted columns were read as: {names}.", names=headers),
    ]
    if pasted.unused:
        texts.append(_("These columns were not used: {names}.", names=units.listed(pasted.unused, MOST_NAMED)))
    if pasted.left_out:
        names = units.listed(pasted.left_out, MOST_NAMED)
        texts.append(_("These rows match no single row here, and were left out: {names}.", names=names))
    return sentences(*texts)
