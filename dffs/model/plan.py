"""An explicit plan, and the figures that follow from it. Hours count from the plan's start, machines from 1."""

from typing import Literal

from msgspec import Struct

from dffs.model.plant import Site

Doing = Literal["loading", "driving", "break", "rest", "waiting", "unloading"]
Wait = Literal["", "goods", "closed", "early"]
"""What a truck waits for: goods still being made, a closed dock or gate, or an order's earliest time."""


class Operation(Struct, frozen=True, gc=False):
    """A job's pass through one stage. It pauses while its machine is closed. One of zero length holds no machine."""

    machine: int
    start_h: float
    end_h: float


class Job(Struct, frozen=True, gc=False):
    """An order line as it is made: its factory, and one operation for each stage. `job` is its id.

    `quantity` is what its truck carries. Of that, `from_stock` units are taken from the factory's stock, and the
    operations make only the rest. In a re-plan, `passed` may give for each stage how many of the rest had been through
    it already, so that its operation does not work on them again.
    """

    job: str
    order: str
    product: str
    quantity: int
    factory: str
    operations: tuple[Operation, ...]
    from_stock: int = 0
    passed: tuple[int, ...] = ()

    @property
    def to_make(self) -> int:
        return self.quantity - self.from_stock

    def units_at(self, stage: int) -> int:
        """Return how many units the operation at a stage, counted from 0, works on."""
        return self.to_make - (self.passed[stage] if self.passed else 0)

    @property
    def finish_h(self) -> float:
        return self.operations[-1].end_h


class Delivery(Struct, frozen=True, gc=False):
    """The jobs of one order, by their ids, that a truck delivers."""

    order: str
    jobs: tuple[str, ...]


class Truck(Struct, frozen=True, gc=False):
    """One trip: the pickups in order, then the deliveries in order.

    `start_h` is when it stands at its first pickup. None is as soon as its last job there is finished.
    """

    truck_type: str
    pickups: tuple[str, ...]
    deliveries: tuple[Delivery, ...]
    start_h: float | None = None


class Plan(Struct, frozen=True):
    """Every decision of a plan, and nothing that can be computed from the decisions."""

    jobs: tuple[Job, ...]
    trucks: tuple[Truck, ...]


class Stop(Struct, frozen=True, gc=False):
    """A truck's stay at a site, with the leg that brought it there and the orders loaded or unloaded.

    `served_h` runs parallel to `orders`: when their loading or unloading starts.
    """

    kind: Literal["pickup", "delivery", "return"]
    site: Site
    orders: tuple[str, ...]
    arrival_h: float
    departure_h: float
    leg_km: float
    leg_load_kg: float
    leg_co2_kg: float
    served_h: tuple[float, ...] = ()


class Activity(Struct, frozen=True, gc=False):
    """One period of a trip, spent at the stop whose index is `stop` or on the way to it.

    `order` is the order being unloaded or waited for. A wait that is long enough `counts_as` a break or a rest.
    """

    doing: Doing
    start_h: float
    end_h: float
    stop: int
    order: str = ""
    waits_for: Wait = ""
    counts_as: Literal["", "break", "rest"] = ""


class Trip(Struct, frozen=True, gc=False):
    """A truck's timeline and figures. `fill` is the larger of its shares of the full payload and the full volume."""

    stops: tuple[Stop, ...]
    weight_kg: float
    volume_m3: float
    fill: float
    km: float
    cost: float
    co2_kg: float
    activities: tuple[Activity, ...] = ()

    @property
    def start_h(self) -> float:
        return self.stops[0].arrival_h

    @property
    def end_h(self) -> float:
        """When the last unloading ends, or the truck is back at its first pickup."""
        return self.stops[-1].departure_h


class FactoryLoad(Struct, frozen=True):
    """How heavily a plan uses one factory.

    Attributes:
        rate: The load rate: its processing hours over the hours that all its machines are open for.
        stage_hours: The processing hours at each stage, at speed 1.
        stage_use: The load rate of each stage.
        finish_h: When its last job is finished.
        peak_stock_m3: The most that its warehouse holds at once.
    """

    rate: float
    stage_hours: tuple[float, ...]
    stage_use: tuple[float, ...]
    finish_h: float
    peak_stock_m3: float


class Excess(Struct, frozen=True):
    """A limit that a plan exceeds: the plan has `value` where `allowed` is the most.

    `limit` is the column or setting that states it. `place` is the id of the factory or truck type that it applies to,
    and is blank for the load balance.
    """

    limit: Literal["available_h", "warehouse_m3", "max_load_std", "count", "max_km"]
    place: str
    value: float
    allowed: float

    @property
    def relative(self) -> float:
        return (self.value - self.allowed) / (self.allowed or 1)


class CostParts(Struct, frozen=True):
    """The four parts of a plan's cost. Changeovers are part of production."""

    production: float
    storage: float
    transport: float
    lateness: float


class Changeovers(Struct, frozen=True):
    """The changeovers that take time. Their cost is part of production's."""

    count: int = 0
    hours: float = 0.0
    cost: float = 0.0


class Vehicle(Struct, frozen=True):
    """A vehicle with a name, which it keeps for life along with its type.

    `factory` is where it last worked from, and `free_h` when it is free of the trips that earlier plans left behind.
    """

    name: str
    truck_type: str
    factory: str
    free_h: float = 0.0


class Roster(Struct, frozen=True):
    """What people call a plan's trips and vehicles. It is handed on from each plan to the one that replaces it.

    Attributes:
        labels: The label of each of the plan's trucks. In a first plan it is the truck's number.
        vehicles: The name of the vehicle that drives each of them. It is blank for a truck that is hired for one trip.
        fleet: Every vehicle that has been given a name, including those that have no trip in this plan.
        last_label: The highest label ever given. New trips count on from it.
    """

    labels: tuple[int, ...] = ()
    vehicles: tuple[str, ...] = ()
    fleet: tuple[Vehicle, ...] = ()
    last_label: int = 0

    def label(self, number: int) -> int:
        """Return the label of the truck whose position in the plan, from 1, is `number`."""
        return self.labels[number - 1] if self.labels else number

    def vehicle(self, number: int) -> str:
        """Return the name of that truck's vehicle, or a blank."""
        return self.vehicles[number - 1] if self.vehicles else ""


class CostedPlan(Plan, frozen=True):
    """A plan with all its figures, as `cost_plan` computed them. Times are hours from the plan's start.

    Attributes:
        jobs: Each job's factory, with its machine, start and end at every stage.
        trucks: Each trip's truck type, pickups, deliveries and start.
        cost: The total cost, in the plant's currency.
        co2_kg: The total CO2, of trucks and production together.
        load_std: The population standard deviation of the factories' load rates.
        cost_parts: The cost of production, storage, transport and lateness.
        trips: The stops, times, distance, cost and CO2 of each of `trucks`, in the same order.
        loads: How heavily each factory is used, by its id.
        loaded_h: When each job is loaded, by its id.
        arrival_h: When each order's last delivery is served, by its id.
        late_h: The hours by which each late order misses its due time. Orders on time are left out.
        excesses: The limits that the plan exceeds. A feasible plan has none.
        changeovers: The number, hours and cost of the changeovers.
        production_co2_kg: The part of `co2_kg` that making the goods emits.
        vehicles: The vehicle of each of `trucks`, named by the number, from 1, of the first trip that it drives, if as
            few vehicles as possible are used. The fleet's limits are measured by this.
        roster: The lasting labels of the trips and names of the vehicles, by which pages and sheets call them.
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
    changeovers: Changeovers = Changeovers()
    production_co2_kg: float = 0.0
    vehicles: tuple[int, ...] = ()
    roster: Roster = Roster()

    @property
    def truck_co2_kg(self) -> float:
        """The part of `co2_kg` that the trucks emit."""
        return sum(trip.co2_kg for trip in self.trips)

    @property
    def mean_fill(self) -> float:
        """The trips' mean fill. It is 0 without trips, as in an earlier plan of which everything is delivered."""
        return sum(trip.fill for trip in self.trips) / len(self.trips) if self.trips else 0.0

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps within every limit. Lateness is a cost, and not a limit."""
        return not self.excesses

    @property
    def violation(self) -> float:
        """The sum of the excesses, each as a share of its limit. It is 0 for a feasible plan."""
        return sum(excess.relative for excess in self.excesses)

    @property
    def finish_h(self) -> float:
        """When the last job leaves its machine."""
        return max(load.finish_h for load in self.loads.values())

    @property
    def last_arrival_h(self) -> float:
        """When the last order is served, or 0 in a plan that has none."""
        return max(self.arrival_h.values(), default=0.0)
