"""Set-up: a company's own plant, from its first order file and a few answers."""

import streamlit as st

from dffs.i18n import N_, _
from dffs.ui import navigation, shell
from dffs.ui.inputs import intake, samples
from dffs.ui.setup import questions, steps
from dffs.ui.setup.answers import Step, change, setup_answers

STEPS: dict[Step, str] = {
    "orders": N_("Orders"),
    "factories": N_("Factories"),
    "products": N_("Products"),
    "values": N_("Working hours"),
    "trucks": N_("Trucks"),
}

shell.enter()
answers, editor = setup_answers(), intake.current_order_editor()
editor = editor if editor and editor.is_uploaded else None
if editor:
    intake.keep_typed(editor)
has_rows = bool(editor and editor.grid and editor.grid.edited.records)
path: list[Step] = list(STEPS) if answers.anew or not has_rows else ["products"]
step = answers.step if has_rows and answers.step in path else path[0]
index = path.index(step)

st.title(_("Set up my company") if len(path) > 1 else _("Add the new products"))
if len(path) > 1:
    colours = ["green"] * index + ["primary"] + ["gray"] * len(path)
    st.markdown(" &ensp; ".join(f":{colours[n]}-badge[{n + 1} · {_(STEPS[name])}]" for n, name in enumerate(path)))

if editor is None or step == "orders":
    is_answered = steps.orders(editor)
elif step == "products":
    is_answered = steps.products(editor)
else:
    is_answered = {"factories": steps.factories, "values": questions.working_hours, "trucks": steps.trucks}[step]()

is_last = step == path[-1]
with st.container(horizontal=True, vertical_alignment="center"):
    if index:
        st.button(_("Back"), on_click=lambda: change(step=path[index - 1]))
    # The button stays enabled: a field that is still being typed in counts only once it is left.
    is_pressed = st.button(_("Save and see the orders") if is_last else _("Next"), type="primary", disabled=not editor)
    if is_last and answers.anew and (saved := intake.saved_plant()) and not samples.is_sample(saved):
        st.warning(_("This replaces your saved plant. Download its workbook first if you may need it."))
    if is_pressed and not is_answered:
        st.markdown(f":red[{_('Something above is still missing.')}]")
if is_pressed and is_answered and editor:
    if is_last:
        steps.finish(editor)
        navigation.go_to("orders")
    change(step=path[index + 1])
    st.rerun()
