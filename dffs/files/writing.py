"""Orders and plant tables as files that read back the same."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path

import msgspec

from dffs.files.atomic import write_atomically
from dffs.files.orders.schema import ORDERS
from dffs.files.parse.coordinates import WGS84
from dffs.files.plant.customers import SEPARATOR
from dffs.files.plant.notes import note_on
from dffs.files.plant.schemas import PLANT, SETTING_NAMES, SETTINGS
from dffs.files.table.rows import Rows, dated
from dffs.i18n import _
from dffs.model import Order, Plant, TruckType

SCHEMAS = {schema.name: schema for schema in (ORDERS, *PLANT)}
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def order_rows(orders: Sequence[Order], *, all_columns: bool = False) -> Rows:
    """Return a row an order line. An optional column appears only if it is used, unless `all_columns` is set."""
    header = ["order", "customer", "latitude", "longitude", "product", "quantity"]
    terms = ["earliest_h", "receiving_hours", "unload_minutes", "address", "contact", "phone", "note"]
    rows: Rows = [
        [o.id, o.customer, o.latitude, o.longitude, line.product, line.quantity, o.due_h, line.made_at]
        + [getattr(o, field) for field in terms]
        + ["yes" if o.approximate else None]
        for o in orders
        for line in o.lines
    ]
    table = _table(header, ["due_h", "made_at", *terms, "approximate"], rows, all_columns)
    return [row[:-1] for row in table] if all_columns and not any(order.approximate for order in orders) else table


def in_wgs84(table: Rows) -> Rows:
    """Add a column that states the coordinate system, so that no choice made for another file converts these."""
    header, *rows = table
    return [[*header, "coordinate_system"], *([*row, WGS84] for row in rows)]


def plant_tables(plant: Plant, *, all_columns: bool = False) -> dict[str, Rows]:
    """Return the plant's tables by name. Those columns that few plants need are left out as `order_rows` does."""

    def staged(name: str) -> list[str]:
        return [f"{name}_{stage}" for stage in range(1, plant.stages + 1)]

    limits = ["available_h", "warehouse_m3", "storage_cost_per_m3_h"]
    factories: Rows = [
        [
            *(f.id, f.name, f.latitude, f.longitude, *f.machines),
            *(f.available_h, f.warehouse_m3, f.storage_cost_per_m3_h, *f.changeover_minutes),
            *(*(f.shifts or [""] * plant.stages), f.dock_hours, f.load_minutes or None),
        ]
        for f in plant.factories
    ]
    routings: Rows = [[r.factory, r.product, r.unit_cost, *r.minutes, r.unit_co2_kg or None] for r in plant.routings]
    settings = msgspec.structs.asdict(plant.settings) | {"return_trip": "yes" if plant.settings.return_trip else "no"}
    tables: dict[str, tuple[list[str], list[str], Iterable[list[object]]]] = {
        "factories": (
            ["factory", "name", "latitude", "longitude", *staged("machines"), *limits, *staged("changeover_minutes")],
            [*staged("shifts"), "dock_hours", "load_minutes"],
            factories,
        ),
        "products": (["product", "name", "weight_kg", "volume_m3"], ["family"], map(_cells, plant.products)),
        "routings": (["factory", "product", "unit_cost", *staged("minutes")], ["unit_co2_kg"], routings),
        "trucks": _trucks(plant.truck_types),
        "settings": (["setting", "value"], [], ([name, value] for name, value in settings.items())),
        "distances": (["from", "to", "km"], ["hours"], map(_cells, plant.distances)),
        "machines": (
            ["factory", "stage", "machine", "name", "speed", "makes"],
            [],
            ([m.factory, m.stage, m.machine, m.name, m.speed, ";".join(m.makes)] for m in plant.machines),
        ),
        "downtime": (["factory", "stage", "machine", "from_h", "to_h", "reason"], [], map(_cells, plant.downtime)),
        "changeovers": (["factory", "stage", "from", "to", "minutes"], [], map(_cells, plant.changeovers)),
        "customers": (
            ["customer", "latitude", "longitude", "address", "contact", "phone", "receiving_hours"],
            ["unload_minutes", "approximate", "written_as"],
            (
                [*_cells(c)[:-2], "yes" if c.approximate else None, f" {SEPARATOR} ".join(c.written_as)]
                for c in plant.customers
            ),
        ),
    }
    return {name: _table(fixed, optional, list(rows), all_columns) for name, (fixed, optional, rows) in tables.items()}


def truck_rows(kinds: Sequence[TruckType]) -> Rows:
    """Return the trucks table alone."""
    return _table(*_trucks(kinds), all_columns=False)


def orders_csv(orders: Sequence[Order], *, state_system: bool = False) -> str:
    """Return the orders as clean CSV, for programs: no mark at the start, and every text exactly as it is."""
    return _csv(in_wgs84(order_rows(orders)) if state_system else order_rows(orders), "\n")


def csv_download(header: Sequence[object], rows: Iterable[Sequence[object]]) -> bytes:
    """Return CSV for Excel: marked as UTF-8, and with an apostrophe before any text that could run as a formula."""

    def safe(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell

    return _csv((map(safe, row) for row in (header, *rows)), "\r\n").encode("utf-8-sig")


def write_plant_folder(plant: Plant, folder: Path) -> None:
    """Write a CSV file a table."""
    for name, rows in plant_tables(plant).items():
        write_atomically(folder / f"{name}.csv", _csv(rows, "\n").encode())


def plant_workbook(plant: Plant, *, explained: bool = False) -> bytes:
    """Return one workbook with a sheet a table."""
    start = plant.settings.plan_start
    tables = {name: dated(SCHEMAS[name], rows, start) for name, rows in plant_tables(plant, all_columns=True).items()}
    return workbook(tables | {name: in_wgs84(tables[name]) for name in ("factories", "customers")}, explained=explained)


def orders_workbook(orders: Sequence[Order], start: datetime | None = None, *, explained: bool = False) -> bytes:
    """Return the orders as a workbook, in which ids such as 007 survive Excel. With a start, moments are dates."""
    rows = dated(ORDERS, order_rows(orders, all_columns=True), start)
    return workbook({"orders": in_wgs84(rows)}, explained=explained)


def _trucks(kinds: Sequence[TruckType]) -> tuple[list[str], list[str], Rows]:
    fields = ["truck_type", *TruckType.__struct_fields__[1:]]
    hourly = fields.index("cost_per_h")
    rows = [[*row[:hourly], row[hourly] or None, *row[hourly + 1 :]] for row in map(_cells, kinds)]
    return fields[:hourly], fields[hourly:], rows


def _table(fixed: list[str], optional: list[str], rows: Rows, all_columns: bool) -> Rows:
    header = fixed + optional
    kept = [
        n for n in range(len(header)) if all_columns or n < len(fixed) or any(row[n] not in (None, "") for row in rows)
    ]
    return [[header[n] for n in kept], *([row[n] for n in kept] for row in rows)]


def _cells(record: msgspec.Struct) -> list[object]:
    return list(msgspec.structs.astuple(record))


def _csv(rows: Iterable[Iterable[object]], line_end: str) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator=line_end).writerows(rows)
    return text.getvalue()


class _Unrounded(float):
    """XlsxWriter formats numbers with 16 digits, and some need 17 to read back the same."""

    def __format__(self, _spec: str) -> str:
        return repr(self)


def _exact(cell: object) -> object:
    return _Unrounded(cell) if isinstance(cell, float) else str(cell) if isinstance(cell, datetime) else cell


def workbook(sheets: Mapping[str, Rows], *, explained: bool = False) -> bytes:
    """Return tables by name as a workbook. If `explained`, its titles are in the current language and have notes."""
    import xlsxwriter  # Only downloads pay for this import.

    data = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(data, options) as book:
        heading = book.add_format({"bold": True, "bg_color": "#E8EEF4", "bottom": 1})
        as_text = book.add_format({"num_format": "@"})
        for name, (header, *rows) in sheets.items():
            schema, fields = SCHEMAS[name], list(map(str, header))
            sheet = book.add_worksheet(_(schema.label) if explained and schema.is_called(_(schema.label)) else name)
            sheet.freeze_panes(1, 0)
            notes = {(0, column): note_on(schema, field) for column, field in enumerate(fields) if explained}
            if explained and schema is SETTINGS:
                notes |= {(n, 0): note_on(SETTING_NAMES, str(row[0])) for n, row in enumerate(rows, start=1)}
                rows = [[SETTING_NAMES.title_of(str(setting)), value] for setting, value in rows]
            for column, field in enumerate(fields):
                title, cells = schema.title_of(field) if explained else field, [row[column] for row in rows]
                width = min(40, 4 + max(len(str(cell).encode("gb18030")) for cell in (title, *cells)))
                is_text = schema.column(field).unit is None  # Else Excel makes a date of the hours 8-18.
                sheet.set_column(column, column, width, as_text if is_text else None)
                sheet.write(0, column, title, heading)
                sheet.write_column(1, column, map(_exact, cells))
            for place, note in notes.items():
                if note:
                    sheet.write_comment(*place, note, {"x_scale": 2, "y_scale": 1.3, "font_size": 10})
    return data.getvalue()
