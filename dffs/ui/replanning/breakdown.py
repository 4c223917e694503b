"""The small form for a machine that is down."""

from collections.abc import Callable

import streamlit as st

from dffs.i18n import _
from dffs.i18n.names import machine_label
from dffs.i18n.units import factory_name, moment
from dffs.model import Downtime, Plant
from dffs.ui import state
from dffs.ui.current import ChosenPlan
from dffs.ui.replanning.form import change, earliest_h, form_of, now_h, plant_of, start_of
from dffs.ui.replanning.keeping import moment_field

USUAL_H = 4.0
WHOLE_FACTORY = "0.0"
"""The "stage.number" key that stands for all of a factory's machines."""


def breakdown_button(chosen: ChosenPlan, on_entered: Callable[[], None] | None = None) -> None:
    """Draw the form behind its button.

    A breakdown in the past has held up some work. The re-plan's hour moves back to it, unless there is an `on_entered`
    to account for that work.
    """
    # A new key closes the popover once a breakdown is entered.
    key = f"replan-down-{len(form_of(chosen).downtime)}"
    with st.popover(_("A machine is down"), icon=":material/build:", key=key), st.container(width=480):
        _form(chosen, on_entered)


def breakdown_lines(chosen: ChosenPlan) -> list[str]:
    """Say which breakdowns have been entered."""
    plant, start = plant_of(chosen), start_of(chosen)
    return [
        _(
            "Down from {start} until {end}: {factory}, {machine}",
            start=moment(stop.from_h, start),
            end=moment(stop.to_h, start),
            factory=factory_name(plant, stop.factory),
            machine=_machines(plant, stop.factory).get(f"{stop.stage or 0}.{stop.machine or 0}", "?"),
        )
        for stop in form_of(chosen).downtime
    ]


def _form(chosen: ChosenPlan, on_entered: Callable[[], None] | None) -> None:
    plant, view = plant_of(chosen), f"down.{chosen.run_id}.{len(form_of(chosen).downtime)}"
    left, right = st.columns(2)
    factories = {factory.id: factory_name(plant, factory.id) for factory in plant.factories}
    factory, widget = state.view_setting(f"{view}.factory", plant.factories[0].id, among=factories)
    left.selectbox(_("Factory"), list(factories), format_func=factories.__getitem__, **widget)
    machines = _machines(plant, factory)
    machine, widget = state.view_setting(f"{view}.machine.{factory}", next(iter(machines)), among=machines)
    right.selectbox(_("Machine"), list(machines), format_func=machines.__getitem__, **widget)

    from_h = state.view_setting(f"{view}.from value", now_h(chosen))[0]
    to_h = state.view_setting(f"{view}.until value", from_h + USUAL_H)[0]
    with left:
        moment_field(
            chosen,
            _("Down from"),
            f"{view}.from",
            from_h,
            lambda new: state.set_view_setting(f"{view}.from value", new),
        )
    with right:
        moment_field(
            chosen, _("Until"), f"{view}.until", to_h, lambda new: state.set_view_setting(f"{view}.until value", new)
        )
    reason, widget = state.view_setting(f"{view}.reason", "")
    st.text_input(_("Reason (optional)"), max_chars=200, **widget)
    if to_h <= from_h:
        st.error(_("It must be running again after it stops. Give a later end."))
    else:
        st.caption(_("Work under way on it pauses and resumes. The rest may move."))
    if st.button(_("Enter the breakdown"), type="primary", disabled=to_h <= from_h):
        stage, number = (int(part) or None for part in machine.split("."))
        stop = Downtime(factory, stage, number, from_h, to_h, reason.strip())
        hour = form_of(chosen).now_h if on_entered else _frozen_until_h(chosen, stop)
        change(chosen, downtime=(*form_of(chosen).downtime, stop), now_h=hour)
        if on_entered:
            on_entered()
        st.rerun()


def _frozen_until_h(chosen: ChosenPlan, stop: Downtime) -> float | None:
    """Return the form's `now_h` after a breakdown is entered.

    If the plan has work on the broken machine between the breakdown and the re-plan's hour, that work was not done and
    must not be frozen, so the hour moves back to the breakdown. An operation that was under way at the breakdown and is
    unfinished at that hour merely pauses.
    """
    hour = now_h(chosen)
    undone = any(
        stop.stops(job.factory, stage, operation.machine)
        and max(operation.start_h, stop.from_h) < min(operation.end_h, stop.to_h, hour)
        and not operation.start_h < stop.from_h < hour < operation.end_h
        for job in chosen.plan.jobs
        for stage, operation in enumerate(job.operations, start=1)
    )
    return max(stop.from_h, earliest_h(chosen)) if undone else form_of(chosen).now_h


def _machines(plant: Plant, factory: str) -> dict[str, str]:
    """Name a factory's machines by "stage.number", both from 1."""
    names = {
        f"{index + 1}.{machine.number}": machine_label(plant, factory, index, machine.number)
        for index, stage in enumerate(plant.floor.get(factory, ()))
        for machine in stage.machines
    }
    return names | {WHOLE_FACTORY: _("All machines")}
