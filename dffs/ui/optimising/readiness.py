"""Checks before a run: the orders have no faults, neither the start nor the stock is old, and lateness has a price."""

from datetime import datetime, timedelta

import streamlit as st
from msgspec.structs import replace

from dffs.i18n import _, ngettext, units
from dffs.model import Plant
from dffs.model.dates import with_start
from dffs.ui import state
from dffs.ui.guard import guarded
from dffs.ui.inputs import intake
from dffs.ui.morning import entry, stock
from dffs.ui.text import plain

GRACE = timedelta(hours=1)
"""A start that is past by less than this gets no warning."""
EARLIEST_START, LATEST_START = datetime(1990, 1, 1), datetime(2199, 1, 1)


def start_field() -> None:
    """Draw the field for the plan's start, if it has one. It is sized to stand beside the button that starts a run."""
    if (start := state.plant().settings.plan_start) is None:
        return
    key = f"plan-start.{start}"  # With a fixed key, the field would reset to today on a change of page.
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", width="content", wrap=False):
        st.caption(_("Plan start"), width="content")
        st.datetime_input(
            _("Plan start"),
            start,
            min_value=min(EARLIEST_START, start),
            max_value=max(LATEST_START, start),
            format="YYYY-MM-DD",
            required=True,
            label_visibility="collapsed",
            width=175,
            key=key,
            on_change=lambda: _move_start(st.session_state[key]),
        )


def draw_warnings() -> bool:
    """Warn of inputs that would give a misleading plan, and offer the remedies. Return True if there are any."""
    plant, typed = state.plant(), state.typed_book()
    start, is_free = plant.settings.plan_start, not plant.settings.late_cost_per_h
    if is_faulty := typed and not typed.is_read:
        text = _("{name} still has faults, so a run would use the last orders that had none.", name=typed.name)
        st.warning(plain(text), icon=":material/warning:")
    is_afresh = entry.issue_to_carry_on() is None  # Carrying on has a start and a stock of its own.
    if is_past := is_afresh and start and start < datetime.now() - GRACE:
        _warn_of_past_start(start)
    if ignored := is_free and sum(order.due_h is not None for order in state.orders()):
        _offer_late_price(plant, ignored)
    return bool((is_afresh and stock.warn_if_old()) or is_faulty or is_past or ignored)


def next_start(now: datetime) -> datetime:
    """Return the next quarter of an hour."""
    return now.replace(minute=0, second=0, microsecond=0) + timedelta(minutes=15 * (now.minute // 15 + 1))


def suggested_late_price(plant: Plant) -> float:
    """Suggest a price for an hour of lateness: the cheapest truck's cost for an hour's driving, rounded.

    That is large enough to affect the search, whatever the currency.
    """
    rates = [rate for kind in plant.truck_types if (rate := kind.cost_per_km * kind.speed_kmh) > 0]
    return float(f"{min(rates, default=100):.1g}")


def _warn_of_past_start(start: datetime) -> None:
    now = next_start(datetime.now())
    with st.container(horizontal=True, vertical_alignment="center"):
        text = _(
            "The plan starts at {start}, which is past. It would use hours that are gone, and hide lateness.",
            start=units.moment(0, start),
        )
        st.warning(text, icon=":material/history:")
        st.button(_("Start at {time}", time=units.moment(0, now)), on_click=_move_start, args=(now,))


def _offer_late_price(plant: Plant, due: int) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        text = ngettext(
            "{n:,} order has a due time, but lateness costs nothing, so a run would ignore it.",
            "{n:,} orders have due times, but lateness costs nothing, so a run would ignore them.",
            due,
        )
        st.warning(text, icon=":material/schedule:")
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", width="content"):
            st.number_input(
                units.with_unit(_("Cost of an hour late"), plain(plant.settings.currency)),
                0.0,
                value=suggested_late_price(plant),
                step=10.0,
                format="%g",
                key="late-price",
                width=200,
            )
            st.button(_("Use this price"), on_click=_price_lateness)


@guarded()
def _move_start(start: datetime) -> None:
    intake.amend_plant(lambda plant: with_start(plant, start))


@guarded()
def _price_lateness() -> None:
    price = st.session_state["late-price"]
    intake.amend_plant(lambda plant: replace(plant, settings=replace(plant.settings, late_cost_per_h=price)))
