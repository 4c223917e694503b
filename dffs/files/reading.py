"""Reading order books, plants, stock reports and progress. The dashboard, command line and library all come here.

`read_orders` and `read_plant` do the whole job. The dashboard lets the user correct a table before it is checked, so it
calls their steps separately: `find_order_table` then `check_orders`, and `find_plant_sheets`, `extract_plant_tables`
then `check_plant`.

A `ColumnDoubt` among the notices is of an unread column that may matter. `with_answers` stores its answer on the plant.

`read_stock` needs the factory of each warehouse. The dashboard asks the `warehouse_questions` first, and stores the
answers on the plant by `with_warehouses`.
"""

from codecs import BOM_UTF8
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Generic, TypeVar

from dffs.faults import Fault, InputError
from dffs.files.formats.sheets import open_sheets
from dffs.files.formats.source import Choices, ColumnDoubt, Question, Sheet, Source, Upload, load, too_large, unopened
from dffs.files.orders.book import build_orders
from dffs.files.orders.schema import MAX_ORDER_ROWS, ORDERS, ORDERS_BY_NAME
from dffs.files.parse.coordinates import SYSTEMS, system_named
from dffs.files.parse.text import fold
from dffs.files.plant.column_answers import answers_for, with_answers
from dffs.files.plant.distances import DISTANCES
from dffs.files.plant.settings import SETTINGS
from dffs.files.plant.stage_headers import stage_columns, stage_names_in
from dffs.files.plant.tables import MAX_PLANT_ROWS, PLANT_TABLES, REQUIRED_TABLES, build_plant
from dffs.files.progress.table import MAX_PROGRESS_ROWS, PROGRESS, build_progress
from dffs.files.progress.worksheets import build_ticked_progress, ticked_lists
from dffs.files.stock.count import build_stock
from dffs.files.stock.schema import MAX_STOCK_ROWS, STOCK_REPORT
from dffs.files.stock.warehouses import NOT_OURS, WarehouseQuestion, with_warehouses
from dffs.files.table.layout import choose_sheet, extract_table
from dffs.files.table.marks import is_leave_out
from dffs.files.table.records import Table
from dffs.files.table.report import Report
from dffs.files.table.schema import Schema, without_brackets
from dffs.files.unread import doubt_about, ship_to_regions
from dffs.i18n import _
from dffs.model import CostedPlan, Order, Plant, Result, Settings, Stock
from dffs.model.progress import ProgressRow

__all__ = [
    "NOT_OURS",
    "NO_CHOICES",
    "Choices",
    "ColumnDoubt",
    "Question",
    "Reading",
    "Source",
    "Upload",
    "WarehouseQuestion",
    "answered",
    "check_orders",
    "check_plant",
    "extract_plant_tables",
    "find_order_table",
    "find_plant_sheets",
    "read_orders",
    "read_plant",
    "read_progress",
    "read_sheets",
    "read_stock",
    "warehouse_questions",
    "with_answers",
    "with_warehouses",
]

NO_CHOICES = Choices()
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")
"""The files of a plant's folder that may hold a table."""
DECIMAL_MARKS = {".": ".", ",": ",", "point": ".", "comma": ","}

Value = TypeVar("Value")


@dataclass(frozen=True)
class Reading(Generic[Value]):
    """The value that was read, with a notice for everything that had to be interpreted."""

    value: Value
    notices: tuple[Fault, ...] = ()


def read_orders(
    source: Source, plant: Plant, choices: Choices = NO_CHOICES, *, may_be_empty: bool = False
) -> Reading[tuple[Order, ...]]:
    """Read an order book and check it against a plant, or raise InputError with every fault.

    A book with no open line is a fault unless it `may_be_empty`, as on a morning when everything has been shipped.
    """
    table = find_order_table(source, answered(choices, plant, ORDERS), by_name=bool(plant.customers))
    return check_orders(table, plant, choices, may_be_empty=may_be_empty)


def answered(choices: Choices, plant: Plant, schema: Schema) -> Choices:
    """Return choices with the plant's answers about the columns of one kind of file. Their own count first.

    An answer is dropped too if another header has been chosen for its field.
    """
    headers = set(map(fold, choices.columns))
    taken = {meaning for meaning in choices.columns.values() if meaning and not is_leave_out(meaning)}
    kept = {h: m for h, m in answers_for(plant, schema).items() if fold(h) not in headers and m not in taken}
    return replace(choices, columns=kept | dict(choices.columns))


def find_order_table(source: Source, choices: Choices = NO_CHOICES, *, by_name: bool = False) -> Table:
    """Return a file's order lines unchecked, so that the user can correct them before `check_orders`.

    With `by_name`, the file needs no columns for a position or a town if it has a customer column. Pass it when the
    plant has a customers table.
    """
    choices = _checked(choices)
    sheets = read_sheets(source, choices, MAX_ORDER_ROWS)
    table = _order_table(sheets, ORDERS, choices)
    if by_name and "customer" in table.headers and not table.records:
        named = _order_table(sheets, ORDERS_BY_NAME, choices)
        table = replace(named, schema=ORDERS) if "customer" in named.headers else table
    if len(table.records) > MAX_ORDER_ROWS:
        raise InputError([too_large(table.file, table.sheet, MAX_ORDER_ROWS)])
    return replace(table, strict_hours=True)


def _order_table(sheets: list[Sheet], schema: Schema, choices: Choices) -> Table:
    sheet = choose_sheet(sheets, schema, choices)
    table = extract_table(sheet, schema, choices, doubt_about)
    if regions := ship_to_regions(table):
        return extract_table(sheet, schema, replace(choices, columns=regions | dict(choices.columns)), doubt_about)
    return table


def check_orders(
    table: Table, plant: Plant, choices: Choices = NO_CHOICES, *, may_be_empty: bool = False
) -> Reading[tuple[Order, ...]]:
    """Turn a table of order lines into orders, or raise InputError with every fault."""
    report = Report()
    return Reading(build_orders(table, plant, _checked(choices), report, may_be_empty), report.unique_notices)


def read_plant(source: Source | Sequence[Upload], choices: Choices = NO_CHOICES) -> Reading[Plant]:
    """Read a plant from a workbook, a folder of files or a list of uploads, or raise InputError with every fault.

    The `columns` and `sheet` of the choices apply to an order book only, and are ignored here.
    """
    choices, report = replace(_checked(choices), columns={}, sheet=None), Report()
    tables = extract_plant_tables(find_plant_sheets(source, choices, report), choices, report)
    return Reading(build_plant(tables, Settings(), choices, report), report.unique_notices)


def find_plant_sheets(
    source: Source | Sequence[Upload], choices: Choices, report: Report, *, whole: bool = True
) -> dict[Schema, Sheet]:
    """Return the sheet of each plant table that a source has, adding faults and notices to the report.

    If `whole` is set, a missing required table is a fault. Without it, the source may hold just some of the tables.
    """
    origin = source.name if isinstance(source, Upload) else str(source) if isinstance(source, str | Path) else ""
    schemas = [table.schema for table in PLANT_TABLES.values()]
    found = defaultdict(list)
    for name, part in _parts(source, choices):
        if schema := next((schema for schema in schemas if schema.is_called(name)), None):
            found[schema].append(part)
        elif not ORDERS.is_called(name):
            report.notices.append(Fault(_("“{name}” is not one of the plant's tables.", name=name), file=origin))
    sheets = {}
    for schema in schemas:
        try:
            if (whole or found[schema]) and (sheet := _plant_sheet(schema, found[schema], origin, choices)):
                sheets[schema] = sheet
        except InputError as error:
            report.faults += error.faults
    if found[DISTANCES] and _looks_forgotten(sheets.get(DISTANCES), sheets):
        part = found[DISTANCES][0]
        file = part.file if isinstance(part, Sheet) else part.name if isinstance(part, Upload) else str(part)
        cause = _("The distances table is empty, so every leg is estimated.")
        report.notices.append(Fault(cause, _("Fill it in, or leave it out."), file))
    return sheets


def extract_plant_tables(
    sheets: Mapping[Schema, Sheet],
    choices: Choices,
    report: Report,
    extract: Callable[[Sheet, Schema, Choices], Table] = extract_table,
) -> dict[str, Table]:
    """Return the table of each sheet by its name. A sheet that gives none adds its faults to the report instead.

    The settings come first, because they may name the stages, and the other tables' headers may use those names.
    """
    tables: dict[str, Table] = {}
    stage_names: Sequence[str] = ()
    for schema in sorted(sheets, key=lambda schema: schema is not SETTINGS):
        columns = stage_columns(sheets[schema], schema, stage_names)
        try:
            tables[schema.name] = extract(sheets[schema], schema, replace(choices, columns=columns))
        except InputError as error:
            report.faults += error.faults
        else:
            if schema is SETTINGS:
                stage_names = stage_names_in(tables[schema.name], choices)
    return {schema.name: tables[schema.name] for schema in sheets if schema.name in tables}


def _looks_forgotten(sheet: Sheet | None, sheets: Mapping[Schema, Sheet]) -> bool:
    """Tell whether an optional table was probably left empty by mistake.

    That is so if it is wholly blank, or is the only table with nothing but a header. A downloaded workbook has several
    header-only tables, and those are intended.
    """
    return sheet is None or [other for other in sheets.values() if len(other.rows) <= 1] == [sheet]


def check_plant(tables: Mapping[str, Table], settings: Settings, choices: Choices = NO_CHOICES) -> Reading[Plant]:
    """Turn tables, keyed by name, into a plant, or raise InputError. `settings` apply if none of them is "settings"."""
    report = Report()
    return Reading(build_plant(tables, settings, _checked(choices), report), report.unique_notices)


def read_stock(source: Source, plant: Plant, choices: Choices = NO_CHOICES) -> Reading[tuple[Stock, ...]]:
    """Read a count of all finished goods, to replace `plant.stock`, or raise InputError with every fault.

    The source is an ERP's stock report or a table like the plant's own. Each warehouse that holds some of the plant's
    products, and whose factory the plant does not know, is a `WarehouseQuestion` among the faults.
    """
    choices, report = _checked(answered(choices, plant, STOCK_REPORT), STOCK_REPORT), Report()
    sheet = choose_sheet(read_sheets(source, choices, MAX_STOCK_ROWS), STOCK_REPORT, choices)
    return Reading(build_stock(sheet, plant, choices, report, doubt_about), report.unique_notices)


def warehouse_questions(source: Source, plant: Plant, choices: Choices = NO_CHOICES) -> tuple[WarehouseQuestion, ...]:
    """Return a question for each warehouse that keeps `read_stock` from reading a report. Other faults are left out."""
    try:
        read_stock(source, plant, choices)
    except InputError as error:
        return tuple(fault for fault in error.faults if isinstance(fault, WarehouseQuestion))
    return ()


def read_progress(
    source: Source, result: Result, plan: CostedPlan, now_h: float, choices: Choices = NO_CHOICES
) -> Reading[tuple[ProgressRow, ...]]:
    """Read what has really happened to one of a result's plans by an hour, or raise InputError with every bad cell.

    The source is a progress table, or that plan's exported workbook with its "Done" columns filled in. A file without
    rows says that all went as planned. Rows that contradict each other are refused by the re-plan, not here.
    """
    choices = _checked(answered(choices, result.problem.plant, PROGRESS), PROGRESS)
    report, upload = Report(), load(source)
    if not upload.data.removeprefix(BOM_UTF8).strip():
        return Reading(
            (), (Fault(_("This file is empty, so everything is taken to have gone as planned."), file=upload.name),)
        )
    sheets = read_sheets(upload, choices, MAX_PROGRESS_ROWS)
    if lists := ticked_lists(sheets):
        rows = build_ticked_progress(lists, result, plan, now_h, choices, report)
    else:
        table = extract_table(choose_sheet(sheets, PROGRESS, choices), PROGRESS, choices, doubt_about)
        rows = build_progress(table, result, choices, report)
    return Reading(rows, report.unique_notices)


def read_sheets(source: Source, choices: Choices, max_rows: int) -> list[Sheet]:
    """Return the sheets of a file. A text file's separator is the one that reveals most of dffs's column names."""
    return open_sheets(source, choices, max_rows, _is_column_name)


def _is_column_name(header: str) -> bool:
    name = without_brackets(header)
    return any(
        schema.named(name) for schema in (ORDERS, STOCK_REPORT, PROGRESS, *(t.schema for t in PLANT_TABLES.values()))
    )


def _checked(choices: Choices, schema: Schema = ORDERS) -> Choices:
    """Return choices with their decimal mark and coordinate system in standard form, or raise InputError."""
    fields = ", ".join(column.field for column in schema.columns)
    cause = _("Orders have no such field.") if schema is ORDERS else _("This table has no such field.")
    faults = [
        Fault(cause, _("Use one of: {names}.", names=fields), column=header, value=field)
        for header, field in choices.columns.items()
        if field and not is_leave_out(field) and not schema.named(field)
    ]
    if choices.decimal and choices.decimal not in DECIMAL_MARKS:
        faults.append(Fault(_("This is not a decimal mark."), _("Use a point or a comma."), value=choices.decimal))
    system = system_named(choices.coordinates or "")
    if choices.coordinates and not system:
        remedy = _("Use one of: {names}.", names=", ".join(SYSTEMS))
        faults.append(Fault(_("This is not a coordinate system."), remedy, value=choices.coordinates))
    if faults:
        raise InputError(faults)
    return replace(choices, decimal=DECIMAL_MARKS.get(choices.decimal or ""), coordinates=system)


def _parts(source: Source | Sequence[Upload], choices: Choices) -> Iterator[tuple[str, Source | Sheet]]:
    """Yield a plant's files or sheets, each with its name, which says which table it holds."""
    if isinstance(source, str | Path) and Path(source).is_dir():
        try:
            paths = sorted(Path(source).iterdir())
        except OSError as error:
            raise unopened(Path(source), error) from error
        yield from ((p.stem, p) for p in paths if p.suffix.lower() in SUFFIXES and not p.name.startswith((".", "~")))
    elif isinstance(source, str | Path | Upload):
        sheets = read_sheets(source, choices, MAX_PLANT_ROWS)
        if not sheets[0].name:
            remedy = _("Give a workbook with a sheet for each table, or all the tables' files together.")
            raise InputError([Fault(_("One text file cannot hold a whole plant."), remedy, sheets[0].file)])
        yield from ((s.name, s) for s in sheets if not _is_blank_file(s) or DISTANCES.is_called(s.name))
    else:
        yield from ((Path(upload.name).stem, upload) for upload in source)


def _plant_sheet(schema: Schema, parts: list[Source | Sheet], origin: str, choices: Choices) -> Sheet | None:
    """Return a table's sheet, given the files or sheets that have its name. An optional table may have none."""
    if len(parts) > 1:
        names = ", ".join(Path(part).name if isinstance(part, str) else part.name for part in parts)
        cause = _("The {table} table is there more than once: {names}.", table=schema.name, names=names)
        raise InputError([Fault(cause, _("Keep one of them."), origin)])
    if not parts and schema.name in REQUIRED_TABLES:
        remedy = _("Add a file or a sheet called {table}.", table=schema.name)
        raise InputError([Fault(_("The {table} table is missing.", table=schema.name), remedy, origin)])
    if not parts or (schema.name not in REQUIRED_TABLES and _is_blank_file(parts[0])):
        return None
    if isinstance(part := parts[0], Sheet):
        return part
    return choose_sheet(read_sheets(part, choices, MAX_PLANT_ROWS), schema, choices)


def _is_blank_file(part: Source | Sheet) -> bool:
    if isinstance(part, Sheet):
        return not (part.rows or part.refusal)
    if isinstance(part, Upload):
        return not part.data
    return isinstance(part, Path) and part.is_file() and part.stat().st_size == 0
