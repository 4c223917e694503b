"""The trucks table."""

from dffs.files.table.table import Record
from dffs.files.table.values import Values
from dffs.i18n import _
from dffs.model import Settings, TruckType
from dffs.model.fields import SHORTEST_SPELL_H

RATES = ("fixed_cost", "cost_per_km", "cost_per_tonne_km", "co2_empty_kg_per_km", "co2_full_kg_per_km")
UNLIMITED = ("unlimited", "不限", "无限", "∞")


def build_trucks(values: Values, settings: Settings) -> tuple[TruckType, ...]:
    return tuple(_truck(values, key, record, settings) for key, record in values.identified("truck_type"))


def _truck(values: Values, key: str, record: Record, settings: Settings) -> TruckType:
    def is_limited(field: str) -> bool:
        return values.has(record, field) and str(record.cells[field]).casefold() not in UNLIMITED

    count = values.count(record, "count", zero=True) if is_limited("count") else None
    payload_kg, volume_m3 = (values.positive(record, field) or 1 for field in ("payload_kg", "volume_m3"))
    fixed, per_km, per_tonne_km, empty, full = (values.number(record, field) or 0.0 for field in RATES)
    if full < empty:
        cause = _("This truck emits less when full than when empty.")
        values.notice(record, "co2_full_kg_per_km", cause, _("Check whether the two are swapped."))
    turnaround_h = values.optional(record, "turnaround_h")
    if turnaround_h is not None and not settings.return_trip:
        cause = _("A truck can make another trip only if it drives back, and return_trip is off.")
        values.fault(record, "turnaround_h", cause, _("Set return_trip to yes in the settings, or empty this cell."))
    return TruckType(
        key,
        count,
        payload_kg,
        volume_m3,
        fixed,
        per_km,
        per_tonne_km,
        empty,
        full,
        values.positive(record, "speed_kmh") or 1,
        values.optional(record, "cost_per_h") or 0.0,
        values.positive(record, "max_km") if is_limited("max_km") else None,
        *_pause(values, record, "break_after_h", "break_minutes"),
        *_pause(values, record, "rest_after_h", "rest_h"),
        turnaround_h,
    )


def _pause(values: Values, record: Record, after: str, length: str) -> tuple[float | None, float | None]:
    """Return the driving before a break or a rest, and its length. Neither means anything without the other."""
    driving_h, standing = values.optional(record, after), values.optional(record, length)
    if driving_h is not None and driving_h < SHORTEST_SPELL_H:
        cause = _("A driver cannot stop after less than {hours} h of driving.", hours=SHORTEST_SPELL_H)
        values.fault(record, after, cause, _("Correct it, or empty the cell if there is no such rule."))
    elif values.has(record, after) and not values.has(record, length):
        cause = _("This says when the driver stops, but {field} does not say for how long.", field=length)
        values.fault(record, after, cause, _("Fill in both, or neither."))
    elif standing and not values.has(record, after):
        cause = _("This says how long the driver stops, but {field} does not say when.", field=after)
        values.fault(record, length, cause, _("Fill in both, or neither."))
    else:
        return None if standing is None else driving_h, standing
    return None, None
