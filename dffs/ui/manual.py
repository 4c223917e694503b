"""Showing the manual in the dashboard, from the same Markdown files and pictures that docs/ holds.

The planner's guide is shown in the planner's language. Its links open the other pages, which are in English only.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import streamlit as st

from dffs.i18n import _, current_language
from dffs.paths import APP_FOLDER

FOLDER = APP_FOLDER / "docs"
GUIDES = {"en": FOLDER / "guide.md", "zh": FOLDER / "guide.zh-CN.md"}

# Fenced code is matched first, so that a comment in it is not taken for a heading.
_BLOCK = re.compile(
    r"^```(?s:.*?)^```|^(?P<level>#+) (?P<title>.+)|^!\[(?P<caption>.*)\]\((?P<picture>.+)\)$", re.MULTILINE
)
_FILE_LINK = re.compile(r"\[(?P<label>[^\]]+)\]\((?!https?:|#)(?P<file>[^)#]+)(?P<anchor>#[^)]*)?\)")
# Streamlit jumps to a link's heading before its fonts arrive. They wrap the text anew, so the jump is made again.
_JUMP_AGAIN = """<script>
document.fonts.ready.then(() => document.getElementById(decodeURIComponent(location.hash.slice(1)))?.scrollIntoView());
</script>"""


@dataclass(frozen=True)
class Heading:
    level: int
    title: str

    @property
    def anchor(self) -> str:
        """The name that GitHub gives the heading, so that the same links work there and in the dashboard."""
        return re.sub(r"[^\w -]", "", self.title.lower()).replace(" ", "-")


@dataclass(frozen=True)
class Picture:
    path: Path
    caption: str


def blocks(page: Path) -> Iterator[Heading | Picture | str]:
    """Yield a page's headings, its pictures, and the Markdown between them."""
    text, done = page.read_text(encoding="utf-8"), 0
    for found in _BLOCK.finditer(text):
        if found["title"] or found["picture"]:
            if between := text[done : found.start()].strip("\n"):
                yield between
            done = found.end()
            if found["title"]:
                yield Heading(len(found["level"]), found["title"])
            else:
                yield Picture(page.parent / found["picture"], found["caption"])
    if rest := text[done:].strip("\n"):
        yield rest


def draw(topic: str) -> None:
    """Draw the manual's page of this name, or the guide if there is no such page."""
    pages, guide = {path.stem: path for path in FOLDER.glob("*.md")}, GUIDES[current_language()]
    page = pages.get(topic, guide)
    if page in GUIDES.values():
        page = guide
    elif current_language() != "en":
        st.info(_("This page of the manual is in English only."))
    parts = list(blocks(page))
    sections = [part for part in parts if isinstance(part, Heading) and part.level == 2]
    for part in parts:
        if isinstance(part, Picture):
            # Given a width in pixels, Streamlit would shrink the file itself, and garble its small text.
            st.image(part.path, part.caption, width="stretch")
        elif isinstance(part, str):
            st.markdown(_FILE_LINK.sub(_link_in_dashboard, part))
        elif part.level == 1:
            st.title(part.title, anchor=part.anchor)
            st.markdown(" · ".join(f"[{section.title}](#{section.anchor})" for section in sections))
        else:
            (st.header if part.level == 2 else st.subheader)(part.title, anchor=part.anchor)
    st.html(_JUMP_AGAIN, unsafe_allow_javascript=True)


def _link_in_dashboard(link: re.Match[str]) -> str:
    """Point a link at the dashboard's copy of a page. One that leaves the manual becomes plain text."""
    target = FOLDER / link["file"]
    if target.parent != FOLDER or target.suffix != ".md":
        return link["label"]
    return f"[{link['label']}](guide?topic={target.stem}&lang={current_language()}{link['anchor'] or ''})"
