"""The morning's one path, from the issued plan and today's open orders to the next plan."""

from datetime import datetime

import streamlit as st

from dffs.faults import Fault
from dffs.i18n import _, ngettext
from dffs.i18n.names import issue_name
from dffs.model import Order
from dffs.model.dates import on_same_dates
from dffs.replanning import Changes
from dffs.replanning.checklist import Checklist, orders_still_open
from dffs.replanning.handover import Handover
from dffs.ui import current, navigation, state
from dffs.ui.current import ChosenPlan
from dffs.ui.guard import guarded
from dffs.ui.inputs import intake
from dffs.ui.morning import entry, happened, issuing, outcome, stock, today
from dffs.ui.morning.form import ONE_MORNING, MorningForm, change, morning_form
from dffs.ui.optimising import launch, progress
from dffs.ui.replanning import keeping, starting
from dffs.ui.replanning.breakdown import breakdown_button
from dffs.ui.replanning.form import form_of, now_h, plant_of, start_of
from dffs.ui.text import plain, show_faults, show_notices
from dffs.workspace.issues import IssueEntry, current_issue
from dffs.workspace.store import run_store


def draw() -> None:
    """Draw the step that the morning has reached."""
    issue = entry.own_issue()
    if current.job():
        _heading(3, _("The new plan"))
        st.caption(_("The plan is mended first. This search shows what changing more would save; you may stop it."))
        progress.live()
    elif issue is None:
        _without_issue()
    elif new_plan := _new_plan(issue):
        _heading(3, _("The new plan"))
        outcome.draw(new_plan)
        if issuing.is_issued(new_plan):
            with st.expander(_("Carry on again, from this plan")):
                today.ask_for_book(issue)
    else:
        _first_steps(issue)


def _heading(step: int, title: str) -> None:
    st.markdown(f"##### :primary-badge[{step}] {title}", width="content")


def _without_issue() -> None:
    if other := current_issue():
        st.info(
            plain(_("The issued plan ({name}) is for another plant than this tab’s.", name=issue_name(other.issue)))
        )
        if st.button(_("Use its plant in this tab")):
            intake.change_plant(run_store().result(other.run_id).problem.plant)
            st.rerun()
        return
    st.info(_("No plan is issued yet. Issue the one that the floor works to, and the next day carries on from it."))
    if chosen := current.chosen():
        issuing.issue_warnings(chosen)
        issuing.issue_button(chosen, "morning")
    else:
        navigation.link("runs", _("Open a saved run"))


def _new_plan(issue: IssueEntry) -> ChosenPlan | None:
    """Open and return the plan that this morning has made, unless it was issued hours ago or another has been."""
    form, chosen = morning_form(), current.chosen()
    if not (form.run_id and run_store().has(form.run_id) and run_store().has_result(form.run_id)):
        return None
    if form.run_id == issue.run_id and datetime.now().astimezone() - issue.issued_at > ONE_MORNING:
        return None
    if chosen and chosen.run_id == form.run_id:
        return chosen
    if form.follows == issue or form.run_id == issue.run_id:
        current.open_run(form.run_id)
        st.rerun()
    return None


def _first_steps(issue: IssueEntry) -> None:
    """Draw the first two steps, and the button that makes the new plan."""
    _follow(issue)
    today.read_book(issue)
    issued = state.memo("issued", issue, lambda: _issued_plan(issue))
    with st.container(horizontal=True, vertical_alignment="center"):
        _heading(1, _("Today’s open orders and stock"))
        st.caption(plain(_("Carrying on from: {name}", name=issue_name(issue.issue))), width="stretch")
        if morning_form().book == "orders" and entry.afresh_menu(issue):
            navigation.go_to("orders")
    if morning_form().book is None:
        today.ask_for_book(issue)
        return

    today.begin(issued)
    checklist, changes = _entries(issued)
    handover = None if checklist.faults else starting.handover_or_faults(issued, changes)
    today.draw_book(issued, len(changes.orders))
    today.draw_stock(handover.balance if isinstance(handover, Handover) else None)

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        _heading(2, _("What has happened"))
        st.caption(_("Untick whatever did not go as planned."), width="stretch")
        happened.work_list_menu(issued)
        breakdown_button(issued, lambda: happened.untick_held_up(issued, checklist))
        with st.popover(_("More")), st.container(width=360):
            keeping.keeping_fields(issued, st.container(), st.container())
    with st.container(), guarded():
        happened.read_work_list(issued)
    with st.container():
        show_faults(checklist.faults)
        happened.draw_questions(issued, checklist)
    happened.draw_lists(issued, checklist)
    _finish(issued, checklist, changes, handover if isinstance(handover, Handover) else None)


def _follow(issue: IssueEntry) -> None:
    """Make the form one about the current issue. Say so if that has changed midway, or the entries are old."""
    form = morning_form()
    if form.follows == issue:
        if form.is_old:
            st.warning(_("These entries are from an earlier morning. Upload today’s orders to begin again."))
        return
    if is_unfinished := form.begun_at and not (form.is_old or form.run_id or form.is_afresh):
        cause = _("Meanwhile someone has changed the issued plan. It is now: {name}.", name=issue_name(issue.issue))
        show_notices([Fault(cause, _("Your ticks were about the other plan. Go through them again."))], warn=True)
    kept = MorningForm(issue, form.book, count=form.count) if is_unfinished else MorningForm(issue)
    state.remember("morning", kept)


def _issued_plan(issue: IssueEntry) -> ChosenPlan:
    store = run_store()
    return ChosenPlan(issue.run_id, store.card(issue.run_id).name, store.result(issue.run_id), issue.issue.plan_number)


def _entries(issued: ChosenPlan) -> tuple[Checklist, Changes]:
    """Return the morning's entries, as the list of what has happened and as the changes for a re-plan."""
    form, kept, hour, plant = morning_form(), form_of(issued), now_h(issued), plant_of(issued)
    book: tuple[Order, ...] = today.uploaded_orders(issued) if form.book == "orders" else ()
    if form.book == "unchanged":
        still_open = orders_still_open(issued.result, issued.number, hour, form.report)
        book = on_same_dates(still_open, start_of(issued), plant.settings.plan_start)
    checklist = Checklist(issued.result, issued.number, hour, book, form.report)
    count = form.count.rows if form.count else None
    return checklist, Changes(book, plant, hour, kept.locked_trucks, kept.keep_assignments, True, checklist.rows, count)


def _finish(issued: ChosenPlan, checklist: Checklist, changes: Changes, handover: Handover | None) -> None:
    """Say what the entries lead to, and draw the button that makes the plan. It stays at the foot of the window."""
    unanswered = len(checklist.unanswered)
    if not checklist.faults and not (unanswered and handover):
        starting.summary(issued, changes, _("No order is added, changed or cancelled."))
    if checklist.faults or handover is None:
        obstacle = _("Something above cannot be true as it stands. Correct it first.")
    elif unanswered:
        obstacle = ngettext("{n:,} question has no answer yet.", "{n:,} questions have no answer yet.", unanswered)
    elif stock.REPORT.waiting() or happened.WORK_LIST.waiting():
        obstacle = _("An uploaded file is not read yet. Answer its questions, or discard it.")
    else:
        obstacle = ""
    with st.bottom, st.container(horizontal=True, vertical_alignment="center", key="morning-foot"):
        is_pressed = st.button(
            _("Make the new plan"), type="primary", icon=":material/play_arrow:", disabled=bool(obstacle)
        )
        st.markdown(f":orange[{obstacle}]" if obstacle else f":gray[{_('What is ticked is taken as done.')}]")
    if is_pressed and not obstacle:
        name = launch.orders_run_name() if morning_form().book == "orders" else ""
        starting.start(issued, changes, name)
        change(run_id=state.url_value("job"))
        st.rerun()
