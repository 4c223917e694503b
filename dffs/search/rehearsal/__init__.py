"""Rehearsal: a Monte Carlo simulation of a plan under ordinary delays. docs/model.md states its rules.

- `factors`: the random factors on work and driving. Every plan of a problem meets the same ones.
- `simulation`: the kernel, which carries a plan out once for each simulated day.
- `rehearser`: what rehearsing any plan of a problem needs, and the `Outlook` that comes of it.
- `costed_plans` rehearses the plans of a result, and `plan_arrays` those of a running search.

No other kernel imports this package, so an edit here compiles only its own two.
"""

from dffs.search.rehearsal.costed_plans import PlanRehearser, TripDays
from dffs.search.rehearsal.plan_arrays import ArrayRehearser
from dffs.search.rehearsal.rehearser import DAYS, Outlook, is_rehearsal_prepared, prepare_rehearsal

__all__ = [
    "DAYS",
    "ArrayRehearser",
    "Outlook",
    "PlanRehearser",
    "TripDays",
    "is_rehearsal_prepared",
    "prepare_rehearsal",
]
