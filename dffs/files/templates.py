"""Workbooks for the user to fill in, with headers in the user's language, a note on each, and example rows."""

from datetime import date, timedelta

from dffs.files.orders.schema import ORDERS
from dffs.files.plant.products import PRODUCTS
from dffs.files.plant.tables import PLANT_TABLES, display_order
from dffs.files.table.rows import Rows
from dffs.files.writing import workbook
from dffs.i18n import _
from dffs.model import Plant

ORDER_COLUMNS = (
    *("order", "customer", "town", "product", "quantity", "due_h", "address", "contact", "phone", "note"),
    *("earliest_h", "receiving_hours", "made_at", "latitude", "longitude"),
)


def orders_template(plant: Plant | None = None) -> bytes:
    """Return a workbook with one example order. Given a plant, it uses that plant's products and lists them too."""
    made = [product for product, makers in plant.makers.items() if makers] if plant else []
    due = (date.today() + timedelta(days=3)).isoformat()
    rows: Rows = [list(ORDER_COLUMNS)]
    for product in made[:2] or [_("Example product")]:
        cells = ["SO-001", _("Example customer"), _("Guangzhou"), product, 80, due]
        rows.append([*cells, *[None] * (len(ORDER_COLUMNS) - len(cells))])
    sheets = {ORDERS: rows} | ({PRODUCTS: PLANT_TABLES[PRODUCTS.name].rows(plant)} if plant else {})
    return workbook(sheets, explained=True)


def plant_template() -> bytes:
    """Return a workbook of the tables that have a template, with example rows and the starting values."""
    return workbook({table.schema: table.template() for table in display_order() if table.template}, explained=True)
