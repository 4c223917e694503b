"""The list of pages, the menu and the links. A page's name is both its file in pages/ and its URL path."""

from typing import NoReturn

import streamlit as st

from dffs.i18n import N_, _
from dffs.paths import APP_FOLDER

SECTIONS = {
    N_("Prepare"): {
        "orders": (N_("Orders"), "list_alt"),
        "plant": (N_("Plant"), "factory"),
        "optimise": (N_("Optimise"), "play_circle"),
    },
    N_("Decide"): {
        "trade_off": (N_("Trade-off"), "balance"),
        "production": (N_("Production"), "view_timeline"),
        "deliveries": (N_("Deliveries"), "local_shipping"),
        "load": (N_("Load"), "bar_chart"),
    },
    N_("Follow up"): {
        "morning": (N_("Carry on to today"), "wb_sunny"),
        "replan": (N_("Re-plan"), "update"),
        "runs": (N_("Saved runs"), "folder_open"),
        "study": (N_("Study"), "science"),
    },
}
UNLISTED = {"setup": (N_("Set up my company"), "factory"), "guide": (N_("Guide"), "help")}
"""The pages that only buttons and links lead to."""
FIRST_PAGE = "orders"
WATCHING_PAGES = ("optimise", "morning", "replan")
"""The pages that show a search's progress, and switch to its result when it ends."""
PAGES = {name: entry for section in SECTIONS.values() for name, entry in section.items()} | UNLISTED


def page(name: str) -> st.Page:
    title, icon = PAGES[name]
    path, is_first = APP_FOLDER / "pages" / f"{name}.py", name == FIRST_PAGE
    return st.Page(
        path,
        title=_(title),
        icon=f":material/{icon}:",
        url_path="start" if is_first else name,
        default=is_first,
        visibility="hidden" if name in UNLISTED else "visible",
    )


def menu() -> st.Page:
    """Draw the menu and return the page that the browser asks for."""
    sections = {_(title): [page(name) for name in names] for title, names in SECTIONS.items()}
    # Streamlit serves the default page only at the root, so a hidden page redirects /orders to it.
    alias = st.Page(lambda: go_to(FIRST_PAGE), title=page(FIRST_PAGE).title, url_path=FIRST_PAGE, visibility="hidden")
    next(iter(sections.values())).extend([alias, *map(page, UNLISTED)])
    return st.navigation(sections, expanded=True)


def link(name: str, label: str | None = None) -> None:
    """Draw a link to a page, under its own title or a translated label."""
    st.page_link(page(name), label=label)


def go_to(name: str) -> NoReturn:
    st.switch_page(page(name))
