"""From the plant's tables to a checked plant. A bad cell stands in as 0 or 1 until every fault has been found."""

from collections.abc import Iterator, Mapping
from datetime import datetime

from dffs.faults import Fault
from dffs.files.formats.source import Choices
from dffs.files.orders.book import oversized_unit
from dffs.files.parse.coordinates import Position, is_on_earth
from dffs.files.parse.text import fold, in_digits
from dffs.files.places.locating import PlaceReader
from dffs.files.plant.customers import build_customers
from dffs.files.plant.floor import Floor, notice_unmade
from dffs.files.plant.settings import build_settings, check_settings
from dffs.files.plant.trucks import build_trucks
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.lookup import IdLookup
from dffs.files.table.records import Record, Table
from dffs.files.table.report import Report, listed
from dffs.i18n import _
from dffs.model import Distance, Factory, Plant, Product, Routing, Settings

NEEDED = ("factories", "products", "routings", "trucks")
MAX_PLANT_ROWS = 600_000
MAX_MACHINES = 1_000


def build_plant(tables: Mapping[str, Table], settings: Settings, choices: Choices, report: Report) -> Plant:
    """Return the plant, or raise InputError with every fault. `settings` hold if there is no such table."""
    of = {name: CellReader(table, choices, report) for name, table in tables.items()}
    for name in NEEDED:
        if name in tables and not tables[name].records and not tables[name].faults:
            of[name].fault(None, "", _("This table has no rows."), _("Fill it in."))
    settings = build_settings(of["settings"]) if "settings" in of else check_settings(settings, report)
    distances = _distances(of["distances"]) if "distances" in of else ()
    factories = _factories(of["factories"], distances, settings.plan_start) if "factories" in of else ()
    products = _products(of["products"]) if "products" in of else {}
    routings = _routings(of["routings"], factories, tuple(products)) if "routings" in of else ()
    trucks = build_trucks(of["trucks"], settings) if "trucks" in of else ()
    floor = Floor(factories, tuple(products)) if factories and products else None
    machines = floor.machines(of["machines"]) if floor and "machines" in of else ()
    downtime = floor.downtime(of["downtime"], machines, settings.plan_start) if floor and "downtime" in of else ()
    changeovers = floor.changeovers(of["changeovers"]) if floor and "changeovers" in of else ()
    customers = build_customers(of["customers"], factories, settings.plan_start) if "customers" in of else ()
    report.check()
    optional = distances, machines, downtime, changeovers
    plant = Plant(factories, tuple(products), routings, trucks, settings, *optional, customers=customers)
    _notice_unusable(of["products"], plant, products)
    if machines:
        notice_unmade(of["machines"], plant)
    return plant


def _has_stages(reader: CellReader, name: str, stages: int, *, required: bool = True) -> bool:
    """Check that a table has a column of this name for each stage, and no more."""
    table = reader.table
    missing = [f"{name}_{n}" for n in range(1, stages + 1) if required and f"{name}_{n}" not in table.headers]
    for field in missing:
        cause = _("No column was recognised as “{label}”.", label=table.schema.label_of(field))
        reader.fault(None, field, cause, _("Name the column {field}.", field=field))
    if (last := table.stages(name)) > stages:
        cause = _("The factories have no machines for stage {stage}.", stage=last)
        reader.fault(
            None,
            f"{name}_{last}",
            cause,
            _("Add machines_{stage} to the factories, or delete this column.", stage=last),
        )
    return not missing


def _factories(reader: CellReader, distances: tuple[Distance, ...], start: datetime | None) -> tuple[Factory, ...]:
    if not reader.table.records:
        return ()
    stages = range(1, reader.table.stages("machines") + 1)
    whole = _has_stages(reader, "machines", len(stages))
    _has_stages(reader, "changeover_minutes", len(stages), required=False)
    _has_stages(reader, "shifts", len(stages), required=False)
    rows = list(reader.identified("factory"))
    factories = [
        Factory(
            key,
            reader.text(record, "name", required=False) or key,
            *position,
            tuple((whole and reader.count(record, f"machines_{n}", most=MAX_MACHINES)) or 1 for n in stages),
            reader.positive(record, "available_h") or 1,
            reader.number(record, "warehouse_m3") or 0.0,
            reader.number(record, "storage_cost_per_m3_h") or 0.0,
            tuple(reader.optional(record, f"changeover_minutes_{n}") or 0.0 for n in stages),
            _shifts(reader, record, stages, start),
            reader.weekly_hours(record, "dock_hours", start),
            reader.optional(record, "load_minutes") or 0.0,
        )
        for (key, record), position in zip(rows, _positions(PlaceReader(reader), rows, distances), strict=True)
    ]
    return tuple(factory for factory in factories if factory.id)


def _shifts(reader: CellReader, record: Record, stages: range, start: datetime | None) -> tuple[str, ...]:
    """Return each stage's hours, or none if the factory is always open."""
    shifts = tuple(reader.weekly_hours(record, f"shifts_{n}", start) for n in stages)
    if not any(shifts):
        return ()
    if reader.table.stages("shifts") == 1 < len(stages) and "1" not in in_digits(
        fold(reader.table.headers["shifts_1"])
    ):
        reader.notice_once(None, "shifts_1", _("This column names no stage, so it holds for every stage."))
        return shifts[:1] * len(stages)
    return shifts


def _positions(
    places: PlaceReader, rows: list[tuple[str, Record]], distances: tuple[Distance, ...]
) -> Iterator[Position]:
    """A factory with a known distance to every place in the distances table needs a position only for the map."""
    neighbours: dict[str, set[str]] = {key: {key} for key, _record in rows}
    for row in distances:
        neighbours.setdefault(row.origin, {row.origin}).add(row.destination)
        neighbours.setdefault(row.destination, {row.destination}).add(row.origin)
    measured = {key for key, _record in rows if len(neighbours[key]) == len(neighbours) > len(rows)}

    def given(key: str, record: Record) -> Position | None:
        if key in measured and not places.is_given(record):
            return 0.0, 0.0
        return place.position if (place := places.read(record)) else None

    found = [given(key, record) for key, record in rows]
    for (key, record), position in zip(rows, found, strict=True):
        if position is None or (is_on_earth(position) and position != (0, 0)):
            yield position or (0.0, 0.0)
            continue
        if key in measured or set(found) == {(0, 0)}:
            places.reader.notice(
                record, places.field(record), _("This factory has no real position, and is drawn at 0, 0.")
            )
        elif position != (0, 0) and is_on_earth(position[::-1]):
            cause = _("The latitude and longitude look swapped.")
            places.reader.fault(record, places.field(record), cause, _("Exchange the two values."))
        else:
            places.report_impossible(record, position)
        yield 0.0, 0.0


def _products(reader: CellReader) -> dict[Product, Record]:
    products = {}
    families: dict[str, str] = {}
    for key, record in reader.identified("product"):
        name = reader.text(record, "name", required=False) or key
        bulk = reader.number(record, "weight_kg") or 0.0, reader.number(record, "volume_m3") or 0.0
        typed = (reader.has(record, "family") and reader.text(record, "family")) or ""
        if (family := families.setdefault(fold(typed), typed)) != typed:
            reader.notice_once(record, "family", _("This was taken as the family “{family}”.", family=family))
        if key:
            products[Product(key, name, *bulk, family)] = record
    return products


def _routings(reader: CellReader, factories: tuple[Factory, ...], products: tuple[Product, ...]) -> tuple[Routing, ...]:
    stages = len(factories[0].machines) if factories else reader.table.stages("minutes")
    if not reader.table.records or not _has_stages(reader, "minutes", stages):
        return ()
    lookups = {
        "factory": IdLookup({f.id: f.name for f in factories}, _("The plant has no such factory.")),
        "product": IdLookup({p.id: p.name for p in products}, _("The plant has no such product.")),
    }
    routings = []
    rows: dict[tuple[str, str], int] = {}
    for record in reader.table.records:
        factory, product = (
            lookup.find(reader, record, field) if lookup.names else None for field, lookup in lookups.items()
        )
        cost = reader.number(record, "unit_cost") or 0.0
        minutes = tuple(reader.number(record, f"minutes_{n}") or 0.0 for n in range(1, stages + 1))
        co2_kg = reader.optional(record, "unit_co2_kg") or 0.0
        if factory and product:
            if (first := rows.setdefault((factory, product), record.row)) != record.row:
                cause = _("Row {row} already has this factory and product.", row=first)
                reader.fault(record, "product", cause, _("Keep one of the two rows."))
            routings.append(Routing(factory, product, cost, minutes, co2_kg))
    return tuple(routings)


def _distances(reader: CellReader) -> tuple[Distance, ...]:
    found: dict[tuple[str, str], tuple[Distance, int]] = {}
    for record in reader.table.records:
        origin, destination, km = reader.text(record, "from"), reader.text(record, "to"), reader.number(record, "km")
        hours = reader.optional(record, "hours")
        if origin and destination and km is not None:
            first, row = found.setdefault((origin, destination), (Distance(origin, destination, km, hours), record.row))
            if first.km != km:
                cause = _("Row {row} gives {km:,g} km for the same way.", row=row, km=first.km)
                reader.fault(record, "km", cause, _("Keep one of the two rows."))
            elif first.hours != hours:
                cause = _("Row {row} gives another driving time for the same way.", row=row)
                reader.fault(record, "hours", cause, _("Keep one of the two rows."))
    return tuple(distance for distance, _row in found.values())


def _notice_unusable(reader: CellReader, plant: Plant, records: dict[Product, Record]) -> None:
    """These become faults only when such a product is ordered."""
    made = {routing.product for routing in plant.routings}
    if unmade := [product.id for product in plant.products if product.id not in made]:
        cause = _("No factory makes these products: {names}.", names=listed(unmade))
        reader.notice(None, "", cause, _("Add routings before they are ordered."))
    for product, record in records.items():
        if not any(plant.fits(kind, product.weight_kg, product.volume_m3) for kind in plant.truck_types):
            reader.notice(record, "product", *oversized_unit(product.weight_kg, product.volume_m3))
    named = {name for row in plant.distances for name in (row.origin, row.destination)}
    spare = {fold(name): name for name in sorted(named - plant.factory.keys())}
    for factory in plant.factories:
        if name := spare.get(fold(factory.id)) or (factory.id not in named and spare.get(fold(factory.name))):
            cause = _("The distances table has “{name}”, but a factory goes there by its id.", name=name)
            reader.report.notices.append(Fault(cause, _("Write {id} if the factory is meant.", id=factory.id)))
