"""The answers given so far in the set-up. They are kept in the draft, so a refresh loses none."""

from datetime import datetime
from typing import Any, Literal

import streamlit as st
from msgspec import Struct
from msgspec.structs import replace

from dffs.files.plant.settings import STARTING_SETTINGS
from dffs.i18n import _
from dffs.ui import navigation, state
from dffs.ui.inputs import samples
from dffs.ui.inputs.order_editor import OrderEditor
from dffs.ui.setup.tables import FactoryRow, product_names, texts_of
from dffs.workspace.typed import TypedTable

Step = Literal["orders", "factories", "products", "values"]

MOST_FACTORIES = 20


class SetupAnswers(Struct, frozen=True):
    """The set-up's present step and its answers.

    With `anew` it builds a new plant. Otherwise it only adds products to the company's plant. `tables` holds the
    contents of the steps' grids, by name.
    """

    anew: bool = True
    step: Step = "orders"
    factories: tuple[FactoryRow, ...] = (FactoryRow(), FactoryRow())
    product_names: dict[str, str] = {}
    tables: dict[str, TypedTable] = {}
    plan_start: datetime | None = None
    currency: str = STARTING_SETTINGS.currency
    late_cost_per_h: float = STARTING_SETTINGS.late_cost_per_h


def setup_answers() -> SetupAnswers:
    return state.recall("setup", SetupAnswers, SetupAnswers())


def change(**fields: Any) -> None:
    state.remember("setup", replace(setup_answers(), **fields))


def note_names(editor: OrderEditor) -> None:
    """Take product names from the uploaded file, and factory names from the orders that are pinned to one."""
    answers = setup_answers()
    change(product_names=answers.product_names | product_names(editor))
    if answers.factories == SetupAnswers().factories and (pinned := texts_of(editor, "made_at")):
        change(factories=[FactoryRow(name) for name in pinned[:MOST_FACTORIES]])


def forget() -> None:
    state.remember("setup", None)
    st.session_state.pop("dffs.setup-grids", None)


def begin_button(label: str | None = None, editor: OrderEditor | None = None, *, anew: bool = True) -> None:
    """Draw the button that opens the set-up. With an `editor` of orders, it is primary and skips the upload step."""
    kind: Literal["primary", "secondary"] = "primary" if editor else "secondary"
    if st.button(label or _("Set up my company"), icon=":material/factory:", type=kind):
        anew = anew or samples.is_sample(state.plant())
        if anew != setup_answers().anew:
            forget()
        change(anew=anew, step="orders" if not editor else "factories" if anew else "products")
        if editor:
            note_names(editor)
        navigation.go_to("setup")
