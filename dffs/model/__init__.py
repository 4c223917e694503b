"""The problem, explicit plans and their costing. This package imports no other part of dffs."""

from dffs.model.costing import cargo, cost_plan, drive, stock_levels
from dffs.model.numbering import match_trucks, numbered_like
from dffs.model.plan import (
    CostedPlan,
    CostParts,
    Delivery,
    Excess,
    FactoryLoad,
    Job,
    Operation,
    Plan,
    Stop,
    Trip,
    Truck,
)
from dffs.model.plant import SLACK, Distance, Factory, Plant, Product, Routing, Settings, Site, TruckType
from dffs.model.problem import Lot, Order, OrderLine, Problem, Shipment
from dffs.model.result import MOVED_BY_HAND, Checkpoint, Ending, Origin, Point, Result, Search, best_plans
from dffs.model.rules import BrokenRuleError, check_rules

__all__ = [
    "MOVED_BY_HAND",
    "SLACK",
    "BrokenRuleError",
    "Checkpoint",
    "CostParts",
    "CostedPlan",
    "Delivery",
    "Distance",
    "Ending",
    "Excess",
    "Factory",
    "FactoryLoad",
    "Job",
    "Lot",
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
    "Shipment",
    "Site",
    "Stop",
    "Trip",
    "Truck",
    "TruckType",
    "best_plans",
    "cargo",
    "check_rules",
    "cost_plan",
    "drive",
    "match_trucks",
    "numbered_like",
    "stock_levels",
]
