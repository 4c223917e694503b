from datetime import date, datetime

import pytest
from msgspec.structs import replace

from dffs.faults import InputError
from dffs.files.results import decode_result, encode_result
from dffs.i18n.names import plan_name
from dffs.model import Issue, Origin, Plan
from dffs.model.dates import with_start
from dffs.workspace import issues
from dffs.workspace.store import run_store

DAY = date(2027, 1, 11)


@pytest.fixture
def dated(result):
    plant = with_start(result.problem.plant, datetime(2027, 1, 11, 8))
    return replace(result, problem=replace(result.problem, plant=plant))


def issue(result, number=1):
    return issues.issue_plan(run_store().add_result("Monday", result), number, replacing=issues.current_issue())


def replanned(result, parent, plan_number=1, now_h=0.0):
    plan = Plan(result.plans[0].jobs, result.plans[0].trucks)
    return replace(result, origin=Origin(parent, plan_number, result.problem.orders, plan, now_h))


def test_an_issue_is_stored_with_its_result_and_names_one_plan(dated):
    entry = issue(dated, 2)
    stored = decode_result(run_store().result_file(entry.run_id))
    assert (issues.current_issue(), stored.issue) == (entry, Issue(DAY, 1, 2))
    assert [plan_name(stored, n) for n in (1, 2)] == ["Draft (plan 1)", "Plan of 2027-01-11, version 1"]


def test_versions_count_by_the_day_from_which_a_plan_holds(dated):
    entries = [issue(dated), issue(dated), issue(replanned(dated, "", now_h=24))]
    assert [(entry.issue.date.day, entry.issue.version) for entry in entries] == [(11, 1), (11, 2), (12, 1)]


def test_a_planner_who_has_not_seen_a_colleagues_issue_changes_nothing(dated):
    first, second = issue(dated), issue(dated)
    with pytest.raises(InputError, match="version 2"):
        issues.issue_plan(first.run_id, 2, replacing=first)
    with pytest.raises(InputError, match="version 2"):
        issues.withdraw(first)
    assert issues.register() == [first, second]


def test_withdrawing_restores_the_earlier_issue_and_does_not_free_the_version(dated):
    first = issue(dated)
    issues.withdraw(issues.issue_plan(first.run_id, 2, replacing=first))
    assert (issues.current_issue(), run_store().result(first.run_id).issue) == (first, first.issue)
    issues.withdraw(first)
    assert (issues.current_issue(), run_store().result(first.run_id).issue) == (None, None)
    assert issue(dated).issue.version == 3


def test_only_a_replaced_issue_can_be_deleted_and_it_never_holds_again(dated):
    _oldest, replaced, latest = issue(dated), issue(dated), issue(dated)
    with pytest.raises(InputError, match="cannot be deleted"):
        issues.delete_run(latest.run_id)
    issues.delete_run(replaced.run_id)
    issues.withdraw(latest)
    assert issues.current_issue() is None


def test_a_replan_of_a_replan_follows_the_issued_plan_and_no_other(dated):
    entry = issue(dated)
    child = run_store().add_result("Noon", replanned(dated, entry.run_id))
    results = replanned(dated, child), replanned(dated, entry.run_id, 2), replanned(dated, "gone"), dated
    assert [issues.follows(result, entry) for result in results] == [True, False, False, False]


def test_a_file_that_issues_a_plan_it_lacks_is_damaged(dated):
    with pytest.raises(InputError, match="damaged"):
        decode_result(encode_result(replace(dated, issue=Issue(DAY, 1, 99))))
