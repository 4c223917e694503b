"""The plant's customers table, and what it adds to the orders that name a customer."""

from datetime import datetime
from typing import Any

from dffs.files.parse.text import fold
from dffs.files.places.locating import PlaceReader
from dffs.files.places.plausibility import check_positions
from dffs.files.table.cell_reader import CellReader
from dffs.i18n import _
from dffs.model import Customer, Factory, Plant

SEPARATOR = "|"


def build_customers(reader: CellReader, factories: tuple[Factory, ...], start: datetime | None) -> tuple[Customer, ...]:
    """Return the customers. Orders find one whatever its case and spacing, so no two may differ only in those."""
    places, records = PlaceReader(reader), reader.table.records
    located = [(record, place) for record in records if (place := places.read(record))]
    usable = check_positions(places, Plant(factories, (), (), ()), located) if located and factories else {}
    rows: dict[str, int] = {}
    customers = []
    for record in records:
        name = reader.text(record, "customer")
        if name and (first := rows.setdefault(fold(name), record.row)) != record.row:
            reader.fault(
                record, "customer", _("Row {row} already has this.", row=first), _("Keep one of the two rows.")
            )
        texts = {f: reader.text(record, f, required=False) or "" for f in ("address", "contact", "phone", "written_as")}
        written_as = tuple(filter(None, map(str.strip, texts.pop("written_as").split(SEPARATOR))))
        terms: dict[str, Any] = {
            "receiving_hours": reader.weekly_hours(record, "receiving_hours", start),
            "unload_minutes": reader.optional(record, "unload_minutes"),
            **texts,
        }
        if name and (place := usable.get(record.row)):
            customers.append(
                Customer(name, *place.position, approximate=place.approximate, written_as=written_as, **terms)
            )
    return tuple(customers)
