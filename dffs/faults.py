"""What is wrong with a user's input, in words that they can act on."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from dffs.i18n import _, current_language, sentences
from dffs.i18n.units import factory_name, listed
from dffs.model import Lot, Problem
from dffs.model.splitting import MAX_LOADS, TooManyLoadsError

_is_on_page: ContextVar[bool] = ContextVar("is_on_page", default=False)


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
        routine: Whether it is a notice that only records how the input was read, and asks for no decision. The
            dashboard folds such notices away.
    """

    cause: str
    remedy: str = ""
    file: str = ""
    sheet: str = ""
    row: int | None = None
    column: str = ""
    value: str = ""
    routine: bool = field(default=False, kw_only=True)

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


class InputNotice(UserWarning):
    """A warning that something in a file was interpreted, such as merged lines, a skipped total or a split order."""


@contextmanager
def on_page() -> Iterator[None]:
    """Word the remedies of the faults that a block finds for the dashboard, where nobody can give an option."""
    token = _is_on_page.set(True)
    try:
        yield
    finally:
        _is_on_page.reset(token)


def option_remedy(command_line: str, *, page: str) -> str:
    """Return a remedy that names a command-line option or, within `on_page`, what a planner can do instead."""
    return page if _is_on_page.get() else command_line


def too_many_loads(error: TooManyLoadsError) -> tuple[str, str]:
    """Return the cause and the remedy for an order book that would be split into too many truckloads."""
    cause = _(
        "The orders pass the limit of {limit:,} truckloads. Order {order} alone fills {loads:,} or more.",
        limit=MAX_LOADS,
        order=error.order,
        loads=error.loads,
    )
    return cause, _("Check its digits and its unit, and that there are enough large trucks.")


def short_of_stock(problem: Problem, lots: Sequence[Lot]) -> tuple[str, str]:
    """Return the cause and the remedy for jobs of one product that can come only from stock, which is too little."""
    plant, product = problem.plant, lots[0].product
    pins = {line.made_at for lot in lots for line in problem.order[lot.order].lines if line.product == product}
    held = {f: problem.free_stock[f, product] for f in plant.factory if pins & {None, f}}
    needed = sum(lot.quantity for lot in lots)
    cause = _(
        "{product} cannot be made for {orders}, so {needed:,} units must come from stock. The stock is: {held}.",
        product=product,
        orders=listed(dict.fromkeys(lot.order for lot in lots), 8),
        needed=needed,
        held=listed(f"{factory_name(plant, factory)} {units:,}" for factory, units in held.items() if units) or "0",
    )
    whole = _("Each line must come whole from one factory.") if needed <= sum(held.values()) else ""
    remedy = _("Correct the stock, reduce or put off those lines, or add a routing for the product.")
    pinned = _("Or clear their “Made at”.") if pins != {None} else ""
    return sentences(cause, whole), sentences(remedy, pinned)
