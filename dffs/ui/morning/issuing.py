"""Issuing a plan to the floor, withdrawing it, and showing which plan the floor works to."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dffs.faults import InputError
from dffs.i18n import _
from dffs.i18n.names import issue_name
from dffs.ui import current, navigation, state
from dffs.ui.current import ChosenPlan
from dffs.ui.guard import guarded
from dffs.ui.text import plain, show_notices
from dffs.workspace import issues
from dffs.workspace.issues import IssueEntry


def is_issued(chosen: ChosenPlan) -> bool:
    """Tell whether the chosen plan is the one that the floor works to."""
    entry = issues.current_issue()
    return entry is not None and (entry.run_id, entry.issue.plan_number) == (chosen.run_id, chosen.number)


def bar_menu(chosen: ChosenPlan) -> None:
    """Draw the chosen plan's standing in the top bar. It opens the buttons that issue or withdraw the plan."""
    entry, issue = issues.current_issue(), chosen.result.issue
    key = f"issue-menu-{chosen.run_id}-{hash(entry)}"  # A new key closes the popover once the issue has changed.
    if entry and is_issued(chosen):
        with st.popover(_("Issued"), icon=":material/verified:", key=key), st.container(width=380):
            st.markdown(plain(_works_to(entry)))
            _withdraw_button(entry)
        return
    was_issued = issue and issue.plan_number == chosen.number and chosen.run_id in issues.latest_of_runs()
    label = _("Replaced") if was_issued else _("Draft: issue it")
    with st.popover(label, icon=":material/outbox:", key=key), st.container(width=380):
        st.markdown(plain(_works_to(entry) if entry else _("The issued plan is the one that the floor works to.")))
        issue_warnings(chosen)
        issue_button(chosen, "bar")
        st.caption(_("The next order book that you upload carries on from it, so nothing is made twice."))


def issue_warnings(chosen: ChosenPlan) -> None:
    """Say what speaks against issuing the chosen plan."""
    entry, warnings = issues.current_issue(), []
    if entry and entry.run_id != chosen.run_id:
        key = chosen.run_id, entry
        if not state.memo("follows", key, lambda: issues.follows(chosen.result, entry)):
            text = _(
                "This plan was not made from the issued one ({name}), so it may repeat work that is already done.",
                name=issue_name(entry.issue),
            )
            warnings.append(text)
    if not chosen.plan.feasible:
        warnings.append(_("This plan breaks a limit."))
    show_notices(warnings, warn=True)


def issue_button(chosen: ChosenPlan, key: str) -> None:
    """Draw the button that issues the chosen plan in place of the issue that is current as the button is drawn."""
    name = issue_name(issues.next_issue(chosen.result, chosen.number))
    issue = partial(issues.issue_plan, chosen.run_id, chosen.number, replacing=issues.current_issue())
    st.button(
        plain(_("Issue as: {name}", name=name)),
        type="primary",
        icon=":material/outbox:",
        key=f"issue-{key}",
        on_click=_change_register,
        args=(issue,),
    )


def sidebar_note() -> None:
    """Name the issued plan under the menu, on a button that opens it."""
    if entry := issues.current_issue():
        with st.container(gap=None):
            st.caption(_("The floor works to"))
            if st.button(plain(issue_name(entry.issue)), icon=":material/verified:", type="tertiary", key="issued"):
                current.open_run(entry.run_id, entry.issue.plan_number)
                navigation.go_to("production")


def run_badge(entry: IssueEntry) -> str:
    """Return the Markdown badge of a run's issue, for the list of saved runs."""
    if entry == issues.current_issue():
        colour, standing = "green", _("Issued")
    else:
        colour, standing = "gray", _("Withdrawn") if entry.is_withdrawn else _("Replaced")
    return f":{colour}-badge[{plain(_('{heading}: {text}', heading=standing, text=issue_name(entry.issue)))}]"


def _works_to(entry: IssueEntry) -> str:
    name, time = issue_name(entry.issue), f"{entry.issued_at:%Y-%m-%d %H:%M}"
    return _("The floor works to: {name}. It was issued at {time}.", name=name, time=time)


def _withdraw_button(entry: IssueEntry) -> None:
    if earlier := issues.current_issue(without=entry):
        outcome = _("If you withdraw it, the floor works to this again: {name}.", name=issue_name(earlier.issue))
    else:
        outcome = _("If you withdraw it, no plan is issued.")
    st.caption(plain(outcome))
    withdraw = partial(issues.withdraw, entry)
    st.button(_("Withdraw this issue"), icon=":material/undo:", on_click=_change_register, args=(withdraw,))


@guarded()
def _change_register(change: Callable[[], object]) -> None:
    try:
        change()
    except InputError as error:
        state.warn(*error.faults)
    except OSError as error:
        state.warn(state.disk_fault(_("The issued plan could not be changed."), error))
