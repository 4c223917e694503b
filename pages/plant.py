"""Plant: the company's tables and settings. The optional ones stay out of the way until they are wanted."""

import streamlit as st

from dffs.i18n import N_, _
from dffs.ui import shell
from dffs.ui.inputs import offers, plant_files, plant_upload, questions
from dffs.ui.inputs.grid import more_columns, show_hours
from dffs.ui.inputs.plant_editor import SCHEMAS, STAGED, current_plant_editor
from dffs.ui.inputs.settings import edit_settings
from dffs.ui.text import show_faults, show_notices

HINTS = {
    "factories": N_("Every job passes the stages in order, on one machine of each. Scroll sideways for more columns."),
    "products": N_("Weight and volume are those of one unit, as orders count them."),
    "routings": N_("A factory can make a product only if it has a row here. A stage of 0 minutes is passed over."),
    "trucks": N_("Leave “Trucks available” empty if there is no limit."),
    "customers": N_("Orders need only the name of a customer that is here. To move one, type its town or coordinates."),
    "settings": N_("A setting that is left out keeps its default."),
    "distances": N_(
        "Optional road distances between factory ids and customer names. One row serves both ways, unless the other "
        "way has its own."
    ),
    "machines": N_("For a machine with a name, its own speed, or only some products. The others need no row."),
    "downtime": N_("When a machine, a stage or a whole factory stands. Write dates, such as 2027-01-31 17:00."),
    "changeovers": N_("Minutes from one product or family to another, where they are not the factory's usual ones."),
}


def show_table(table: str) -> None:
    current_plant_editor().shown.add(table)
    st.session_state["plant-table"] = table


shell.enter()
st.title(_("Plant"))
box, actions = st.columns([2, 3], vertical_alignment="center")
with box:
    plant_upload.draw_upload()
with st.container():
    plant_upload.read_upload()
status = st.container()

editor = current_plant_editor()
if st.session_state.get("plant-table") not in editor.shown:
    st.session_state["plant-table"] = "factories"
with st.container(horizontal=True):
    name = st.segmented_control(
        _("Table"),
        [table for table in HINTS if table in editor.shown],
        format_func=lambda table: _(SCHEMAS[table].label),
        key="plant-table",
        required=True,
        label_visibility="collapsed",
    )
    if absent := [table for table in HINTS if table not in editor.shown]:
        with st.popover(_("Add a table"), icon=":material/add:", type="tertiary", key=f"tables-{len(absent)}"):
            for table in absent:
                label = f"{_(SCHEMAS[table].label)} &ensp; :gray[:small[{_(HINTS[table])}]]"
                st.button(label, type="tertiary", on_click=show_table, args=(table,))

if grid := editor.grids.get(name or ""):
    grid.draw(editor.options(grid.edited.schema.name))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(_(HINTS[grid.edited.schema.name]))
        more_columns(grid, editor.stages)
        if name in STAGED:
            st.button(_("Add a stage"), icon=":material/add:", on_click=editor.add_stage)
            st.button(_("Remove the last stage"), on_click=editor.remove_stage, disabled=editor.stages == 1)
    show_hours(grid)
else:
    editor.settings = edit_settings(editor.settings, f"settings-{editor.key}")
editor.adopt()
plant_upload.save_if_valid(editor)

if not offers.draw_offers(editor):
    show_faults(questions.ask_about_plant(editor))
show_notices(editor.notices)
with actions:
    plant_files.draw_actions(editor)
with status:
    plant_files.draw_status(editor)
