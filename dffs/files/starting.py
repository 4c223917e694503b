"""Illustrative values that a new company starts with, until it has entered its own. Money is in CNY."""

from dffs.files.plant.schemas import FACTORIES, SETTING_NAMES, TRUCKS
from dffs.i18n import _
from dffs.model import Plant, Settings, TruckType

TRUCK_TYPES = (
    TruckType("4.2m", None, 2_000, 18, 150, 2.0, 0.0, 0.27, 0.35, 55),
    TruckType("6.8m", None, 9_000, 40, 300, 3.0, 0.0, 0.46, 0.62, 60),
    TruckType("9.6m", None, 16_000, 55, 400, 3.8, 0.0, 0.56, 0.80, 60),
    TruckType("13m", None, 30_000, 85, 700, 5.6, 0.0, 0.70, 1.00, 55),
)
FACTORY = {"available_h": 168.0, "warehouse_m3": 5_000.0, "storage_cost_per_m3_h": 0.03}
SETTINGS = Settings(late_cost_per_h=200.0, currency="CNY", roads="network")


def still_starting(plant: Plant) -> list[str]:
    """Name the parts of a plant that are as they started."""
    names = []
    if unchanged := [kind.id for kind in plant.truck_types if kind in TRUCK_TYPES]:
        names.append(f"{_(TRUCKS.label)} {' / '.join(unchanged)}")
    for factory in plant.factories:
        # One figure alone may well be the company's own.
        if len(fields := [field for field, value in FACTORY.items() if getattr(factory, field) == value]) > 1:
            names += map(FACTORIES.label_of, fields)
    if names and plant.settings.late_cost_per_h == SETTINGS.late_cost_per_h:
        names.append(SETTING_NAMES.label_of("late_cost_per_h"))
    return list(dict.fromkeys(names))
