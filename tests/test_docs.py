"""The manual's links lead somewhere, what it names exists, and its two guides keep in step with each other."""

import re
import tomllib
from collections import defaultdict
from functools import cache
from pathlib import Path

import pytest
import typer
from markdown_it import MarkdownIt

from dffs.cli import commands
from dffs.files.orders.schema import ORDERS
from dffs.files.plant.settings import SETTING_NAMES
from dffs.files.plant.tables import PLANT_TABLES
from dffs.i18n import catalogue
from dffs.ui.manual import GUIDES, Heading, Picture, blocks
from dffs.ui.navigation import PAGES

ROOT = Path(__file__).parent.parent
READMES = [ROOT / "README.md", ROOT / "README.zh-CN.md"]
MANUAL = sorted(ROOT.glob("docs/*.md"))
INDEXED = [*MANUAL, ROOT / "CONTRIBUTING.md"]
DOCUMENTS = [*READMES, *INDEXED, ROOT / "sample_data" / "README.md", ROOT / "benchmarks" / "cases" / "README.md"]
every_document = pytest.mark.parametrize("page", DOCUMENTS, ids=lambda page: str(page.relative_to(ROOT)))


def text_of(page):
    return page.read_text(encoding="utf-8")


def texts_of(*names):
    return "".join(text_of(ROOT / "docs" / f"{name}.md") for name in names)


def links(text):
    """Return the file and the anchor of each link or picture within the project. Either may be empty."""
    return re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text)


def broken_links(page):
    def leads_somewhere(file, anchor):
        target = page.parent / file if file else page
        anchors = (part.anchor for part in blocks(target) if isinstance(part, Heading))
        return target.exists() and (not anchor or anchor in anchors)

    return [link for link in links(text_of(page)) if not leads_somewhere(*link)]


def indexed_files(readme_text):
    """Return the files that the tables in a README's last section link to. A link in its prose does not count."""
    rows = re.findall(r"^\|.*", readme_text.rpartition("\n## ")[2], re.MULTILINE)
    return {file for row in rows for file, _anchor in links(row)}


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
    assert broken_links(page) == []


def test_a_missing_file_picture_or_heading_is_a_broken_link(tmp_path):
    (tmp_path / "other.md").write_text("# Other\n\n## A truck's sheet\n\n```sh\n# comment\n```\n", encoding="utf-8")
    sound = "[a](other.md) [b](other.md#a-trucks-sheet) [c](#page) [d](https://example.com/page#part)"
    broken = "[e](gone.md) ![f](gone.png) [g](other.md#page) [h](other.md#comment) [i](#other)"
    (page := tmp_path / "page.md").write_text(f"# Page\n\n{sound} {broken}\n", encoding="utf-8")
    assert ["#".join(link) for link in broken_links(page)] == [
        "gone.md#",
        "gone.png#",
        "other.md#page",
        "other.md#comment",
        "#other",
    ]


def test_the_pages_that_the_source_names_exist():
    sources = [path for folder in ("dffs", "pages", "tools", "benchmarks") for path in ROOT.glob(f"{folder}/**/*.py")]
    sources += [ROOT / "Makefile", ROOT / ".streamlit" / "config.toml"]
    named = {ROOT / name for source in sources for name in re.findall(r"docs/[\w.-]+\.md", text_of(source))}
    assert named and named <= set(MANUAL)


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
def test_a_readmes_index_lists_every_page_of_the_manual(readme):
    assert {ROOT / file for file in indexed_files(text_of(readme))} == set(INDEXED)


def test_a_link_outside_the_index_does_not_list_a_page():
    readme = "# dffs\n\n| [a](a.md) |\n\n## The manual\n\n| [b](b.md#part) | [c](c.md) |\n\nSee [d](d.md).\n"
    assert indexed_files(readme) == {"b.md", "c.md"}


@pytest.mark.parametrize("name", ["administration", "choosing", "exports", "places", "replanning", "tables"])
def test_bold_text_in_the_reference_pages_is_the_interfaces_own(name):
    assert [label for label in bold(texts_of(name)) if label not in interface_words()] == []


def test_the_manual_names_every_option_of_the_command_line_and_no_other():
    program = typer.main.get_command(commands)
    parameters = (parameter for command in (program, *program.commands.values()) for parameter in command.params)
    options = {name for parameter in parameters for name in (*parameter.opts, *parameter.secondary_opts)}
    spans = re.findall(r"`(.+?)`", texts_of("command-line", "study"))
    named = {name for span in spans for name in re.findall(r"--[a-z-]+", span)}
    # `dffs app` opens a browser unless it is told otherwise, so only --no-browser is of any use.
    assert named - {"--help"} == {name for name in options if name.startswith("--")} - {"--browser"}


def test_the_manual_names_every_table_setting_and_column_that_is_offered():
    schemas = [ORDERS, SETTING_NAMES, *(table.schema for table in PLANT_TABLES.values())]
    columns = (column for schema in schemas for column in schema.columns if column.offered)
    names = {*PLANT_TABLES, *(f"{column.field}_1" if column.staged else column.field for column in columns)}
    text = texts_of("tables", "places")
    assert [name for name in sorted(names) if f"`{name}`" not in text] == []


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
