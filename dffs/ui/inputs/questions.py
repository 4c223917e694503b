"""Asking the planner what a file leaves open."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime, time
from functools import partial
from typing import Any

import streamlit as st

from dffs.faults import Fault
from dffs.files.orders.schema import ORDERS
from dffs.files.reading import Choices, Question
from dffs.i18n import _
from dffs.model.dates import with_start
from dffs.ui.inputs import intake
from dffs.ui.inputs.book import Book
from dffs.ui.inputs.coordinates import pick_coordinates
from dffs.ui.inputs.picks import remember_picks
from dffs.ui.inputs.workshop import Workshop
from dffs.ui.text import plain

REREAD = ("sheet", "encoding", "columns")
"""These answers change which cells are read, so the table must be found again."""
PICKERS_A_ROW = 5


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
    """The page names the file once, in its heading."""
    return [replace(fault, file="") for fault in faults]


def ask_about_orders(book: Book) -> list[Fault]:
    """Draw every question about a book, and return the faults that no answer can settle."""
    others: list[Fault] = []
    for number, fault in enumerate(without_file(book.faults)):
        if isinstance(fault, Question) and fault.answers:
            if choices := ask(fault, book.choices, f"answer-{number}"):
                book.choices = choices
                if fault.topic in REREAD:
                    book.open()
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


def ask_about_plant(workshop: Workshop) -> list[Fault]:
    """Draw every question about the plant's tables, each once, and return the faults that no answer can settle."""
    questions = {fault.topic: fault for fault in reversed(workshop.faults) if isinstance(fault, Question)}
    for topic, question in questions.items():
        if topic == "plan_start" and (start := _ask_plan_start(question)):
            workshop.set_start(start)
            st.rerun()
        elif question.answers and (choices := ask(question, workshop.choices, f"plant-{topic}")):
            workshop.choices = choices
            st.rerun()
    return [f for f in workshop.faults if not (isinstance(f, Question) and (f.answers or f.topic == "plan_start"))]


def pick_columns(book: Book) -> None:
    """Let the planner say which column holds which field."""
    if not (book.upload and book.grid):
        return
    table = book.grid.edited
    unsettled = {fault.column for fault in book.faults if isinstance(fault, Question) and fault.topic == "columns"}
    now = {column.field: table.headers.get(column.field) or None for column in ORDERS.columns}
    now |= dict.fromkeys(unsettled)
    recalled = [title for title in table.titles if title in book.choices.columns]
    label = _("Columns of the file, as picked earlier") if recalled else _("Columns of the file")
    with (
        st.expander(label, expanded=book.lacks_columns),
        st.form(f"columns-{hash((table.titles, *now.values()))}", border=False),
    ):
        places = [place for _row in range(0, len(now), PICKERS_A_ROW) for place in st.columns(PICKERS_A_ROW)]
        picked = {
            field: place.selectbox(
                ORDERS.label_of(field),
                table.titles,
                table.titles.index(title) if title else None,
                placeholder=_("Not in the file"),
                key=f"column-{field}-{hash((table.titles, title))}",
            )
            for place, (field, title) in zip(places, now.items(), strict=False)
        }
        choices = pick_coordinates(book.choices, f"coordinates-{hash(table.titles)}")
        with st.container(horizontal=True, vertical_alignment="center"):
            use = st.form_submit_button(_("Use these columns"), type="primary" if book.lacks_columns else "secondary")
            forget = bool(recalled) and st.form_submit_button(_("Forget my picks"))
            st.caption(_("Your picks are remembered. The file is read again, without corrections made here."))
    titles = [title for title in picked.values() if title]
    if use and len(set(titles)) < len(titles):
        st.error(_("Each column of the file can be picked only once."))
    elif use or forget:
        picks = {title: book.choices.columns[title] for title in recalled} | _changes(now, picked) if use else {}
        remember_picks(table.titles, picks)
        book.choices = replace(choices, columns=picks)
        book.open()
        st.rerun()


def _changes(before: dict[str, str | None], after: dict[str, str | None]) -> dict[str, str]:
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
