"""Reading a command's input files, with their notices on standard error."""

import re
import sys
from dataclasses import replace
from pathlib import Path

from msgspec import structs

from dffs.advice import precheck
from dffs.cli.options import ReadingOptions, StockOptions
from dffs.faults import Fault, InputError
from dffs.files.reading import Choices, read_orders, read_plant, read_stock, with_warehouses
from dffs.i18n import _
from dffs.model import Order, Plant, Problem
from dffs.paths import SAMPLE_PLANT
from dffs.roads import MeasuredProblem
from dffs.search.input_checks import unplannable


def tell(*lines: object) -> None:
    """Print to standard error, which keeps standard output for what was asked for."""
    for line in lines:
        print(line, file=sys.stderr)


def load_plant(path: Path | None, choices: Choices | None = None) -> Plant:
    """Read a plant, or the sample plant if there is no path."""
    if path is None:
        tell(_("No --plant was given, so the sample plant is used. Its figures are illustrative."))
    reading = read_plant(SAMPLE_PLANT) if path is None else read_plant(path, choices or Choices())
    tell(*reading.notices)
    return reading.value


def load_orders(path: Path, plant: Plant, choices: Choices | None = None) -> tuple[Order, ...]:
    reading = read_orders(path, plant, choices or Choices())
    tell(*reading.notices)
    return reading.value


def load_stock(plant: Plant, options: StockOptions, reading: ReadingOptions) -> Plant:
    """Return a plant with the stock of --stock and the answers of --warehouse. Without --stock it is unchanged."""
    if options.stock is None:
        return plant
    plant = with_warehouses(plant, options.answers())
    try:
        count = read_stock(options.stock, plant, options.choices(reading))
    except InputError as error:
        raise InputError(map(_naming_stock_options, error.faults)) from None
    tell(*map(_naming_stock_options, count.notices))
    return structs.replace(plant, stock=count.value)


def _naming_stock_options(fault: Fault) -> Fault:
    """The table reader's remedies name the options for the order file, and the stock file has its own."""
    return replace(fault, remedy=re.sub(r"--(column|sheet)\b", r"--stock-\1", fault.remedy))


def tell_findings(problem: Problem) -> None:
    """Raise InputError if the problem cannot be planned at all. Otherwise print the warnings of the pre-run checks."""
    if faults := unplannable(problem):
        raise InputError(faults)
    tell(*precheck(problem))


def load_problem(orders: Path, plant_path: Path | None, reading: ReadingOptions, stock: StockOptions) -> Problem:
    choices = reading.order_choices()  # A mistyped option is reported before any file is read.
    plant = load_stock(load_plant(plant_path, reading.plant_choices()), stock, reading)
    return MeasuredProblem(load_orders(orders, plant, choices), plant)
