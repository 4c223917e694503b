"""The way into the morning: once a plan is issued, an uploaded book carries it on unless the planner says otherwise."""

from contextlib import suppress

import streamlit as st

from dffs.faults import InputError
from dffs.files.reading import check_orders
from dffs.i18n import _
from dffs.i18n.names import issue_name
from dffs.ui import navigation, state
from dffs.ui.inputs.order_editor import OrderEditor
from dffs.ui.morning.form import change, form_for, morning_form, take_book
from dffs.ui.text import plain
from dffs.workspace.issues import IssueEntry, current_issue
from dffs.workspace.store import run_store


def own_issue() -> IssueEntry | None:
    """Return the current issue if it is for the tab's company, and not for a sample or another plant."""
    try:
        if (entry := current_issue()) is None:
            return None
        issued = state.memo("issued plant", entry, lambda: run_store().result(entry.run_id).problem.plant)
    except InputError as error:
        state.warn(*error.faults)
        return None
    plant = state.plant()
    return entry if issued.factory.keys() & plant.factory and issued.product.keys() & plant.product else None


def issue_to_carry_on() -> IssueEntry | None:
    """Return the issue that the tab's orders would carry on, or None if they are to be planned from scratch."""
    entry = own_issue()
    return None if entry is None or form_for(entry).is_afresh else entry


def note_upload() -> None:
    """Take a book that has just been uploaded as today's open orders."""
    if entry := own_issue():
        take_book(entry, "orders", is_on_its_way=True)


def lead_on(editor: OrderEditor) -> None:
    """Leave the Orders page for the morning's, once an upload has no faults or turns out to have no orders at all."""
    if morning_form().is_on_its_way and issue_to_carry_on() and (editor.is_read or lists_nothing(editor)):
        navigation.go_to("morning")


def lists_nothing(editor: OrderEditor) -> bool:
    """Tell whether a book's only fault is that it has no open order."""
    with suppress(InputError):
        if editor.grid:
            return not check_orders(editor.grid.table, state.plant(), editor.choices, may_be_empty=True).value
    return False


def offer_carrying_on() -> bool:
    """If the tab's orders would carry on an issued plan, draw the buttons to do so or not, and return True."""
    if (entry := issue_to_carry_on()) is None:
        return False
    if st.button(_("Carry on from the issued plan"), type="primary", icon=":material/wb_sunny:"):
        navigation.go_to("morning")
    afresh_menu(entry)
    return True


def afresh_menu(entry: IssueEntry) -> bool:
    """Draw the choice to plan from scratch, behind a warning. Return True once it is made."""

    def choose() -> None:
        take_book(entry, form_for(entry).book or "orders")
        change(is_afresh=True, is_on_its_way=False)

    with st.popover(_("Start afresh"), icon=":material/restart_alt:"), st.container(width=400):
        text = _(
            "This ignores the issued plan ({name}). Every order in the book is planned from its start, even one that "
            "is already made or on the road. The issued plan holds until you issue another.",
            name=issue_name(entry.issue),
        )
        st.warning(plain(text), icon=":material/warning:")
        return st.button(_("Plan from scratch"), on_click=choose)
