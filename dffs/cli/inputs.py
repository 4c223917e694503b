"""Reading a command's input files, with their notices on standard error."""

import sys
from pathlib import Path

from dffs.advice import precheck
from dffs.cli.options import ReadingOptions
from dffs.faults import InputError
from dffs.files.reading import Choices, read_orders, read_plant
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


def tell_findings(problem: Problem) -> None:
    """Raise InputError if the problem cannot be planned at all. Otherwise print the warnings of the pre-run checks."""
    if faults := unplannable(problem):
        raise InputError(faults)
    tell(*precheck(problem))


def load_problem(orders: Path, plant_path: Path | None, reading: ReadingOptions) -> Problem:
    choices = reading.order_choices()  # A mistyped option is reported before any file is read.
    plant = load_plant(plant_path, reading.plant_choices())
    return MeasuredProblem(load_orders(orders, plant, choices), plant)
