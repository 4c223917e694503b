"""What is wrong with a user's input, in words that they can act on."""

from collections.abc import Iterable
from dataclasses import dataclass

from dffs.i18n import _, current_language, sentences
from dffs.model.splitting import MAX_LOADS, TooManyLoadsError


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong with the input. `str()` gives its location, cause and remedy as one message.

    Attributes:
        cause: What is wrong, as translated sentences.
        remedy: What the user can do about it, as translated sentences. It may be blank.
        file: The file or the server's address that it concerns, if any.
        sheet: The sheet of a workbook, if any.
        row: The row as Excel counts it, from 1, if there is one.
        column: The column's heading, if any.
        value: The offending cell's text, if any.
    """

    cause: str
    remedy: str = ""
    file: str = ""
    sheet: str = ""
    row: int | None = None
    column: str = ""
    value: str = ""

    def __str__(self) -> str:
        place = [
            self.file,
            self.sheet and _("sheet {sheet}", sheet=self.sheet),
            _("row {row}", row=self.row) if self.row else "",
            self.column and _("column {column}", column=self.column),
            self.value and _("value “{value}”", value=self.value),
        ]
        where = ("，" if current_language() == "zh" else ", ").join(filter(None, place))
        what = sentences(self.cause, self.remedy)
        return _("{heading}: {text}", heading=where, text=what) if where else what


class InputError(ValueError):
    """The input cannot be used. `str()` gives a line for each fault.

    Attributes:
        faults: Everything that was found wrong with it.
    """

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


def too_many_loads(error: TooManyLoadsError) -> tuple[str, str]:
    """Return the cause and the remedy for an order book that would be split into too many truckloads."""
    cause = _(
        "The orders pass the limit of {limit:,} truckloads. Order {order} alone fills {loads:,} or more.",
        limit=MAX_LOADS,
        order=error.order,
        loads=error.loads,
    )
    return cause, _("Check its digits and its unit, and that there are enough large trucks.")
