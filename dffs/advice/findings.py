"""What a check has to tell the planner."""

from dataclasses import dataclass
from typing import Literal

from dffs.i18n import N_, _, sentences

Kind = Literal["impossible", "late", "warning", "unsolved", "excess", "roads"]

TIGHT = 0.95
"""A utilisation of machines or trucks above this leaves too little room for queues, changeovers and part loads."""
MOST_NAMED = 5
"""The most orders, machines or trucks that one finding lists."""

_HEADINGS: dict[Kind, str] = {
    "impossible": N_("Proven impossible"),
    "late": N_("Certain to be late"),
    "warning": N_("Warning, not a proof"),
    "unsolved": N_("Not proven impossible"),
    "excess": N_("Limit broken"),
    "roads": N_("Distances"),
}


@dataclass(frozen=True)
class Finding:
    """One thing that a check has to tell the planner.

    Attributes:
        kind: How certain and how grave it is. Only "impossible" rules out a feasible plan, since lateness is a cost.
        limit: The column or setting that it concerns, if any.
        place: The factories, truck types or orders that it concerns, if any.
        cause: What is wrong, as translated sentences.
        remedy: What the planner can change, as translated sentences.
    """

    kind: Kind
    limit: str
    place: str
    cause: str
    remedy: str

    @property
    def proven(self) -> bool:
        """Whether this holds for every plan, however long the search."""
        return self.kind in ("impossible", "late")

    def __str__(self) -> str:
        return _("{heading}: {text}", heading=_(_HEADINGS[self.kind]), text=sentences(self.cause, self.remedy))
