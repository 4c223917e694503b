"""Writing orders and plants as CSV files and workbooks that read back to the same records."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path

from dffs.files.atomic import write_atomically
from dffs.files.orders.schema import ORDERS
from dffs.files.plant.settings import SETTING_NAMES, SETTINGS
from dffs.files.plant.tables import PLANT_TABLES, plant_tables
from dffs.files.table.rows import Rows, dated, in_wgs84, without_blank_columns, worded
from dffs.files.table.schema import Schema
from dffs.i18n import _
from dffs.model import Order, Plant

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
"""Excel may run a CSV cell that starts with one of these as a formula."""


def order_rows(orders: Sequence[Order], *, all_columns: bool = False) -> Rows:
    """Return a row for each order line. An optional column appears only if it is used, unless `all_columns` is set.

    The columns that come from dffs or from an ERP, and not from a planner, never appear unused.
    """
    terms = ["earliest_h", "receiving_hours", "unload_minutes", "stop_minutes", "address", "contact", "phone", "note"]
    untyped = ["approximate", "unit", "specification"]
    optional = ["due_h", "made_at", *terms, "truck_types", *untyped]
    table: Rows = [["order", "customer", "latitude", "longitude", "product", "quantity", *optional]]
    table += (
        [o.id, o.customer, o.latitude, o.longitude, line.product, line.quantity, o.due_h, line.made_at]
        + [getattr(o, field) for field in terms]
        + [";".join(o.truck_types), "yes" if o.approximate else None, line.unit, line.specification]
        for o in orders
        for line in o.lines
    )
    return without_blank_columns(ORDERS, table, untyped if all_columns else optional)


def orders_csv(orders: Sequence[Order], *, state_system: bool = False) -> str:
    """Return the orders as CSV for programs, with no byte-order mark and every text unchanged.

    `state_system` adds a column that says that the coordinates are in WGS-84.
    """
    return _csv(in_wgs84(order_rows(orders)) if state_system else order_rows(orders), "\n")


def csv_download(header: Sequence[object], rows: Iterable[Sequence[object]]) -> bytes:
    """Return CSV for Excel: with a byte-order mark, and an apostrophe before any text that could run as a formula."""

    def safe(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell

    return _csv((map(safe, row) for row in (header, *rows)), "\r\n").encode("utf-8-sig")


def write_plant_folder(plant: Plant, folder: Path) -> None:
    """Write each of a plant's tables as a CSV file in a folder."""
    for name, rows in plant_tables(plant).items():
        write_atomically(folder / f"{name}.csv", _csv(rows, "\n").encode())


def plant_workbook(plant: Plant, *, explained: bool = False) -> bytes:
    """Return a workbook with a sheet for each table, with all its columns. `workbook` describes `explained`."""
    sheets = {}
    for table in PLANT_TABLES.values():
        rows = dated(table.schema, table.write(plant), plant.settings.plan_start)
        sheets[table.schema] = in_wgs84(rows) if table.schema.has_place else rows
    return workbook(sheets, explained=explained)


def orders_workbook(orders: Sequence[Order], start: datetime | None = None, *, explained: bool = False) -> bytes:
    """Return the orders as a workbook, in which an id such as 007 survives Excel.

    Given the plan's `start`, times are written as dates. `workbook` describes `explained`.
    """
    rows = dated(ORDERS, order_rows(orders, all_columns=True), start)
    return workbook({ORDERS: in_wgs84(rows)}, explained=explained)


def _csv(rows: Iterable[Iterable[object]], line_end: str) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator=line_end).writerows(rows)
    return text.getvalue()


class _Unrounded(float):
    """A float that XlsxWriter writes in full. It formats numbers with 16 digits, and some need 17 to read back."""

    def __format__(self, _spec: str) -> str:
        return repr(self)


def _exact(cell: object) -> object:
    return _Unrounded(cell) if isinstance(cell, float) else str(cell) if isinstance(cell, datetime) else cell


def workbook(sheets: Mapping[Schema, Rows], *, explained: bool = False) -> bytes:
    """Return tables as an xlsx workbook, with a sheet for each.

    If `explained` is set, sheet names, headers and setting names are in the current language, and each has its help as
    a cell comment. Otherwise they are the field names.
    """
    import xlsxwriter  # This import is slow, and most commands write no workbook.

    data = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(data, options) as output:
        heading = output.add_format({"bold": True, "bg_color": "#E8EEF4", "bottom": 1})
        text_format = output.add_format({"num_format": "@"})
        for schema, (header, *rows) in sheets.items():
            fields = list(map(str, header))
            is_translated = explained and schema.is_called(_(schema.label))
            sheet = output.add_worksheet(_(schema.label) if is_translated else schema.name)
            sheet.freeze_panes(1, 0)
            notes = {(0, column): schema.help_of(field) for column, field in enumerate(fields) if explained}
            if explained and schema is SETTINGS:
                notes |= {(n, 0): SETTING_NAMES.help_of(str(row[0])) for n, row in enumerate(rows, start=1)}
                rows = [[SETTING_NAMES.title_of(str(setting)), worded(str(setting), value)] for setting, value in rows]
            for column, field in enumerate(fields):
                title, cells = schema.title_of(field) if explained else field, [row[column] for row in rows]
                cells = [worded(field, cell) for cell in cells] if explained else cells
                width = min(40, 4 + max(len(str(cell).encode("gb18030")) for cell in (title, *cells)))
                is_text = schema.column(field).unit is None  # As text, the hours 8-18 do not become a date.
                sheet.set_column(column, column, width, text_format if is_text else None)
                sheet.write(0, column, title, heading)
                sheet.write_column(1, column, map(_exact, cells))
            for address, note in notes.items():
                if note:
                    sheet.write_comment(*address, note, {"x_scale": 2, "y_scale": 1.3, "font_size": 10})
    return data.getvalue()
