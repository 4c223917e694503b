"""One browser tab's language, plant, orders and widget values.

A refresh starts a new Streamlit session, so the state is saved as a draft whose id is in the URL. Pages can keep values
in three ways:

- `remember` and `recall` use the draft, and survive a refresh.
- `view_setting` survives a change of page, but not a refresh.
- `memo` caches a computation until its inputs change.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cache
from typing import Any, TypeVar

import msgspec
import streamlit as st
from msgspec.structs import replace

from dffs.faults import Fault, InputError
from dffs.files.reading import read_plant
from dffs.i18n import LANGUAGES, _, set_language
from dffs.model import Order, Plant
from dffs.paths import SAMPLE_PLANT, data_folder
from dffs.workspace import drafts
from dffs.workspace.drafts import Draft
from dffs.workspace.typed import TypedBook

Value = TypeVar("Value")

URL_KEYS = ("draft", "run", "plan", "job", "lang")


@dataclass
class _Session:
    """The tab's state. `url` is a copy of the query parameters, since Streamlit clears them on a change of page."""

    url: dict[str, str]
    draft: Draft = field(default_factory=Draft)
    warnings: list[Fault] = field(default_factory=list)
    views: dict[str, Any] = field(default_factory=dict)
    memos: dict[str, tuple[object, Any]] = field(default_factory=dict)


def _session() -> _Session:
    if "dffs.session" not in st.session_state:
        url = {key: st.query_params[key] for key in URL_KEYS if key in st.query_params}
        st.session_state["dffs.session"] = _Session(url)
        set_language(language())
        _restore_draft()
    return st.session_state["dffs.session"]


def _restore_draft() -> None:
    session = _session()
    try:
        found = drafts.load_draft(url_value("draft"))
        if url_value("draft") and not found:
            warn(Fault(_("The orders of this link are no longer kept."), _("Upload them again, or open a saved run.")))
            set_url(draft="")
        session.draft = found or Draft()
        if session.draft.plant is None:
            session.draft = replace(session.draft, plant=drafts.kept_plant())
    except InputError as error:
        warn(*error.faults)


def url_value(key: str) -> str:
    """Return one of the URL's query parameters, or an empty text."""
    return _session().url.get(key, "")


def set_url(**values: str) -> None:
    """Set query parameters of the URL, or remove those given as "". Also restore any that a change of page cleared."""
    session = _session()
    session.url = {key: value for key, value in (session.url | values).items() if value}
    others = {key: value for key, value in st.query_params.items() if key not in URL_KEYS}
    if st.query_params.to_dict() != session.url | others:
        st.query_params.from_dict(session.url | others)


def language() -> str:
    """Return the language that the planner chose, or else the browser's."""
    if url_value("lang") in LANGUAGES:
        return url_value("lang")
    spoken = (st.context.locale or "").split("-")[0].lower()
    return spoken if spoken in LANGUAGES else "en"


def is_dark() -> bool:
    return st.context.theme.type == "dark"


def warn(*faults: Fault) -> None:
    """Queue warnings for the shell to show once, above the page."""
    _session().warnings += [fault for fault in faults if fault not in _session().warnings]


def take_warnings() -> list[Fault]:
    session = _session()
    warnings, session.warnings = session.warnings, []
    return warnings


@cache
def sample_plant() -> Plant:
    return read_plant(SAMPLE_PLANT).value


def plant() -> Plant:
    """Return this tab's plant: the one set here, or else the one kept from an earlier visit, or else the sample."""
    return _session().draft.plant or sample_plant()


def set_plant(new: Plant, *, keep: bool = False) -> None:
    """Set this tab's plant. With `keep`, later visits start with it too; raises InputError if it cannot be saved."""
    _change(plant=new)
    if keep:
        try:
            drafts.keep_plant(new)
        except OSError as error:
            raise InputError([disk_fault(_("The plant could not be saved for later visits."), error)]) from error


def orders() -> tuple[Order, ...]:
    """Return this tab's order book, which is empty at first. The plant may have changed since it was read."""
    return _session().draft.orders


def orders_name() -> str:
    return _session().draft.orders_name


def set_orders(new: tuple[Order, ...], name: str | None = None, typed: TypedBook | None = None) -> None:
    """Set this tab's order book. Its name, usually the file's, names the runs; None leaves it as it is."""
    _change(orders=new, orders_name=orders_name() if name is None else name, book=typed)


def typed_book() -> TypedBook | None:
    """Return the table of orders as it was last typed, unless the orders have since come from elsewhere."""
    return _session().draft.book


def set_typed_book(typed: TypedBook | None) -> None:
    _change(book=typed)


def remember(key: str, value: object) -> None:
    """Keep a value across page changes and a refresh. It must be one that msgspec can write as JSON."""
    _change(notes=_session().draft.notes | {key: msgspec.json.decode(msgspec.json.encode(value))})


def recall(key: str, kind: Any, default: Value) -> Value:
    """Return a remembered value converted to the type `kind`, or `default` if there is none of that type."""
    try:
        return msgspec.convert(_session().draft.notes[key], kind, str_keys=True)
    except (KeyError, msgspec.ValidationError):
        return default


def bind(key: str, value: Value, change: Callable[[Value], None]) -> dict[str, Any]:
    """Return the keywords that make a widget show `value` and pass every edit to `change`.

    The value is stored by the caller, so Streamlit cannot reset it on a change of page. The key includes the language,
    because the browser identifies a selected option by its translated label.
    """
    key = f"{key}.{language()}"
    if key not in st.session_state or st.session_state[key] != value:  # Setting it anyway would wipe out typing.
        st.session_state[key] = value

    def changed() -> None:
        set_language(language())
        change(st.session_state[key])

    return {"key": key, "on_change": changed, "persist_state": "session"}


def view_setting(key: str, default: Value, among: Collection[Value] | None = None) -> tuple[Value, dict[str, Any]]:
    """Return a display setting, such as a filter, and the keywords for the widget that edits it.

    The setting lasts as long as the session. It falls back to `default` when it is not `among` the present options.
    """
    value = _session().views.get(key, default)
    value = value if among is None or value in among else default
    return value, bind(key, value, lambda new: set_view_setting(key, new))


def set_view_setting(key: str, value: object) -> None:
    """Change a display setting from outside its widget."""
    _session().views[key] = value


def memo(name: str, inputs: object, compute: Callable[[], Value]) -> Value:
    """Return what `compute` gave last time under this name, unless its inputs or the language have changed."""
    memos, inputs = _session().memos, (inputs, language())
    if name not in memos or memos[name][0] != inputs:
        memos[name] = inputs, compute()
    return memos[name][1]


def disk_fault(what: str, error: OSError) -> Fault:
    """Describe a failed write to the data folder. `what` is a translated sentence."""
    cause = what + " " + _("The system says: {reason}.", reason=error.strerror or error)
    return Fault(cause, _("Make room in {folder}, or allow writing there.", folder=data_folder()))


def _change(**fields: Any) -> None:
    """Change fields of the tab's draft, save it, and put its new id in the URL."""
    session = _session()
    draft = replace(session.draft, **fields)
    if draft != session.draft:
        session.draft = draft
        try:
            set_url(draft=drafts.save_draft(draft))
        except OSError as error:
            warn(disk_fault(_("Your latest changes would not survive a refresh."), error))
