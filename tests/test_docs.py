"""The manual's links lead somewhere, and its two guides keep in step with each other and with the interface."""

import re
import tomllib
from collections import defaultdict
from functools import cache
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

from dffs.i18n import catalogue
from dffs.ui.manual import GUIDES, Heading, Picture, blocks
from dffs.ui.navigation import PAGES

ROOT = Path(__file__).parent.parent
READMES = [ROOT / "README.md", ROOT / "README.zh-CN.md"]
MANUAL = sorted(ROOT.glob("docs/*.md"))
DOCUMENTS = [*READMES, ROOT / "CONTRIBUTING.md", ROOT / "sample_data" / "README.md", *MANUAL]
every_document = pytest.mark.parametrize("page", DOCUMENTS, ids=lambda page: str(page.relative_to(ROOT)))


def text_of(page):
    return page.read_text(encoding="utf-8")


def links(page):
    return re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page))


def bold(text):
    """Return the bold phrases. In the guides, bold is kept for the interface's own words."""
    return [" ".join(phrase.split()) for phrase in re.findall(r"\*\*(.+?)\*\*", text, re.DOTALL)]


@cache
def interface_words():
    """Map each label, and each message's first sentence, to its Chinese forms. A field is written as an ellipsis."""

    def quoted(message):
        return re.split(r"\.(?: |$)|。", re.sub(r"\{.*?\}", "…", message))[0]

    words = defaultdict(set)
    for english, chinese in catalogue("zh").items():
        words[quoted(english)].add(quoted(chinese))
    return dict(words)


def sections(guide):
    """Return each heading with its text and the names of its pictures."""
    found = []
    for part in blocks(guide):
        if isinstance(part, Heading):
            found.append([part, "", []])
        elif isinstance(part, Picture):
            found[-1][2].append(part.path.name)
        else:
            found[-1][1] += f"{part}\n"
    return found


@every_document
def test_links_lead_to_a_file_and_a_heading(page):
    def leads_somewhere(file, anchor):
        target = page.parent / file if file else page
        anchors = (part.anchor for part in blocks(target) if isinstance(part, Heading))
        return target.exists() and (not anchor or anchor in anchors)

    assert [link for link in links(page) if not leads_somewhere(*link)] == []


@every_document
def test_the_paths_and_modules_that_are_named_exist(page):
    folders = "dffs|tests|tools|benchmarks|docs|pages|sample_data"
    paths = re.findall(rf"(?<=[` ])(?:{folders})/[\w./*-]*[\w*](?<!-N)(?=[` \n/])", text_of(page))
    modules = re.findall(r"-m (benchmarks|tools)\.(\w+)", text_of(page))
    paths += [f"{package}/{module}.py" for package, module in modules]
    assert [path for path in paths if not any(ROOT.glob(path))] == []


@every_document
def test_bold_text_is_closed(page):
    """Markdown does not end bold text between a punctuation mark and a Chinese character."""
    tokens = (child for token in MarkdownIt().enable("table").parse(text_of(page)) for child in token.children or ())
    assert [token.content for token in tokens if token.type == "text" and "**" in token.content] == []


@pytest.mark.parametrize("readme", READMES, ids=lambda page: page.name)
def test_a_readme_lists_every_page_of_the_manual(readme):
    assert set(MANUAL) <= {ROOT / file for file, _anchor in links(readme)}


def test_the_guides_have_the_same_sections_steps_rows_and_pictures():
    def outline(guide):
        return [
            (heading.level, re.findall(r"^(?:\d+\.|-|\|) ", text, re.MULTILINE), pictures)
            for heading, text, pictures in sections(guide)
        ]

    assert outline(GUIDES["zh"]) == outline(GUIDES["en"])
    assert {part.path.parent.name for part in blocks(GUIDES["zh"]) if isinstance(part, Picture)} == {"zh-CN"}


def test_each_section_of_the_guides_names_the_same_buttons_in_the_interfaces_words():
    words, wrong = interface_words(), []
    for (heading, english, _), (_, chinese, _) in zip(sections(GUIDES["en"]), sections(GUIDES["zh"]), strict=True):
        named, expected = set(bold(chinese)), {label: words.get(label, set()) for label in bold(english)}
        wrong += [(heading.title, label, forms) for label, forms in expected.items() if not forms & named]
        wrong += [(heading.title, label) for label in named.difference(*expected.values())]
    assert wrong == []


def test_the_guide_names_every_page():
    assert {title for title, _icon in PAGES.values()} <= set(bold(text_of(GUIDES["en"])))


def test_the_architecture_lists_the_layers_as_the_linter_holds_them():
    contract = tomllib.loads(text_of(ROOT / "pyproject.toml"))["tool"]["importlinter"]["contracts"][0]
    listed = defaultdict(set)
    rows = re.findall(r"^\| (\d+) \| `dffs/(\w+)", text_of(ROOT / "docs" / "architecture.md"), re.MULTILINE)
    for layer, package in rows:
        listed[layer].add(f"dffs.{package}")
    assert list(listed.values()) == [set(layer.split(" | ")) for layer in contract["layers"]]
