"""The problem, explicit plans and their costing. This package imports no other part of dffs.

The problem is a distributed hybrid flow shop joined to a vehicle routing problem; docs/model.md states it in full.
Every record is immutable, and every time is in hours from the plan's start.

- Inputs: `plant` holds the company's tables, with `machines` for the shop floor and `hours` for calendars. `problem`
  joins a plant to an order book, and `splitting` cuts the orders that fit no truck. `legs` holds road distances
  measured earlier, `fields` the valid ranges of numbers, and `dates` moves the plan's start.
- Plans: `plan` holds the decisions and the figures that follow from them. `rules` checks that a plan can be carried
  out. `costing` computes its figures from `queues` (each machine's sequence), `trips` (each truck's timeline) and
  `vehicles` (which trips share a vehicle). `stock` says which jobs take the goods on hand.
- Finishing a plan: `starts` chooses when trips start, `numbering` orders the trucks, and `roster` hands on their
  labels and their vehicles' names.
- Outputs: `result` is what a search returns, `bound` what has been proved about it, and `frozen` what a re-plan must
  keep of an earlier plan. `progress` holds the reports of what really happened to it.
"""

from dffs.model.costing import cost_plan, stock_levels
from dffs.model.fields import SLACK
from dffs.model.hours import Calendar, Holiday
from dffs.model.legs import KeptLegs
from dffs.model.machines import Changeover, Downtime, Machine, MachineRow, Stage
from dffs.model.numbering import match_trucks, numbered_like
from dffs.model.plan import (
    Activity,
    CostedPlan,
    CostParts,
    Delivery,
    Excess,
    Job,
    Operation,
    Plan,
    Stop,
    Trip,
    Truck,
)
from dffs.model.plant import (
    ColumnAnswer,
    Customer,
    Distance,
    Factory,
    Leg,
    Plant,
    Product,
    Routing,
    Settings,
    Site,
    StartingValue,
    Stock,
    TruckType,
    Warehouse,
)
from dffs.model.problem import Lot, Order, OrderLine, Problem, SettledJob, Shipment
from dffs.model.queues import Slot, machine_queues
from dffs.model.result import MOVED_BY_HAND, Checkpoint, Ending, Issue, Origin, Point, Result, Search, best_plans
from dffs.model.rules import BrokenRuleError, check_rules
from dffs.model.starts import share_vehicles, with_best_start, without_standing
from dffs.model.trips import cargo, drive, earliest_start_h

__all__ = [
    "MOVED_BY_HAND",
    "SLACK",
    "Activity",
    "BrokenRuleError",
    "Calendar",
    "Changeover",
    "Checkpoint",
    "ColumnAnswer",
    "CostParts",
    "CostedPlan",
    "Customer",
    "Delivery",
    "Distance",
    "Downtime",
    "Ending",
    "Excess",
    "Factory",
    "Holiday",
    "Issue",
    "Job",
    "KeptLegs",
    "Leg",
    "Lot",
    "Machine",
    "MachineRow",
    "Operation",
    "Order",
    "OrderLine",
    "Origin",
    "Plan",
    "Plant",
    "Point",
    "Problem",
    "Product",
    "Result",
    "Routing",
    "Search",
    "Settings",
    "SettledJob",
    "Shipment",
    "Site",
    "Slot",
    "Stage",
    "StartingValue",
    "Stock",
    "Stop",
    "Trip",
    "Truck",
    "TruckType",
    "Warehouse",
    "best_plans",
    "cargo",
    "check_rules",
    "cost_plan",
    "drive",
    "earliest_start_h",
    "machine_queues",
    "match_trucks",
    "numbered_like",
    "share_vehicles",
    "stock_levels",
    "with_best_start",
    "without_standing",
]
