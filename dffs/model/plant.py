"""The company: factories, products, routings, trucks and settings."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from functools import cached_property
from typing import Annotated, NamedTuple

from msgspec import Meta, Struct

from dffs.model.fields import SLACK, Count, Latitude, Longitude, NonNegative, Positive, Spell, Variation
from dffs.model.hours import Calendar, Holiday, Span, calendar
from dffs.model.legs import KeptLegs, Position, RoadSource
from dffs.model.machines import Changeover, Downtime, Machine, MachineRow, Stage

EARTH_RADIUS_KM = 6371.0088


class Site(Struct, frozen=True):
    """A place where a truck stops. `name` is a factory's id or a customer's name, as in the distances table."""

    name: str
    latitude: float
    longitude: float

    @property
    def position(self) -> Position:
        return self.latitude, self.longitude

    def great_circle_km(self, other: "Site") -> float:
        here, there = math.radians(self.latitude), math.radians(other.latitude)
        across = math.sin(math.radians(other.longitude - self.longitude) / 2)
        haversine = math.sin((there - here) / 2) ** 2 + math.cos(here) * math.cos(there) * across**2
        return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(haversine, 1.0)))


class Factory(Struct, frozen=True):
    """A hybrid flow shop with a warehouse and a loading dock.

    `machines` (their number) and `changeover_minutes` have an entry for each stage, and so has `shifts` unless it is
    empty. Weekly hours, here and elsewhere, are in the notation of `hours.weekly_spans`. Blank means always open.
    """

    id: str
    name: str
    latitude: Latitude
    longitude: Longitude
    machines: tuple[Count, ...]
    available_h: Positive
    warehouse_m3: NonNegative
    storage_cost_per_m3_h: NonNegative
    changeover_minutes: tuple[NonNegative, ...]
    shifts: tuple[str, ...] = ()
    dock_hours: str = ""
    load_minutes: NonNegative = 0.0

    @property
    def site(self) -> Site:
        return Site(self.id, self.latitude, self.longitude)


class Product(Struct, frozen=True):
    """A product. Its weight and volume are those of one unit."""

    id: str
    name: str
    weight_kg: NonNegative
    volume_m3: NonNegative
    family: str = ""


class Routing(Struct, frozen=True):
    """What one unit of a product takes in one factory: its cost, its minutes at each stage, and its CO2."""

    factory: str
    product: str
    unit_cost: NonNegative
    minutes: tuple[NonNegative, ...]
    unit_co2_kg: NonNegative = 0.0


class TruckType(Struct, frozen=True):
    """A kind of truck. A `count` of None is unlimited, and so is a `max_km`. Without a turnaround it makes one trip.

    If it belongs to a `factory`, that is the first pickup of each of its trips. A `return_trip` of None leaves that
    matter to the setting: ask `Plant.returns`.
    """

    id: str
    count: Annotated[int, Meta(ge=0)] | None
    payload_kg: Positive
    volume_m3: Positive
    fixed_cost: NonNegative
    cost_per_km: NonNegative
    cost_per_tonne_km: NonNegative
    co2_empty_kg_per_km: NonNegative
    co2_full_kg_per_km: NonNegative
    speed_kmh: Positive
    cost_per_h: NonNegative = 0.0
    max_km: Positive | None = None
    break_after_h: Spell | None = None
    break_minutes: NonNegative | None = None
    rest_after_h: Spell | None = None
    rest_h: NonNegative | None = None
    turnaround_h: NonNegative | None = None
    factory: str | None = None
    return_trip: bool | None = None

    def __post_init__(self) -> None:
        if (self.break_after_h and self.break_minutes is None) or (self.rest_after_h and self.rest_h is None):
            raise ValueError(f"truck type {self.id} has a break or a rest of no stated length")

    def co2_kg_per_km(self, aboard_kg: float) -> float:
        """Return the emission rate with a load aboard. It is linear between the empty and the full rates."""
        empty = self.co2_empty_kg_per_km
        return empty + (self.co2_full_kg_per_km - empty) * aboard_kg / self.payload_kg


class Settings(Struct, frozen=True):
    """The company-wide settings.

    `receiving_hours`, `unload_minutes` and `stop_minutes` apply to orders that have none of their own. `carbon_price`
    is the price of a tonne of CO2; it is used to recommend a plan, and is no part of a plan's cost. `roads` says how a
    leg is measured where the distances table has no row. `stage_names` says what tables and pages may call the stages.
    `floor_variation` and `road_variation` are the sigmas of the ordinary delays that plans are rehearsed with; they
    change no printed figure.
    """

    max_load_std: NonNegative = 0.2
    fill_limit: Annotated[float, Meta(gt=0, le=1)] = 0.9
    road_factor: Positive = 1.3
    return_trip: bool = False
    late_cost_per_h: NonNegative = 0.0
    currency: str = ""
    plan_start: datetime | None = None
    receiving_hours: str = ""
    unload_minutes: NonNegative = 0.0
    changeover_cost_per_h: NonNegative = 0.0
    carbon_price: NonNegative | None = None
    roads: RoadSource = "straight"
    stage_names: str = ""
    stop_minutes: NonNegative = 0.0
    floor_variation: Variation = 0.0
    road_variation: Variation = 0.0

    @property
    def stage_name_list(self) -> list[str]:
        """The names in `stage_names`, in the order of the stages. A stage that has none is blank or missing."""
        return [name.strip() for name in re.split("[;；,，、]", self.stage_names)]

    @property
    def has_variation(self) -> bool:
        """Whether times vary on the floor or on the road, so that a plan has likely figures beside its printed ones."""
        return self.floor_variation > 0 or self.road_variation > 0


class Stock(Struct, frozen=True):
    """Finished units of a product that are free at a factory when the plan starts."""

    factory: str
    product: str
    quantity: Count


class Warehouse(Struct, frozen=True):
    """A warehouse as the ERP's stock report names it, and the factory that ships its goods. None is not one of ours."""

    name: str
    factory: str | None = None


class ColumnAnswer(Struct, frozen=True):
    """What the planner has said that a column of the "orders", "stock" or "progress" files means, by its header.

    `meaning` is as in `Choices.columns`: a field, a rule for leaving rows out, or nothing for a harmless column.
    """

    file: str
    header: str
    meaning: str = ""


class Distance(Struct, frozen=True):
    """A known road distance. It serves both ways unless the other way has its own."""

    origin: str
    destination: str
    km: NonNegative
    hours: NonNegative | None = None


class Customer(Struct, frozen=True):
    """An entry in the company's list of customers, so that an order needs only the customer's name.

    It fills the blanks of the customer's orders as they are read; a plan depends on the orders alone. `written_as`
    holds the place texts that order files have given for this customer. Each is taken to mean this position, wherever
    the gazetteer would put it. An order may give the `account_code` in place of the name.
    """

    name: str
    latitude: Latitude
    longitude: Longitude
    address: str = ""
    contact: str = ""
    phone: str = ""
    receiving_hours: str = ""
    unload_minutes: NonNegative | None = None
    approximate: bool = False
    written_as: tuple[str, ...] = ()
    truck_types: tuple[str, ...] = ()
    stop_minutes: NonNegative | None = None
    account_code: str = ""


class StartingValue(Struct, frozen=True):
    """An illustrative value that dffs gave a new company, in the `field` of a table's `row`. It affects no plan."""

    table: str
    row: str
    field: str
    value: float | str


class Leg(NamedTuple):
    """The drive from one site to the next. If `hours` is None, the truck's speed decides the driving time."""

    km: float
    hours: float | None = None

    def driving_h(self, kind: TruckType) -> float:
        return self.km / kind.speed_kmh if self.hours is None else self.hours


class Plant(Struct, frozen=True, dict=True):
    """The company: everything in a problem but the orders.

    The tables keep the user's order. The properties with singular names, such as `factory`, index them by id.
    `illustrative` is None if nobody recorded which values dffs supplied.
    """

    factories: tuple[Factory, ...]
    products: tuple[Product, ...]
    routings: tuple[Routing, ...]
    truck_types: tuple[TruckType, ...]
    settings: Settings = Settings()
    distances: tuple[Distance, ...] = ()
    machines: tuple[MachineRow, ...] = ()
    downtime: tuple[Downtime, ...] = ()
    changeovers: tuple[Changeover, ...] = ()
    kept_legs: KeptLegs = KeptLegs()
    customers: tuple[Customer, ...] = ()
    stock: tuple[Stock, ...] = ()
    holidays: tuple[Holiday, ...] = ()
    warehouses: tuple[Warehouse, ...] = ()
    column_answers: tuple[ColumnAnswer, ...] = ()
    illustrative: tuple[StartingValue, ...] | None = None

    @cached_property
    def factory(self) -> dict[str, Factory]:
        return {factory.id: factory for factory in self.factories}

    @cached_property
    def product(self) -> dict[str, Product]:
        return {product.id: product for product in self.products}

    @cached_property
    def routing(self) -> dict[tuple[str, str], Routing]:
        """Routings by (factory, product)."""
        return {(routing.factory, routing.product): routing for routing in self.routings}

    @cached_property
    def truck_type(self) -> dict[str, TruckType]:
        return {kind.id: kind for kind in self.truck_types}

    @cached_property
    def on_hand(self) -> Counter[tuple[str, str]]:
        """The units in stock by (factory, product)."""
        units = Counter[tuple[str, str]]()
        for row in self.stock:
            units[row.factory, row.product] += row.quantity
        return units

    @cached_property
    def known_legs(self) -> dict[tuple[str, str], Leg]:
        """The distances table by (origin, destination), with the missing return ways filled in."""
        there = {(row.origin, row.destination): Leg(row.km, row.hours) for row in self.distances}
        return {(destination, origin): leg for (origin, destination), leg in there.items()} | there

    @cached_property
    def names(self) -> dict[str, tuple[str, ...]]:
        """What the machines and changeovers tables may call each product: its id, then its family."""
        return {product.id: (product.id, *filter(None, [product.family])) for product in self.products}

    @cached_property
    def floor(self) -> dict[str, tuple[Stage, ...]]:
        """Each factory's stages, with their machines."""
        return {f.id: tuple(self._stage(f, stage) for stage in range(1, len(f.machines) + 1)) for f in self.factories}

    @cached_property
    def capacity_h(self) -> dict[str, tuple[float, ...]]:
        """The hours of work that each stage of each factory is open for, before its `available_h`."""
        return {f.id: tuple(stage.capacity_h(f.available_h) for stage in self.floor[f.id]) for f in self.factories}

    @cached_property
    def makers(self) -> dict[str, tuple[str, ...]]:
        """The factories that can make each product: with a routing, and a machine at each stage that takes time."""

        def able(factory: str, product: str) -> bool:
            if (routing := self.routing.get((factory, product))) is None:
                return False
            stages = zip(self.floor[factory], routing.minutes, strict=True)
            return all(any(m.makes(product) for m in stage.machines) for stage, minutes in stages if minutes > 0)

        return {p.id: tuple(f.id for f in self.factories if able(f.id, p.id)) for p in self.products}

    @property
    def stages(self) -> int:
        return len(self.factories[0].machines)

    def calendar(self, weekly_hours: str, downtime: tuple[Span, ...] = ()) -> Calendar:
        """Return when something with these weekly hours is open, given the plan's start and the holidays."""
        return calendar(weekly_hours, self.settings.plan_start, downtime, self.holidays)

    def dock(self, factory: str) -> Calendar:
        """Return when a factory's loading dock is open."""
        return self.calendar(self.factory[factory].dock_hours)

    def work_h(self, factory: str, product: str, quantity: int, passed: tuple[int, ...] = ()) -> tuple[float, ...]:
        """Return the hours that a quantity takes at each stage, on machines of speed 1.

        Units that have `passed` a stage take no time there. A quantity of 0 needs no routing.
        """
        if not quantity:
            return (0.0,) * self.stages
        stages = zip(self.routing[factory, product].minutes, passed or (0,) * self.stages, strict=True)
        return tuple((quantity - done) * minutes / 60 for minutes, done in stages)

    def unit_figures(self, factory: str, product: str) -> tuple[float, float]:
        """Return the cost and the kg of CO2 of one unit from a factory, whether it is made now or was in stock.

        Stock at a factory without a routing takes the figures of the product's cheapest routing, the first in a tie.
        If stock were free, it would be trucked across the country to make one week look cheap.
        """
        routing = self.routing.get((factory, product)) or min(
            (row for row in self.routings if row.product == product), key=lambda row: row.unit_cost, default=None
        )
        return (routing.unit_cost, routing.unit_co2_kg) if routing else (0.0, 0.0)

    def returns(self, kind: TruckType) -> bool:
        """Tell whether a truck type drives back to its first pickup."""
        return self.settings.return_trip if kind.return_trip is None else kind.return_trip

    def bulk(self, quantities: Iterable[tuple[str, int]]) -> tuple[float, float]:
        """Return the weight in kg and the volume in m³ of (product, quantity) pairs."""
        weight_kg = volume_m3 = 0.0
        for product, quantity in quantities:
            weight_kg += quantity * self.product[product].weight_kg
            volume_m3 += quantity * self.product[product].volume_m3
        return weight_kg, volume_m3

    def fits(self, kind: TruckType, weight_kg: float, volume_m3: float) -> bool:
        """Tell whether a cargo stays within the fill limit of a truck type."""
        fill = self.settings.fill_limit
        return weight_kg <= fill * kind.payload_kg + SLACK and volume_m3 <= fill * kind.volume_m3 + SLACK

    def _stage(self, factory: Factory, stage: int) -> Stage:
        rows = {row.machine: row for row in self.machines if (row.factory, row.stage) == (factory.id, stage)}
        shifts = factory.shifts[stage - 1] if factory.shifts else ""
        machines = []
        for number in range(1, factory.machines[stage - 1] + 1):
            row = rows.get(number) or MachineRow(factory.id, stage, number)
            made = frozenset(p for p, names in self.names.items() if set(names) & set(row.makes)) if row.makes else None
            stops = tuple(stop for stop in self.downtime if stop.stops(factory.id, stage, number))
            hours = self.calendar(shifts, tuple((stop.from_h, stop.to_h) for stop in stops))
            machines.append(Machine(number, row.name, row.speed, made, stops, hours))
        changeovers = (
            {(row.before, row.after): row.minutes for row in self.changeovers if (row.factory, row.stage) == key}
            for key in ((factory.id, stage), (None, stage))
        )
        usual_minutes = factory.changeover_minutes[stage - 1]
        return Stage(tuple(machines), usual_minutes, tuple(filter(None, changeovers)), self.names)
