"""The change list: every move between two plans that affects a foreman or the dispatcher, in the user's language.

The foreman's rows go machine by machine, so work that changes machine has a row at each of the two. The dispatcher's go
trip by trip, with a row for each thing that changed. A time that moves by less than a minute has not moved.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from dffs.advice.comparing import SHIFT_H, shift_h
from dffs.i18n import _
from dffs.i18n.names import machine_label, place_name, truck_label
from dffs.i18n.units import factory_name, listed, minutes, moment, number, period, product_label
from dffs.model import SLACK, CostedPlan, Job, Plant, Slot, Stop, cargo, machine_queues
from dffs.model.queues import MachineKey
from dffs.model.trips import service_times


class WorkChange(NamedTuple):
    """A change to one job on one machine, or to what it takes from stock. `shift_h` is how much later it starts."""

    factory: str
    machine: str
    order: str
    product: str
    what: str
    before: str
    after: str
    shift_h: float | None = None


class TripChange(NamedTuple):
    """A change to the trip with a label. `order` is blank if it concerns the whole trip."""

    label: int
    order: str
    what: str
    before: str
    after: str
    shift_h: float | None = None


class PlanView:
    """One of the two plans, with the plant that it was made for, and how the change list describes its parts."""

    def __init__(self, plant: Plant, plan: CostedPlan) -> None:
        self.plant, self.plan, self.start = plant, plan, plant.settings.plan_start
        self.jobs = {job.job: job for job in plan.jobs}
        queues = machine_queues(plant, plan.jobs)
        self.queues = {key: {slot.job.job: slot for slot in queue} for key, queue in queues.items()}
        self.machine = {(job, key[1]): key for key, queue in self.queues.items() for job in queue}

    def machine_name(self, key: MachineKey) -> tuple[str, str]:
        return factory_name(self.plant, key[0]), machine_label(self.plant, *key)

    def work(self, job: str, seen_from: MachineKey) -> str:
        """Describe a job's operation at a machine's stage: its time, its units, and its machine if that is another."""
        if (key := self.machine.get((job, seen_from[1]))) is None:
            return ""
        slot, (factory, machine) = self.queues[key][job], self.machine_name(key)
        parts = (
            factory if key[0] != seen_from[0] else "",
            machine if key != seen_from else "",
            period(slot.operation.start_h, slot.operation.end_h, self.start),
            _("quantity {units}", units=number(slot.job.units_at(key[1]))),
            _("changeover {time}", time=minutes(slot.changeover_h)) if slot.changeover_h else "",
        )
        return " · ".join(filter(None, parts))

    def loads(self, truck: int) -> dict[str, Counter[tuple[str, str]]]:
        """Return a truck's units by order, and then by product and factory."""
        loads = defaultdict[str, Counter[tuple[str, str]]](Counter)
        for job in cargo(self.plan.trucks[truck - 1], self.jobs):
            loads[job.order][job.product, job.factory] += job.quantity
        return dict(loads)

    def load(self, truck: int, order: str) -> str:
        """Describe what a truck carries for an order, and when it delivers it."""
        if (units := self.loads(truck).get(order)) is None:
            return ""
        goods = (
            f"{product_label(self.plant, product)} × {number(quantity)} ({factory_name(self.plant, factory)})"
            for (product, factory), quantity in units.items()
        )
        return f"{listed(goods)} · {moment(service_times(self.plan.trips[truck - 1])[order], self.start)}"

    def places(self, truck: int, *kinds: str) -> str:
        """List a truck's stops of some kinds."""
        stops = self.plan.trips[truck - 1].stops
        return " → ".join(place_name(self.plant, stop) for stop in stops if stop.kind in kinds)

    def visit(self, stop: Stop, *, with_position: bool) -> str:
        """Describe a delivery stop: its place, and its orders in the order of unloading."""
        position = f" ({stop.site.latitude:.5f}, {stop.site.longitude:.5f})" if with_position else ""
        return f"{place_name(self.plant, stop)}{position} · {' → '.join(stop.orders)}"

    def trip(self, truck: int) -> str:
        """Describe a whole trip: its type, vehicle, start and route."""
        kind, vehicle = self.plan.trucks[truck - 1].truck_type, self.plan.roster.vehicle(truck)
        start, route = moment(self.plan.trips[truck - 1].start_h, self.start), self.places(truck, "pickup", "delivery")
        return " · ".join(filter(None, (kind, vehicle and _("Vehicle {name}", name=vehicle), start, route)))


def work_changes(before: PlanView, after: PlanView, now_h: float = 0.0) -> list[WorkChange]:
    """Return the foremen's rows, factory by factory. Work that was over by `now_h` is not listed as dropped."""
    rows: list[WorkChange] = []
    for factory in dict.fromkeys([*after.plant.factory, *before.plant.factory]):
        for key in sorted(key for key in before.queues.keys() | after.queues.keys() if key[0] == factory):
            rows += _machine_changes(before, after, key, now_h)
        rows += _stock_changes(before, after, factory)
    return rows


def trip_changes(before: PlanView, after: PlanView, former: Mapping[int, int]) -> list[TripChange]:
    """Return the dispatcher's rows, by label. `former` gives the earlier number of each trip that is in both plans."""
    rows = []
    for old in sorted(set(range(1, len(before.plan.trucks) + 1)) - set(former.values())):
        orders = listed(before.loads(old))
        rows.append(TripChange(truck_label(before.plan, old), orders, _("Trip dropped"), before.trip(old), ""))
    for new in range(1, len(after.plan.trucks) + 1):
        label = truck_label(after.plan, new)
        if new in former:
            rows += [TripChange(label, *row) for row in _trip_changes(before, former[new], after, new)]
        else:
            rows.append(TripChange(label, listed(after.loads(new)), _("New trip"), "", after.trip(new)))
    return sorted(rows, key=lambda row: row.label)


def _machine_changes(before: PlanView, after: PlanView, key: MachineKey, now_h: float) -> Iterator[WorkChange]:
    """Yield a row for each job that comes to a machine, leaves it or changes on it, in order of time."""
    old, new = before.queues.get(key, {}), after.queues.get(key, {})
    # Only the jobs in both queues count, so that one that is added or dropped changes no other's place.
    staying = zip((job for job in old if job in new), (job for job in new if job in old), strict=True)
    displaced = {job for was_here, job in staying if job != was_here}
    for name, slot in sorted((old | new).items(), key=lambda item: item[1].operation.start_h):
        was, now = before.machine.get((name, key[1])), after.machine.get((name, key[1]))
        if was is None:
            what = [_("Added")]
        elif now is None and (reason := _finishing_reason(after.plant, key, slot, now_h)):
            texts = _("Runs to its end"), before.work(name, key), reason
            yield WorkChange(*before.machine_name(key), *_goods(before, slot.job), *texts)
            continue
        elif now is None:
            what = [_("Dropped")] * (slot.operation.end_h > now_h + SLACK)
        elif was != now:
            what = [_("Moved here") if name in new else _("Other factory") if now[0] != key[0] else _("Other machine")]
        else:
            what = _slot_changes(old[name], new[name], key[1], name in displaced, now_h)
        if what:
            view = after if name in new else before
            starts_h = [side.jobs[name].operations[key[1]].start_h for side in (before, after) if was and now]
            texts = listed(what), before.work(name, key), after.work(name, key)
            later_h = (shift_h(*starts_h) or None) if starts_h else None
            yield WorkChange(*view.machine_name(key), *_goods(view, slot.job), *texts, later_h)


def _finishing_reason(plant: Plant, key: MachineKey, slot: Slot, now_h: float) -> str:
    """Return the reason of the downtime in which a machine finishes a cancelled job's running operation, if it does."""
    (factory, stage, machine), operation = key, slot.operation
    stops = (stop for stop in plant.downtime if stop.stops(factory, stage + 1, machine))
    rest = (stop for stop in stops if abs(stop.from_h - now_h) <= SLACK and abs(stop.to_h - operation.end_h) <= SLACK)
    return next((stop.reason for stop in rest if operation.start_h < now_h), "")


def _slot_changes(old: Slot, new: Slot, stage: int, displaced: bool, now_h: float) -> list[str]:
    """Say what changed for a job that stays on its machine.

    The changeover of an operation that began before `now_h` is past. It only seems to differ, when the job that ran
    before it is planned again and so leaves its place in the queue.
    """
    has_begun = new.operation.start_h < now_h - SLACK
    later_h = shift_h(old.operation.start_h, new.operation.start_h)
    resized = old.job.units_at(stage) != new.job.units_at(stage)
    changes = (
        (resized, _("Quantity changed")),
        (displaced and old.operation.start_h != new.operation.start_h, _("Other place in the queue")),
        (later_h > 0, _("Starts later")),
        (later_h < 0, _("Starts earlier")),
        (not later_h and not resized and shift_h(old.operation.end_h, new.operation.end_h), _("Ends at another time")),
        (not has_begun and abs(old.changeover_h - new.changeover_h) >= SHIFT_H, _("Other changeover")),
    )
    return [label for happened, label in changes if happened]


def _stock_changes(before: PlanView, after: PlanView, factory: str) -> Iterator[WorkChange]:
    """Yield a row for each job that takes another quantity from a factory's stock."""
    old, new = ({n: j.from_stock for n, j in view.jobs.items() if j.factory == factory} for view in (before, after))
    for name in new | old:
        if old.get(name, 0) != new.get(name, 0):
            view, units = after if name in new else before, (number(side.get(name, 0)) for side in (old, new))
            place = factory_name(view.plant, factory), _("From stock")
            yield WorkChange(*place, *_goods(view, view.jobs[name]), _("Quantity changed"), next(units), next(units))


def _goods(view: PlanView, job: Job) -> tuple[str, str]:
    return job.order, product_label(view.plant, job.product)


_Difference = tuple[str, str, str, str, float | None]
"""A `TripChange` without its label."""


def _trip_changes(before: PlanView, old: int, after: PlanView, new: int) -> Iterator[_Difference]:
    """Yield what differs between the trip numbered `old` in one plan and `new` in the other."""
    was, now = before.plan.trips[old - 1], after.plan.trips[new - 1]

    def timed(order: str, what: str, old_h: float, new_h: float) -> list[_Difference]:
        later_h = shift_h(old_h, new_h)
        return [(order, what, moment(old_h, before.start), moment(new_h, after.start), later_h)] if later_h else []

    for what, *texts in (
        (_("Other truck type"), before.plan.trucks[old - 1].truck_type, after.plan.trucks[new - 1].truck_type),
        (_("Other vehicle"), before.plan.roster.vehicle(old), after.plan.roster.vehicle(new)),
        (_("Other pickups"), before.places(old, "pickup"), after.places(new, "pickup")),
    ):
        if texts[0] != texts[1]:
            yield "", what, texts[0], texts[1], None
    stops = before.places(old, "delivery", "return"), after.places(new, "delivery", "return")
    if stops[0] != stops[1]:
        yield "", _("Other stops"), *stops, None
    else:
        deliveries = ([stop for stop in trip.stops if stop.kind == "delivery"] for trip in (was, now))
        for old_stop, new_stop in zip(*deliveries, strict=False):
            has_moved = old_stop.site != new_stop.site
            visits = before.visit(old_stop, with_position=has_moved), after.visit(new_stop, with_position=has_moved)
            if visits[0] != visits[1]:
                yield "", _("Changed at a stop"), *visits, None

    times = timed("", _("Start moved"), was.start_h, now.start_h)
    left_h = {stop.site.name: stop.departure_h for stop in was.stops if stop.kind == "pickup"}
    for index, stop in enumerate(now.stops):
        if stop.kind == "pickup" and stop.site.name in left_h and (index or not times):
            what = _("Leaves {factory} at another time", factory=place_name(after.plant, stop))
            times += timed("", what, left_h[stop.site.name], stop.departure_h)
    promised_h = service_times(was)
    for order, served_h in service_times(now).items():
        if order in promised_h:
            what = _("Arrives later") if served_h > promised_h[order] else _("Arrives earlier")
            times += timed(order, what, promised_h[order], served_h)

    had, has = before.loads(old), after.loads(new)
    for order in had | has:
        if had.get(order) != has.get(order):
            what = _("Added") if order not in had else _("Taken off") if order not in has else _("Other cargo")
            yield order, what, before.load(old, order), after.load(new, order), None
    yield from times or timed("", _("Ends at another time"), was.end_h, now.end_h)
