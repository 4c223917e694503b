"""The plant's settings, each with a line of help."""

from typing import Any

import streamlit as st
from msgspec.structs import replace

from dffs.files.plant.settings import SETTING_NAMES, VARIATIONS
from dffs.files.table.rows import currency_of, worded
from dffs.i18n import _
from dffs.i18n.units import with_unit
from dffs.model import Settings
from dffs.roads import SOURCE_HELP, SOURCES
from dffs.ui.inputs.grid import in_words

SMALLEST_SHARE = 0.001


def edit_settings(current: Settings, key: str) -> Settings:
    """Draw the settings and return them as edited."""
    edited: dict[str, Any] = {}

    def widget(name: str) -> dict[str, Any]:
        return {"label": SETTING_NAMES.label_of(name), "key": f"{key}-{name}", "help": SETTING_NAMES.help_of(name)}

    def number(name: str, step: float, least: float = 0.0) -> None:
        value = float(getattr(current, name))
        edited[name] = st.number_input(min_value=min(least, value), value=value, step=step, format="%g", **widget(name))

    planning, money, road = st.columns(3, gap="medium")
    with planning:
        edited["plan_start"] = st.datetime_input(value=current.plan_start, format="YYYY-MM-DD", **widget("plan_start"))
        number("max_load_std", 0.01)
        edited["receiving_hours"] = st.text_input(value=current.receiving_hours, **widget("receiving_hours")).strip()
        if edited["receiving_hours"] and (words := in_words(edited["receiving_hours"])):
            st.caption(words)
        number("unload_minutes", 5.0)
        number("stop_minutes", 5.0)
    with money:
        typed = st.text_input(value=str(worded("currency", current.currency)), **widget("currency"))
        edited["currency"] = currency_of(typed.strip())
        number("late_cost_per_h", 10.0)
        number("changeover_cost_per_h", 10.0)
        edited["carbon_price"] = _carbon_price(current.carbon_price, widget("carbon_price"))
    with road:
        edited["roads"] = _roads(current.roads, widget("roads") | {"help": _(SOURCE_HELP)})
        number("road_factor", 0.05, SMALLEST_SHARE)
        fill_limit = widget("fill_limit") | {"label": _("Fill limit (%)")}
        edited["fill_limit"] = _share(current.fill_limit, fill_limit, SMALLEST_SHARE)
        edited["return_trip"] = st.toggle(value=current.return_trip, **widget("return_trip"))
    names, *variations = st.columns(3, gap="medium")
    edited["stage_names"] = names.text_input(value=current.stage_names, **widget("stage_names")).strip()
    for name, column in zip(VARIATIONS, variations, strict=True):
        with column:
            label = with_unit(SETTING_NAMES.label_of(name), "%")
            edited[name] = _share(getattr(current, name), widget(name) | {"label": label})
    return replace(current, **edited)


def _roads(source: str, widget: dict[str, Any]) -> str:
    sources = list(SOURCES)
    return st.selectbox(options=sources, index=sources.index(source), format_func=lambda s: _(SOURCES[s]), **widget)


def _carbon_price(price: float | None, widget: dict[str, Any]) -> float | None:
    """Draw the optional price. Streamlit lets a field be emptied only if its `value` is None, so the key sets it."""
    st.session_state.setdefault(widget["key"], None if price is None else float(price))
    return st.number_input(min_value=0.0, value=None, step=10.0, format="%g", placeholder=_("None"), **widget)


def _share(share: float, widget: dict[str, Any], smallest: float = 0.0) -> float:
    """Ask for a percentage, as the Optimise page does, and return a share."""
    shown = round(100.0 * share, 9)
    least = min(100 * smallest, shown)
    typed = st.number_input(min_value=least, max_value=100.0, value=shown, step=5.0, format="%g", **widget)
    return share if typed == shown else round(typed / 100, 9)
