"""What really happened since a plan was made: the planner's reports, and the stock balance that follows from them."""

from dataclasses import dataclass, field
from typing import Final, Literal

from msgspec import Struct

from dffs.model.fields import Count

SHIPPED: Final = "shipped"
Step = int | Literal["shipped"]
"""A stage, counted from 1, or the loading of the goods on their truck."""


@dataclass(frozen=True)
class ProgressRow:
    """How many units of an order line had passed a step by the hour of a re-plan. A step with no row went as planned.

    Attributes:
        order: The order's id.
        product: The product's id. A blank means every line of the order, and needs a quantity of 0 or None.
        step: A stage, counted from 1, or "shipped".
        quantity: The units, counted from the plan being followed, as its work lists and loading lists count them. So a
            stage leaves out what that plan takes from stock. None means all of them.
        job: The id of one job, to tell the truckloads of a split order apart. A blank means the whole line.
        file: The file that the row was read from, if any. With `sheet` and `row`, it is used only in messages.
        sheet: The sheet of a workbook.
        row: The row as Excel counts it.
    """

    order: str
    product: str
    step: Step
    quantity: int | None
    job: str = ""
    file: str = field(default="", compare=False)
    sheet: str = field(default="", compare=False)
    row: int | None = field(default=None, compare=False)


class StockBalance(Struct, frozen=True):
    """The finished units of one product at one factory, from the start of the plan being followed until a re-plan.

    Attributes:
        opening: The units there when that plan took effect, including those already made for open orders.
        made: The units finished since. It is negative if a report takes back what was recorded earlier.
        shipped: The units loaded since. It can be negative likewise.
        corrected: What a stock count added to the sum, or took from it.
        free: How many of the `closing` units the new plan may give to any order. The rest belong to certain jobs.
    """

    factory: str
    product: str
    opening: int
    made: int
    shipped: int
    corrected: int = 0
    free: int = 0

    @property
    def closing(self) -> int:
        """The units there at the hour of the re-plan."""
        return self.opening + self.made - self.shipped + self.corrected


class IncomingStock(Struct, frozen=True):
    """Goods that a running operation is finishing for a cancelled order. They are stock from `end_h` on."""

    factory: str
    product: str
    quantity: Count
    end_h: float
