"""The answers given so far in the set-up. They are kept in the draft, so a refresh loses none."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any, Literal

import streamlit as st
from msgspec import Struct
from msgspec.structs import replace

from dffs.files.plant.factories import STARTING_WORK
from dffs.files.plant.settings import STARTING_SETTINGS, STARTING_TERMS
from dffs.files.plant.trucks import STARTING_PAUSES, STARTING_TURNAROUND
from dffs.i18n import _
from dffs.ui import navigation, state
from dffs.ui.inputs import samples
from dffs.ui.inputs.addresses import lost_addresses
from dffs.ui.inputs.holiday_filling import usual_country
from dffs.ui.inputs.order_editor import OrderEditor
from dffs.ui.setup.tables import FactoryRow, product_names, texts_of
from dffs.workspace.typed import TypedTable

Step = Literal["orders", "factories", "products", "values", "trucks"]
Fleet = Literal["hired", "own", "both"]

MOST_FACTORIES = 20
STARTING_ANSWERS: dict[str, float | str] = {**STARTING_WORK, **STARTING_TERMS, **STARTING_PAUSES, **STARTING_TURNAROUND}


class SetupAnswers(Struct, frozen=True):
    """The set-up's present step and its answers.

    With `anew` it builds a new plant. Otherwise it only adds products to the company's plant. `tables` holds the
    contents of the steps' grids, by name, and `terms` the answers that replace `STARTING_ANSWERS`. `own_trucks` has
    the number of trucks by factory and size. `holidays_of` is a country's code, "" for none, or None until chosen.
    """

    anew: bool = True
    step: Step = "orders"
    factories: tuple[FactoryRow, ...] = (FactoryRow(), FactoryRow())
    product_names: dict[str, str] = {}
    tables: dict[str, TypedTable] = {}
    plan_start: datetime | None = None
    currency: str = STARTING_SETTINGS.currency
    late_cost_per_h: float = STARTING_SETTINGS.late_cost_per_h
    terms: dict[str, float | str] = {}
    fleet: Fleet = "hired"
    own_trucks: dict[str, dict[str, int]] = {}
    holidays_of: str | None = None

    @property
    def country(self) -> str | None:
        """The country whose holidays the plant starts with, if any."""
        return usual_country() if self.holidays_of is None else self.holidays_of or None

    def term(self, field: str) -> float | str:
        return self.terms.get(field, STARTING_ANSWERS[field])

    def given(self, fields: Iterable[str]) -> dict[str, Any]:
        """Return the answers for some fields as a row's cells, which leave out blanks."""
        return {field: self.term(field) for field in fields if self.term(field) != ""}

    def own_count(self, factory: str, size: str) -> int:
        return 0 if self.fleet == "hired" else self.own_trucks.get(factory, {}).get(size, 0)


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
    """Draw the button that opens the set-up.

    With an `editor` of orders it is primary, and skips the orders step unless an address must be mended there.
    """
    kind: Literal["primary", "secondary"] = "primary" if editor else "secondary"
    if st.button(label or _("Set up my company"), icon=":material/factory:", type=kind):
        anew = anew or samples.is_sample(state.plant())
        if anew != setup_answers().anew:
            forget()
        needs_orders = not editor or (anew and lost_addresses(editor, None))
        change(anew=anew, step="orders" if needs_orders else "factories" if anew else "products")
        if editor:
            note_names(editor)
        navigation.go_to("setup")
