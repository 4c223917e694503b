from collections import defaultdict
from functools import cache
from pathlib import Path
from string import Formatter

import pytest

from dffs.i18n import _, catalogue, ngettext, speaking
from tools.messages import extract

ROOT = Path(__file__).parents[2]


@cache
def messages():
    """Return the files that use each English text."""
    used = defaultdict(set)
    for path in [ROOT / "app.py", *ROOT.glob("pages/*.py"), *ROOT.glob("dffs/**/*.py")]:
        with path.open("rb") as file:
            for _line, _function, texts, _comments in extract(file):
                for text in texts:
                    used[text].add(str(path.relative_to(ROOT)))
    return used


def fields(text):
    return {name for _text, name, *_rest in Formatter().parse(text) if name}


@pytest.mark.slow
def test_no_message_lacks_its_chinese():
    assert [(sorted(files), text) for text, files in messages().items() if not catalogue("zh").get(text)] == []


def test_no_translation_is_left_over():
    assert sorted(catalogue("zh").keys() - messages().keys() - {""}) == []


def test_translations_keep_their_fields():
    assert [
        text for text, chinese in catalogue("zh").items() if text and fields(chinese) - {"n"} != fields(text) - {"n"}
    ] == []


def test_the_language_holds_for_a_block():
    with speaking("zh"):
        assert _("row {row}", row=3) == "第 3 行"
    assert _("row {row}", row=3) == "row 3"
    assert [ngettext("{n} cat", "{n} cats", n) for n in (1, 2)] == ["1 cat", "2 cats"]
