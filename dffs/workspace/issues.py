"""The register of issued plans. The latest issue that is not withdrawn is the plan that the floor works to.

The register is one file in the data folder, so all tabs and servers agree on it. An issue is also written into its
run's result, so that a downloaded result can name the plan.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path

import msgspec
from filelock import FileLock
from msgspec import Struct
from msgspec.structs import replace

from dffs.faults import Fault, InputError
from dffs.files.atomic import write_atomically
from dffs.i18n import _
from dffs.i18n.names import issue_name
from dffs.i18n.units import clock
from dffs.model import Issue, Result
from dffs.paths import data_folder
from dffs.workspace.drafts import read_stored
from dffs.workspace.store import run_store

FORMAT = 1
LOCK_WAIT_S = 30


class IssueEntry(Struct, frozen=True):
    """One line of the register. A withdrawn issue stays in it, so that its version is never given to another plan."""

    run_id: str
    issue: Issue
    issued_at: datetime
    is_withdrawn: bool = False


class _Register(Struct):
    entries: list[IssueEntry]
    format: int = FORMAT


def register() -> list[IssueEntry]:
    """Return every issue, oldest first. Raise InputError if the register cannot be read."""
    return read_stored(_path(), _Register, FORMAT).entries if _path().exists() else []


def current_issue(*, without: IssueEntry | None = None) -> IssueEntry | None:
    """Return the issue that the floor works to, or the one that it would work to if `without` were withdrawn.

    There is none if that issue's run has been deleted: an even older plan cannot stand in for it.
    """
    standing = [entry for entry in register() if not entry.is_withdrawn and entry != without]
    return standing[-1] if standing and run_store().has(standing[-1].run_id) else None


def latest_of_runs() -> dict[str, IssueEntry]:
    """Return by run id the run's latest issue. One that stands comes before any that is withdrawn."""
    return {entry.run_id: entry for entry in sorted(register(), key=lambda entry: not entry.is_withdrawn)}


def as_registered(run_id: str, result: Result) -> Result:
    """Return a run's result with the issue that the register has for it. An imported result keeps its own."""
    if (entry := latest_of_runs().get(run_id)) is None:
        return result
    issue = None if entry.is_withdrawn else entry.issue
    return result if result.issue == issue else replace(result, issue=issue)


def next_issue(result: Result, plan_number: int) -> Issue:
    """Return what a plan would be issued as. Its date is the day from which it holds, or today if it has no dates."""
    start = result.problem.plant.settings.plan_start
    day = clock(result.origin.now_h if result.origin else 0.0, start).date() if start else date.today()
    versions = [entry.issue.version for entry in register() if entry.issue.date == day]
    return Issue(day, max(versions, default=0) + 1, plan_number)


def issue_plan(run_id: str, plan_number: int, *, replacing: IssueEntry | None) -> IssueEntry:
    """Make a plan of a saved run the one that the floor works to.

    `replacing` is the current issue as the planner last saw it. If a colleague has changed that since, nothing is
    issued and InputError says so. OSError means that the run or the register could not be written.
    """
    store = run_store()
    with _changing(replacing) as entries:
        if store.card(run_id).status == "running":
            raise InputError([Fault(_("This run has not ended."), _("Stop it or wait for it, and then issue a plan."))])
        if error := store.write_error(run_id):
            raise error
        entry = IssueEntry(run_id, next_issue(store.result(run_id), plan_number), datetime.now().astimezone())
        _write([*entries, entry], run_id)
    store.update(run_id, plan_number=plan_number)
    return entry


def withdraw(entry: IssueEntry) -> None:
    """Take back the current issue, so that the one before it holds again. Raise InputError if it is not current."""
    with _changing(entry) as entries:
        _write([replace(other, is_withdrawn=True) if other == entry else other for other in entries], entry.run_id)


def delete_run(run_id: str) -> None:
    """Delete a saved run, or raise InputError if the floor works to one of its plans."""
    if (current := current_issue()) and current.run_id == run_id:
        cause = _("The floor works to a plan of this run, so it cannot be deleted.")
        raise InputError([Fault(cause, _("Issue another plan, or withdraw this one first."))])
    run_store().delete(run_id)


def follows(result: Result, entry: IssueEntry) -> bool:
    """Tell whether a result was made from an issued plan, directly or by way of other saved re-plans."""
    store, origin, seen = run_store(), result.origin, set()
    while origin and origin.parent != entry.run_id:
        if origin.parent in seen or not (store.has(origin.parent) and store.has_result(origin.parent)):
            return False
        seen.add(origin.parent)
        origin = store.result(origin.parent).origin
    return origin is not None and origin.plan_number == entry.issue.plan_number


@contextmanager
def _changing(seen: IssueEntry | None) -> Iterator[list[IssueEntry]]:
    """Lock the register and yield its entries, or raise InputError if `seen` is not the current issue."""
    data_folder().mkdir(parents=True, exist_ok=True)
    with FileLock(_path().with_suffix(".lock"), timeout=LOCK_WAIT_S):
        if (current := current_issue()) != seen:
            cause = (
                _("Meanwhile someone has changed the issued plan. It is now: {name}.", name=issue_name(current.issue))
                if current
                else _("Meanwhile someone has withdrawn the issued plan.")
            )
            raise InputError([Fault(cause, _("Nothing was changed. Look again before you decide."))])
        yield register()


def _write(entries: list[IssueEntry], run_id: str) -> None:
    """Write the register, and then bring the result of the run that changed into line with it."""
    store = run_store()
    write_atomically(_path(), msgspec.json.encode(_Register(entries)))
    store.save_result(run_id, as_registered(run_id, store.result(run_id)), store.card(run_id).status)


def _path() -> Path:
    return data_folder() / "issues.json"
