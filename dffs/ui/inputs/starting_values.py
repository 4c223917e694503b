"""Showing which of the plant's values are still illustrative, and letting the planner vouch for them."""

import streamlit as st

from dffs.files.plant.illustrative import (
    SCHEMAS,
    confirmed,
    illustrative_lines,
    illustrative_sentence,
    illustrative_values,
)
from dffs.i18n import _
from dffs.model import Plant
from dffs.ui.guard import guarded
from dffs.ui.inputs import intake
from dffs.ui.text import bullets, plain

ICON = ":material/edit_note:"


def draw_count(plant: Plant) -> None:
    """Say how many values are illustrative, and name them in a tooltip."""
    if sentence := illustrative_sentence(plant):
        st.caption(f"{ICON} {plain(sentence)}", help=bullets(illustrative_lines(plant)))


def draw_for_table(plant: Plant, table: str) -> None:
    """Name one table's illustrative values, and offer to accept those of a column as they are."""
    if not (fields := dict.fromkeys(mark.field for mark in illustrative_values(plant) if mark.table == table)):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("  \n".join(f"{ICON} {plain(line)}" for line in illustrative_lines(plant, table)))
        with st.popover(_("Right as it is"), icon=":material/check:", key=f"confirm-{table}"):
            st.caption(_("Press a value that is true of your company. It then counts as your own."))
            for field in fields:
                label = plain(SCHEMAS[table].label_of(field))
                st.button(label, f"confirm-{table}-{field}", type="tertiary", on_click=_confirm, args=(table, field))


@guarded()
def _confirm(table: str, field: str) -> None:
    intake.amend_plant(lambda plant: confirmed(plant, table, field))
