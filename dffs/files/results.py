"""The result file: one JSON document that holds the problem, the plans and the search that found them.

Each plan's cost and other figures are written for the benefit of other programs. dffs does not trust them: it checks
every plan against the rules and costs it again when the file is opened.
"""

import codecs
from os import PathLike
from pathlib import Path

import msgspec

from dffs.faults import Fault, InputError
from dffs.files.atomic import write_atomically
from dffs.files.limits import check_figures, check_inputs, check_origin
from dffs.files.stored import StoredFile, format_of
from dffs.i18n import _
from dffs.model import CostedPlan, CostParts, Excess, Issue, Origin, Plan, Result, Search, check_rules, cost_plan
from dffs.model.frozen import earlier_problem
from dffs.model.plan import Roster
from dffs.model.roster import check_roster, with_roster
from dffs.roads import MeasuredProblem, measured, with_kept_legs

FORMAT = 3
"""The format number that is written. Files of this format and of every earlier one can be read."""


class _StoredPlan(Plan, frozen=True):
    cost: float
    co2_kg: float
    load_std: float
    feasible: bool
    cost_parts: CostParts
    excesses: tuple[Excess, ...]
    roster: Roster = Roster()


class _StoredResult(StoredFile):
    search: Search
    problem: MeasuredProblem
    origin: Origin | None
    plans: tuple[_StoredPlan, ...]
    issue: Issue | None = None


def encode_result(result: Result) -> bytes:
    """Return a result file's bytes. They include the measured road legs, so that opening it measures nothing."""
    result = with_kept_legs(result)
    plans = tuple(map(_stored, result.plans))
    stored = _StoredResult(FORMAT, result.search, measured(result.problem), result.origin, plans, result.issue)
    return msgspec.json.encode(stored)


def decode_result(data: bytes, name: str = "") -> Result:
    """Return the result in a file's bytes, or raise InputError. `name` is the file's name, for the message."""
    try:
        data = _as_utf8(data)
        found = format_of(data)
        if found <= FORMAT:
            return _restored(msgspec.json.decode(data, type=_StoredResult))
    # Well-formed JSON may still name a factory or a stage that its own problem lacks.
    except (ValueError, LookupError, RecursionError, ArithmeticError) as error:
        cause = _("This is not a dffs result, or it is damaged ({detail}).", detail=str(error)[:200])
        raise InputError([Fault(cause, _("Use another copy of it, or run the optimiser again."), name)]) from error
    cause = _(
        "A newer dffs saved this result, in format {found}. This one reads up to {known}.", found=found, known=FORMAT
    )
    raise InputError([Fault(cause, _("Upgrade dffs to open it."), name)])


def read_result(path: str | PathLike[str]) -> Result:
    """Open a result file. Every plan in it is checked against the rules and costed again.

    Args:
        path: A file that `write_result` or `dffs solve --out` wrote, in this version of dffs or an earlier one.

    Returns:
        The result, with its problem, its costed plans and the record of its search. No other file is needed.

    Raises:
        InputError: If the file cannot be opened, is not a result, is damaged, holds a plan that breaks a rule, or was
            written in a newer format.
    """
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        cause = _("The result cannot be opened: {reason}.", reason=error.strerror)
        raise InputError([Fault(cause, _("Check its name and folder."), str(path))]) from error
    return decode_result(data, str(path))


def write_result(result: Result, path: str | PathLike[str]) -> None:
    """Save a result as a JSON file that `read_result` and the dashboard can open by itself.

    The write is atomic: if it fails, a file that was already there keeps its contents.

    Args:
        result: The result to save, such as one that `solve` returned.
        path: The file to write. An existing file is replaced, and missing folders are created.

    Raises:
        OSError: If the file cannot be written. The error names `path`.
    """
    write_atomically(Path(path), encode_result(result))


def _as_utf8(data: bytes) -> bytes:
    """Return JSON as plain UTF-8. Notepad may add a byte-order mark, and PowerShell's `>` writes UTF-16."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16").encode()
    return data.removeprefix(codecs.BOM_UTF8)


def _stored(plan: CostedPlan) -> _StoredPlan:
    figures = plan.cost, plan.co2_kg, plan.load_std, plan.feasible, plan.cost_parts, plan.excesses
    return _StoredPlan(plan.jobs, plan.trucks, *figures, plan.roster)


def _restored(stored: _StoredResult) -> Result:
    """Check a decoded file and cost its plans. The limits come first, because they bound the work of the rest."""
    if not stored.plans:
        raise ValueError("it holds no plan")
    if stored.issue and stored.issue.plan_number > len(stored.plans):
        raise ValueError("it lacks its issued plan")
    check_inputs(stored.problem, stored.plans[0])
    if stored.origin:
        check_origin(stored.origin)
        earlier = earlier_problem(stored.problem, stored.origin)
        check_inputs(earlier, stored.origin.plan)
        check_rules(earlier, stored.origin.plan)
    for plan in stored.plans:
        check_rules(stored.problem, plan)
    plans = tuple(cost_plan(stored.problem, plan) for plan in stored.plans)
    if stored.origin:  # A first plan's roster follows from its trucks.
        check_roster(stored.origin.plan, stored.origin.roster)
        plans = tuple(with_roster(plan, kept.roster) for plan, kept in zip(plans, stored.plans, strict=True))
    check_figures(plans, stored.search)
    return Result(stored.problem, plans, stored.search, stored.origin, stored.issue)
