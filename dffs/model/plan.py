"""An explicit plan, and the figures that follow from it. Hours count from the plan's start, machines from 1."""

from typing import Literal

from msgspec import Struct

from dffs.model.plant import Site


class Operation(Struct, frozen=True, gc=False):
    """A job's pass through one stage. One of zero length holds no machine."""

    machine: int
    start_h: float
    end_h: float


class Job(Struct, frozen=True, gc=False):
    """An order line as it is made, with an operation a stage."""

    job: str
    order: str
    product: str
    quantity: int
    factory: str
    operations: tuple[Operation, ...]

    @property
    def finish_h(self) -> float:
        return self.operations[-1].end_h


class Delivery(Struct, frozen=True, gc=False):
    order: str
    jobs: tuple[str, ...]


class Truck(Struct, frozen=True, gc=False):
    """One trip: the pickups in order, then the deliveries in order."""

    truck_type: str
    pickups: tuple[str, ...]
    deliveries: tuple[Delivery, ...]


class Plan(Struct, frozen=True):
    """Every decision, and nothing that can be computed from them."""

    jobs: tuple[Job, ...]
    trucks: tuple[Truck, ...]


class Stop(Struct, frozen=True, gc=False):
    """A truck's stay at a site, with the leg that brought it there and the orders loaded or unloaded."""

    kind: Literal["pickup", "delivery", "return"]
    site: Site
    orders: tuple[str, ...]
    arrival_h: float
    departure_h: float
    leg_km: float
    leg_load_kg: float
    leg_co2_kg: float


class Trip(Struct, frozen=True, gc=False):
    """What a truck does. `fill` is the larger of its weight and volume shares of the full capacity."""

    stops: tuple[Stop, ...]
    weight_kg: float
    volume_m3: float
    fill: float
    km: float
    cost: float
    co2_kg: float


class FactoryLoad(Struct, frozen=True):
    """How hard a factory works. `stage_use` is each stage's processing hours over its machine hours."""

    rate: float
    stage_hours: tuple[float, ...]
    stage_use: tuple[float, ...]
    finish_h: float
    peak_stock_m3: float


class Excess(Struct, frozen=True):
    """A limit that a plan passes. `limit` is its column; `place` a factory or truck type, empty for the balance."""

    limit: Literal["available_h", "warehouse_m3", "max_load_std", "count"]
    place: str
    value: float
    allowed: float

    @property
    def relative(self) -> float:
        return (self.value - self.allowed) / (self.allowed or 1)


class CostParts(Struct, frozen=True):
    production: float
    storage: float
    transport: float
    lateness: float


class CostedPlan(Plan, frozen=True):
    """A plan with its figures, as `cost_plan` found them.

    `trips` runs parallel to `trucks`. `loads` is by factory, `loaded_h` by job, and `arrival_h` (the last delivery)
    by order. `late_h` holds the late orders only.
    """

    cost: float
    co2_kg: float
    load_std: float
    cost_parts: CostParts
    trips: tuple[Trip, ...]
    loads: dict[str, FactoryLoad]
    loaded_h: dict[str, float]
    arrival_h: dict[str, float]
    late_h: dict[str, float]
    excesses: tuple[Excess, ...]

    @property
    def feasible(self) -> bool:
        return not self.excesses

    @property
    def violation(self) -> float:
        return sum(excess.relative for excess in self.excesses)

    @property
    def finish_h(self) -> float:
        """When the last job leaves its machine."""
        return max(load.finish_h for load in self.loads.values())

    @property
    def last_arrival_h(self) -> float:
        return max(self.arrival_h.values())
