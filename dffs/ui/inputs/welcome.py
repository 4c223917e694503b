"""The first page before there are orders: what dffs does, and the ways to begin."""

import streamlit as st

from dffs.i18n import _, ngettext, units
from dffs.ui import current, navigation, state
from dffs.ui.inputs import intake, overview, samples
from dffs.ui.inputs.order_editor import OrderEditor
from dffs.ui.setup import answers, tables
from dffs.ui.text import plain
from dffs.workspace.store import RunCard, run_store


def draw() -> None:
    st.markdown(
        _(
            "dffs plans which factory makes each order, when, and which truck delivers it. You choose among plans "
            "from the cheapest to the greenest."
        )
    )
    has_company = not samples.is_sample(state.plant())
    last = next((card for card in run_store().listing()[0] if card.summary), None)
    boxes = iter(st.columns(3 if last else 2, border=True))
    if has_company:
        with next(boxes):
            _todays_orders()
    if last:
        with next(boxes):
            _last_plan(last)
    with next(boxes):
        _sample(is_first_choice=not has_company and not last)
    if has_company:
        st.subheader(_("Your plant"))
        overview.draw_plant(state.plant())
        return
    with next(boxes):
        _set_up()
    st.markdown(_("Or begin with your orders: an Excel or CSV file with a row for each product of an order."))
    with st.container(horizontal=True, vertical_alignment="center"):
        intake.draw_upload()
        intake.draw_template()


def needs_own_plant(editor: OrderEditor) -> bool:
    """If the plant is a sample and lacks most of an upload's products, offer the set-up and return True."""
    if not editor.is_uploaded or editor.lacks_columns or not samples.is_sample(state.plant()):
        return False
    unknown = tables.unknown_products(editor, state.plant())
    if 2 * len(unknown) <= len(tables.unknown_products(editor, None)):
        return False
    intake.keep_typed(editor)
    with st.container(border=True):
        st.subheader(plain(editor.name), anchor=False)
        text = _(
            "These orders are for your own products, such as {names}. To plan them, dffs first needs your factories "
            "and a few figures for each product.",
            names=units.listed(unknown[:3]),
        )
        st.markdown(plain(text))
        with st.container(horizontal=True, vertical_alignment="center"):
            answers.begin_button(editor=editor)
            st.button(_("Discard this file"), on_click=intake.discard)
            navigation.link("plant", _("I have my plant in a workbook already"))
    return True


def offer_new_products(editor: OrderEditor) -> None:
    """Offer to add the products that an upload has and the company's plant lacks."""
    if editor.is_uploaded and not samples.is_sample(state.plant()) and tables.unknown_products(editor, state.plant()):
        answers.begin_button(_("Add the new products"), editor, anew=False)


def _todays_orders() -> None:
    st.subheader(_("Today's orders"), anchor=False)
    st.markdown(_("A customer that dffs already knows needs only its name."))
    intake.draw_upload()
    intake.draw_template()


def _last_plan(card: RunCard) -> None:
    st.subheader(_("Your last plan"), anchor=False)
    orders = ngettext("{n:,} order", "{n:,} orders", card.summary.orders if card.summary else 0)
    st.markdown(plain(f"{card.name} · {orders} · {units.moment(0, card.created)}"))
    if st.button(_("Open my last plan"), icon=":material/folder_open:"):
        company = state.plant()
        current.open_run(card.id)
        if not samples.is_sample(company) and not samples.is_sample(state.plant()):
            intake.change_plant(company)  # The next orders are for the plant as it is today.
        navigation.go_to("trade_off")


def _sample(*, is_first_choice: bool) -> None:
    st.subheader(_("Try the sample"), anchor=False)
    st.markdown(_("A week at a tissue maker with three factories. Its figures are illustrative."))
    with st.container(horizontal=True):
        intake.draw_samples(primary=is_first_choice)


def _set_up() -> None:
    st.subheader(_("Plan for your company"), anchor=False)
    st.markdown(_("Bring an order file. dffs takes the products and customers from it, and asks for the rest."))
    answers.begin_button()
