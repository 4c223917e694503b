"""The commands that turn one file into another: check, generate and export."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from dffs import api
from dffs.advice import marks
from dffs.cli import options
from dffs.cli.inputs import load_plant, load_problem, pairs, tell_findings
from dffs.files.atomic import write_atomically
from dffs.files.generating import generate_orders
from dffs.files.orders.schema import MAX_ORDERS
from dffs.files.reading import Choices
from dffs.files.results import read_result
from dffs.files.writing import orders_csv, orders_workbook
from dffs.i18n import _


def check(
    orders: options.OrdersArgument,
    plant: options.PlantOption = None,
    sheet: options.SheetOption = None,
    column: options.ColumnsOption = None,
    day_first: options.DayFirstOption = None,
    encoding: options.EncodingOption = None,
    decimal: options.DecimalOption = None,
    coordinates: options.CoordinatesOption = None,
    plant_coordinates: options.PlantCoordinatesOption = None,
    swapped: options.SwappedOption = None,
) -> None:
    """Print the orders as understood, as clean UTF-8 CSV. Notices go to standard error."""
    choices = Choices(pairs("--column", column), day_first, sheet, encoding, decimal, coordinates, swapped)
    problem = load_problem(orders, plant, choices, plant_coordinates)
    tell_findings(problem)
    sys.stdout.buffer.write(orders_csv(problem.orders, state_system=bool(coordinates)).encode())


def generate(
    orders: Annotated[int, Option(min=1, max=MAX_ORDERS, help="How many orders to make up.")],
    out: Annotated[Path, Option(help="The file to write: .csv or .xlsx.")],
    plant: options.PlantOption = None,
    seed: options.SeedOption = 1,
) -> None:
    """Make up an illustrative order book by the paper's recipe."""
    book = generate_orders(load_plant(plant), orders, seed)
    write_atomically(
        out, orders_workbook(book) if out.suffix.lower() == ".xlsx" else orders_csv(book).encode("utf-8-sig")
    )
    print(_("Saved to {file}.", file=out))


def export(
    result: options.ResultArgument,
    out: Annotated[Path, Option(help="A workbook (.xlsx) or a self-contained report (.html).")],
    plan: Annotated[
        int | None,
        Option(
            help="Which plan, from 1 for the cheapest.",
            show_default="recommended, or else balanced",
        ),
    ] = None,
) -> None:
    """Write one plan's papers for the floor and the drivers."""
    saved = read_result(result)
    number = marks(saved).suggested if plan is None else plan
    api.export(saved, number, out)
    print(_("Plan {number} of {count} is saved to {file}.", number=number, count=len(saved.plans), file=out))
