"""Remedies name the command line's options there, and never on the dashboard's pages."""

import ast
import re
from pathlib import Path

import pytest

import dffs.files

OPTION = re.compile(r"--[a-z]{2}")


def texts_for_pages(node):
    """Yield the texts in some code, but for the command line's side of each `option_remedy`."""
    if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "option_remedy":
        yield from texts_for_pages(node.keywords[0])
    elif isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("_", "N_", "ngettext"):
        yield from (part.value for part in node.args if isinstance(part, ast.Constant))
    else:
        for child in ast.iter_child_nodes(node):
            yield from texts_for_pages(child)


@pytest.mark.slow
def test_every_remedy_that_names_an_option_has_another_wording_for_the_pages():
    sources = (path.read_text(encoding="utf-8") for path in Path(dffs.files.__file__).parent.rglob("*.py"))
    texts = [str(text) for source in sources for text in texts_for_pages(ast.parse(source))]
    assert "Write the year first." in texts
    assert list(filter(OPTION.search, texts)) == []
