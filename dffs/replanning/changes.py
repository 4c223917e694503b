"""What a planner brings to a re-plan."""

from dataclasses import dataclass

from dffs.model import Order, Plant, Stock
from dffs.model.progress import ProgressRow


@dataclass(frozen=True)
class Changes:
    """What is new since a plan was made, and what must stay of it. `replan` describes each field.

    `progress` is empty if everything went as planned, and `stock` if a count found nothing. Either is None if there is
    no such report.
    """

    orders: tuple[Order, ...]
    plant: Plant | None = None
    now_h: float | None = None
    lock_trucks: tuple[int, ...] = ()
    keep_assignments: bool = False
    carry_on: bool = False
    progress: tuple[ProgressRow, ...] | None = None
    stock: tuple[Stock, ...] | None = None

    @property
    def has_reports(self) -> bool:
        """Whether the re-plan starts from what really happened, and not from the plan taken as having come true."""
        return self.progress is not None or self.stock is not None
