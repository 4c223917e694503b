"""Reading Excel workbooks, xlsx and xls, with the calamine library."""

import io
from datetime import date, datetime, time
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from dffs.faults import Fault, InputError
from dffs.files.formats.source import (
    MAX_CELLS,
    MAX_UNPACKED_MB,
    MEGABYTE,
    SPARE_ROWS,
    Sheet,
    Upload,
    column_letters,
    refuse,
    too_large,
)
from dffs.files.formats.xlsx_scan import SheetScan, scan_sheets
from dffs.files.parse.text import Cell
from dffs.i18n import _

ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
"""The name of the stream that a password-protected workbook contains."""


def read_workbook(upload: Upload, max_rows: int) -> list[Sheet]:
    """Return every worksheet, or raise InputError if the workbook is damaged, protected or too large unpacked.

    A sheet that passes a limit gets a `refusal` and does not stop the others, since the table may be on one of those.
    """
    try:
        scans = _scan(upload, max_rows) if upload.data.startswith(b"PK") else {}
        with CalamineWorkbook.from_filelike(io.BytesIO(upload.data)) as workbook:
            sheets = []
            for metadata in workbook.sheets_metadata:
                if metadata.typ == SheetTypeEnum.WorkSheet:
                    sheet = Sheet(upload.name, metadata.name, hidden=metadata.visible != SheetVisibleEnum.Visible)
                    _fill(sheet, workbook, scans.get(metadata.name, SheetScan()), max_rows)
                    sheets.append(sheet)
            return sheets
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A damaged file can make calamine panic, and that is not an Exception.
        if isinstance(error, PasswordError) or ENCRYPTED in upload.data:
            remedy = _("Save a copy without the password.")
            raise refuse(_("This workbook is protected by a password."), remedy, upload.name) from error
        remedy = _("Export it again, or open it in Excel and save it as .xlsx.")
        raise refuse(_("This workbook is damaged or incomplete."), remedy, upload.name) from error


def _scan(upload: Upload, max_rows: int) -> dict[str, SheetScan]:
    """Check an xlsx archive's unpacked size, and return the scan of each sheet by its name."""
    with ZipFile(io.BytesIO(upload.data)) as archive:
        if not any(name.lower().endswith("workbook.xml") for name in archive.namelist()):
            cause = _("This is not a CSV file or an Excel workbook (.xlsx or .xls).")
            raise refuse(cause, _("Save it from Excel as .xlsx or “CSV UTF-8”."), upload.name)
        parts = [part for part in archive.infolist() if "/media/" not in part.filename]
        if sum(part.file_size for part in parts) > MAX_UNPACKED_MB * MEGABYTE:
            cause = _("Unpacked, this workbook is larger than the limit of {limit} MB.", limit=MAX_UNPACKED_MB)
            raise refuse(cause, _("Copy the rows of this plan into a new workbook."), upload.name)
        for part in parts:  # A part may lie about its size. Reading it to its end raises an error if it does.
            with archive.open(part) as contents:
                while contents.read(MEGABYTE):
                    pass
        return scan_sheets(archive, max_rows)


def _fill(sheet: Sheet, workbook: CalamineWorkbook, scan: SheetScan, max_rows: int) -> None:
    """Load a sheet's rows, or give it a `refusal` if it is too large."""
    if scan.has_too_many_cells:
        sheet.refusal = Fault(
            _("This cell stretches the sheet past the limit of {cells:,} cells.", cells=MAX_CELLS),
            _("Delete the rows and columns beyond the table, or copy the table into a new workbook."),
            sheet.file,
            sheet.name,
            scan.last[0],
            column_letters(scan.last[1]),
        )
        return
    grid = None if scan.has_too_many_rows else workbook.get_sheet_by_name(sheet.name)
    if grid is None or grid.height * grid.width > MAX_CELLS or len(rows := _rows(grid, scan)) > max_rows + SPARE_ROWS:
        sheet.refusal = too_large(sheet.file, sheet.name, max_rows)
        return
    sheet.rows, sheet.hidden_rows, sheet.struck_rows = rows, scan.hidden_rows, scan.struck_rows
    if scan.has_stale_formulas:
        cause = _("This workbook's formulas are recalculated only by hand, so their results may be old.")
        sheet.notices.append(Fault(cause, _("Press F9 in Excel, and save it."), sheet.file, sheet.name))
    for (top, left), (bottom, _right) in grid.merged_cell_ranges or ():
        sheet.fill_down(top + 1, bottom + 1, left)


def _rows(grid: CalamineSheet, scan: SheetScan) -> dict[int, list[Cell]]:
    """Return calamine's non-empty rows by their numbers, corrected by what the scan found."""
    rows: dict[int, list[Cell]] = {}
    top, left = grid.start or (0, 0)
    for number, cells in enumerate(grid.to_python(), start=top + 1):
        if cells.count("") < len(cells):
            rows[number] = [*[""] * left, *(cell.strip() if isinstance(cell, str) else cell for cell in cells)]
    for (number, column), text in scan.displayed.items():
        row = rows.setdefault(number, [])
        row += [""] * (column + 1 - len(row))
        row[column] = text
    for number, column in scan.timed:  # Calamine returns midnight as a bare date, which would mean the whole day.
        row = rows.get(number, [])
        if column < len(row) and type(day := row[column]) is date:
            row[column] = datetime.combine(day, time())
    return {number: rows[number] for number in sorted(rows) if rows[number].count("") < len(rows[number])}
