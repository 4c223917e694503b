"""Filling the holidays table with a country's public holidays."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

import streamlit as st

from dffs.files.plant.public_holidays import countries, public_holidays
from dffs.i18n import _, current_language, ngettext, sentences, units
from dffs.i18n.hours import weekday_names
from dffs.model import Holiday
from dffs.ui import state
from dffs.ui.inputs.plant_editor import PlantEditor
from dffs.ui.text import plain


def usual_country() -> str | None:
    """Return the country to offer first. English says nothing about where a company is."""
    return "CN" if current_language() == "zh" else None


def country_field(label: str, **widget: Any) -> None:
    names = countries()
    st.selectbox(label, list(names), None, names.__getitem__, placeholder=_("Choose a country or region"), **widget)


def coming_holidays(country: str, plan_start: datetime | None) -> tuple[Holiday, ...]:
    first = plan_start.date() if plan_start else date.today()
    return state.memo("public holidays", (country, first), lambda: public_holidays(country, first))


def described(days: Sequence[Holiday]) -> str:
    """Say how many days off there are, and which weekday each made-up working day is worked as."""
    weekdays = weekday_names()
    worked = [_("{date} as {weekday}", date=day.date, weekday=weekdays[day.works_as]) for day in days if day.works_as]
    count, last = len(days) - len(worked), max(day.date for day in days)
    return sentences(
        ngettext("{n:,} day off, up to {last}.", "{n:,} days off, up to {last}.", count, last=last),
        _("Made-up working days have the hours of the day they replace: {days}.", days=units.listed(worked))
        if worked
        else "",
    )


def draw_fill_button(editor: PlantEditor) -> None:
    """Draw the button that adds a year's public holidays. A date that the table already has stays as it is."""
    country, widget = state.view_setting("holiday-country", usual_country())
    with st.container(horizontal=True, vertical_alignment="center"):
        country_field(_("Country or region"), label_visibility="collapsed", width=240, **widget)
        label, is_blocked = _("Fill in the public holidays"), not country or bool(editor.faults)
        if st.button(label, icon=":material/event:", disabled=is_blocked) and country:
            own = {day.date for day in editor.plant.holidays}
            added = [day for day in coming_holidays(country, editor.settings.plan_start) if day.date not in own]
            editor.add_holidays(added)
            st.session_state["dffs.holidays-added"] = editor.grids["holidays"].edited, added
            st.rerun()
    table, added = st.session_state.get("dffs.holidays-added", (None, ()))
    if table == editor.grids["holidays"].edited and added:
        check = _("Your own rows are unchanged. Check the dates against the official notice, and press Save.")
        st.success(plain(sentences(_("Added: {days}", days=described(added)), check)), icon=":material/check:")
    elif table == editor.grids["holidays"].edited:
        st.info(_("The table already has a row for each of the coming year's holidays."), icon=":material/info:")
