"""Building the plant's tables from the set-up's answers. The ordinary plant reader then checks them."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

from msgspec import Struct

from dffs.faults import InputError
from dffs.files.orders.lines import open_lines
from dffs.files.orders.schema import MAX_ORDER_ROWS, ORDERS_BY_NAME
from dffs.files.parse.text import DASHES, Cell, as_text, fold
from dffs.files.plant.factories import FACTORIES, STARTING_LIMITS
from dffs.files.plant.products import PRODUCTS
from dffs.files.plant.routings import ROUTINGS
from dffs.files.plant.trucks import SIZE_FIGURES, STARTING_TRUCK_TYPES, TRUCKS
from dffs.files.reading import read_sheets
from dffs.files.table.cell_reader import CellReader, is_unreadable
from dffs.files.table.layout import choose_sheet, extract_table
from dffs.files.table.lookup import IdLookup
from dffs.files.table.records import Record, Table
from dffs.files.table.report import Report
from dffs.files.table.schema import Schema, recognise
from dffs.model import Plant
from dffs.ui.inputs.grid import table_of
from dffs.ui.inputs.order_editor import OrderEditor

_MAKING = tuple(column for column in ROUTINGS.columns if column.field in ("minutes", "unit_cost"))
NEW_PRODUCTS = replace(PRODUCTS, columns=PRODUCTS.columns + _MAKING)
"""A product with the one routing that every factory starts with."""


class FactoryRow(Struct, frozen=True):
    name: str = ""
    town: str = ""
    machines: int = 1


def unknown_products(editor: OrderEditor, plant: Plant | None) -> list[str]:
    """Return the products of the open order lines that a plant lacks, as the file spells them. With no plant, all."""
    if editor.grid is None:
        return []
    values = CellReader(editor.grid.table, editor.choices, Report())
    texts = dict.fromkeys(as_text(record.cells.get("product", "")) for _order, record in open_lines(values))
    known = IdLookup({product.id: product.name for product in plant.products} if plant else {}, "")
    unknown = [text for text in texts if text and not is_unreadable(text) and not known.knows(text)]
    return list({fold(text): text for text in unknown}.values())


def texts_of(editor: OrderEditor, field: str) -> list[str]:
    """Return the distinct texts in a column of the order table."""
    texts = (as_text(record.cells.get(field, "")) for record in (editor.grid.edited.records if editor.grid else ()))
    return list(dict.fromkeys(text for text in texts if text not in ("", *DASHES)))


def product_names(editor: OrderEditor) -> dict[str, str]:
    """Return each product's name, if the uploaded file has a column of them beside the codes."""
    if editor.upload is None or editor.grid is None:
        return {}
    table = editor.grid.edited
    titles = [
        title for title in table.unused_columns if (found := recognise(PRODUCTS, title)) and found.field == "name"
    ]
    with suppress(InputError):
        for title in titles[:1]:
            sheet = choose_sheet(
                read_sheets(editor.upload, editor.choices, MAX_ORDER_ROWS), ORDERS_BY_NAME, editor.choices
            )
            picks = dict.fromkeys(table.titles, "") | {table.headers["product"]: "product", title: "name"}
            schema = PRODUCTS.without_needing(["weight_kg", "volume_m3"])
            rows = (row.cells for row in extract_table(sheet, schema, replace(editor.choices, columns=picks)).records)
            return {as_text(row["product"]): as_text(row["name"]) for row in rows if len(row) == 2}
    return {}


def factories_table(rows: Iterable[FactoryRow]) -> Table:
    """Return the factories table. A factory without a name takes its town's, and a row with neither is skipped."""
    cells = [[row.name or row.town, row.town, row.machines] for row in rows if row.name or row.town]
    return table_of(FACTORIES, [["factory", "town", "machines_1"], *cells])


def limits_table(factories: Iterable[str]) -> Table:
    rows = ([factory, *STARTING_LIMITS.values()] for factory in factories)
    return table_of(FACTORIES, [["factory", *STARTING_LIMITS], *rows])


def products_table(products: list[str], names: dict[str, str], stages: int) -> Table:
    minutes = [f"minutes_{stage}" for stage in range(1, stages + 1)]
    rows = ([product, names.get(product), None, None, *[None] * stages, 0.0] for product in products)
    return table_of(NEW_PRODUCTS, [["product", "name", "weight_kg", "volume_m3", *minutes, "unit_cost"], *rows])


def trucks_table() -> Table:
    """Return the sizes of truck, with their figures. In a fleet of both kinds, the rates are the hired trucks'."""
    rows = ([kind.id, *(getattr(kind, field) for field in SIZE_FIGURES)] for kind in STARTING_TRUCK_TYPES)
    return table_of(TRUCKS, [["truck_type", *SIZE_FIGURES], *rows])


def own_trucks(sizes: Table, counts: Mapping[tuple[str, str], int]) -> list[Record]:
    """Return a truck type for each factory and size that has a count. It keeps the row number of its size."""
    return [
        Record(
            row, cells | {"truck_type": f"{factory} {size}", "count": count, "factory": factory, "return_trip": "yes"}
        )
        for (factory, size), count in counts.items()
        for row, cells in sizes.records
        if count and as_text(cells.get("truck_type", "")) == size
    ]


def starting_sizes(trucks: Table) -> dict[str, str]:
    """Return the starting truck type that each row was made from. Its row number tells, even if it was renamed."""
    sizes = {row: as_text(cells["truck_type"]) for row, cells in trucks_table().records}
    return {as_text(cells["truck_type"]): sizes[row] for row, cells in trucks.records if row in sizes}


def with_cells(table: Table, records: Iterable[Record], cells: Mapping[str, Cell]) -> Table:
    """Return a table of these records, each with some more cells, and with a column for every cell."""
    rows = [Record(row, own | dict(cells)) for row, own in records]
    return replace(table, headers={field: "" for row in rows for field in row.cells} | table.headers, records=rows)


def with_typed(fresh: Table, typed: Table) -> Table:
    """Return a table with what was typed into an earlier one, for the rows that both have."""
    key = fresh.schema.anchors[0]
    earlier = {row.cells.get(key): row.cells for row in typed.records}
    rows = [Record(row, cells | earlier.get(cells[key], {})) for row, cells in fresh.records]
    return replace(
        fresh, records=[Record(n, {f: c for f, c in cells.items() if f in fresh.headers}) for n, cells in rows]
    )


def joined(first: Table, second: Table) -> Table:
    """Return the factories of one table with the columns of another."""
    return with_typed(replace(first, headers=first.headers | second.headers), second)


def split(new: Table, factories: list[str]) -> tuple[Table, Table]:
    """Return new products as a table of products and one of routings, with a routing in every factory."""

    def part(schema: Schema, fields: list[str], records: list[Record]) -> Table:
        rows = [Record(row, {f: cell for f, cell in cells.items() if f in fields}) for row, cells in records]
        return Table(schema, dict.fromkeys(fields, ""), rows, decimal=".")

    making = [field for field in new.headers if NEW_PRODUCTS.column(field) in _MAKING]
    routings = [Record(row, cells | {"factory": factory}) for factory in factories for row, cells in new.records]
    products = part(PRODUCTS, [field for field in new.headers if field not in making], new.records)
    return products, part(ROUTINGS, ["factory", "product", *making], routings)
