"""The list of saved runs, and what the shell must say about runs that were cut short or could not be saved."""

from functools import partial
from pathlib import PurePath

import streamlit as st

from dffs.faults import Fault
from dffs.files.results import decode_result
from dffs.i18n import _, ngettext, sentences
from dffs.i18n.units import kg, money
from dffs.ui import current, navigation, state
from dffs.ui.current import ChosenPlan
from dffs.ui.guard import download, guarded
from dffs.ui.morning.issuing import run_badge
from dffs.ui.optimising.launch import unused_name
from dffs.ui.optimising.options import algorithm_label
from dffs.ui.plans.parts import safe_file_name
from dffs.ui.text import plain, show_faults, show_notices
from dffs.workspace import issues
from dffs.workspace.jobs import find_job
from dffs.workspace.store import RunCard, run_store

LONGEST_NAME = 80


def importer() -> None:
    """Take a result file into the saved runs, and open it."""
    upload = st.file_uploader(_("A result file, from another dffs or from its command line"), type="json")
    if upload:
        with st.spinner(_("Checking the plans…")):
            result = decode_result(upload.getvalue(), upload.name)
        run_id = run_store().add_result(unused_name(PurePath(upload.name).stem[:LONGEST_NAME]), result)
        current.open_run(run_id, result=result)
        navigation.go_to("trade_off")


def row(card: RunCard, names: dict[str, str]) -> None:
    """Draw one run. `names` holds every run's name by its id."""
    with st.container(border=True, key=f"run-{card.id}"), guarded():
        with st.container(horizontal=True, vertical_alignment="center"):
            with st.container(gap=None):
                st.markdown(" ".join([f"**{plain(card.name)}**", *_badges(card)]))
                st.caption(plain(" · ".join(_facts(card, names))))
            job = find_job(card.id)
            if job and job.stage != "ended":
                if st.button(_("Watch the run"), key=f"watch-{card.id}"):
                    current.follow(job)
                    navigation.go_to("optimise")
                return
            opened = st.button(_("Open"), key=f"open-{card.id}", disabled=not run_store().has_result(card.id))
            with st.popover(_("More")):
                _actions(card)
        if opened:
            _open(card.id)


def unreadable_row(run_id: str, fault: Fault) -> None:
    with st.container(border=True, key=f"run-{run_id}"):
        show_faults([fault], _("One saved run cannot be listed. The others are not affected."))
        with st.container(horizontal=True):
            _download(run_id, run_id)
            _delete_button(run_id)


def cut_short_notices() -> None:
    """Show a notice for each run that was searching when dffs was stopped, until somebody opens or dismisses it."""
    store = run_store()
    running = state.memo("cut short", (), lambda: [card for card in store.listing()[0] if card.status == "running"])
    for card in running:
        if not store.was_cut_short(card.id):
            continue
        saved = store.has_result(card.id)
        outcome = _("Its best plans were saved at most ten seconds before.") if saved else _("It had no plan yet.")
        what = _("The run {name} was cut short, because dffs was stopped.", name=card.name)
        show_notices([sentences(what, outcome)], warn=True)
        with st.container(horizontal=True):
            opened = saved and st.button(_("Open its plans"), key=f"recover-{card.id}")
            if st.button(_("Dismiss"), key=f"dismiss-{card.id}") or opened:
                store.close_cut_short(card.id)
                if opened:
                    _open(card.id)
                st.rerun()


def unsaved_notice(chosen: ChosenPlan) -> None:
    """If the open run could not be written to disk, say so and offer to download it or to try again."""
    store = run_store()
    if error := store.write_error(chosen.run_id):
        what = _("This run could not be saved. It is lost when dffs stops, unless you download it.")
        show_faults([state.disk_fault(what, error)])
        with st.container(horizontal=True):
            _download(chosen.run_id, chosen.name, "unsaved")
            st.button(_("Try saving again"), on_click=guarded()(store.write_again), args=(chosen.run_id,))


def _open(run_id: str) -> None:
    with st.spinner(_("Checking the plans…")):
        current.open_run(run_id)
    navigation.go_to("trade_off")


def _badges(card: RunCard) -> list[str]:
    store, chosen = run_store(), current.chosen()
    cut_short = card.status == "interrupted" or store.was_cut_short(card.id)
    badges = (
        (chosen and chosen.run_id == card.id, "blue", _("Currently open")),
        (card.status == "running" and not cut_short, "violet", _("Running")),
        (card.status == "stopped", "gray", _("Stopped early")),
        (cut_short, "orange", _("Cut short")),
        (card.summary and not card.summary.feasible, "red", _("Breaks a limit")),
        (store.write_error(card.id), "red", _("Not saved")),
    )
    issued = [run_badge(entry)] if (entry := issues.latest_of_runs().get(card.id)) else []
    return issued + [f":{colour}-badge[{label}]" for applies, colour, label in badges if applies]


def _facts(card: RunCard, names: dict[str, str]) -> list[str]:
    facts = [f"{card.created:%Y-%m-%d %H:%M}"]
    if summary := card.summary:
        facts += [
            ngettext("{n:,} order", "{n:,} orders", summary.orders),
            ngettext("{n:,} plan", "{n:,} plans", len(summary.front)),
            algorithm_label(summary.algorithm),
        ]
        if 1 <= card.plan_number <= len(summary.front):
            cost, co2_kg = summary.front[card.plan_number - 1]
            figures = {"number": card.plan_number, "cost": money(cost, summary.currency), "co2": kg(co2_kg)}
            facts.append(_("plan {number} chosen: {cost}, {co2} of CO₂", **figures))
        if summary.parent in names:
            facts.append(_("made from {run}", run=names[summary.parent]))
    return facts


def _actions(card: RunCard) -> None:
    def rename(name: str) -> None:
        if name.strip():
            with guarded():
                current.rename(card.id, name.strip())

    st.text_input(_("Name"), max_chars=LONGEST_NAME, **state.bind(f"name-{card.id}", card.name, rename))
    if run_store().has_result(card.id):
        _download(card.id, card.name)
        explanation = _("Puts this run's orders, plant and settings in place of the ones in this tab.")
        if st.button(_("Run again with changes"), icon=":material/replay:", key=f"reuse-{card.id}", help=explanation):
            current.adopt_inputs(run_store().result(card.id), card.name)
            navigation.go_to("optimise")
    if card.status != "running" or run_store().was_cut_short(card.id):
        _delete_button(card.id)


def _download(run_id: str, name: str, key_prefix: str = "listed") -> None:
    if run_store().has_result(run_id):
        build = partial(run_store().result_file, run_id)
        download(_("Download the run"), build, safe_file_name(name, "json"), key=f"download-{key_prefix}-{run_id}")


def _delete_button(run_id: str) -> None:
    @guarded()
    def delete() -> None:
        issues.delete_run(run_id)
        if (chosen := current.chosen()) and chosen.run_id == run_id:
            current.close_run()

    entry = issues.latest_of_runs().get(run_id)
    if entry and entry == issues.current_issue():
        st.button(_("Delete"), icon=":material/delete:", key=f"delete-{run_id}", disabled=True)
        st.caption(_("The floor works to a plan of this run, so it cannot be deleted."))
    elif st.session_state.get(f"delete-{run_id}"):
        if entry and not entry.is_withdrawn:
            st.warning(_("A plan of this run was issued. The run is your record of what the floor was told."))
        st.warning(_("This deletes the run for everyone, and cannot be undone."))
        with st.container(horizontal=True):
            st.button(_("Delete for good"), type="primary", key=f"confirm-{run_id}", on_click=delete)
            st.button(_("Keep it"), key=f"spare-{run_id}")
    else:
        st.button(_("Delete"), icon=":material/delete:", key=f"delete-{run_id}")
