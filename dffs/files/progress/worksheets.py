"""Reading a plan's own workbook back, with the "Done" column of its work lists and loading lists filled in.

A tick means that the line is done in full, a cross that none of it is, and a number that so many units are. A blank
says nothing, so that line is taken to have gone as planned. A notice names the blank lines that were due.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from dffs.faults import Fault, InputError
from dffs.files.formats.source import Choices, Sheet
from dffs.files.parse.text import NO, YES, Cell, as_text, fold
from dffs.files.progress.table import PROGRESS, PlanLookups, says_everything
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.records import Record, Table
from dffs.files.table.report import Report, row_ranges
from dffs.files.table.schema import Column, Schema, recognise
from dffs.i18n import N_, _
from dffs.model import SLACK, CostedPlan, Job, Result
from dffs.model.progress import SHIPPED, ProgressRow, Step

TICKED_LIST = Schema(
    "lists",
    PROGRESS.label,
    aliases="",
    anchors=("order",),
    columns=(
        PROGRESS.column("order"),
        replace(PROGRESS.column("product"), required=True),
        PROGRESS.column("step"),
        replace(PROGRESS.column("quantity"), preferred=""),
        Column("job", "job", "job id", required=False),
        Column("done", N_("Done"), "loaded, 实际完成, 完成, 已完成, 是否完成, 已装车", unit=""),
    ),
)
"""The columns that are read. dffs writes the product, the step and the job in hidden columns, as keys."""

_NUMERALS = ("0", "0.0", "1", "1.0")
TICKS = {*YES, "✔", "✔️", "☑", "✅", "v", "ok", "done", "对", "完成", "已完成", "已发货", "已装车"} - {"x", *_NUMERALS}
CROSSES = {*NO, "×", "✗", "✘", "✕", "❌", "notdone", "未", "未完成", "没有", "未发货", "未装车"} - {*_NUMERALS}
"""A plain letter x is neither: some people tick a box with it, and others cross a line out."""

Line = tuple[str, str, Step]


def ticked_lists(sheets: Sequence[Sheet]) -> list[Table]:
    """Return a table for each sheet that has lists with a "Done" column. The lists of a sheet are joined.

    Raises:
        InputError: A list has lost a column, or a sheet was too large to read, so that its marks would be missed.
    """
    tables = []
    for sheet in sheets:
        index, headers, records = dict[str, int](), dict[str, str](), list[Record]()
        for number, row in sheet.rows.items():
            if fields := _header_fields(row):
                index = fields if all(c.field in fields for c in TICKED_LIST.columns if c.required) else {}
                if "job" in fields and not index:
                    cause = _("A column of this list has been removed or renamed.")
                    raise InputError([Fault(cause, _wrong_workbook(), sheet.file, sheet.name, number)])
                headers |= {field: as_text(row[column]) for field, column in index.items()}
                continue
            cells = {f: row[column] for f, column in index.items() if column < len(row) and as_text(row[column])}
            # Headings and the rows of runs lie between the lines. They count only if someone has ticked them.
            if "done" in cells or cells.keys() >= {"order", "product", "quantity"}:
                records.append(Record(number, cells))
        if headers:
            tables.append(Table(TICKED_LIST, headers, records, sheet.file, sheet.name, notices=tuple(sheet.notices)))
    if tables and (refusals := [sheet.refusal for sheet in sheets if sheet.refusal]):
        raise InputError(refusals)
    return tables


def _wrong_workbook() -> str:
    return _("Use the workbook of the plan being followed, and write only in its “Done” column.")


def _header_fields(row: Sequence[Cell]) -> dict[str, int]:
    """Return the column of each field if a row is the header of a table of quantities. Of two alike, the later wins."""
    matches = [
        (match, n) for n, cell in enumerate(row) if isinstance(cell, str) and (match := recognise(TICKED_LIST, cell))
    ]
    fields = {match.field: column for match, column in sorted(matches, key=lambda found: -found[0].rank)}
    return fields if "quantity" in fields else {}


def build_ticked_progress(
    tables: Sequence[Table], result: Result, plan: CostedPlan, now_h: float, choices: Choices, report: Report
) -> tuple[ProgressRow, ...]:
    """Return a row for each line that is marked, or raise InputError with every bad cell."""
    lists = _TickedLists(result, plan, now_h)
    rows = [row for table in tables for row in lists.read(CellReader(table, choices, report))]
    report.check()
    return tuple(rows)


class _TickedLists:
    """Matches the lines of a workbook to the jobs of its plan. Each job is matched once at each step."""

    def __init__(self, result: Result, plan: CostedPlan, now_h: float) -> None:
        self.plan, self.now_h, self.known = plan, now_h, PlanLookups(result)
        self.since_h = result.origin.now_h if result.origin else 0.0
        self.unmatched = defaultdict[Line, list[Job]](list)
        for job in plan.jobs:
            steps: list[Step] = [*range(1, len(job.operations) + 1), SHIPPED]
            for step in steps:
                self.unmatched[job.order, job.product, step].append(job)

    def read(self, reader: CellReader) -> Iterator[ProgressRow]:
        table, blanks = reader.table, list[int]()
        for record in table.records:
            if (found := self._job(reader, record)) is None:
                continue
            job, step = found
            (start_h, end_h), planned = self._hours(job, step), _planned_units(job, step)
            if not reader.has(record, "done"):
                blanks += [record.row] if self.since_h <= end_h < self.now_h else []
                continue
            units = self._units_done(reader, record, planned)
            # What was done before the plan was made is printed as done. It is no news, unless it has been changed.
            if units is None or (units == planned and end_h < self.since_h):
                continue
            if not units and start_h < self.now_h < end_h - SLACK:
                cause = _("This operation should be running, and is taken as not begun.")
                reader.notice(record, "done", cause, _("If it is running, leave the cell blank."))
            yield ProgressRow(job.order, job.product, step, units, job.job, table.file, table.sheet, record.row)
        if blanks:
            cause = _("These rows were due and are blank, so they are taken as done: {rows}.", rows=row_ranges(blanks))
            reader.notice(None, "done", cause, _("Write “no” or a quantity where that is not so."))

    def _hours(self, job: Job, step: Step) -> tuple[float, float]:
        """Return when a step starts and ends in the plan."""
        if step == SHIPPED:
            return self.plan.loaded_h[job.job], self.plan.loaded_h[job.job]
        return job.operations[step - 1].start_h, job.operations[step - 1].end_h

    def _job(self, reader: CellReader, record: Record) -> tuple[Job, Step] | None:
        """Return the job and the step that a row lists, or None after reporting a fault."""
        if "order" not in record.cells:
            reader.fault(record, "done", _("This row is not an order’s line."), _("Mark the lines themselves."))
            return None
        order = self.known.orders.find(reader, record, "order")
        product = self.known.products.find(reader, record, "product")
        step = self.known.step(reader, record)
        quantity = reader.count(record, "quantity")
        if not (order and product and step and quantity):
            return None
        jobs, name = self.unmatched[order, product, step], as_text(record.cells.get("job", ""))
        matching = (job for job in jobs if _planned_units(job, step) == quantity and name in ("", job.job))
        if (job := next(matching, None)) is None:
            reader.fault(record, "quantity", _("The plan being followed has no such line."), _wrong_workbook())
            return None
        jobs.remove(job)
        return job, step

    def _units_done(self, reader: CellReader, record: Record, planned: int) -> int | None:
        """Return the units that a "Done" cell stands for, or None after reporting a fault."""
        if (text := reader.text(record, "done")) is None:
            return None
        if fold(text) in TICKS or says_everything(record, "done"):
            return planned
        if fold(text) in CROSSES:
            return 0
        if not any(map(str.isdecimal, text)):
            cause = _("This could mean done or not done.") if fold(text) == "x" else _("This is neither yes nor no.")
            reader.fault(record, "done", cause, _("Write yes or √, no or ×, or the quantity that is done."))
            return None
        if (units := reader.count(record, "done", zero=True)) == 1 < planned:
            reader.notice(record, "done", _("This was read as one unit."), _("If all are done, write “yes”."))
        return units


def _planned_units(job: Job, step: Step) -> int:
    return job.quantity if step == SHIPPED else job.units_at(step - 1)
