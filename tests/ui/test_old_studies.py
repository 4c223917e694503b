"""The Study page with a study folder that dffs 0.1.0 wrote."""

import shutil
from pathlib import Path

import pytest

from tests.ui.visiting import said, visit, widget

STORED = Path(__file__).parents[1] / "data" / "format-1" / "study"


@pytest.fixture
def folder(data_folder):
    return shutil.copytree(STORED, data_folder / "studies" / "old")


def test_a_finished_one_shows_its_results(folder):
    app = visit("study")
    assert "Only CMOPSO was run" in said(app.markdown)
    assert not app.error


def test_an_unfinished_one_is_not_continued_and_says_why(folder):
    shutil.rmtree(folder / "runs")
    app = visit("study")
    widget(app.button, "Continue the study").click().run()
    assert "This folder holds a study by dffs 0.1.0." in said(app.error)
    assert (folder / "study.json").read_bytes() == (STORED / "study.json").read_bytes()
