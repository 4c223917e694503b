"""Extracting a table from a sheet as people lay it out, with titles, totals, repeated headers and footnotes."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace

from dffs.faults import Fault, InputError, option_remedy
from dffs.files.formats.source import Choices, ColumnDoubt, Question, Sheet
from dffs.files.parse.order_status import MARKED
from dffs.files.parse.text import DASHES, Cell, as_text, fold
from dffs.files.parse.units import parse_unit
from dffs.files.table.column_resolver import POOLED, ColumnResolver
from dffs.files.table.column_warnings import column_notices, column_questions
from dffs.files.table.headers import find_header, looks_numeric
from dffs.files.table.records import Record, Table
from dffs.files.table.report import Report, listed, row_ranges
from dffs.files.table.schema import LONGEST_HEADER, Schema, recognise
from dffs.files.table.square import square_table
from dffs.i18n import N_, _

TOTAL = N_("A total was skipped.")
REPEAT = N_("A repeated header was skipped.")
REMARK = N_("A row that holds only a note was skipped.")
HIDDEN = N_("Hidden or filtered rows were read too: {rows}.")
STRUCK = N_("Rows that are struck through were read too: {rows}.")
FOOTER = N_("A note below the table was skipped.")

Judge = Callable[[Table, str, Mapping[int, str]], ColumnDoubt | None]
"""Given a table, the header of an unread column and its filled cells by row, returns any doubt about that column."""
OF_THE_PLACE = ("customer", "latitude", "longitude", "town", "county", "address")
"""The fields that say where an order goes."""

_TOTAL = re.compile(r"(((grand|sub)-?)?totals?|sum|(本页|本頁)?[合总總小共][计計]|汇总|总数)(\(.*\))?(:.*)?")
_GROUP_TOTAL = re.compile(r".+(total|[合总總小][计計]|汇总):?")
_NOTE = re.compile(
    r"[:：]|^(```|#|\*|-{3}|注|备注|说明|制表|制单|第.*页)|^(page|printed|exported|end of)\b", re.IGNORECASE
)


def choose_sheet(sheets: list[Sheet], schema: Schema, choices: Choices) -> Sheet:
    """Return the sheet that holds a table, or raise InputError with a question if several do.

    A hidden sheet is chosen only if no visible one has the table. If no sheet has all the required columns, the closest
    is returned, so that extracting it reports what is missing.
    """
    filled = [sheet for sheet in sheets if sheet.rows]
    if choices.sheet is not None and sheets[0].name:
        named = [sheet for sheet in sheets if fold(sheet.name) == fold(choices.sheet)]
        if not named:
            raise _which_sheet(_("There is no sheet “{sheet}”.", sheet=choices.sheet), filled or sheets)
        return named[0]
    headers = [(sheet, find_header(sheet, schema, choices)) for sheet in filled]
    whole = [sheet for sheet, header in headers if not header.missing(schema) and header.row < max(sheet.rows)]
    whole = [sheet for sheet in whole if not sheet.hidden] or whole
    if len(whole) > 1:
        raise _which_sheet(_("More than one sheet holds such a table."), whole)
    refused = [sheet for sheet in sheets if sheet.refusal]
    if whole:
        for sheet in refused:
            whole[0].notices.append(Fault(_("This sheet is too large, and was not read."), "", sheet.file, sheet.name))
        return whole[0]
    return refused[0] if refused else max(headers, key=lambda pair: (len(pair[1].candidates), len(pair[0].rows)))[0]


def _which_sheet(cause: str, sheets: list[Sheet]) -> InputError:
    names = ", ".join(sheet.name for sheet in sheets)
    remedy = option_remedy(
        _("Choose one (--sheet): {names}.", names=names),
        page=_("Upload a file that has only one of these sheets: {names}.", names=names),
    )
    answers = tuple((sheet.name, sheet.name) for sheet in sheets)
    return InputError([Question(cause, remedy, sheets[0].file, topic="sheet", answers=answers)])


def extract_table(sheet: Sheet, schema: Schema, choices: Choices, judge: Judge | None = None) -> Table:
    """Return a sheet's table, or raise InputError if the sheet is empty, too large or has no header.

    If a column is missing or ambiguous, the table has no records and its `faults` are the questions to ask. The
    `judge` is shown each unread column that the user has said nothing about, and its doubts become notices.
    """
    if sheet.refusal or not sheet.rows:
        raise InputError([sheet.refusal or Fault(_("This sheet is empty."), _("Fill it in."), sheet.file, sheet.name)])
    header = find_header(sheet, schema, choices)
    if header.missing(schema) and (square := square_table(sheet, schema)):
        return square
    if len(header.candidates) < 2 and any(map(looks_numeric, header.titles)):
        remedy = _("Add a row above the data that names the columns: {names}.", names=", ".join(header.missing(schema)))
        raise InputError([Fault(_("No header was found."), remedy, sheet.file, sheet.name, header.row)])
    columns = ColumnResolver(sheet, header, schema)
    header, index = replace(header, candidates=columns.candidates), columns.index
    is_chinese = any("一" <= character <= "鿿" for character in "".join(header.titles))
    table = Table(
        schema,
        {field: header.titles[column] for field, column in index.items()},
        [],
        sheet.file,
        sheet.name,
        header.row,
        tuple(filter(None, header.titles)),
        units={field: candidates[0][1].unit for field, candidates in header.candidates.items()},
        merged=frozenset((row, field) for row, column in sheet.merged for field in index if index[field] == column),
        decimal="." if sheet.separator == "," or is_chinese else None,
        unused_columns={
            title: columns.sample(n) for n, title in enumerate(header.titles) if title and n not in columns.used
        },
    )
    if questions := column_questions(sheet, table, header):
        return replace(table, faults=tuple(questions))
    report = Report(notices=list(sheet.notices))
    records = _records(sheet, table, columns, report)
    units = _units_row(table, records[0]) if records else {}
    records = records[1:] if units else records
    if schema.has("status"):
        table, records = _with_statuses(sheet, table, records, columns)
    else:
        records = _without_marked(sheet, table, records, columns, report)
    doubts = _doubts(sheet, replace(table, records=records), columns, judge) if judge else []
    report.notices[len(sheet.notices) : len(sheet.notices)] = *doubts, *column_notices(table, columns, doubts)
    for cause, marked in (HIDDEN, sheet.hidden_rows), (STRUCK, sheet.struck_rows):
        if rows := [record.row for record in records if record.row in marked]:
            remedy = _("Delete them if they are not part of this plan.")
            report.notices.append(table.fault(_(cause, rows=listed(rows)), remedy))
    faults, notices = tuple(report.faults), tuple(report.notices)
    return replace(table, records=records, units=table.units | units, faults=faults, notices=notices)


def _records(sheet: Sheet, table: Table, columns: ColumnResolver, report: Report) -> list[Record]:
    """Return the rows below the header that hold data, and report those that were skipped."""
    width = len(sheet.rows[table.header_row or 0])
    records: list[Record] = []
    skipped = defaultdict(list)
    for number, row in sheet.rows.items():
        if number <= (table.header_row or 0):
            continue
        record = Record(number, columns.cells(row))
        if _is_total(table.schema, record, row):
            skipped[TOTAL].append(number)
        elif _is_header(table.schema, record):
            skipped[REPEAT].append(number)
        elif record.cells.keys() == {"note"}:
            skipped[REMARK].append(number)
        elif sheet.separator and any(row[width:]):
            cause = _("This row has more cells than the header, so its values may have slipped.")
            remedy = _("Put quotation marks round any value that holds “{mark}”.", mark=sheet.separator)
            report.faults.append(table.fault(cause, remedy, record))
            records.append(record)
        elif any(not isinstance(cell, str) or cell.strip("-—=_") for cell in record.cells.values()):
            records.append(record)  # A row of nothing but dashes is a ruled line, and is dropped.
    while records and _is_footer(table.schema, records, skipped.get(TOTAL, [])):
        skipped[FOOTER].insert(0, records.pop().row)
    if _ends_in_bare_total(records):
        skipped[TOTAL].append(records.pop().row)
    for cause, rows in skipped.items():
        also = _("So were rows {rows}.", rows=listed(rows[1:])) if rows[1:] else ""
        report.notices.append(table.fault(_(cause), also, Record(rows[0], {}), routine=True))
    return records


def continues_order(record: Record) -> bool:
    """Tell whether a row has no order, customer or place. Many exports give those only in an order's first row."""
    return not record.cells.keys() & {"order", *OF_THE_PLACE}


def _with_statuses(
    sheet: Sheet, table: Table, records: list[Record], columns: ColumnResolver
) -> tuple[Table, list[Record]]:
    """Give the table a column of statuses if it has marks, and hand an order's statuses down to lines that have others.

    Where lines have none of their own, `orders.lines` hands them down, so that an edit of the first row counts.
    """
    if columns.marks and "status" not in table.headers:
        table = replace(table, headers=table.headers | {"status": columns.header.titles[min(columns.marks)]})
    marked = (sheet.rows[record.row] for record in reversed(records) if "status" in record.cells)
    found_in = {text: columns.header.titles[n] for row in marked for n, text in columns.statuses(row).items()}
    table = replace(table, status_headers=found_in)
    continuing = list(filter(continues_order, records))
    if not any("status" in record.cells for record in continuing):
        return table, records
    of_orders, of_head = columns.order_statuses([sheet.rows[record.row] for record in continuing]), list[str]()
    for record in records:
        if not continues_order(record):
            of_head = [text for n, text in columns.statuses(sheet.rows[record.row]).items() if text and n in of_orders]
        elif of_head:
            record.cells["status"] = POOLED.join(filter(None, [*of_head, as_text(record.cells.get("status", ""))]))
    return table, records


def _without_marked(
    sheet: Sheet, table: Table, records: list[Record], columns: ColumnResolver, report: Report
) -> list[Record]:
    """Return the records that no column of marks leaves out, and report the others."""
    kept, marked = [], defaultdict(list)
    for record in records:
        if mark := next(filter(None, columns.statuses(sheet.rows[record.row]).values()), ""):
            marked[mark.removeprefix(MARKED)].append(record.row)
        else:
            kept.append(record)
    for mark, rows in marked.items():
        cause = _("Rows marked “{status}” were left out: {rows}.", status=mark, rows=row_ranges(rows))
        report.notices.append(table.fault(cause))
    return kept


def _doubts(sheet: Sheet, table: Table, columns: ColumnResolver, judge: Judge) -> list[ColumnDoubt]:
    doubts = []
    for n, title in enumerate(columns.header.titles):
        if table.unused_columns.get(title) and n not in columns.header.meanings:
            texts = ((r.row, as_text(cell)) for r in table.records for cell in sheet.rows[r.row][n : n + 1])
            doubts.append(judge(table, title, {row: text for row, text in texts if text not in ("", *DASHES)}))
    return list(filter(None, doubts))


def says_total(text: str) -> bool:
    """Tell whether a text is nothing but a word for a total or a subtotal."""
    return len(text) < LONGEST_HEADER and bool(_TOTAL.fullmatch(fold(text)))


def _is_total(schema: Schema, record: Record, row: list[Cell]) -> bool:
    """Tell whether a row is a total. A customer may be called "Total", so the word alone is not enough."""

    def says(pattern: re.Pattern[str], cell: Cell) -> bool:
        return isinstance(cell, str) and len(cell) < LONGEST_HEADER and bool(pattern.fullmatch(fold(cell)))

    cells = record.cells
    if anchors := [cells[field] for field in schema.anchors if cells.get(field, "-") not in DASHES]:
        return all(says(_TOTAL, cell) for cell in anchors)
    labels = [cell for cell in row if says(_TOTAL, cell) or says(_GROUP_TOTAL, cell)]
    lacks_only_its_product = (
        "order" in cells and cells["order"] not in labels and bool(cells.keys() & {"latitude", "town", "address"})
    )
    return bool(labels) and not lacks_only_its_product


def _is_header(schema: Schema, record: Record) -> bool:
    """Tell whether a row repeats the header, as it does at the top of each page of a printed report."""
    figures = (cell for field, cell in record.cells.items() if schema.column(field).unit is not None)
    if any(str(cell)[:1].isdecimal() for cell in figures):
        return False

    def names_itself(field: str, cell: Cell) -> bool:
        match = isinstance(cell, str) and recognise(schema, cell)
        return bool(match and match.field == field)

    named = [field for field, cell in record.cells.items() if names_itself(field, cell)]
    return any(schema.column(field).unit is not None for field in named) and any(f in schema.anchors for f in named)


def _is_footer(schema: Schema, records: list[Record], totals: list[int]) -> bool:
    """Tell whether the last record is really a note below the table.

    It must lack a required cell and have no numbers. It must also read like a note, or follow a gap or a total. Any
    other incomplete row stays a record, so that it is reported as faulty and not dropped.
    """
    last = records[-1]
    if all(column.field in last.cells for column in schema.columns if column.required):
        # Where one column is enough, as for holidays, only a note's first word tells it from a record.
        return len(last.cells) == 1 and bool(_NOTE.match(as_text(next(iter(last.cells.values())))))
    if any(looks_numeric(cell) for field, cell in last.cells.items() if schema.column(field).unit is not None):
        return False
    previous_row = records[-2].row if len(records) > 1 else last.row
    stands_apart = (len(last.cells) == 1 and last.row > previous_row + 1) or any(r > previous_row for r in totals[-1:])
    if schema.is_key_value:
        return "value" not in last.cells and bool(_NOTE.search(as_text(last.cells[schema.anchors[0]])))
    return stands_apart or bool(_NOTE.search(as_text(next(iter(last.cells.values())))))


def _ends_in_bare_total(records: list[Record]) -> bool:
    """Tell whether the last record holds only a quantity, which is the sum of those above it."""
    with suppress(ValueError):
        if len(records) > 2 and records[-1].cells.keys() == {"quantity"}:
            *quantities, total = (float(as_text(r.cells.get("quantity", "0")).replace(",", "")) for r in records)
            return sum(quantities) == total
    return False


def _units_row(table: Table, record: Record) -> dict[str, str]:
    """Return the unit of each field if a record is a row of units below the header, and otherwise nothing."""
    texts = {field: as_text(cell).strip("-—()[]（）") for field, cell in record.cells.items()}
    figures = {field: text for field, text in texts.items() if text and table.schema.column(field).unit is not None}
    if any(re.match(r"\W*\d", text) for text in figures.values()) or not any(map(parse_unit, figures.values())):
        return {}
    anchors = (texts.get(field, "") for field in table.schema.anchors)
    return figures if all(fold(text) in ("", "unit", "units", "单位", "text") for text in anchors) else {}
