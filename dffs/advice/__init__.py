"""What a planner needs in order to decide: which plan to take, what it saves, and why something cannot work.

- About plans: `choosing` picks plans from the Pareto front, and `proof` says how far the front can be from the best.
  `baseline` builds a greedy plan to measure savings against, with the factories that `sourcing` chooses. `comparing`
  lists what differs between two plans, and `changes` words every move for the foremen and the dispatcher.
  `lateness` explains late orders, and `delays` those that ordinary delays may make late. `standing` finds the trucks
  that a full warehouse sends out early, and `emissions` shares CO2 among orders.
- About problems: `diagnosis` explains why no feasible plan exists or was found. It runs `factory_checks`,
  `fleet_checks` and `due_checks`, which test necessary conditions with the lower bounds in `workload` and
  `earliest_finish`, and report `findings`. `holidays` names the holidays behind a finding or a late order.

Nothing here searches, and every sentence is returned in the user's language.
"""

from dffs.advice.baseline import describe_greedy_baseline, greedy_baseline, saving_sentences
from dffs.advice.choosing import Marks, by_budget, by_carbon_price, by_co2_cap, marks, trade_off, trade_off_sentence
from dffs.advice.comparing import Comparison, compare_plans
from dffs.advice.diagnosis import diagnose, explain_excesses, precheck
from dffs.advice.emissions import co2_by_order
from dffs.advice.lateness import late_orders

__all__ = [
    "Comparison",
    "Marks",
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
