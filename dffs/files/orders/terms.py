"""An order's delivery terms: its time window, receiving hours, unloading time and the notes for the driver."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from dffs.files.parse.text import as_text
from dffs.files.plant.references import listed_ids, truck_type_lookup
from dffs.files.table.cell_reader import CellReader, is_unreadable
from dffs.files.table.moments import MomentColumn
from dffs.files.table.records import Record
from dffs.i18n import _
from dffs.model import Order, Plant

FOR_THE_DRIVER = ("address", "contact", "phone", "note")
NOTICEABLE_MINUTES = 60
"""Unloading a customer's further orders gets a notice if it adds this much to a call, or twice as much at the
plant's usual time, which was not given with that customer in mind."""
ROUNDED = re.compile(r"\d(\.\d+)?E\+\d\d", re.IGNORECASE)
"""A long number that Excel has saved in scientific notation, losing its last digits."""


class DeliveryTerms:
    """Reads the delivery terms in one table of order lines. Any row of an order may give them."""

    def __init__(self, reader: CellReader, plant: Plant) -> None:
        start, self.truck_types = plant.settings.plan_start, truck_type_lookup(plant)
        self.reader, self.start, self.settings = reader, start, plant.settings
        self.kept_hours = {plant.settings.receiving_hours, *(customer.receiving_hours for customer in plant.customers)}
        self.due, self.earliest = MomentColumn(reader, "due_h", start), MomentColumn(reader, "earliest_h", start)

    def of(self, order: str, records: Sequence[Record]) -> dict[str, Any]:
        """Return an order's terms as keyword arguments for `Order`. Of several times, the tightest counts."""
        reader = self.reader
        dues: dict[float, Record] = {}
        opens: dict[float, Record] = {}
        for record in reversed(records):
            (due, slot_opens), (earliest, slot_closes) = self.due.read(record), self.earliest.read(record)
            dues |= {hour: record for hour in (due, slot_closes) if hour is not None}
            opens |= {hour: record for hour in (earliest, slot_opens) if hour is not None}
            if slot_opens is not None or slot_closes is not None:
                cause = _("A slot or a range of days gives both the earliest time and the due time.")
                reader.notice_once(record, "earliest_h" if slot_opens is None else "due_h", cause, routine=True)
        due_h, earliest_h = min(dues, default=None), max(opens, default=None)
        if due_h is not None and len(dues) > 1:
            cause = _("Order {order} has several due times. It travels whole, so the earliest counts.", order=order)
            reader.notice(dues[due_h], "due_h", cause)
        if earliest_h is not None and len(opens) > 1:
            cause = _("Order {order} has several earliest times. It travels whole, so the latest counts.", order=order)
            reader.notice(opens[earliest_h], "earliest_h", cause)
        if due_h is not None and due_h < 0:
            cause = _("An order that is due before the plan starts is late in every plan.")
            reader.notice_once(dues[due_h], "due_h", cause)
        elif due_h is not None and earliest_h is not None and earliest_h > due_h:
            cause = _("This order may not arrive until after it is due, so it is late in every plan.")
            reader.notice(opens[earliest_h], "earliest_h", cause, _("Check whether the two are swapped."))
        return {
            "due_h": due_h,
            "earliest_h": earliest_h,
            "receiving_hours": self._receiving_hours(order, records),
            "unload_minutes": self._unload_minutes(order, records),
            "stop_minutes": max(
                (m for r in records if (m := reader.optional(r, "stop_minutes")) is not None), default=None
            ),
            "truck_types": self._truck_types(order, records),
            **{field: self._text(order, records, field) for field in FOR_THE_DRIVER},
        }

    def check_calls(self, orders: Sequence[Order], records: Mapping[str, Record]) -> None:
        """Point to `stop_minutes` if a customer's orders each take an unloading time that seems meant for the call."""
        settings, calls = self.settings, defaultdict(list)
        for order in orders:
            minutes = settings.unload_minutes if order.unload_minutes is None else order.unload_minutes
            if minutes and order.stop_minutes is None and not settings.stop_minutes:
                calls[order.customer, order.latitude, order.longitude, minutes].append(order)
        for (customer, *_position, minutes), (first, *others) in calls.items():
            if minutes * len(others) >= NOTICEABLE_MINUTES * (2 if first.unload_minutes is None else 1):
                cause = _(
                    "{customer} has {count} orders, and each takes its own {minutes:g} minutes to unload.",
                    customer=customer or first.id,
                    count=1 + len(others),
                    minutes=minutes,
                )
                remedy = _(
                    "If that is the time for the whole call, give it as stop_minutes in place of unload_minutes."
                )
                self.reader.notice(records[first.id], "", cause, remedy)
                return

    def _receiving_hours(self, order: str, records: Sequence[Record]) -> str:
        given = [(record, hours) for record in records if (hours := self._hours_of_row(record))]
        for record, hours in given[1:]:
            if hours != given[0][1]:
                cause = _("Order {order} has other receiving hours in row {row}.", order=order, row=given[0][0].row)
                self.reader.fault(record, "receiving_hours", cause, _("Make the rows agree, or use two order ids."))
        return given[0][1] if given else ""

    def _hours_of_row(self, record: Record) -> str:
        """Return a row's receiving hours. Those that the plant has too are never doubted: they came from there."""
        is_new = as_text(record.cells.get("receiving_hours", "")) not in self.kept_hours
        strict = is_new and self.reader.table.strict_hours
        return self.reader.weekly_hours(record, "receiving_hours", self.start, strict=strict)

    def _unload_minutes(self, order: str, records: Sequence[Record]) -> float | None:
        given = {minutes: r for r in records if (minutes := self.reader.optional(r, "unload_minutes")) is not None}
        if len(given) > 1:
            cause = _("Order {order} has several unloading times. The longest counts, for all of it.", order=order)
            self.reader.notice(given[max(given)], "unload_minutes", cause)
        return max(given, default=None)

    def _truck_types(self, order: str, records: Sequence[Record]) -> tuple[str, ...]:
        given = [(r, kinds) for r in records if (kinds := listed_ids(self.reader, r, "truck_types", self.truck_types))]
        for record, kinds in given[1:]:
            if set(kinds) != set(given[0][1]):
                cause = _("Order {order} allows other truck types in row {row}.", order=order, row=given[0][0].row)
                self.reader.fault(record, "truck_types", cause, _("Make the rows agree, or use two order ids."))
        return given[0][1] if given else ()

    def _text(self, order: str, records: Sequence[Record], field: str) -> str:
        """Return the different texts in an order's rows, joined. A bad one harms no plan, so it is only a notice."""
        texts: dict[str, Record] = {}
        for record in (record for record in records if field in record.cells):
            text = as_text(record.cells[field])
            if is_unreadable(text):
                self.reader.notice(record, field, _("This formula gives no text, so the driver's sheet has none."))
            elif text:
                texts.setdefault(text, record)
            if field == "phone" and ROUNDED.fullmatch(text):
                cause = _("Excel has rounded this phone number.")
                self.reader.notice(record, field, cause, _("Export them again, with the column as text."))
        if field == "address" and len(texts) > 1:
            cause = _("Order {order} has several addresses, but is delivered to one place.", order=order)
            self.reader.notice([*texts.values()][1], field, cause, _("Make the rows agree, or use two order ids."))
        return "; ".join(texts)
