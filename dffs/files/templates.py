"""Workbooks for the user to fill in, with headers in the user's language, a note on each, and example rows."""

from datetime import date, timedelta

from dffs.files.orders.schema import ORDERS
from dffs.files.plant.factories import FACTORIES, STARTING_LIMITS
from dffs.files.plant.products import PRODUCTS
from dffs.files.plant.settings import SETTING_NAMES, STARTING_SETTINGS, VARIATIONS
from dffs.files.plant.tables import PLANT_TABLES, display_order
from dffs.files.plant.trucks import STARTING_TRUCK_TYPES, TRUCKS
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


def still_starting(plant: Plant) -> list[str]:
    """Return the translated names of the parts of a plant that still have their illustrative starting values."""
    names = []
    if unchanged := [kind.id for kind in plant.truck_types if kind in STARTING_TRUCK_TYPES]:
        names.append(f"{_(TRUCKS.label)} {' / '.join(unchanged)}")
    for factory in plant.factories:
        # A single equal figure may be the company's own by coincidence, so it takes two.
        if len(fields := [field for field, value in STARTING_LIMITS.items() if getattr(factory, field) == value]) > 1:
            names += map(FACTORIES.label_of, fields)
    for setting in ("late_cost_per_h", *VARIATIONS) if names else ():
        if getattr(plant.settings, setting) == getattr(STARTING_SETTINGS, setting):
            names.append(SETTING_NAMES.label_of(setting))
    return list(dict.fromkeys(names))
