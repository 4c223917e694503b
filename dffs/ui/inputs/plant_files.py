"""The Plant page's buttons to save, download and reset the plant, and the line that says whether it is saved."""

import streamlit as st

from dffs.files.templates import plant_template
from dffs.files.writing import plant_workbook
from dffs.i18n import _
from dffs.model import Plant
from dffs.ui import state
from dffs.ui.guard import download, guarded
from dffs.ui.inputs import plant_upload, samples, starting_values
from dffs.ui.inputs.intake import saved_plant
from dffs.ui.inputs.plant_editor import PlantEditor, replace_plant
from dffs.ui.setup import answers


def draw_actions(editor: PlantEditor) -> None:
    """Draw the buttons that save the plant, download it, or go back to an earlier one."""
    plant, saved = state.plant(), saved_plant()
    is_unsaved = plant != saved if saved else not _is_untouched_sample(plant)
    with st.container(horizontal=True):
        st.button(
            _("Save"),
            type="primary",
            icon=":material/save:",
            disabled=bool(editor.faults) or not is_unsaved,
            on_click=_save,
        )
        download(_("Workbook"), lambda: plant_workbook(plant, explained=True), "plant.xlsx", key="plant-workbook")
        if editor.faults:
            label = _("Discard the upload") if editor.is_upload else _("Undo the faulty edits")
            st.button(label, on_click=_go_back, args=(plant,))
        elif saved and is_unsaved:
            st.button(_("Back to the saved plant"), on_click=_go_back, args=(saved,))
        elif samples.is_sample(plant):
            answers.begin_button()
        with st.popover(_("More")):
            download(_("Template"), plant_template, "plant-template.xlsx", key="plant-template")
            answers.begin_button(_("Set up a new company"))
            if plant != state.sample_plant():
                help_text = _("Your saved plant stays until you press Save.")
                st.button(_("Reset to the sample"), help=help_text, on_click=_go_back, args=(state.sample_plant(),))
            plant_upload.draw_coordinates()


def draw_status(editor: PlantEditor) -> None:
    """Say which plant this is, and whether a later visit will find it."""
    plant = state.plant()
    if editor.faults and editor.is_upload:
        st.markdown(f":red[{_('The upload is on this page. Mend its faults below, and it is saved.')}]")
    elif editor.faults:
        st.markdown(f":red[{_('Your edits are not in use until the faults below are mended.')}]")
    elif plant == saved_plant():
        st.markdown(_("This is your saved plant. Every visit starts with it."))
    elif _is_untouched_sample(plant):
        st.markdown(_("This is a sample plant, with illustrative figures. Edit it here, or upload your own."))
    else:
        st.markdown(_("Your changes apply to this tab's next run. Press Save to keep them for later visits."))
    if not editor.faults:
        starting_values.draw_count(plant)


def _is_untouched_sample(plant: Plant) -> bool:
    return any(plant == samples.sample(name).plant for name in samples.NAMES)


@guarded()
def _save() -> None:
    state.set_plant(state.plant(), keep=True)


@guarded()
def _go_back(plant: Plant) -> None:
    replace_plant(plant)
