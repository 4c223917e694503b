"""Offers that keep the plant's tables in step when a factory or a product is removed, renamed or added."""

import streamlit as st

from dffs.files.plant.tables import PLANT_TABLES
from dffs.i18n import _, units
from dffs.ui.inputs.plant_editor import PlantEditor
from dffs.ui.text import plain

KINDS = {"factory": "factories", "product": "products"}
MOST_OFFERS = 3


def draw_offers(editor: PlantEditor) -> bool:
    """Offer to repair the tables. Return True if rows still refer to a factory or product that was removed."""
    if editor.is_upload:
        return False
    has_orphans = False
    for field, table in KINDS.items():
        names = editor.names(table)
        routed = {row.cells.get(field) for row in editor.grids["routings"].edited.records}
        unrouted = [key for key, name in names.items() if key not in routed and name not in routed]
        before = editor.plant.factory if field == "factory" else editor.plant.product
        removed = [key for key in before if key not in names and editor.rows_naming(field, key)]
        if removed:
            _offer_removal(editor, field, removed, unrouted)
            has_orphans = True
        elif sources := [key for key in names if key in routed]:
            for key in unrouted[:MOST_OFFERS]:
                _offer_copy(editor, field, key, {source: names[source] for source in sources})
    return has_orphans


def _offer_removal(editor: PlantEditor, field: str, removed: list[str], unrouted: list[str]) -> None:
    found = [editor.rows_naming(field, key) for key in removed]
    counts = {name: sum(len(rows.get(name, ())) for rows in found) for name in PLANT_TABLES}
    tables = units.listed(
        units.with_unit(_(PLANT_TABLES[name].schema.label), str(n)) for name, n in counts.items() if n
    )
    names = units.listed(removed, most=5)
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(plain(_("Other tables still have rows for {names}: {tables}.", names=names, tables=tables)))
        if len(removed) == len(unrouted) == 1:
            label = plain(_("Give them to {name}", name=unrouted[0]))
            st.button(label, key=f"rename-{field}", on_click=editor.rename, args=(field, removed[0], unrouted[0]))
        if st.button(_("Remove those rows"), type="primary", key=f"remove-{field}"):
            for key in removed:
                editor.rename(field, key, None)
            st.rerun()


def _offer_copy(editor: PlantEditor, field: str, key: str, sources: dict[str, str]) -> None:
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(plain(_("{name} has no routings yet. It can start with those of another.", name=key)))
        source = st.selectbox(
            _("Copy the routings"),
            list(sources),
            format_func=sources.__getitem__,
            key=f"source-{field}-{key}",
            label_visibility="collapsed",
            width=220,
        )
        st.button(
            _("Copy the routings"),
            key=f"copy-{field}-{key}",
            on_click=editor.copy_routings,
            args=(field, source, key),
        )
