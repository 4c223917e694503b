"""The morning's first step: today's open orders, the time, and a stock count if there is one."""

from collections.abc import Sequence
from datetime import datetime
from functools import partial

import streamlit as st

from dffs.i18n import _, ngettext, sentences
from dffs.i18n.units import factory_name, listed, moment, number, product_name
from dffs.model import Order, Stock
from dffs.model.dates import on_same_dates
from dffs.model.progress import StockBalance
from dffs.replanning.handover import earliest_now_h
from dffs.roads import MeasuredProblem
from dffs.ui import navigation, state
from dffs.ui.current import ChosenPlan
from dffs.ui.inputs import intake, overview, questions
from dffs.ui.morning import stock
from dffs.ui.morning.entry import lists_nothing
from dffs.ui.morning.form import change, form_for, morning_form, take_book
from dffs.ui.replanning import form as replan_form
from dffs.ui.replanning.keeping import moment_field
from dffs.ui.text import plain
from dffs.workspace import counts
from dffs.workspace.counts import StockCount
from dffs.workspace.issues import IssueEntry

DAY_H = 24.0
GRACE_H = 1.0
"""The present time is offered again once the hour to carry on to is this old."""


def ask_for_book(entry: IssueEntry) -> None:
    """Draw the upload box, and the ways to go on without a file."""
    st.markdown(_("Upload the orders that are open today, as your ERP exports them."))
    intake.draw_upload()
    with st.container(horizontal=True):
        if orders := state.orders():
            label = ngettext(
                "Take the {n:,} order of the Orders page", "Take the {n:,} orders of the Orders page", len(orders)
            )
            st.button(label, icon=":material/list_alt:", on_click=take_book, args=(entry, "orders"))
        st.button(_("No order has changed"), on_click=take_book, args=(entry, "unchanged"))
        st.button(_("No order is open"), on_click=take_book, args=(entry, "empty"))


def read_book(entry: IssueEntry) -> None:
    """Read the uploaded book. A new one with faults goes to the Orders page to be mended, and then comes back."""
    form, editor = form_for(entry), intake.current_order_editor()
    if form.book != "orders":
        return
    if editor and intake.adopt(editor):
        change(is_on_its_way=False)
    elif editor is None or lists_nothing(editor):
        intake.discard()
        change(book="empty" if editor else None, is_on_its_way=False)
    elif form.is_on_its_way:
        navigation.go_to("orders")
    else:
        st.warning(plain(_("{name} has faults. Mend them on the Orders page.", name=editor.name)))
        navigation.link("orders", _("Go to Orders"))
        st.stop()


def begin(issued: ChosenPlan) -> None:
    """Set the hour to carry on to, once, so that the list of what should have happened holds still."""
    if morning_form().begun_at is None:
        earliest_h = earliest_now_h(issued.result, replan_form.plant_of(issued))
        now_h = max(earliest_h, replan_form.wall_h(issued)) if replan_form.start_of(issued) else earliest_h + DAY_H
        replan_form.change(issued, now_h=now_h, todays_plant=True)
        change(begun_at=datetime.now())


def uploaded_orders(issued: ChosenPlan) -> tuple[Order, ...]:
    """Return the tab's orders, on the clock of the plant that the morning plans with."""
    clocks = state.plant().settings.plan_start, replan_form.plant_of(issued).settings.plan_start
    return on_same_dates(state.orders(), *clocks)


def draw_book(issued: ChosenPlan, open_orders: int) -> None:
    """Draw the time and the book, with a box for a corrected one."""
    book, editor = morning_form().book, intake.current_order_editor()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.container(horizontal=True, vertical_alignment="center", width="stretch"):
            source = state.orders_name() if book == "orders" else _("No order has changed")
            count = ngettext("{n:,} order", "{n:,} orders", open_orders)
            st.markdown(plain(_("No order is open") if book == "empty" else f"{source} · {count}"), width="content")
            if book == "orders":
                navigation.link("orders", _("See or correct the orders"))
        with st.container(width=190):
            label = _("Carry on to") if replan_form.start_of(issued) else _("Carry on to hour")
            moment_field(issued, label, "morning-now", replan_form.now_h(issued), partial(_set_hour, issued))
        # A new key closes the popover once it has taken a book.
        with st.popover(_("Another order book"), icon=":material/upload:", key=f"book-{hash(state.orders())}"):
            intake.draw_upload()
    _offer_other_hour(issued)
    if book == "orders" and editor:
        questions.ask_about_order_columns(editor)
        questions.show_omissions(editor.notices)
        new_orders = tuple(order for order in state.orders() if order.id not in issued.problem.order)
        overview.draw_approximate(MeasuredProblem(new_orders, state.plant()))


def draw_stock(balance: Sequence[StockBalance] | None) -> None:
    """Draw the finished goods at the factories: today's count, or else what follows from the plan and the report.

    `balance` is None while the morning's entries cannot be re-planned.
    """
    hint = _(
        "A count is all the finished goods at each factory now, those made for open orders included. Without one, "
        "the stock is the last plan’s, plus what was made, less what was shipped."
    )
    if count := morning_form().count:
        title = sentences(stock.described(count), _corrections(balance or ()))
        stock.panel(title, hint, count, _take_count, lambda: change(count=None))
        return
    carried = StockCount(
        tuple(Stock(row.factory, row.product, row.closing) for row in balance or () if row.closing > 0)
    )
    last = next((count.entered_at for count in counts.kept_counts() if count.entered_at), None)
    title = sentences(
        "" if balance is None else _("Stock by the plan: {units} units.", units=number(carried.units)),
        _("It was last counted on {time}.", time=moment(0, last)) if last else "",
        _("Upload a count if you have one."),
    )
    stock.panel(title, hint, carried, _take_count)


def _take_count(count: StockCount) -> None:
    change(count=count)
    if count.file:
        stock.keep(count)


def _corrections(balance: Sequence[StockBalance]) -> str:
    plant = state.plant()
    differences = [
        f"{factory_name(plant, row.factory)} {product_name(plant, row.product)} {number(row.corrected, signed=True)}"
        for row in sorted(balance, key=lambda row: -abs(row.corrected))
        if row.corrected and row.product in plant.product
    ]
    return _("Against the plan: {differences}.", differences=listed(differences, most=3)) if differences else ""


def _set_hour(issued: ChosenPlan, hour: float) -> None:
    replan_form.change(issued, now_h=hour)


def _offer_other_hour(issued: ChosenPlan) -> None:
    """Offer the present time if the hour is well past, or the next day if the issued plan has yet to begin."""
    hour, start = replan_form.now_h(issued), replan_form.start_of(issued)
    if start and replan_form.wall_h(issued) > hour + GRACE_H:
        text, offered_h = (
            _("That time is past, so the new plan would use hours that are gone."),
            replan_form.wall_h(issued),
        )
    elif hour <= replan_form.earliest_h(issued):
        text, offered_h = _("The issued plan has not begun by then."), replan_form.earliest_h(issued) + DAY_H
    else:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.info(text, icon=":material/history:")
        label = _("Carry on to {time}", time=moment(offered_h, start))
        st.button(plain(label), on_click=_set_hour, args=(issued, offered_h))
