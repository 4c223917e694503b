"""The set-up's plain questions about working hours and trucks. Each has an ordinary answer that may be kept."""

from datetime import datetime
from typing import Any

import streamlit as st

from dffs.faults import Fault
from dffs.files.formats.source import Choices
from dffs.files.plant.factories import FACTORIES
from dffs.files.plant.settings import SETTING_NAMES
from dffs.files.plant.trucks import OWN_RATE_SHARES
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.records import Record, Table
from dffs.files.table.report import Report
from dffs.files.table.rows import worded
from dffs.i18n import N_, _
from dffs.i18n.hours import hours_in_words
from dffs.ui import state
from dffs.ui.inputs import holiday_filling
from dffs.ui.inputs.grid import in_words
from dffs.ui.optimising.readiness import next_start
from dffs.ui.setup.answers import STARTING_ANSWERS, Fleet, change, setup_answers
from dffs.ui.text import plain

FLEETS: dict[Fleet, tuple[str, str]] = {
    "hired": (N_("Hired"), N_("As many as are needed. Each goes one way.")),
    "own": (N_("Our own"), N_("Each belongs to a factory, comes back and goes again.")),
    "both": (N_("Both"), N_("Our own trucks, and hired ones where they are cheaper or ours are busy.")),
}
ROWS = (
    (("shifts_1", N_("When do the lines run?")), ("changeover_minutes_1", N_("Minutes to change product"))),
    (("dock_hours", N_("When can trucks be loaded?")), ("load_minutes", N_("Minutes to load a truck"))),
    (
        ("receiving_hours", N_("When do customers take deliveries?")),
        ("unload_minutes", N_("Minutes to unload an order")),
        ("stop_minutes", N_("Minutes to park and sign, each stop")),
    ),
)
"""Each row asks for some weekly hours, and then for the minutes of what is done in them."""
WIDTHS = (2, 1, 1)
MOST_MINUTES = 1440.0
MOST_TRUCKS = 999


def working_hours() -> bool:
    """Ask when the factories, docks and customers are open, and how long the usual things take."""
    st.markdown(_("These are illustrative starting values. Correct what you know now, and the rest later under Plant."))
    if setup_answers().plan_start is None:
        change(plan_start=next_start(datetime.now()))
    are_valid = []
    for (field, question), *durations in ROWS:
        hours, *others = st.columns(WIDTHS)
        with hours:
            are_valid.append(_hours(field, _(question)))
        for column, (duration, label) in zip(others, durations, strict=False):
            column.number_input(_(label), **_minutes(duration))
    _holidays()
    start, currency, late = st.columns(WIDTHS)
    start.datetime_input(value=None, format="YYYY-MM-DD", **_setting("plan_start"))
    currency.text_input(**_setting("currency"))
    late.number_input(min_value=0.0, step=10.0, format="%g", **_setting("late_cost_per_h"))
    return all(are_valid)


def fleet(factories: list[str], sizes: list[str]) -> bool:
    """Ask whether the trucks are the company's own and, if so, how many of each size every factory has."""
    st.radio(
        _("Own trucks, or hired?"),
        list(FLEETS),
        format_func=lambda kind: _(FLEETS[kind][0]),
        captions=[_(caption) for _label, caption in FLEETS.values()],
        horizontal=True,
        **state.bind("setup-fleet", setup_answers().fleet, lambda kind: change(fleet=kind)),
    )
    if setup_answers().fleet == "hired":
        return True
    for factory in factories:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.markdown(plain(_("How many has {factory}?", factory=factory)), width=200)
            for size in sizes:
                st.number_input(plain(size), 0, MOST_TRUCKS, width=140, **_own_count(factory, size))
    st.number_input(
        _("Hours from coming back to leaving again"), 0.0, 168.0, step=0.5, width=280, **_figure("turnaround_h")
    )
    if setup_answers().fleet == "both":
        st.info(
            _(
                "The costs below are for hired trucks. Your own start at {trip:.0%} of the cost per trip and "
                "{km:.0%} of the cost per km, and pay for the way back. These shares are illustrative: after saving, "
                "give their real costs in Trucks, on the Plant page.",
                trip=OWN_RATE_SHARES["fixed_cost"],
                km=OWN_RATE_SHARES["cost_per_km"],
            )
        )
    if not (has_trucks := any(setup_answers().own_count(factory, size) for factory in factories for size in sizes)):
        st.caption(_("Give at least one truck."))
    return has_trucks


def pauses() -> None:
    """Ask about the drivers' breaks and nightly rests."""
    break_after, break_length, rest_after, rest_length = st.columns(4)
    break_after.number_input(_("Hours of driving before a break"), 1.0, 24.0, step=0.5, **_figure("break_after_h"))
    break_length.number_input(_("Minutes of that break"), **_minutes("break_minutes"))
    rest_after.number_input(_("Hours of driving before a night's rest"), 1.0, 48.0, step=0.5, **_figure("rest_after_h"))
    rest_length.number_input(_("Hours of that rest"), 0.0, 48.0, step=0.5, **_figure("rest_h"))


def _hours(field: str, question: str) -> bool:
    """Draw a field for weekly hours. Say back what was typed, and return False if it cannot be read."""
    typed = setup_answers().terms.get(field)
    shown = hours_in_words(str(STARTING_ANSWERS[field])) if typed is None else str(typed)
    schema = SETTING_NAMES if field == "receiving_hours" else FACTORIES
    st.text_input(question, help=schema.help_of(field), placeholder=hours_in_words(""), **_term(field, shown))
    record, report = Record(0, {field: shown}), Report()
    reader = CellReader(Table(schema, {field: question}, [record]), Choices(), report)
    reader.weekly_hours(record, field, datetime.now(), is_factory=schema is FACTORIES)
    for fault in report.faults:
        st.markdown(f":red[{plain(Fault(fault.cause, fault.remedy))}]")
    if typed and not report.faults:
        st.caption(in_words(shown))
    return not report.faults


def _holidays() -> None:
    answers = setup_answers()
    field, account = st.columns([1, 3], vertical_alignment="bottom")
    with field:
        widget = state.bind("setup-country", answers.country, lambda code: change(holidays_of=code or ""))
        holiday_filling.country_field(_("Whose public holidays do you keep?"), **widget)
    if answers.country and (days := holiday_filling.coming_holidays(answers.country, answers.plan_start)):
        account.caption(plain(holiday_filling.described(days)))


def _minutes(field: str) -> dict[str, Any]:
    return {"min_value": 0.0, "max_value": MOST_MINUTES, "step": 5.0} | _figure(field)


def _figure(field: str) -> dict[str, Any]:
    return {"format": "%g"} | _term(field, float(setup_answers().term(field)))


def _term(field: str, value: float | str) -> dict[str, Any]:
    return state.bind(f"setup-{field}", value, lambda new: change(terms=setup_answers().terms | {field: new}))


def _own_count(factory: str, size: str) -> dict[str, Any]:
    def edit(count: int) -> None:
        own = setup_answers().own_trucks
        change(own_trucks=own | {factory: own.get(factory, {}) | {size: count}})

    return state.bind(f"setup-own-{factory}-{size}", setup_answers().own_count(factory, size), edit)


def _setting(name: str) -> dict[str, Any]:
    shown = worded(name, getattr(setup_answers(), name))
    widget = state.bind(f"setup-{name}", shown, lambda value: change(**{name: value}))
    return widget | {"label": SETTING_NAMES.label_of(name), "help": SETTING_NAMES.help_of(name)}
