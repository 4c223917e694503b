"""The trucks table."""

from dffs.files.table.cell_reader import CellReader
from dffs.files.table.records import Record
from dffs.i18n import _
from dffs.model import Settings, TruckType
from dffs.model.fields import SHORTEST_SPELL_H

RATES = ("fixed_cost", "cost_per_km", "cost_per_tonne_km", "co2_empty_kg_per_km", "co2_full_kg_per_km")
UNLIMITED = ("unlimited", "不限", "无限", "∞")


def build_trucks(reader: CellReader, settings: Settings) -> tuple[TruckType, ...]:
    return tuple(_truck(reader, key, record, settings) for key, record in reader.identified("truck_type"))


def _truck(reader: CellReader, key: str, record: Record, settings: Settings) -> TruckType:
    def is_limited(field: str) -> bool:
        return reader.has(record, field) and str(record.cells[field]).casefold() not in UNLIMITED

    count = reader.count(record, "count", zero=True) if is_limited("count") else None
    payload_kg, volume_m3 = (reader.positive(record, field) or 1 for field in ("payload_kg", "volume_m3"))
    fixed, per_km, per_tonne_km, empty, full = (reader.number(record, field) or 0.0 for field in RATES)
    if full < empty:
        cause = _("This truck emits less when full than when empty.")
        reader.notice(record, "co2_full_kg_per_km", cause, _("Check whether the two are swapped."))
    turnaround_h = reader.optional(record, "turnaround_h")
    if turnaround_h is not None and not settings.return_trip:
        cause = _("A truck can make another trip only if it drives back, and return_trip is off.")
        reader.fault(record, "turnaround_h", cause, _("Set return_trip to yes in the settings, or empty this cell."))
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
        reader.positive(record, "speed_kmh") or 1,
        reader.optional(record, "cost_per_h") or 0.0,
        reader.positive(record, "max_km") if is_limited("max_km") else None,
        *_pause(reader, record, "break_after_h", "break_minutes"),
        *_pause(reader, record, "rest_after_h", "rest_h"),
        turnaround_h,
    )


def _pause(reader: CellReader, record: Record, after: str, length: str) -> tuple[float | None, float | None]:
    """Return the driving before a break or a rest, and its length. Neither means anything without the other."""
    driving_h, standing = reader.optional(record, after), reader.optional(record, length)
    if driving_h is not None and driving_h < SHORTEST_SPELL_H:
        cause = _("A driver cannot stop after less than {hours} h of driving.", hours=SHORTEST_SPELL_H)
        reader.fault(record, after, cause, _("Correct it, or empty the cell if there is no such rule."))
    elif reader.has(record, after) and not reader.has(record, length):
        cause = _("This says when the driver stops, but {field} does not say for how long.", field=length)
        reader.fault(record, after, cause, _("Fill in both, or neither."))
    elif standing and not reader.has(record, after):
        cause = _("This says how long the driver stops, but {field} does not say when.", field=after)
        reader.fault(record, length, cause, _("Fill in both, or neither."))
    else:
        return None if standing is None else driving_h, standing
    return None, None
