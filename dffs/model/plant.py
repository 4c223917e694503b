"""The company: factories, products, routings, trucks and settings."""

import math
from collections.abc import Iterable
from datetime import datetime
from functools import cached_property
from typing import Annotated

from msgspec import Meta, Struct

EARTH_RADIUS_KM = 6371.0088
SLACK = 1e-6
"""Rounding noise that a limit forgives."""

Positive = Annotated[float, Meta(gt=0)]
NonNegative = Annotated[float, Meta(ge=0)]
Count = Annotated[int, Meta(ge=1)]
Latitude = Annotated[float, Meta(ge=-90, le=90)]
Longitude = Annotated[float, Meta(ge=-180, le=180)]


class Site(Struct, frozen=True):
    """A place where a truck stops. `name` is a factory's id or a customer's name, as in the distances table."""

    name: str
    latitude: float
    longitude: float

    def great_circle_km(self, other: "Site") -> float:
        here, there = math.radians(self.latitude), math.radians(other.latitude)
        across = math.sin(math.radians(other.longitude - self.longitude) / 2)
        haversine = math.sin((there - here) / 2) ** 2 + math.cos(here) * math.cos(there) * across**2
        return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(haversine, 1.0)))


class Factory(Struct, frozen=True):
    """A flow shop. `machines` and `changeover_minutes` have an entry a stage."""

    id: str
    name: str
    latitude: Latitude
    longitude: Longitude
    machines: tuple[Count, ...]
    available_h: Positive
    warehouse_m3: NonNegative
    storage_cost_per_m3_h: NonNegative
    changeover_minutes: tuple[NonNegative, ...]

    @property
    def site(self) -> Site:
        return Site(self.id, self.latitude, self.longitude)


class Product(Struct, frozen=True):
    """Weight and volume are those of one unit."""

    id: str
    name: str
    weight_kg: NonNegative
    volume_m3: NonNegative


class Routing(Struct, frozen=True):
    """What one unit of a product takes in one factory: its cost, and its minutes at each stage."""

    factory: str
    product: str
    unit_cost: NonNegative
    minutes: tuple[NonNegative, ...]


class TruckType(Struct, frozen=True):
    """A kind of truck. A `count` of None is unlimited."""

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


class Settings(Struct, frozen=True):
    """Company-wide rules. `currency` and `plan_start` are for display and for reading dates."""

    max_load_std: NonNegative = 0.2
    fill_limit: Annotated[float, Meta(gt=0, le=1)] = 0.9
    road_factor: Positive = 1.3
    return_trip: bool = False
    late_cost_per_h: NonNegative = 0.0
    currency: str = ""
    plan_start: datetime | None = None


class Distance(Struct, frozen=True):
    """A known road distance. It serves both ways unless the other way has its own."""

    origin: str
    destination: str
    km: NonNegative


class Plant(Struct, frozen=True, dict=True):
    """Everything but the orders. The tables keep the user's order; the singular names index them by id."""

    factories: tuple[Factory, ...]
    products: tuple[Product, ...]
    routings: tuple[Routing, ...]
    truck_types: tuple[TruckType, ...]
    settings: Settings = Settings()
    distances: tuple[Distance, ...] = ()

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
    def known_km(self) -> dict[tuple[str, str], float]:
        """The distances table by (origin, destination), with the missing return ways filled in."""
        back = {(row.destination, row.origin): row.km for row in self.distances}
        return back | {(row.origin, row.destination): row.km for row in self.distances}

    @property
    def stages(self) -> int:
        return len(self.factories[0].machines)

    def km(self, origin: Site, destination: Site) -> float:
        """Return the road distance."""
        known = self.known_km.get((origin.name, destination.name))
        return origin.great_circle_km(destination) * self.settings.road_factor if known is None else known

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
