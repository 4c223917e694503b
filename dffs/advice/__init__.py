"""What a planner needs to decide: which plan to take, what it saves, and why something cannot work."""

from dffs.advice.baseline import describe_greedy_baseline, greedy_baseline, saving_sentences
from dffs.advice.choosing import (
    Marks,
    TradeOff,
    by_budget,
    by_carbon_price,
    by_co2_cap,
    marks,
    trade_off,
    trade_off_sentence,
)
from dffs.advice.comparing import Comparison, OrderChange, compare_plans
from dffs.advice.diagnosis import diagnose, explain_excesses, precheck
from dffs.advice.emissions import co2_by_order
from dffs.advice.findings import Finding
from dffs.advice.lateness import LateOrder, late_orders

__all__ = [
    "Comparison",
    "Finding",
    "LateOrder",
    "Marks",
    "OrderChange",
    "TradeOff",
    "by_budget",
    "by_carbon_price",
    "by_co2_cap",
    "co2_by_order",
    "compare_plans",
    "describe_greedy_baseline",
    "diagnose",
    "explain_excesses",
    "greedy_baseline",
    "late_orders",
    "marks",
    "precheck",
    "saving_sentences",
    "trade_off",
    "trade_off_sentence",
]
