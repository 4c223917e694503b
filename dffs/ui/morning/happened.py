"""The morning's second step: what should have happened, all ticked, and the questions that today's book raises."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st
from msgspec.structs import replace

from dffs.faults import InputError
from dffs.files.progress.table import PROGRESS
from dffs.files.reading import read_progress
from dffs.i18n import _, ngettext
from dffs.i18n.names import machine_label, truck_name
from dffs.i18n.units import factory_name, listed, moment, number, period, product_name
from dffs.model.progress import SHIPPED
from dffs.replanning.checklist import Checklist, PlannerReport
from dffs.replanning.progress import ExpectedStep
from dffs.replanning.questions import AnswerKind, BookQuestion
from dffs.ui import state
from dffs.ui.current import ChosenPlan
from dffs.ui.inputs.order_editor import with_known_answers
from dffs.ui.inputs.questions import ask_about_columns
from dffs.ui.morning.form import change, morning_form
from dffs.ui.morning.held_up import held_up_units
from dffs.ui.morning.uploads import UploadBox
from dffs.ui.replanning import form as replan_form
from dffs.ui.text import notice_texts, plain, show_notice_texts

WORK_LIST = UploadBox("progress")
QUESTIONS_SHOWN, TICKS_SHOWN = 5, 9
"""A longer list goes into a box that scrolls, so that the others stay within reach."""
ROW_PX = 42


def draw_questions(issued: ChosenPlan, checklist: Checklist) -> None:
    """Ask about each order on which the book and the plan disagree. No answer is picked beforehand."""
    if not checklist.questions:
        return
    with st.container(border=True, key="questions"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f":material/help: **{_('The book and the plan disagree. What happened?')}**", width="stretch")
            _answers_for_all(checklist)
        trucks = defaultdict(list)
        for position, truck in enumerate(issued.plan.trucks, start=1):
            for delivery in truck.deliveries:
                trucks[delivery.order].append(truck_name(issued.plan, position))
        alike = Counter(question.kind for question in checklist.questions)
        with _list_box(len(checklist.questions), QUESTIONS_SHOWN):
            for question in sorted(checklist.questions, key=lambda q: (alike[q.kind], q.kind)):  # The rare ones first.
                _question(issued, checklist, question, trucks[question.order])
        if alike["open"]:
            st.caption(_("If a whole truck did not leave, untick it below. That answers for all its orders."))


def draw_lists(issued: ChosenPlan, checklist: Checklist) -> None:
    """Draw a tick for each truck and each machine. Its single steps are behind a button."""
    plant, expected = issued.problem.plant, checklist.expected
    trucks, machines = st.columns(2, gap="medium")
    with trucks:
        st.markdown(f"**{_('Trucks that should have been loaded')}**")
        with _list_box(len(expected.by_truck)):
            for position, steps in expected.by_truck.items():
                title = f"{truck_name(issued.plan, position)} · {moment(steps[0].start_h, plant.settings.plan_start)}"
                customers = dict.fromkeys(issued.problem.order[step.row.order].site.name for step in steps)
                _group(issued, checklist, f"truck-{position}", title, listed(customers, most=2), steps)
            if not expected.by_truck:
                st.caption(_("None"))
    with machines:
        st.markdown(f"**{_('Work that should be done')}**")
        with _list_box(len(expected.by_machine)):
            for index, (key, steps) in enumerate(expected.by_machine.items()):
                title = f"{factory_name(plant, key[0])} · {machine_label(plant, *key)}"
                jobs = ngettext("{n:,} job", "{n:,} jobs", len(steps))
                _group(issued, checklist, f"machine-{index}", title, jobs, steps)
            if not expected.by_machine:
                st.caption(_("None"))


def work_list_menu(issued: ChosenPlan) -> None:
    """Draw the button that takes a work list with its Done column filled, and the one that takes back every entry."""
    form = morning_form()
    # A new key closes the popover once it has taken a file.
    key = f"work-list-{hash((form.report.from_file, form.report_file, WORK_LIST.waiting() is None))}"
    with st.popover(_("Upload the work list"), icon=":material/upload:", key=key):
        WORK_LIST.draw(_("The workbook of the issued plan, with its Done column filled"))
    if form.report != PlannerReport() or replan_form.form_of(issued).downtime:
        st.button(_("Undo all"), icon=":material/undo:", type="tertiary", on_click=_undo_all, args=(issued,))


def untick_held_up(issued: ChosenPlan, checklist: Checklist) -> None:
    """Report the work that this morning's breakdowns have held up as not done, or partly done."""
    stops, hour = replan_form.form_of(issued).downtime, replan_form.now_h(issued)
    if units := held_up_units(issued, checklist, morning_form().report, stops, hour):
        change(report=checklist.corrected(units))


def read_work_list(issued: ChosenPlan) -> None:
    """Take a work list that has been uploaded, or draw what keeps it from being read."""
    form = morning_form()
    if waiting := WORK_LIST.waiting():
        upload, choices = waiting
        try:
            reading = read_progress(
                upload, issued.result, issued.plan, replan_form.now_h(issued), with_known_answers(choices, PROGRESS)
            )
        except InputError as error:
            WORK_LIST.draw_faults(error.faults, choices)
            return
        if ask_about_columns(reading.notices):
            WORK_LIST.draw_discard()
            return
        notices, routine = notice_texts(reading.notices)
        change(
            report=form.report.with_file(reading.value),
            report_file=upload.name,
            report_notices=notices,
            routine_notices=routine,
        )
        WORK_LIST.clear()
        st.rerun()
    if form.report_file:
        text = ngettext(
            "{n:,} report was read from {file}.",
            "{n:,} reports were read from {file}.",
            len(form.report.from_file),
            file=form.report_file,
        )
        st.success(plain(text), icon=":material/checklist:")
        show_notice_texts(form.report_notices, form.routine_notices)


def _undo_all(issued: ChosenPlan) -> None:
    change(report=PlannerReport(), report_file="", report_notices=(), routine_notices=())
    replan_form.change(issued, downtime=())


def _list_box(rows: int, shown: int = TICKS_SHOWN) -> st.delta_generator.DeltaGenerator:
    return st.container(height=shown * ROW_PX if rows > shown else "content", border=False, gap="xsmall")


def _answers_for_all(checklist: Checklist) -> None:
    """Offer one answer for all the unanswered questions that it fits, as when the ERP lags."""
    alike = defaultdict(list)
    for question in checklist.questions:
        for answer in question.answers if checklist.answer(question) is None else ():
            if not answer.needs_quantities:
                alike[answer.kind, answer.label].append(question.order)
    for (kind, label), orders in alike.items():
        if len(orders) > 1:
            text = _("For all {count}: {answer}", count=number(len(orders)), answer=label)
            st.button(text, key=f"all-{kind}", on_click=_answer, args=(orders, kind))


def _question(issued: ChosenPlan, checklist: Checklist, question: BookQuestion, trucks: list[str]) -> None:
    order, answer = issued.problem.order.get(question.order), checklist.answer(question)
    labels = {answer.kind: answer.label for answer in question.answers}
    about = " · ".join(filter(None, [order.customer if order else "", listed(trucks, most=3)]))
    text, choice = st.columns([3, 2], vertical_alignment="center")
    text.markdown(f"{plain(question.text)} :gray[{plain(about)}]" if about else plain(question.text))
    with choice, st.container(horizontal_alignment="right"):
        st.segmented_control(
            plain(question.text),
            list(labels),
            format_func=labels.__getitem__,
            label_visibility="collapsed",
            **state.bind(f"answer-{question.order}", answer and answer.kind, partial(_answer, [question.order])),
        )
    if answer and answer.needs_quantities:
        left = morning_form().report.shipped_short
        with st.container(horizontal=True, horizontal_alignment="right"):
            for row in answer.rows:
                planned, product = row.quantity or 0, _product(issued, row.product)
                widget = state.bind(
                    f"short-{row.job}", min(left.get(row.job, planned), planned), partial(_short, row.job)
                )
                label = _("{product}: shipped, of {units}", product=product, units=number(planned))
                st.number_input(plain(label), 0, planned, width=230, **widget)


def _answer(orders: Sequence[str], kind: AnswerKind | None) -> None:
    report = morning_form().report
    others = {order: given for order, given in report.answers.items() if order not in orders}
    change(report=replace(report, answers=others | (dict.fromkeys(orders, kind) if kind else {})))


def _short(job: str, units: int) -> None:
    report = morning_form().report
    change(report=replace(report, shipped_short=report.shipped_short | {job: units}))


def _group(
    issued: ChosenPlan, checklist: Checklist, key: str, title: str, about: str, steps: Sequence[ExpectedStep]
) -> None:
    """Draw one truck or machine. The steps behind its button are drawn only while that is open."""
    off_plan = [done for step in steps if (done := checklist.units_done(step)) is not None]
    label = f"{plain(title)} :gray[· {plain(about)}]"
    if off_plan:
        is_shipping = steps[0].row.step == SHIPPED
        nothing = _("Did not leave") if is_shipping else _("Not made")
        some = _("{count} of {all} not as planned", count=len(off_plan), all=len(steps))
        label += f" :orange-badge[{nothing if off_plan == [0] * len(steps) else some}]"
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key=key):
        st.checkbox(label, width="stretch", wrap=True, **_tick(checklist, f"tick-{key}", steps))
        details = st.popover(_("Details"), type="tertiary", key=f"details-{key}", on_change="rerun")
    if details.open:
        with details, st.container(width=620, gap="xsmall"):
            for step in steps:
                _step(issued, checklist, step)


def _step(issued: ChosenPlan, checklist: Checklist, step: ExpectedStep) -> None:
    row, start, done = step.row, issued.problem.plant.settings.plan_start, checklist.units_done(step)
    goods = f"{row.order} · {_product(issued, row.product)} × {number(row.quantity or 0)}"
    when = issued.problem.order[row.order].site.name if row.step == SHIPPED else period(step.start_h, step.end_h, start)
    label = f"{plain(goods)} :gray[· {plain(when)}]" + f" :blue-badge[{_('Under way')}]" * (
        step.running and done is None
    )
    key = f"step-{row.step}-{row.job}"
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.checkbox(label, width="stretch", wrap=True, **_tick(checklist, key, [step]))
        if done is not None:
            widget = state.bind(f"{key}-units", done, lambda units: change(report=checklist.corrected({step: units})))
            label = _("Units shipped") if row.step == SHIPPED else _("Units made")
            st.number_input(label, 0, max(row.quantity or 0, done), width=140, **widget)


def _tick(checklist: Checklist, key: str, steps: Sequence[ExpectedStep]) -> dict[str, Any]:
    """Return the keywords of a box that is ticked until the planner reports an exception among some steps.

    It is unticked and fixed if every one of them is off the plan only as a consequence of other reports.
    """
    off_plan = [step for step in steps if checklist.units_done(step) is not None]
    reported = [step for step in off_plan if not checklist.follows_from_others(step)]
    is_stuck = len(off_plan) == len(steps) and not reported

    def ticked(as_planned: bool) -> None:
        change(report=checklist.corrected(dict.fromkeys(steps, None if as_planned else 0)))

    why = _("This follows from what you have said about another step of the same goods.") if is_stuck else None
    return state.bind(key, not (reported or is_stuck), ticked) | {"disabled": is_stuck, "help": why}


def _product(issued: ChosenPlan, product: str) -> str:
    return product_name(issued.problem.plant, product) if product in issued.problem.plant.product else product
