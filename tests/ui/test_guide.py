"""The manual in the dashboard."""

import pytest

from dffs.ui import manual
from tests.ui.visiting import said, visit

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("language", "title"), [("en", "The planner's guide"), ("zh", "计划员指南")])
def test_the_guide_is_in_the_planners_language_with_its_pictures(language, title):
    app = visit("guide", lang=language, topic="no such page")
    assert [heading.value for heading in app.title] == [title]
    assert len(app.get("image")) == manual.GUIDES[language].read_text(encoding="utf-8").count("![") > 0
    assert f"(guide?topic=tables&lang={language}#the-plant)" in said(app.markdown)
    assert ".md" not in said(app.markdown)


def test_a_link_opens_another_page_whose_code_stays_whole():
    app = visit("guide", lang="zh", topic="administration")
    assert [heading.value for heading in app.title] == ["Administration"]
    assert "只有英文版" in said(app.info)
    assert "# In profiles/car.lua" in said(app.markdown)
