"""Plant: the company's tables and settings. The optional ones stay out of the way until they are wanted."""

import streamlit as st

from dffs.files.plant.tables import PLANT_TABLES, display_order
from dffs.i18n import _
from dffs.ui import shell
from dffs.ui.inputs import holiday_filling, offers, plant_files, plant_upload, questions, starting_values
from dffs.ui.inputs.grid import more_columns, show_hours
from dffs.ui.inputs.plant_editor import STAGED, current_plant_editor
from dffs.ui.inputs.settings import edit_settings
from dffs.ui.text import show_faults, show_notices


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
        [table.name for table in display_order() if table.name in editor.shown],
        format_func=lambda table: _(PLANT_TABLES[table].schema.label),
        key="plant-table",
        required=True,
        label_visibility="collapsed",
    )
    if absent := [table for table in display_order() if table.name not in editor.shown]:
        with st.popover(_("Add a table"), icon=":material/add:", type="tertiary", key=f"tables-{len(absent)}"):
            for table in absent:
                label = f"{_(table.schema.label)} &ensp; :gray[:small[{_(table.hint)}]]"
                st.button(label, type="tertiary", on_click=show_table, args=(table.name,))

tools = st.container()
if grid := editor.grids.get(name or ""):
    grid.draw(editor.options(grid.edited.schema.name))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(_(PLANT_TABLES[grid.edited.schema.name].hint))
        more_columns(grid, editor.stages)
        if name in STAGED:
            st.button(_("Add a stage"), icon=":material/add:", on_click=editor.add_stage)
            st.button(_("Remove the last stage"), on_click=editor.remove_stage, disabled=editor.stages == 1)
    show_hours(grid)
else:
    editor.settings = edit_settings(editor.settings, f"settings-{editor.key}")
editor.adopt()
plant_upload.save_if_valid(editor)

if name == "holidays":
    with tools:
        holiday_filling.draw_fill_button(editor)
elif name == "trucks":
    offers.offer_second_trips(editor)
if not offers.draw_offers(editor):
    show_faults(questions.ask_about_plant(editor))
if not editor.faults:
    starting_values.draw_for_table(editor.plant, name or "")
show_notices(editor.notices)
with actions:
    plant_files.draw_actions(editor)
with status:
    plant_files.draw_status(editor)
