"""The arguments and options that several commands share.

Options that always go together are the fields of an `OptionGroup`. A field that is added to a group becomes an option
of every command that takes the group.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from dffs.faults import Fault, InputError
from dffs.files.reading import Choices
from dffs.i18n import _
from dffs.search.solver import make_request

OrdersArgument = Annotated[Path, Argument(metavar="ORDERS", help="The orders: CSV, TSV, xlsx or xls.")]
ResultArgument = Annotated[Path, Argument(metavar="RESULT", help="A result file written by solve or replan.")]
PlantOption = Annotated[
    Path | None, Option("--plant", help="A folder of CSV files or one workbook.", show_default="the sample plant")
]
SeedOption = Annotated[int, Option("--seed", min=0, help="Where the random choices start.")]
ThreadsOption = Annotated[int | None, Option("--threads", min=1, help="Threads to use.", show_default="all cores")]
ResultOption = Annotated[Path, Option("--out", help="Where to write the result.")]


class OptionGroup:
    """The base of the dataclasses whose fields are options. See `with_groups_expanded`."""


@dataclass(frozen=True)
class SearchOptions(OptionGroup):
    """The budget, seed and parameters of a search."""

    seed: SeedOption = 1
    time_limit: Annotated[float | None, Option(help="Seconds to search.", show_default="30 for hybrid")] = None
    evaluations: Annotated[
        int | None, Option(min=1, help="Plans to try, in place of a time limit. The run is repeatable.")
    ] = None
    threads: ThreadsOption = None
    parameters: Annotated[
        list[str] | None, Option("--set", metavar="NAME=VALUE", help="A parameter of the algorithm, such as c1=1.5.")
    ] = None

    def keywords(self, algorithm: str) -> dict[str, Any]:
        """Return the options as keywords of `solve` and `replan`, or raise InputError if the algorithm refuses them."""
        given = {name: _number(name, text) for name, text in pairs("--set", self.parameters).items()}
        request = make_request(algorithm, self.seed, self.time_limit, self.evaluations, self.threads, given)
        budget = {"time_limit_s": self.time_limit, "evaluations": self.evaluations}
        return budget | {"seed": self.seed, "threads": self.threads, "parameters": request.parameters}


@dataclass(frozen=True)
class ReadingOptions(OptionGroup):
    """How to read the order and plant files, where the files themselves leave that open."""

    sheet: Annotated[str | None, Option(help="The sheet that holds the orders.")] = None
    column: Annotated[
        list[str] | None, Option(metavar="HEADER=FIELD", help="What a column holds, such as Pcs=quantity.")
    ] = None
    day_first: Annotated[
        bool | None, Option("--day-first/--month-first", help="How to read a date like 01/02/2027.", show_default=False)
    ] = None
    encoding: Annotated[str | None, Option(help="A text file's encoding, such as gb18030 or cp1252.")] = None
    decimal: Annotated[str | None, Option(help="The decimal mark: a point or a comma.")] = None
    coordinates: Annotated[
        str | None, Option(help="The orders' system: wgs84, gcj02 (Amap, Tencent) or bd09 (Baidu).")
    ] = None
    plant_coordinates: Annotated[str | None, Option(help="The same for the plant's.")] = None
    swapped: Annotated[
        bool | None,
        Option("--swapped/--not-swapped", help="Whether positions that look swapped are.", show_default=False),
    ] = None

    def order_choices(self) -> Choices:
        """Return the choices for the order file, or raise InputError if a --column cannot be read."""
        columns = pairs("--column", self.column)
        return Choices(columns, self.day_first, self.sheet, self.encoding, self.decimal, self.coordinates, self.swapped)

    def plant_choices(self) -> Choices:
        """Return the choices for the plant, which shares the orders' date order, encoding and decimal mark."""
        return Choices(
            day_first=self.day_first, encoding=self.encoding, decimal=self.decimal, coordinates=self.plant_coordinates
        )


@dataclass(frozen=True)
class StockOptions(OptionGroup):
    """Today's stock report, and how to read it."""

    stock: Annotated[
        Path | None, Option(help="A count of all finished goods, such as an ERP's report.", show_default="the plant's")
    ] = None
    warehouse: Annotated[
        list[str] | None,
        Option(metavar="NAME=FACTORY", help="The factory of one of its warehouses. NAME= alone leaves that one out."),
    ] = None
    stock_sheet: Annotated[str | None, Option(help="The sheet that holds the stock.")] = None
    stock_column: Annotated[
        list[str] | None, Option(metavar="HEADER=FIELD", help="What a column of the stock holds.")
    ] = None

    def __post_init__(self) -> None:
        if self.stock is None and (self.warehouse or self.stock_sheet or self.stock_column):
            cause = _("--warehouse, --stock-sheet and --stock-column describe a stock file, and none was given.")
            raise InputError([Fault(cause, _("Add --stock FILE."))])

    def answers(self) -> dict[str, str]:
        """Return the factory that each --warehouse names."""
        return pairs("--warehouse", self.warehouse)

    def choices(self, reading: ReadingOptions) -> Choices:
        """Return the choices for the stock file, which shares the orders' encoding and decimal mark."""
        columns = pairs("--stock-column", self.stock_column)
        return Choices(columns, sheet=self.stock_sheet, encoding=reading.encoding, decimal=reading.decimal)


def with_groups_expanded(command: Callable[..., None]) -> Callable[..., None]:
    """Return a command whose signature has the fields of each `OptionGroup` in place of the group.

    Typer makes one option of each parameter and has no groups of its own. The returned function gathers the fields
    into their groups again, and calls `command` with those.
    """
    parameters: list[inspect.Parameter] = []
    groups: dict[str, type[OptionGroup]] = {}
    for name, parameter in inspect.signature(command).parameters.items():
        if parameter.annotation in OptionGroup.__subclasses__():
            groups[name] = parameter.annotation
            parameters += inspect.signature(parameter.annotation).parameters.values()
        else:
            parameters.append(parameter)

    @wraps(command)
    def expanded(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field: values.pop(field) for field in inspect.signature(group).parameters})
        command(**values)

    vars(expanded)["__signature__"] = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in parameters])
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return expanded


def pairs(option: str, texts: list[str] | None) -> dict[str, str]:
    """Split the NAME=VALUE texts of a repeated option."""
    cause, remedy = _("{option} cannot read this.", option=option), _("Write a name, an equals sign and a value.")
    if faults := [Fault(cause, remedy, value=text) for text in texts or () if "=" not in text]:
        raise InputError(faults)
    return dict(text.rsplit("=", 1) for text in texts or ())


def _number(name: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError([Fault(_("{name} cannot be {value}.", name=name, value=text), _("Give a number."))]) from None
