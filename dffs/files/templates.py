"""Workbooks to fill in: headers in the planner's language, a note on each, and an example row."""

from datetime import date, timedelta

from dffs.files import starting
from dffs.files.table.rows import Rows
from dffs.files.writing import plant_tables, workbook
from dffs.i18n import _
from dffs.model import Plant

ORDER_COLUMNS = (
    *("order", "customer", "town", "product", "quantity", "due_h", "address", "contact", "phone", "note"),
    *("earliest_h", "receiving_hours", "made_at", "latitude", "longitude"),
)


def orders_template(plant: Plant | None = None) -> bytes:
    """Return one example order. With a plant it is of that plant's products, which are listed beside it."""
    made = [product for product, makers in plant.makers.items() if makers] if plant else []
    due = (date.today() + timedelta(days=3)).isoformat()
    rows: Rows = [list(ORDER_COLUMNS)]
    for product in made[:2] or [_("Example product")]:
        cells = ["SO-001", _("Example customer"), _("Guangzhou"), product, 80, due]
        rows.append([*cells, *[None] * (len(ORDER_COLUMNS) - len(cells))])
    return workbook({"orders": rows} | ({"products": plant_tables(plant)["products"]} if plant else {}), explained=True)


def plant_template() -> bytes:
    """Return the tables that every plant has, with an example row each and the starting values."""
    factory, product = _("Example factory"), _("Example product")
    truck_fields = ["count", "payload_kg", "volume_m3", "fixed_cost", "cost_per_km", "cost_per_tonne_km"]
    truck_fields += ["co2_empty_kg_per_km", "co2_full_kg_per_km", "speed_kmh"]
    settings = ("currency", "late_cost_per_h", "roads", "max_load_std", "fill_limit")
    tables: dict[str, Rows] = {
        "factories": [
            ["factory", "town", "machines_1", *starting.FACTORY, "latitude", "longitude"],
            [factory, _("Foshan"), 2, *starting.FACTORY.values(), None, None],
        ],
        "products": [["product", "name", "weight_kg", "volume_m3"], [product, None, 10, 0.08]],
        "routings": [["factory", "product", "unit_cost", "minutes_1"], [factory, product, 85, 0.5]],
        "trucks": [
            ["truck_type", *truck_fields],
            *([kind.id, *(getattr(kind, field) for field in truck_fields)] for kind in starting.TRUCK_TYPES),
        ],
        "customers": [
            ["customer", "town", "address", "contact", "phone", "receiving_hours", "latitude", "longitude"],
            [_("Example customer"), _("Guangzhou"), *[None] * 6],
        ],
        "settings": [
            ["setting", "value"],
            ["plan_start", f"{date.today() + timedelta(days=1)} 08:00"],
            *([name, getattr(starting.SETTINGS, name)] for name in settings),
        ],
    }
    return workbook(tables, explained=True)
