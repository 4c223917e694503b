"""A line of help on each column and setting, for the templates and the dashboard's tables."""

from dffs.files.table.schema import Schema
from dffs.i18n import N_, _

_MOMENT = N_("A date such as 2027-01-31 17:00, or hours from the plan's start.")
_HOURS = N_("Such as “Mo-Fr 08:00-12:00,14:00-18:00; Sa 08:00-12:00”. Empty is always open.")
_GATE = N_("When goods are accepted, such as “Mo-Fr 08:00-18:00”. Empty takes the plant's usual hours.")
_DEGREES = N_("In degrees. Coordinates count before a town; leave both empty to use the town.")
_DRIVER = N_("Printed on the driver's sheet.")
_PLACE = N_("A factory's id or a customer's name, spelt exactly.")
_KIND = N_("A product's id, or a family.")
_ID = N_("A code or short name of your own. Each row needs a different one.")

_ANYWHERE = {
    "name": N_("Shown in charts and printed sheets."),
    "latitude": _DEGREES,
    "longitude": _DEGREES,
    "town": N_("A city or county, such as Guangzhou. It can replace the coordinates."),
    "address": N_("Printed on the driver's sheet. Without a town or coordinates, it also gives the place."),
    "county": N_("Places an order more exactly than its city."),
    "province": N_("Tells towns of the same name apart."),
    "country": N_("Tells towns of the same name apart."),
    "coordinate_system": N_("WGS-84 for GPS, GCJ-02 for Amap and Tencent, or BD-09 for Baidu."),
    "approximate": N_("dffs writes yes where it knows only the prefecture."),
    "factory": N_("The id or name of one of the factories."),
    "product": N_("The id or name of one of the products."),
    "stage": N_("The stage's number, from 1."),
    "receiving_hours": _GATE,
    "unload_minutes": N_("How long one order takes to unload. Empty takes the plant's usual time."),
    "contact": _DRIVER,
    "phone": _DRIVER,
}
_BY_TABLE = {
    "orders": {
        "order": N_("The order's number. An order of several products has a row for each."),
        "customer": N_("A customer in the plant's customers table needs no place here."),
        "quantity": N_("Whole units, such as cases."),
        "due_h": N_("The latest arrival: a date, with or without a time. A date alone means the end of that day."),
        "earliest_h": N_("The earliest delivery: a date, with or without a time."),
        "made_at": N_("The factory that must make this row. Empty lets dffs choose."),
        "note": _DRIVER,
    },
    "factories": {
        "factory": _ID,
        "machines": N_("How many machines work side by side at this stage."),
        "available_h": N_("Production must end within this many hours of the plan's start."),
        "warehouse_m3": N_("Room for finished goods that wait for their truck."),
        "storage_cost_per_m3_h": N_("What it costs to keep a cubic metre waiting for an hour."),
        "changeover_minutes": N_("How long a machine stands between two different products."),
        "shifts": _HOURS,
        "dock_hours": _HOURS,
        "load_minutes": N_("How long a truck takes to load."),
    },
    "products": {
        "product": N_("As the orders call it."),
        "weight_kg": N_("Of one unit, packed."),
        "volume_m3": N_("Of one unit, packed."),
        "family": N_("A group of like products, for the machines and changeovers tables."),
    },
    "routings": {
        "unit_cost": N_("What one unit costs to make there. Only the differences between factories sway a plan."),
        "minutes": N_("One machine's minutes for one unit. 0 passes over the stage."),
        "unit_co2_kg": N_("Emitted in making one unit there."),
    },
    "trucks": {
        "truck_type": _ID,
        "count": N_("Empty if there is no limit."),
        "payload_kg": N_("The most that it may carry."),
        "volume_m3": N_("The room for goods."),
        "fixed_cost": N_("Paid for each trip, however long."),
        "cost_per_km": N_("Paid for each kilometre, whatever the load."),
        "cost_per_tonne_km": N_("Paid on top for each tonne carried one kilometre. It may be 0."),
        "co2_empty_kg_per_km": N_("A litre of diesel gives about 2.66 kg."),
        "co2_full_kg_per_km": N_("At full payload. Loads in between are in proportion."),
        "speed_kmh": N_("The average while driving."),
        "cost_per_h": N_("Paid for each hour of a trip, waiting included."),
        "max_km": N_("An electric truck's range, or a local carrier's. Empty if there is no limit."),
        "break_after_h": N_("Hours of driving before the driver must take a break."),
        "break_minutes": N_("How long that break lasts."),
        "rest_after_h": N_("Hours of driving before the driver must sleep."),
        "rest_h": N_("How long that rest lasts."),
        "turnaround_h": N_("How soon a truck that is back may leave again. Empty is one trip each."),
    },
    "customers": {
        "customer": N_("As the orders call it."),
        "written_as": N_("Places in order files that mean this row's place, separated by |. dffs fills this in."),
    },
    "distances": {
        "from": _PLACE,
        "to": _PLACE,
        "km": N_("By road. One row serves both ways, unless the other way has its own."),
        "hours": N_("Empty takes the distance at the truck's speed."),
    },
    "machines": {
        "machine": N_("The machine's number within its stage, from 1."),
        "speed": N_("1 takes the routings' minutes, and 2 is twice as fast."),
        "makes": N_("Products or families, separated by semicolons. Empty makes everything."),
    },
    "downtime": {
        "stage": N_("Empty stops every stage."),
        "machine": N_("Empty stops every machine."),
        "from_h": _MOMENT,
        "to_h": _MOMENT,
        "reason": N_("Shown in charts and printed sheets."),
    },
    "changeovers": {
        "factory": N_("Empty holds for every factory."),
        "from": _KIND,
        "to": _KIND,
        "minutes": N_("How long the machine stands between the two."),
    },
    "settings": {
        "setting": N_("A setting that is left out keeps its default."),
        "value": N_("The note on each setting says what it takes."),
        "max_load_std": N_("How unevenly the factories may be loaded: the standard deviation of their load rates."),
        "fill_limit": N_("The share of a truck's payload and space that may be used."),
        "road_factor": N_("Road distance divided by straight-line distance, where the distances table has no row."),
        "roads": N_("How distances are measured: network, straight or server."),
        "late_cost_per_h": N_("What each hour after an order's due time costs."),
        "stage_names": N_("What charts and work lists call the stages, in order: Papermaking; Converting."),
        "currency": N_("Shown beside every amount of money, such as CNY."),
        "plan_start": N_("Due dates are counted from it, and plans show clock times."),
        "return_trip": N_("Counts the way back to the first pickup in cost and CO₂."),
        "receiving_hours": _HOURS,
        "unload_minutes": N_("For the orders and customers that give no time of their own."),
        "changeover_cost_per_h": N_("What it costs when a machine stands for an hour between two products."),
        "carbon_price": N_("With a price, dffs recommends the plan that is best at that price."),
    },
}


def note_on(schema: Schema, field: str) -> str:
    """Return the help on a field in the current language, or an empty text."""
    name = schema.column(field).field
    note = _BY_TABLE.get(schema.name, {}).get(name) or _ANYWHERE.get(name)
    return _(note) if note else ""
