"""Reading a file of orders for a re-plan."""

import streamlit as st

from dffs.files.reading import Question
from dffs.model.dates import on_same_dates
from dffs.ui import state
from dffs.ui.current import ChosenPlan
from dffs.ui.inputs import questions
from dffs.ui.inputs.intake import FILE_TYPES
from dffs.ui.inputs.order_editor import OrderEditor
from dffs.ui.replanning.form import Orders, plant_of, start_of
from dffs.ui.text import show_faults, show_notices


def uploaded_orders(chosen: ChosenPlan, label: str, key: str) -> Orders | None:
    """Draw an upload box with its faults and questions. Return the orders, in the run's hours, once they are valid."""
    upload = st.file_uploader(label, FILE_TYPES, key=key)
    if not upload:
        return None

    editor = state.memo("replan upload", upload.file_id, lambda: OrderEditor.of_upload(upload.name, upload.getvalue()))
    plant = plant_of(chosen)
    orders = editor.check(plant)
    # A start date cannot be asked for here, as the hours of the plan under way are already fixed.
    lacks_start = any(isinstance(fault, Question) and fault.topic == "plan_start" for fault in editor.faults)
    show_faults(editor.faults if lacks_start else questions.ask_about_orders(editor))
    show_notices(editor.notices)
    questions.pick_columns(editor)
    return on_same_dates(orders, plant.settings.plan_start, start_of(chosen)) if orders else None
