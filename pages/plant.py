"""Plant: the factories, products, routings, trucks, settings and distances."""

import streamlit as st

from dffs.i18n import N_, _
from dffs.ui import shell
from dffs.ui.inputs import intake, plant_files
from dffs.ui.inputs.settings import edit_settings
from dffs.ui.inputs.workshop import SCHEMAS, STAGED, current_workshop
from dffs.ui.text import show_faults, show_notices

HINTS = {
    "factories": N_("Every job passes the stages in order, on one machine of each. Scroll sideways for more columns."),
    "products": N_("Weight and volume are those of one unit, as orders count them."),
    "routings": N_("A factory can make a product only if it has a row here. A stage of 0 minutes is passed over."),
    "trucks": N_("Leave “Trucks available” empty if there is no limit."),
    "distances": N_(
        "Optional road distances between factory ids and customer names. One row serves both ways, unless the other "
        "way has its own."
    ),
}

shell.enter()
st.title(_("Plant"))
box, actions = st.columns([2, 3], vertical_alignment="center")
with box:
    plant_files.draw_upload()
with st.container():
    plant_files.read_upload()
status = st.container()

workshop = current_workshop()
name = st.segmented_control(
    _("Table"),
    list(SCHEMAS),
    default="factories",
    format_func=lambda table: _(SCHEMAS[table].label),
    key="plant-table",
    required=True,
    label_visibility="collapsed",
)
if name in workshop.grids:
    workshop.grids[name].draw(workshop.options(name))
    st.caption(_(HINTS[name]))
else:
    workshop.settings = edit_settings(workshop.settings, f"settings-{workshop.key}")
workshop.adopt()
if not workshop.faults and (book := intake.current_book()) and book.upload:
    intake.adopt(book)  # Its due dates count from the plan's start, which may have changed.

show_faults(workshop.faults)
show_notices(workshop.notices)
if name in STAGED:
    with st.container(horizontal=True):
        st.button(_("Add a stage"), icon=":material/add:", on_click=workshop.add_stage)
        st.button(_("Remove the last stage"), on_click=workshop.remove_stage, disabled=workshop.stages == 1)
with actions:
    plant_files.draw_actions(has_faults=bool(workshop.faults))
if workshop.faults:
    status.markdown(f":red[{_('Your edits are not in use until the faults below are mended.')}]")
else:
    status.markdown(plant_files.plant_status())
