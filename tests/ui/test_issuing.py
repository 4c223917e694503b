"""Issuing and withdrawing a plan on the pages, without a browser."""

import pytest

from dffs.workspace import issues
from tests.ui.visiting import said, visit, visit_run, widget

pytestmark = pytest.mark.slow


def test_two_planners_do_not_overwrite_each_other_unawares(result):
    first, second = visit_run("runs", result), visit_run("runs", result)
    widget(first.button, "Issue as").click().run()
    entry = issues.current_issue()
    widget(second.button, "Issue as").click().run()
    assert issues.register() == [entry]
    assert "Meanwhile someone has changed the issued plan" in said(second.warning)
    assert "was not made from the issued one" in said(second.warning)
    widget(second.button, "Issue as").click().run()
    assert issues.current_issue().issue.version == 2


def test_every_tab_sees_the_issue_which_cannot_be_deleted_until_it_is_withdrawn(result):
    app = visit_run("runs", result)
    widget(app.button, "Issue as").click().run()
    other = visit("runs")
    assert "Issued: Plan of" in said(other.markdown)
    assert widget(other.button, "Delete").disabled
    widget(app.button, "Withdraw this issue").click().run()
    assert "Withdrawn: Plan of" in said(other.run().markdown)
    assert not widget(other.button, "Delete").disabled
