"""From the plant's tables to a checked plant. A bad cell stands in as 0 or 1 until every fault has been found."""

from collections.abc import Iterator, Mapping

from dffs.faults import Fault
from dffs.files.tables.columns import fold
from dffs.files.tables.lookup import Lookup
from dffs.files.tables.orders import oversized_unit
from dffs.files.tables.places import Places, Position, is_on_earth
from dffs.files.tables.settings import build_settings
from dffs.files.tables.source import Choices
from dffs.files.tables.table import Record, Report, Table, listed
from dffs.files.tables.values import Values
from dffs.i18n import _
from dffs.model import Distance, Factory, Plant, Product, Routing, Settings, TruckType

NEEDED = ("factories", "products", "routings", "trucks")
MAX_MACHINES = 1_000
TRUCK_RATES = ("fixed_cost", "cost_per_km", "cost_per_tonne_km", "co2_empty_kg_per_km", "co2_full_kg_per_km")


def build_plant(tables: Mapping[str, Table], settings: Settings, choices: Choices, report: Report) -> Plant:
    """Return the plant, or raise InputError with every fault. `settings` hold if there is no such table."""
    of = {name: Values(table, choices, report) for name, table in tables.items()}
    for name in NEEDED:
        if name in tables and not tables[name].records and not tables[name].faults:
            of[name].fault(None, "", _("This table has no rows."), _("Fill it in."))
    distances = _distances(of["distances"]) if "distances" in of else ()
    factories = _factories(of["factories"], distances) if "factories" in of else ()
    products = _products(of["products"]) if "products" in of else {}
    routings = _routings(of["routings"], factories, tuple(products)) if "routings" in of else ()
    trucks = _trucks(of["trucks"]) if "trucks" in of else ()
    settings = build_settings(of["settings"]) if "settings" in of else settings
    report.check()
    plant = Plant(factories, tuple(products), routings, trucks, settings, distances)
    _notice_unusable(of["products"], plant, products)
    return plant


def _identified(values: Values, field: str) -> Iterator[tuple[str, Record]]:
    """Yield every record with its id, which is empty if it is missing or taken."""
    rows: dict[str, int] = {}
    for record in values.table.records:
        key = values.text(record, field) or ""
        if key in rows:
            values.fault(record, field, _("Row {row} already has this id.", row=rows[key]), _("Give each row its own."))
            key = ""
        elif key:
            rows[key] = record.row
        yield key, record


def _has_stages(values: Values, name: str, stages: int, *, required: bool = True) -> bool:
    """Check that a table has a column of this name for each stage, and no more."""
    table = values.table
    missing = [f"{name}_{n}" for n in range(1, stages + 1) if required and f"{name}_{n}" not in table.headers]
    for field in missing:
        cause = _("No column was recognised as “{label}”.", label=table.schema.label_of(field))
        values.fault(None, field, cause, _("Name the column {field}.", field=field))
    if (last := table.stages(name)) > stages:
        cause = _("The factories have no machines for stage {stage}.", stage=last)
        values.fault(
            None,
            f"{name}_{last}",
            cause,
            _("Add machines_{stage} to the factories, or delete this column.", stage=last),
        )
    return not missing


def _factories(values: Values, distances: tuple[Distance, ...]) -> tuple[Factory, ...]:
    if not values.table.records:
        return ()
    stages = range(1, values.table.stages("machines") + 1)
    whole = _has_stages(values, "machines", len(stages))
    _has_stages(values, "changeover_minutes", len(stages), required=False)
    rows = list(_identified(values, "factory"))
    factories = [
        Factory(
            key,
            values.text(record, "name", required=False) or key,
            *position,
            tuple((whole and values.count(record, f"machines_{n}", most=MAX_MACHINES)) or 1 for n in stages),
            values.positive(record, "available_h") or 1,
            values.number(record, "warehouse_m3") or 0.0,
            values.number(record, "storage_cost_per_m3_h") or 0.0,
            tuple(_optional(values, record, f"changeover_minutes_{n}") for n in stages),
        )
        for (key, record), position in zip(rows, _positions(Places(values), rows, distances), strict=True)
    ]
    return tuple(factory for factory in factories if factory.id)


def _optional(values: Values, record: Record, field: str) -> float:
    return (values.has(record, field) and values.number(record, field)) or 0.0


def _positions(places: Places, rows: list[tuple[str, Record]], distances: tuple[Distance, ...]) -> Iterator[Position]:
    """A factory with a known distance to every place in the distances table needs a position only for the map."""
    neighbours: dict[str, set[str]] = {key: {key} for key, _record in rows}
    for row in distances:
        neighbours.setdefault(row.origin, {row.origin}).add(row.destination)
        neighbours.setdefault(row.destination, {row.destination}).add(row.origin)
    measured = {key for key, _record in rows if len(neighbours[key]) == len(neighbours) > len(rows)}
    found = [(0.0, 0.0) if key in measured and not places.is_given(row) else places.read(row) for key, row in rows]
    for (key, record), position in zip(rows, found, strict=True):
        if position is None or (is_on_earth(position) and position != (0, 0)):
            yield position or (0.0, 0.0)
            continue
        if key in measured or set(found) == {(0, 0)}:
            places.values.notice(
                record, places.field(record), _("This factory has no real position, and is drawn at 0, 0.")
            )
        elif position != (0, 0) and is_on_earth(position[::-1]):
            places.report_swapped([record], everywhere=False)
        else:
            places.report_impossible(record, position)
        yield 0.0, 0.0


def _products(values: Values) -> dict[Product, Record]:
    products = {}
    for key, record in _identified(values, "product"):
        name = values.text(record, "name", required=False) or key
        bulk = values.number(record, "weight_kg") or 0.0, values.number(record, "volume_m3") or 0.0
        if key:
            products[Product(key, name, *bulk)] = record
    return products


def _routings(values: Values, factories: tuple[Factory, ...], products: tuple[Product, ...]) -> tuple[Routing, ...]:
    stages = len(factories[0].machines) if factories else values.table.stages("minutes")
    if not values.table.records or not _has_stages(values, "minutes", stages):
        return ()
    lookups = {
        "factory": Lookup({f.id: f.name for f in factories}, _("The plant has no such factory.")),
        "product": Lookup({p.id: p.name for p in products}, _("The plant has no such product.")),
    }
    routings = []
    rows: dict[tuple[str, str], int] = {}
    for record in values.table.records:
        factory, product = (
            lookup.find(values, record, field) if lookup.names else None for field, lookup in lookups.items()
        )
        cost = values.number(record, "unit_cost") or 0.0
        minutes = tuple(values.number(record, f"minutes_{n}") or 0.0 for n in range(1, stages + 1))
        if factory and product:
            if (first := rows.setdefault((factory, product), record.row)) != record.row:
                cause = _("Row {row} already has this factory and product.", row=first)
                values.fault(record, "product", cause, _("Keep one of the two rows."))
            routings.append(Routing(factory, product, cost, minutes))
    return tuple(routings)


def _trucks(values: Values) -> tuple[TruckType, ...]:
    trucks = []
    for key, record in _identified(values, "truck_type"):
        is_unlimited = str(record.cells.get("count")).casefold() in ("unlimited", "不限", "无限", "∞")
        count = values.count(record, "count", zero=True) if values.has(record, "count") and not is_unlimited else None
        payload_kg, volume_m3 = (values.positive(record, field) or 1 for field in ("payload_kg", "volume_m3"))
        fixed, per_km, per_tonne_km, empty, full = (values.number(record, field) or 0.0 for field in TRUCK_RATES)
        speed_kmh = values.positive(record, "speed_kmh") or 1
        if full < empty:
            cause = _("This truck emits less when full than when empty.")
            values.notice(record, "co2_full_kg_per_km", cause, _("Check whether the two are swapped."))
        trucks.append(TruckType(key, count, payload_kg, volume_m3, fixed, per_km, per_tonne_km, empty, full, speed_kmh))
    return tuple(trucks)


def _distances(values: Values) -> tuple[Distance, ...]:
    found: dict[tuple[str, str], tuple[float, int]] = {}
    for record in values.table.records:
        origin, destination, km = values.text(record, "from"), values.text(record, "to"), values.number(record, "km")
        if origin and destination and km is not None:
            first_km, first_row = found.setdefault((origin, destination), (km, record.row))
            if first_km != km:
                cause = _("Row {row} gives {km:,g} km for the same way.", row=first_row, km=first_km)
                values.fault(record, "km", cause, _("Keep one of the two rows."))
    return tuple(Distance(*way, km) for way, (km, _row) in found.items())


def _notice_unusable(values: Values, plant: Plant, records: dict[Product, Record]) -> None:
    """These become faults only when such a product is ordered."""
    made = {routing.product for routing in plant.routings}
    if unmade := [product.id for product in plant.products if product.id not in made]:
        cause = _("No factory makes these products: {names}.", names=listed(unmade))
        values.notice(None, "", cause, _("Add routings before they are ordered."))
    for product, record in records.items():
        if not any(plant.fits(kind, product.weight_kg, product.volume_m3) for kind in plant.truck_types):
            values.notice(record, "product", *oversized_unit(product.weight_kg, product.volume_m3))
    named = {name for row in plant.distances for name in (row.origin, row.destination)}
    spare = {fold(name): name for name in sorted(named - plant.factory.keys())}
    for factory in plant.factories:
        if name := spare.get(fold(factory.id)) or (factory.id not in named and spare.get(fold(factory.name))):
            cause = _("The distances table has “{name}”, but a factory goes there by its id.", name=name)
            values.report.notices.append(Fault(cause, _("Write {id} if the factory is meant.", id=factory.id)))
