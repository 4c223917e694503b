"""Reading a command's input files, with their notices on standard error."""

import sys
from collections.abc import Iterable
from pathlib import Path

from dffs.advice import precheck
from dffs.faults import Fault, InputError
from dffs.files.reading import Choices, read_orders, read_plant
from dffs.i18n import _
from dffs.model import Order, Plant, Problem
from dffs.paths import SAMPLE_PLANT
from dffs.search.input_checks import unplannable


def tell(*lines: object) -> None:
    """Print to standard error, which keeps standard output for what was asked for."""
    for line in lines:
        print(line, file=sys.stderr)


def load_plant(path: Path | None, choices: Choices | None = None) -> Plant:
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
    """Refuse what cannot be planned at all, and tell what the checks foresee for the rest."""
    if faults := unplannable(problem):
        raise InputError(faults)
    tell(*precheck(problem))


def load_problem(orders: Path, plant: Path | None, choices: Choices, plant_coordinates: str | None = None) -> Problem:
    tables = load_plant(plant, plant_choices(choices, plant_coordinates))
    return Problem(load_orders(orders, tables, choices), tables)


def plant_choices(choices: Choices, coordinates: str | None) -> Choices:
    """The sheet, the columns and the positions are the orders' own; how a user's files are spelt holds for both."""
    return Choices(
        day_first=choices.day_first, encoding=choices.encoding, decimal=choices.decimal, coordinates=coordinates
    )


def pairs(option: str, texts: Iterable[str] | None) -> dict[str, str]:
    """Split the NAME=VALUE texts of a repeated option."""
    remedy = _("Write a name, an equals sign and a value.")
    if faults := [
        Fault(_("{option} cannot read this.", option=option), remedy, value=t) for t in texts or () if "=" not in t
    ]:
        raise InputError(faults)
    return dict(text.rsplit("=", 1) for text in texts or ())


def numbers(texts: list[str] | None) -> dict[str, float]:
    """Read the NAME=VALUE texts of --set."""
    found = {}
    for name, text in pairs("--set", texts).items():
        try:
            found[name] = float(text)
        except ValueError:
            raise InputError(
                [Fault(_("{name} cannot be {value}.", name=name, value=text), _("Give a number."))]
            ) from None
    return found
