"""Asking the planner about what a file leaves ambiguous, such as its columns, date order or coordinate system."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime, time
from functools import partial
from typing import Any

import streamlit as st

from dffs.faults import Fault
from dffs.files.orders.lines import Omission
from dffs.files.orders.schema import ORDERS
from dffs.files.parse.coordinates import BD09, GCJ02, WGS84
from dffs.files.reading import Choices, ColumnDoubt, Question, with_answers
from dffs.files.table.marks import leave_out
from dffs.i18n import N_, _
from dffs.model.dates import with_start
from dffs.ui.inputs import intake
from dffs.ui.inputs.order_editor import OrderEditor, remember_picks
from dffs.ui.inputs.plant_editor import PlantEditor
from dffs.ui.text import plain, show_notices

REREAD = ("sheet", "encoding", "columns")
"""These answers change which cells are read, so the table must be found again."""
PICKERS_A_ROW = 5
SOURCES = {WGS84: N_("GPS or Tianditu (WGS-84)"), GCJ02: N_("Amap or Tencent (GCJ-02)"), BD09: N_("Baidu (BD-09)")}


def ask(question: Question, choices: Choices, key: str) -> Choices | None:
    """Draw a question with a button for each answer, and return the new choices when one is pressed."""
    with st.container(border=True):
        st.markdown(f":material/help: {plain(replace(question, remedy=''))}")
        with st.container(horizontal=True):
            for number, (value, label) in enumerate(question.answers):
                if st.button(plain(label), key=f"{key}-{number}"):
                    answer: dict[str, Any] = {question.topic: value}
                    return replace(choices, **answer)
    return None


def without_file(faults: Iterable[Fault]) -> list[Fault]:
    """Return faults without their file name, for a page that shows it in its heading."""
    return [replace(fault, file="") for fault in faults]


def show_omissions(notices: Iterable[Fault]) -> None:
    """Warn of the order lines that are not planned. Each cause quotes its mark and rows, so those are not repeated."""
    omissions = (notice for notice in notices if isinstance(notice, Omission))
    show_notices([replace(notice, file="", sheet="", row=None, value="") for notice in omissions], warn=True)


def ask_about_orders(editor: OrderEditor) -> list[Fault]:
    """Draw the questions among the editor's faults, and its doubts about columns. Return the other faults."""
    ask_about_order_columns(editor)
    others: list[Fault] = []
    for number, fault in enumerate(without_file(editor.faults)):
        if isinstance(fault, Question) and fault.answers:
            if choices := ask(fault, editor.choices, f"answer-{number}"):
                editor.choices = choices
                if fault.topic in REREAD:
                    editor.open()
                st.rerun()
        elif isinstance(fault, Question) and fault.topic == "plan_start":
            if start := _ask_plan_start(fault):
                intake.amend_plant(partial(with_start, start=start))
                st.rerun()
        elif isinstance(fault, Question) and fault.topic == "columns":
            others.append(replace(fault, column="", remedy=_("Pick it below.")))
        else:
            others.append(fault)
    return others


def ask_about_columns(notices: Iterable[Fault]) -> bool:
    """Ask the doubts about unread columns among a waiting file's notices. Return True while any is unanswered."""
    doubts = [notice for notice in notices if isinstance(notice, ColumnDoubt)]
    for doubt in doubts:
        if _ask_meaning(doubt) is not None:
            st.rerun()
    return bool(doubts)


def ask_about_order_columns(editor: OrderEditor) -> None:
    """Ask about the unread columns of an order book, and read it again if one turns out to matter."""
    for doubt in editor.doubts:
        if (meaning := _ask_meaning(doubt)) is not None:
            editor.dismiss(doubt)
            if meaning:
                editor.open()
            st.rerun()


def _ask_meaning(doubt: ColumnDoubt) -> str | None:
    """Draw a doubt with its answers. When one is pressed, keep it with the plant and return it."""
    key, meanings = f"meaning-{doubt.kind_of_file}-{doubt.column}", list(doubt.meanings)
    with st.container(border=True):
        st.markdown(f":material/help: {plain(replace(doubt, remedy='', file='', sheet=''))}")
        if doubt.values:
            label = _("Leave out the rows that say")
            picked = st.multiselect(label, doubt.values, doubt.suggested, key=key, placeholder=_("None"), width=420)
            meanings.append((leave_out(picked), _("Leave those rows out")))
        with st.container(horizontal=True, vertical_alignment="center"):
            pressed = [
                meaning
                for number, (meaning, label) in enumerate([*meanings, ("", _("It changes nothing"))])
                if st.button(plain(label), key=f"{key}-{number}", disabled=meaning == leave_out(()))
            ]
            st.caption(_("You are asked once. The answer is kept under Column meanings on the Plant page."))
    if pressed:
        intake.amend_plant(partial(with_answers, file=doubt.kind_of_file, meanings={doubt.column: pressed[0]}))
    return pressed[0] if pressed else None


def ask_about_plant(editor: PlantEditor) -> list[Fault]:
    """Draw the questions among the editor's faults, one for each topic, and return the other faults."""
    questions = {fault.topic: fault for fault in reversed(editor.faults) if isinstance(fault, Question)}
    for topic, question in questions.items():
        if topic == "plan_start" and (start := _ask_plan_start(question)):
            editor.set_start(start)
            st.rerun()
        elif question.answers and (choices := ask(question, editor.choices, f"plant-{topic}")):
            editor.choices = choices
            st.rerun()
    return [f for f in editor.faults if not (isinstance(f, Question) and (f.answers or f.topic == "plan_start"))]


def pick_columns(editor: OrderEditor) -> None:
    """Let the planner say which column holds which field. The fields that are wanting come first."""
    if not (editor.upload and editor.grid):
        return
    table = editor.grid.edited
    unmatched = {fault.column for fault in editor.faults if isinstance(fault, Question) and fault.topic == "columns"}
    current = {column.field: table.headers.get(column.field) or None for column in ORDERS.columns}
    current = dict.fromkeys(sorted(unmatched)) | {f: title for f, title in current.items() if f not in unmatched}
    recalled = [title for title in table.titles if title in editor.choices.columns]
    label = _("Columns of the file, as picked earlier") if recalled else _("Columns of the file")
    with (
        st.expander(label, expanded=editor.lacks_columns),
        st.form(f"columns-{hash((table.titles, *current.values()))}", border=False),
    ):
        slots = [slot for _row in range(0, len(current), PICKERS_A_ROW) for slot in st.columns(PICKERS_A_ROW)]
        picked = {
            field: slot.selectbox(
                ORDERS.label_of(field),
                table.titles,
                table.titles.index(title) if title else None,
                placeholder=_("Not in the file"),
                key=f"column-{field}-{hash((table.titles, title))}",
            )
            for slot, (field, title) in zip(slots, current.items(), strict=False)
        }
        choices = pick_coordinates(editor.choices, f"coordinates-{hash(table.titles)}")
        with st.container(horizontal=True, vertical_alignment="center"):
            use = st.form_submit_button(_("Use these columns"), type="primary" if editor.lacks_columns else "secondary")
            forget = bool(recalled) and st.form_submit_button(_("Forget my picks"))
            st.caption(_("Your picks are remembered. The file is read again, without corrections made here."))
    titles = [title for title in picked.values() if title]
    if use and len(set(titles)) < len(titles):
        st.error(_("Each column of the file can be picked only once."))
    elif use or forget:
        picks = {title: editor.choices.columns[title] for title in recalled} | _changes(current, picked) if use else {}
        remember_picks(table.titles, picks)
        editor.choices = replace(choices, columns=picks)
        editor.open()
        st.rerun()


def _changes(before: dict[str, str | None], after: dict[str, str | None]) -> dict[str, str]:
    """Return the picks that differ, as the field of each header. A header that is no longer picked gets ""."""
    changed = [field for field in before if before[field] != after[field]]
    dropped = {title: "" for field in changed if (title := before[field])}
    return dropped | {title: field for field in changed if (title := after[field])}


def _ask_plan_start(question: Question) -> datetime | None:
    with st.form("plan-start-question"):
        st.markdown(f":material/help: {plain(replace(question, remedy=''))}")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            day = st.date_input(_("The plan starts on"), date.today(), format="YYYY-MM-DD", width=200)
            clock = st.time_input(_("Time of day"), time(8), width=140)
            is_given = st.form_submit_button(_("Count from then"), type="primary")
    return datetime.combine(day, clock) if is_given else None


def pick_coordinates(choices: Choices, key: str) -> Choices:
    """Draw the choice of a coordinate system, and return the choices with it."""
    current = choices.coordinates or WGS84
    picked = st.selectbox(
        _("The file's coordinates come from"),
        list(SOURCES),
        list(SOURCES).index(current),
        format_func=lambda system: _(SOURCES[system]),
        help=_("Chinese maps shift coordinates by up to about 1 km. They are converted, unless the file says WGS-84."),
        key=f"{key}-{current}",
        width=280,
    )
    return replace(choices, coordinates=None if picked == WGS84 else picked)
