"""Offers that keep the plant's tables in step when a factory, product or truck type is removed, renamed or added."""

import streamlit as st

from dffs.files.parse.text import as_text
from dffs.files.plant.tables import PLANT_TABLES
from dffs.i18n import _, units
from dffs.ui.inputs.plant_editor import KINDS, PlantEditor
from dffs.ui.text import plain

MOST_OFFERS = 3


def draw_offers(editor: PlantEditor) -> bool:
    """Offer to repair the tables. Return True if rows still refer to something that was removed."""
    if editor.is_upload:
        return False
    has_orphans = False
    for field, table in KINDS.items():
        names = editor.names(table)
        before = getattr(editor.plant, field)
        routed = {row.cells.get(field) for row in editor.grids["routings"].edited.records}
        unrouted = [key for key, name in names.items() if key not in routed and name not in routed]
        removed = [key for key in before if key not in names and editor.rows_naming(field, key)]
        if removed:
            heirs = [key for key in names if key not in before] if field == "truck_type" else unrouted
            _offer_removal(editor, field, removed, heirs)
            has_orphans = True
        elif sources := [key for key in names if key in routed]:
            for key in unrouted[:MOST_OFFERS]:
                _offer_copy(editor, field, key, {source: names[source] for source in sources})
    return has_orphans


def offer_second_trips(editor: PlantEditor) -> None:
    """Point out the counted trucks that would make one trip each, which is seldom meant of a company's own."""
    if rows := editor.one_trip_trucks():
        names = units.listed((as_text(row.cells.get("truck_type", "")) for row in rows), most=5)
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(
                plain(_("Each truck of {names} makes only one trip in a plan. Are they your own?", names=names))
            )
            st.button(_("Let them come back and go again"), on_click=editor.allow_second_trips)


def _offer_removal(editor: PlantEditor, field: str, removed: list[str], heirs: list[str]) -> None:
    """Offer to remove the rows that refer to removed ids or, if one seems to have been renamed, to hand them on."""
    found = [editor.rows_naming(field, key) for key in removed]
    counts = {name: sum(len(rows.get(name, ())) for rows in found) for name in PLANT_TABLES}
    tables = units.listed(
        units.with_unit(_(PLANT_TABLES[name].schema.label), str(n)) for name, n in counts.items() if n
    )
    names = units.listed(removed, most=5)
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(plain(_("Other tables still have rows for {names}: {tables}.", names=names, tables=tables)))
        if len(removed) == len(heirs) == 1:
            label = plain(_("Give them to {name}", name=heirs[0]))
            st.button(label, key=f"rename-{field}", on_click=editor.rename, args=(field, removed[0], heirs[0]))
        label = _("Take it off their lists") if field == "truck_type" else _("Remove those rows")
        if field == "truck_type":
            st.caption(_("A customer whose list is then empty takes every truck type."))
        if st.button(label, type="primary", key=f"remove-{field}"):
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
