"""The fields at the top of the Re-plan page: the time, what must stay as it is, and which plant to use."""

from collections.abc import Callable
from datetime import datetime

import streamlit as st
from msgspec.structs import replace
from streamlit.delta_generator import DeltaGenerator

from dffs.files.plant.definition import Elapsed
from dffs.files.plant.tables import PLANT_TABLES
from dffs.i18n import _
from dffs.i18n.names import truck_name
from dffs.i18n.units import clock, listed
from dffs.model import Plant
from dffs.model.dates import rebased_h, with_start
from dffs.replanning.handover import LATEST_H
from dffs.ui import state
from dffs.ui.current import ChosenPlan
from dffs.ui.replanning.form import change, earliest_h, form_of, now_h, start_of, uses_todays_plant
from dffs.ui.text import plain


def commitment_fields(chosen: ChosenPlan) -> None:
    hour, trucks, switches = st.columns([3, 3, 4], vertical_alignment="bottom")
    with hour:
        moment_field(
            chosen,
            _("Frozen until") if start_of(chosen) else _("Frozen until hour"),
            "now",
            now_h(chosen),
            lambda new: change(chosen, now_h=new),
            _("Work begun before then stays as it is, and so do trucks on the road. Nothing else starts earlier."),
        )
    keeping_fields(chosen, trucks, switches)
    _plant_field(chosen)


def keeping_fields(chosen: ChosenPlan, trucks: DeltaGenerator, switches: DeltaGenerator) -> None:
    """Draw the locked trucks and the two switches, each into its own container."""
    form = form_of(chosen)
    labels = {n: truck_name(chosen.plan, n) for n in range(1, len(chosen.plan.trucks) + 1)}
    trucks.multiselect(
        _("Locked trucks"),
        list(labels),
        format_func=labels.__getitem__,
        placeholder=_("None"),
        select_all=False,
        help=_("These trucks keep their type, their stops and their jobs' factories."),
        **state.bind("locked", list(form.locked_trucks), lambda new: change(chosen, locked_trucks=tuple(sorted(new)))),
    )
    with switches, st.container(gap=None):
        st.toggle(
            _("Change as little as possible"),
            help=_(
                "Arrivals, trucks and factories stay wherever they can. You are told what a free search would save."
            ),
            **state.bind("gentle", form.gentle, lambda new: change(chosen, gentle=new)),
        )
        st.toggle(
            _("Keep assignments"),
            help=_(
                "Jobs keep their factory, and orders that share a truck still do. "
                "New orders take spare room or new trucks."
            ),
            **state.bind("keep", form.keep_assignments, lambda new: change(chosen, keep_assignments=new)),
        )


def moment_field(
    chosen: ChosenPlan,
    label: str,
    key: str,
    hour: float,
    changed: Callable[[float], None],
    explanation: str | None = None,
) -> None:
    """Draw a field for an hour of the run: a date and time if the plan has a start, and otherwise a number."""
    if (start := start_of(chosen)) is None:
        widget = state.bind(f"{key}_h", float(hour), changed)
        st.number_input(label, 0.0, LATEST_H, step=1.0, format="%g", help=explanation, **widget)
        return

    def picked(time: datetime | None) -> None:
        changed(max(rebased_h(0.0, time, clock(0, start)), 0.0) if time else earliest_h(chosen))

    st.datetime_input(
        label,
        value=None,
        min_value=clock(0, start),
        max_value=clock(LATEST_H, start),
        format="YYYY-MM-DD",
        help=explanation,
        **state.bind(key, clock(min(max(hour, 0), LATEST_H), start), picked),
    )


def _plant_field(chosen: ChosenPlan) -> None:
    """Say which plant a re-plan will use, and offer the other where they differ."""
    if not (differing := _differences(chosen, state.plant())):
        st.caption(_("Re-plans use the plant as it is on the Plant page. It has not changed since this run."))
        return
    todays = uses_todays_plant(chosen)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.toggle(_("Use today’s plant"), **state.bind("todays", todays, lambda new: change(chosen, todays_plant=new)))
        tables = listed(differing)
        st.caption(
            plain(
                _("The Plant page differs from this run in: {tables}.", tables=tables)
                if todays
                else _("This run’s own plant is used. The Plant page differs in: {tables}.", tables=tables)
            )
        )


def _differences(chosen: ChosenPlan, today: Plant) -> list[str]:
    """Name the tables in which today's plant differs from the run's.

    Carrying on shifts the start, shortens the available hours, drops past downtime and keeps its own stock. Those are
    not differences.
    """
    own, origin = chosen.problem.plant, chosen.result.origin
    from_h = (origin and origin.hours_from_h) or 0.0

    def parts(plant: Plant, less_h: float) -> dict[str, object]:
        if origin and origin.stock_carried:
            plant = replace(plant, stock=())
        if start := own.settings.plan_start:
            plant = with_start(plant, start)
        elapsed = Elapsed(less_h, earliest_h(chosen))
        return {_(t.schema.label): t.compared(plant, elapsed) for t in PLANT_TABLES.values() if t.affects_plans}

    was, moved = parts(own, from_h), rebased_h(0.0, today.settings.plan_start, own.settings.plan_start) > from_h
    differing = [name for name, part in parts(today, 0.0).items() if part != was[name]] if today != own else []
    return differing + [_("Plan start")] * moved
