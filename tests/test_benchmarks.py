"""The benchmarks' page is rewritten a section at a time, and a section that fails leaves it alone."""

import pytest

from benchmarks.page import rewrite, table
from benchmarks.running import Scope, Section, measure_into

TEXT = "Before\n<!-- a -->\nold a\n<!-- /a -->\nBetween\n<!-- b -->\nold b\n<!-- /b -->\n"


@pytest.fixture
def page(tmp_path):
    path = tmp_path / "page.md"
    path.write_text(TEXT)
    return path


def measured(scope):
    yield "A caption."
    yield table([{"Seed": seed} for seed in scope.seeds()[:2]])


def broken(scope):
    yield "Half a section."
    raise RuntimeError


@pytest.mark.slow
def test_a_section_is_replaced_and_the_rest_stays(page):
    assert measure_into(page, "a", Section(measured, 1), Scope(page.parent), "Stamp.", 120) is None
    assert page.read_text() == TEXT.replace("old a\n", "\nA caption.\n\n| Seed |\n| --- |\n| 1 |\n| 2 |\n\nStamp.\n\n")


@pytest.mark.slow
def test_a_failing_section_is_reported_and_writes_nothing(page):
    assert measure_into(page, "a", Section(broken, 1), Scope(page.parent), "", 120) == "failed with exit code 1"
    assert page.read_text() == TEXT


def test_a_section_without_markers_is_refused(page):
    with pytest.raises(ValueError, match="<!-- c -->"):
        rewrite(page, "c", ["Text."])
